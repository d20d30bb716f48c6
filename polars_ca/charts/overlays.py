"""Reading the frames that are drawn with a map's points: ellipses and records."""

from typing import cast

import polars as pl

from polars_ca.charts.captions import PRINCIPAL_SIDES
from polars_ca.charts.frames import POINT_KEYS, check_frame, with_point_keys
from polars_ca.charts.options import MapOptions, named_columns
from polars_ca.charts.points import MEASURES, Plane, asked_for, panel_names, positions
from polars_ca.errors import CAError, first_few
from polars_ca.options import Scaling

ELLIPSES_NOTE = "Ellipses are confidence regions for the points, not the spread of the records."
_SHAPE = ("x", "y", "major", "minor", "angle")


def read_ellipses(
    ellipses: pl.DataFrame | None, plane: Plane, scaling: Scaling | None
) -> pl.DataFrame | None:
    """The ellipses of the points that are drawn in principal coordinates."""
    if ellipses is None:
        return None
    check_frame(ellipses, ["label", *_SHAPE], "fit.bootstrap().ellipses()")
    sides = PRINCIPAL_SIDES[scaling or "principal"]
    if not sides or len(plane.dims) == 1:
        raise CAError(
            "Ellipses need two dimensions in principal coordinates.",
            'draw a plane with scaling="principal".',
        )
    keys = ["panel", *POINT_KEYS]
    shapes = with_point_keys(ellipses).select(
        *POINT_KEYS, pl.col(_SHAPE).cast(pl.Float64), panel=panel_names(ellipses, plane.by)
    )
    shapes = shapes.filter(
        pl.col("side").is_in(sides), pl.all_horizontal(pl.col(_SHAPE).is_finite())
    ).join(plane.points.select(*keys, at_x="x", at_y="y"), on=keys, maintain_order="left")
    offset = ((pl.col("x") - pl.col("at_x")) ** 2 + (pl.col("y") - pl.col("at_y")) ** 2).sqrt()
    astray = shapes.filter(offset > 0.1 * pl.col("major") + 1e-9)["label"].to_list()
    if astray or shapes.is_empty():
        raise CAError(
            f"The ellipses are not centred on the map's points {first_few(astray)}".strip() + ".",
            "take both from the same fit, with the same `dims`.",
        )
    return shapes.drop("at_x", "at_y")


def read_records(
    records: pl.DataFrame | None, plane: Plane, options: MapOptions
) -> pl.DataFrame | None:
    """The records' places, with those columns of theirs that `options` name."""
    if records is None:
        return None
    check_frame(records, [f"dim_{dim}" for dim in plane.dims], "fit.rows()")
    placed = records.select(
        *positions(records, plane.dims),
        panel=panel_names(records, plane.by),
        mass=pl.col("mass") if "mass" in records.columns else pl.lit(1.0),
    )
    placed = placed.with_columns(asked_for(records, placed, _of_records(records, options)))
    return placed.filter(pl.col("x").is_finite(), pl.col("y").is_finite())


def left_to_points(records: pl.DataFrame | None, options: MapOptions) -> MapOptions:
    """The options without those that name a column of the records."""
    taken = _of_records(records, options) if isinstance(records, pl.DataFrame) else {}
    return cast("MapOptions", {**options, **dict.fromkeys(taken)})


def _of_records(records: pl.DataFrame, options: MapOptions) -> dict[str, str]:
    return {
        option: name
        for option, name in named_columns(options).items()
        if option != "connect" and name in records.columns and name not in (*MEASURES, *POINT_KEYS)
    }
