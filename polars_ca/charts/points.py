"""From a frame of either shape, `coordinates()` or `tidy()`, to the points of one plane."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from polars_ca.charts.frames import (
    POINT_KEYS,
    check_frame,
    chosen_dims,
    column,
    is_long,
    named,
    with_point_keys,
    with_series,
)
from polars_ca.charts.options import MapOptions, named_columns
from polars_ca.errors import CAError
from polars_ca.model.labels import MISSING, as_text

MEASURES = ("mass", "contribution", "quality")
_NO_NUMBER = pl.lit(None, pl.Float64)


@dataclass(frozen=True)
class Plane:
    """Points to draw, under column names that are ours and so safe in Vega.

    `points` has the point keys, `name`, `panel`, `x`, `y`, the `MEASURES` in this plane (null
    where the frame does not tell), `weight` (the claim to a label), `series` (the entry in the
    legend), and the flags `arrow`, `pinned` (first to be labelled) and `muted` (labelled in grey).
    The column that an option such as `color` names is there under that option's name.
    """

    points: pl.DataFrame
    dims: tuple[int, ...]
    by: tuple[str, ...]
    axis_titles: dict[str, list[str]]
    """By panel, in the frame's order. Without groups, the only panel is ""."""


def read_plane(
    frame: pl.DataFrame,
    eigenvalues: pl.DataFrame | None,
    options: MapOptions,
    by: str | Sequence[str] | None = None,
) -> Plane:
    check_frame(frame, ["label"], "fit.tidy()` or `fit.coordinates()")
    if is_long(frame):
        check_frame(frame, ["coordinate"], "fit.tidy()")
    dims = chosen_dims(frame, options.get("dims", (1, 2)))
    groups = _group_columns(frame, by)
    frame = with_point_keys(frame)
    if (side := options.get("side", "both")) != "both":
        frame = frame.filter(pl.col("side") == side)
    source, points = (_from_long if is_long(frame) else _from_wide)(frame, dims, groups)

    spectrum = _spectrum(eigenvalues, groups)
    points = _with_measures(points, dims, spectrum)
    points = points.with_columns(asked_for(source, points, named_columns(options)))
    points = points.filter(pl.col("x").is_finite() & pl.col("y").is_finite())
    if points.is_empty():
        raise CAError("There is nothing to draw: no point has coordinates on these dimensions.")
    points = named(with_series(points)).with_columns(arrow=False, pinned=False, muted=False)
    titles = {
        panel: [axis_title(dim, spectrum.get((panel, dim))) for dim in dims]
        for panel in points["panel"].unique(maintain_order=True)
    }
    return Plane(points, dims, groups, titles)


def panel_names(frame: pl.DataFrame, by: Sequence[str]) -> pl.Expr:
    """Each row's group, as the heading of its panel."""
    if not by:
        return pl.lit("")
    values = [pl.lit(as_text(column(frame, name))).fill_null(MISSING) for name in by]
    return pl.concat_str(values, separator=" · ")


def group_names(keys: pl.DataFrame) -> pl.Series:
    return keys.select(panel_names(keys, keys.columns)).to_series()


def positions(frame: pl.DataFrame, dims: tuple[int, ...]) -> list[pl.Expr]:
    """`x` and `y` from `dim_*` columns."""
    x, *y = (pl.lit(column(frame, f"dim_{dim}")).cast(pl.Float64) for dim in dims)
    # A group of lower rank lacks the second dimension: its points lie on the first.
    return [x.alias("x"), (y[0].fill_null(0.0) if y else pl.lit(0.0)).alias("y")]


def _group_columns(frame: pl.DataFrame, by: str | Sequence[str] | None) -> tuple[str, ...]:
    if by is not None:
        return (by,) if isinstance(by, str) else tuple(by)
    if "side" not in frame.columns:
        return ()
    # A fit puts its `by` columns in front; a join may too, but then no point repeats.
    keys = [name for name in (*POINT_KEYS, "dim") if name in frame.columns]
    in_front = tuple(name for name in frame.columns[: frame.columns.index("side")])
    if not in_front or set(in_front) & set(keys):
        return ()
    one_group = all(frame.get_column(name).n_unique() == 1 for name in in_front)
    return in_front if one_group or frame.select(keys).is_duplicated().any() else ()


def _number(frame: pl.DataFrame, name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Float64) if name in frame.columns else _NO_NUMBER


