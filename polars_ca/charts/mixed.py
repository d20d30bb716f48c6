"""Charts of records that hold numbers and categories."""

from dataclasses import replace
from typing import Unpack

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.composition import Map, compose
from polars_ca.charts.frames import check_frame
from polars_ca.charts.marks import Marks, circular, contour_frame
from polars_ca.charts.options import (
    MapOptions,
    PlaneOptions,
    RecordsAs,
    as_map_options,
    check_options,
)
from polars_ca.charts.outside import stretch
from polars_ca.charts.overlays import left_to_points, read_records
from polars_ca.charts.palette import GREY
from polars_ca.charts.points import Plane, read_plane
from polars_ca.charts.scene import Scene
from polars_ca.charts.spread import with_means
from polars_ca.options import check_option

_MOST_ARROWS = 12
_CIRCLE_WIDTH = 480


def correlation_circle(
    frame: pl.DataFrame, *, eigenvalues: pl.DataFrame | None = None, **options: Unpack[PlaneOptions]
) -> Map:
    """Draw each numeric variable as an arrow to its correlations with two dimensions.

    `frame` is `correlations()`. A `group` column colours the arrows, and those that are
    `supplementary` are dashed.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> r = pl.DataFrame({"variable": ["a", "b"], "dim_1": [0.9, 0.3], "dim_2": [0.1, -0.8]})
    >>> charts.correlation_circle(r).title.text
    ['Correlation circle']
    """
    check_options(options, PlaneOptions)
    settings = as_map_options(options)
    settings.setdefault("width", _CIRCLE_WIDTH)
    plane = _arrows(frame, eigenvalues, settings)
    titles = [f"Correlation with {title[0].lower()}{title[1:]}" for title in plane.axis_titles[""]]
    is_plane = len(plane.dims) == 2
    if is_plane:
        settings.setdefault("height", settings["width"])

    def circle(marks: Marks) -> list[alt.Chart]:
        rim = circular(np.linspace(0, 2 * np.pi, 121), 1)
        return marks.contours(contour_frame(rim, GREY), "circle")

    scene = Scene(
        replace(plane, axis_titles={"": titles}),
        "Correlation circle",
        "Arrows that near the circle are well shown: alike if they point one way, opposed if they "
        "point apart."
        if is_plane
        else "Variables that reach far the same way go together.",
        guides=circle if is_plane else None,
        in_view=np.array([[-1, -1.0], [1, 1.0]]) * (1, is_plane),
    )
    return compose(scene, settings)


def mixed_map(
    frame: pl.DataFrame | None,
    correlations: pl.DataFrame | None = None,
    *,
    respondents: pl.DataFrame | None = None,
    respondents_as: RecordsAs = "auto",
    eigenvalues: pl.DataFrame | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw a FAMD's categories at the means of their records, and its numbers as arrows.

    `frame` is `tidy()` or `coordinates()`, or None if there are only numbers. `respondents` is
    `rows()`, drawn behind as in `mca_map`. All arrows are stretched by one stated factor.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> levels = pl.DataFrame({"label": ["a", "b"], "dim_1": [2.0, -2.0], "dim_2": [1.0, -1.0]})
    >>> r = pl.DataFrame({"variable": "age", "dim_1": 0.8, "dim_2": 0.1})
    >>> charts.mixed_map(levels, r).title.text
    ['Numbers and categories']
    """
    check_options(options, MapOptions)
    check_option("respondents_as", respondents_as, RecordsAs)
    planes, readings, notes = [], [], []
    if frame is not None or correlations is None:
        planes.append(read_plane(frame, eigenvalues, left_to_points(respondents, options), by=()))  # type: ignore[arg-type]
        if "column" in planes[0].points["side"] or "side" not in getattr(frame, "columns", ()):
            readings.append("A category lies at the mean of its records.")
    if correlations is not None:
        planes.append(_arrows(correlations, eigenvalues, {"dims": options.get("dims", (1, 2))}))
    records = read_records(respondents, planes[0], options)
    parts, factor = [plane.points for plane in planes], np.inf
    if correlations is not None:
        rays, drawn = parts.pop(), [*parts, *([] if records is None else [records])]
        if len(rays) > _MOST_ARROWS:
            notes.append(f"The {_MOST_ARROWS} of {len(rays):,} numbers best shown are drawn.")
            rays = rays.filter(pl.col("weight").rank("ordinal", descending=True) <= _MOST_ARROWS)
        places = [part.select("x", "y") for part in drawn]
        factor = stretch(pl.concat(places), rays, are_correlations=True) if drawn else 1
        parts.append(rays.with_columns(pl.col("x", "y") * factor, pinned=True))
        readings.append("A number grows along its arrow.")
        notes.append(f"Arrows are correlations with the axes, at {factor:g} times their length.")
    scene = Scene(
        replace(planes[0], points=pl.concat(parts, how="diagonal_relaxed")),
        "Numbers and categories" if frame is not None else "Records and numbers",
        " ".join(readings or ["Records that lie together are alike."]),
        notes=tuple(notes),
        stretch=factor,
        records=records,
        records_as=respondents_as,
    )
    if options.get("color") == "cluster" and records is not None and "color" in records.columns:
        scene = with_means(scene, options, series="cluster mean")
    return compose(scene, options)


def _arrows(frame: pl.DataFrame, eigenvalues: pl.DataFrame | None, options: MapOptions) -> Plane:
    check_frame(frame, ["variable"], "fit.correlations()")
    kind = pl.col("group").fill_null("number") if "group" in frame.columns else pl.lit("number")
    lines = frame.with_columns(label="variable", variable=kind, side=pl.lit("arrow"))
    plane = read_plane(lines, eigenvalues, options, by=())
    shown = pl.col("x") ** 2 + pl.col("y") ** 2
    points = plane.points.with_columns(arrow=True, weight=shown, quality=shown, name="label")
    return replace(plane, points=points)
