"""Two constructions that show how a biplot is read: one angle, and one projection."""

import math
from dataclasses import replace
from typing import Any, Unpack

import altair as alt
import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.charts.composition import Map, compose
from polars_ca.charts.frames import POINT_KEYS, check_frame, check_one_analysis
from polars_ca.charts.marks import Marks, circular, contour_frame, segment_frame
from polars_ca.charts.options import PlaneOptions, as_map_options, check_options
from polars_ca.charts.points import Plane, read_plane
from polars_ca.charts.scene import Scene
from polars_ca.charts.style import GREY, TEXT
from polars_ca.errors import CAError, unknown_name
from polars_ca.model.keys import respelled
from polars_ca.model.labels import text_of
from polars_ca.options import Scaling, Side, check_option

_GIVES_THE_RESIDUAL = ("row_principal", "column_principal", "symmetric_biplot")
_KEEPS_THE_RANKS = (*_GIVES_THE_RESIDUAL, "scaled_row_principal", "scaled_column_principal")
_ARC_RADIUS = 44
_MOST_DROPS = 60
_MOST_NAMED = 12


def angle(
    frame: pl.DataFrame,
    row: object,
    col: object,
    scaling: Scaling = "row_principal",
    *,
    cells: pl.DataFrame | None = None,
    eigenvalues: pl.DataFrame | None = None,
    **options: Unpack[PlaneOptions],
) -> Map:
    """Draw the rays to a row and a column, with length × length × cosine worked out.

    That product is the map's estimate of the cell's indexed residual. With `cells`, the true
    one stands beside it.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame(
    ...     {"side": ["row", "column"], "label": ["a", "x"], "dim_1": [1, 3], "dim_2": [0, 4]}
    ... )
    >>> charts.angle(points, "a", "x").title.subtitle[0]
    'On the map: length × length × cosine = 1.00 × 5.00 × cos 53° ≈ 3.00.'
    """
    plane = _one_plane(frame, scaling, _GIVES_THE_RESIDUAL, eigenvalues, options)
    ends = [_point(plane, row, "row"), _point(plane, col, "column")]
    lengths = [math.hypot(end["x"], end["y"]) for end in ends]
    start, stop = (math.atan2(end["y"], end["x"]) for end in ends)
    sweep = math.remainder(stop - start, math.tau)
    degrees = f"{abs(math.degrees(sweep)):.0f}°"
    estimate = lengths[0] * lengths[1] * math.cos(sweep)
    reading = (
        f"On the map: length × length × cosine = {lengths[0]:.2f} × {lengths[1]:.2f} × "
        f"cos {degrees} ≈ {estimate:.2f}."
    )

    def guides(marks: Marks) -> list[alt.Chart]:
        radius = min(_ARC_RADIUS / marks.view.scale, 0.6 * min(lengths))
        turn = start + np.linspace(0, sweep, 31)
        wedge = contour_frame(np.vstack([[0, 0], circular(turn, radius), [0, 0]]), GREY)
        return marks.contours(wedge, "arc", fill=GREY, fillOpacity=0.2) * (len(plane.dims) - 1)

    chosen = _is(ends[0]) | _is(ends[1])
    points = plane.points.with_columns(arrow=chosen, pinned=chosen, muted=~chosen)
    scene = Scene(
        replace(plane, points=points),
        f"{ends[0]['name']} and {ends[1]['name']}: {degrees} apart",
        reading,
        notes=_true_residual(cells, ends[0]["label"], ends[1]["label"]),
        guides=guides,
    )
    return compose(scene, as_map_options(options))