def _from_wide(
    frame: pl.DataFrame, dims: tuple[int, ...], by: Sequence[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The frame's row for each point, and the points."""
    return frame, frame.select(
        *POINT_KEYS,
        *positions(frame, dims),
        panel=panel_names(frame, by),
        mass=_number(frame, "mass"),
        quality=_number(frame, "quality"),
        on_x=_number(frame, "contribution"),
        on_y=_number(frame, "contribution"),
    )


def _from_long(
    frame: pl.DataFrame, dims: tuple[int, ...], by: Sequence[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    def along(source: pl.DataFrame, axis: str) -> pl.DataFrame:
        return source.select(
            *POINT_KEYS,
            pl.col("coordinate").cast(pl.Float64).alias(axis),
            _number(source, "contribution").alias(f"on_{axis}"),
            _number(source, "cos2").alias(f"cos2_{axis}"),
            panel=panel_names(source, by),
        )

    keys = ["panel", *POINT_KEYS]
    source = frame.filter(pl.col("dim") == dims[0])
    first = along(source, "x").with_columns(source.select(mass=_number(source, "mass")))
    second = along(frame.filter(pl.col("dim") == dims[-1]), "y")
    if len(dims) == 1:
        points = first.with_columns(y=0.0, on_y="on_x", cos2_y=0.0)
    elif first.select(keys).equals(second.select(keys)):
        points = first.hstack(second.drop(keys))
    else:
        # A point is left out if a filter took its second row, but not if its group has none.
        flat = ~pl.col("panel").is_in(second["panel"].unique().implode())
        points = first.join(second.unique(keys), on=keys, how="left", maintain_order="left")
        points = points.with_columns(
            pl.when(flat).then(0.0).otherwise(name).alias(name) for name in ("y", "on_y", "cos2_y")
        )
    quality = pl.col("cos2_x") + pl.col("cos2_y")
    return source, points.with_columns(quality=quality).drop("cos2_x", "cos2_y")


def _spectrum(eigenvalues: pl.DataFrame | None, by: Sequence[str]) -> dict[tuple[str, int], float]:
    """The share of inertia by panel and dimension."""
    if eigenvalues is None:
        return {}
    check_frame(eigenvalues, ["dim", "share", *by], "fit.eigenvalues()")
    shares = eigenvalues.select(panel_names(eigenvalues, by).alias("panel"), "dim", "share")
    if shares.select("panel", "dim").is_duplicated().any():
        raise CAError(
            "`eigenvalues` holds several analyses, and the points one.",
            "filter it to the same group, or name the group columns in `by`.",
        )
    return {(panel, dim): share for panel, dim, share in shares.drop_nulls().iter_rows()}


def _with_measures(
    points: pl.DataFrame, dims: tuple[int, ...], spectrum: dict[tuple[str, int], float]
) -> pl.DataFrame:
    """Add the contribution to the plane, where each axis counts by its inertia, and `weight`."""
    first, second = (
        pl.col("panel").replace_strict(
            {panel: share for (panel, d), share in spectrum.items() if d == dim},
            default=0.0,
            return_dtype=pl.Float64,
        )
        if spectrum
        else pl.lit(1.0)
        for dim in (dims[0], dims[-1])
    )
    contribution = (pl.col("on_x") * first + pl.col("on_y") * second) / (first + second)
    inertia = pl.col("mass").fill_null(1.0) * (pl.col("x") ** 2 + pl.col("y") ** 2)
    inertia = pl.when(~pl.col("supplementary")).then(inertia.fill_nan(None))
    estimate = inertia / inertia.sum().over("panel", "side")
    points = points.with_columns(contribution=contribution.fill_nan(None)).drop("on_x", "on_y")
    return points.with_columns(weight=pl.coalesce("contribution", estimate.fill_nan(None), 0.0))


def asked_for(source: pl.DataFrame, points: pl.DataFrame, names: dict[str, str]) -> list[pl.Series]:
    """The columns that options name, each under its option's name."""
    asked = []
    for option, name in names.items():
        values = column(points if name in MEASURES else source, name)
        if name in MEASURES and values.is_null().all():
            raise CAError(f"The frame does not tell the points' {name}.", "pass `fit.tidy()`.")
        if values.dtype.is_nested():
            raise CAError(f"`{option}` needs plain values, but {name!r} is {values.dtype}.")
        if option in ("size", "opacity"):
            if not values.dtype.is_numeric() or (values.cast(pl.Float64) < 0).any():
                raise CAError(f"`{option}` needs non-negative numbers, which {name!r} is not.")
            values = values.cast(pl.Float64)
        if values.dtype.is_float():
            values = values.set(~values.is_finite().fill_null(True), None)
        asked.append(values.alias(option))
    return asked


def axis_title(dim: int, share: float | None) -> str:
    return f"Dimension {dim}" if share is None else f"Dimension {dim} ({share:.1%} of inertia)"
