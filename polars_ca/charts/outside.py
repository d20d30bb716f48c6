"""Variables that did not shape a map, drawn on it: numbers as arrows, levels at their means."""

from dataclasses import replace

import polars as pl

from polars_ca.charts.frames import check_frame
from polars_ca.charts.points import Plane, read_plane
from polars_ca.charts.scene import Scene
from polars_ca.errors import CAError, first_few
from polars_ca.model.significance import SIGNIFICANT

_ARROWS_FILL = 0.85


def with_outside(scene: Scene, frame: pl.DataFrame | None, kind: str = "passive") -> Scene:
    """Add `relate()`'s lines. One with no `label` is a number, with its correlations."""
    if frame is None:
        return scene
    plane, dims = scene.plane, [f"dim_{dim}" for dim in scene.plane.dims]
    check_outside(frame, dims)
    frame = frame.filter(pl.any_horizontal(pl.col(dims).is_not_null()))
    is_number = pl.col("label").is_null()
    parts, notes = [], []
    levels = pinned_points(frame.filter(~is_number), plane, "centroid", f"{kind} level")
    if levels is not None:
        parts.append(levels.with_columns(name=pl.format("{}: {}", "variable", "label")))
        notes.append(f"A {kind} level lies at the mean of its rows.")
    rays = pinned_points(frame.filter(is_number), plane, "arrow", f"{kind} number")
    if rays is not None:
        drawn = plane.points.filter(~pl.col("arrow")).select("x", "y")
        x, y = (0.0, 0.0) if scene.origin else _centre(plane.points)
        around = drawn.select(pl.col("x") - x, pl.col("y") - y)
        factor = min(stretch(around, rays, are_correlations=True), scene.stretch)
        tips = [pl.col("x") * factor + x, pl.col("y") * factor + y]
        parts.append(rays.with_columns(*tips, arrow=True, tail_x=x, tail_y=y))
        notes.append(
            f"Dashed arrows are correlations with the axes, at {factor:g} times their length."
        )
    notes += _by_chance(frame)
    shown = pl.col("panel").is_in(list(plane.axis_titles))
    parts = [part.filter(shown).with_columns(supplementary=True) for part in parts]
    points = pl.concat([plane.points, *parts], how="diagonal_relaxed")
    notes = [note for note in notes if note not in scene.notes]
    return replace(scene, plane=replace(plane, points=points), notes=(*scene.notes, *notes))


def _by_chance(frame: pl.DataFrame) -> list[str]:
    if "p_value" not in frame.columns:
        return []
    least = frame.group_by("variable", maintain_order=True).agg(pl.min("p_value"))
    names = least.filter(pl.col("p_value") >= SIGNIFICANT)["variable"].to_list()
    return [f"No more than chance would give: {first_few(names)}."] if names else []


def check_outside(frame: pl.DataFrame, dims: list[str]) -> None:
    check_frame(frame, ["variable", "label"], "fit.relate(data)")
    if absent := [name for name in dims if name not in frame.columns]:
        raise CAError(
            f"`passive` lacks {first_few(absent)}, which this map draws.",
            "give `relate` and the map the same `dims`.",
        )


def pinned_points(frame: pl.DataFrame, plane: Plane, side: str, series: str) -> pl.DataFrame | None:
    """Arrows or centroids as points that are the first to be labelled."""
    if frame.is_empty():
        return None
    label = pl.coalesce(pl.col("label").cast(pl.String), "variable")
    kept = [name for name in frame.columns if name.startswith("dim_") or name in plane.by]
    frame = frame[kept].hstack(frame.select("variable", label, side=pl.lit(side)))
    points = read_plane(frame, None, {"dims": plane.dims}, by=plane.by).points
    return points.with_columns(series=pl.lit(series), pinned=True)


def stretch(points: pl.DataFrame, rays: pl.DataFrame, *, are_correlations: bool = False) -> float:
    """The factor, to two figures, at which the first arrow nears the edge of the points.

    Weak correlations stay short: one of 1 would go no further than the furthest point.
    """
    reach, tips = (abs(frame.select("x", "y").to_numpy()).max(axis=0) for frame in (points, rays))
    room = [r / t for r, t in zip(reach, tips, strict=True) if r > 0 and t > 0]
    if room and are_correlations:
        room.append(reach.max() / _ARROWS_FILL)
    return float(f"{_ARROWS_FILL * min(room):.2g}") if room else 1.0


def _centre(points: pl.DataFrame) -> tuple[float, ...]:
    """Where the origin means nothing, arrows start from the mean of the rows."""
    rows = points.filter(side="row") if "row" in points["side"] else points
    mass = pl.col("mass").fill_null(1.0)
    return rows.select((pl.col("x", "y") * mass).sum() / mass.sum()).row(0)