def projection(
    frame: pl.DataFrame,
    label: object,
    scaling: Scaling = "row_principal",
    *,
    side: Side | None = None,
    eigenvalues: pl.DataFrame | None = None,
    **options: Unpack[PlaneOptions],
) -> Map:
    """Draw the axis through one point, and rank the other side by dropping it on to that axis.

    `side` is needed only where a row and a column both have this `label`.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame(
    ...     [("row", "a", 1, 1), ("column", "x", 2, 0), ("column", "y", -2, 1)],
    ...     schema=["side", "label", "dim_1", "dim_2"],
    ...     orient="row",
    ... )
    >>> charts.projection(points, "a").title.subtitle[-1]
    'Above average on the map, highest first: x.'
    """
    if side is not None:
        check_option("side", side, Side)
    plane = _one_plane(frame, scaling, _KEEPS_THE_RANKS, eigenvalues, options)
    point = _point(plane, label, side)
    direction = np.array([point["x"], point["y"]]) / math.hypot(point["x"], point["y"])
    others = plane.points.filter(pl.col("side") != point["side"]).with_columns(
        along=pl.col("x") * direction[0] + pl.col("y") * direction[1]
    )
    if others.is_empty():
        raise CAError(f"The frame has no points of the other side to project on {label!r}.")
    dropped = others.top_k(_MOST_DROPS, by=pl.col("along").abs()).sort("along")
    feet = dropped["along"].to_numpy()[:, None] * direction
    drops: Matrix = np.hstack([dropped.select("x", "y").to_numpy(), feet])
    # A line from one edge to the other, whatever the viewport turns out to be.
    far = 10 * np.abs(plane.points.select("x", "y").to_numpy()).max() * direction
    axis = np.array([[*-far, *far]])

    def guides(marks: Marks) -> list[alt.Chart]:
        ticks = marks.within(segment_frame(np.hstack([feet, feet]), GREY))
        return [
            *marks.segments(segment_frame(axis, GREY), "axis", strokeWidth=0.8, color=TEXT),
            *marks.segments(segment_frame(drops, GREY), "drop", strokeDash=[3, 3], opacity=0.8),
            *marks.layer(
                ticks, {"type": "circle", "size": 12, "opacity": 1, "color": TEXT}, "foot"
            ),
        ]

    above = others.filter(pl.col("along") > 0).sort("along", descending=True)["name"].to_list()
    ranking = ", ".join(above[:_MOST_NAMED]) or "none"
    if len(above) > _MOST_NAMED:
        ranking += f" and {len(above) - _MOST_NAMED:,} more"
    points = plane.points.filter(_is(point) | (pl.col("side") != point["side"]))
    scene = Scene(
        replace(plane, points=points.with_columns(arrow=_is(point), pinned=_is(point))),
        f"Projection on to {point['name']}",
        "The farther a point falls in the arrow's direction, the more the two go together.",
        notes=(f"Above average on the map, highest first: {ranking}.",),
    )
    if not scene.is_strip:
        through = np.hstack([feet[0], feet[-1]])
        scene = replace(scene, guides=guides, guide_lines=np.vstack([drops, through]))
    return compose(scene, as_map_options(options))


def _one_plane(
    frame: pl.DataFrame,
    scaling: Scaling,
    fitting: tuple[str, ...],
    eigenvalues: pl.DataFrame | None,
    options: PlaneOptions,
) -> Plane:
    check_options(options, PlaneOptions)
    check_option("scaling", scaling, Scaling)
    if scaling not in fitting:
        raise CAError(
            f"Under the scaling {scaling!r} this construction does not give the table back.",
            f"use one of {', '.join(fitting)}.",
        )
    plane = read_plane(frame, eigenvalues, as_map_options(options))
    check_one_analysis(plane.points, POINT_KEYS)
    return plane


def _point(plane: Plane, label: object, side: Side | None) -> dict[str, Any]:
    points = plane.points if side is None else plane.points.filter(side=side)
    (text,) = respelled([text_of(label)], points["label"])
    found = points.filter((pl.col("name") == text) | (pl.col("label") == text))
    if found.is_empty():
        raise unknown_name(f"{side} label" if side else "label", label, points["name"])
    if len(found) > 1:
        raise CAError(f"Several points are labelled {label!r}.", 'say which `side`, e.g. "row".')
    point = found.row(0, named=True)
    if math.hypot(point["x"], point["y"]) < 1e-12:
        raise CAError(f"{label!r} lies at the origin of this plane, so it has no direction.")
    return point


def _is(point: dict[str, Any]) -> pl.Expr:
    return pl.col("side").eq(point["side"]) & pl.col("name").eq(point["name"])


def _true_residual(cells: pl.DataFrame | None, row: str, col: str) -> tuple[str, ...]:
    if cells is None:
        return ()
    check_frame(cells, ["row_label", "col_label", "indexed_residual"], "fit.cells()")
    return tuple(
        f"In the table: the indexed residual is {residual:.2f}, or "
        f"{abs(residual):.0%} {'more' if residual >= 0 else 'less'} than expected."
        for residual in cells.filter(row_label=pl.lit(row), col_label=pl.lit(col))[
            "indexed_residual"
        ].drop_nulls()
    )
