"""The triplot of a CCA."""

from dataclasses import replace
from math import inf
from typing import Unpack

import polars as pl

from polars_ca.charts.captions import map_title
from polars_ca.charts.composition import Map, compose
from polars_ca.charts.frames import check_frame
from polars_ca.charts.options import MapOptions, check_options
from polars_ca.charts.outside import pinned_points, stretch
from polars_ca.charts.points import Plane, read_plane
from polars_ca.charts.scene import Scene


def triplot(
    frame: pl.DataFrame,
    arrows: pl.DataFrame | None = None,
    centroids: pl.DataFrame | None = None,
    *,
    eigenvalues: pl.DataFrame | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw a CCA's sites and species, with arrows for its numeric constraints.

    `frame` is `tidy()` or `coordinates()`, in the scaling of `arrows` and `centroids`. A factor
    that has centroids is drawn by those alone. All arrows are stretched by one stated factor.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> sites = pl.DataFrame({"label": ["a", "b"], "dim_1": [2.0, -2.0], "dim_2": [1.0, -1.0]})
    >>> arrows = pl.DataFrame({"variable": "pH", "label": "pH", "dim_1": 0.8, "dim_2": 0.1})
    >>> charts.triplot(sites, arrows).title.subtitle[-1]
    'Arrows are drawn at 2.1 times their length.'
    """
    check_options(options, MapOptions)
    plane = read_plane(frame, eigenvalues, options, by=())
    parts, notes, factor = [plane.points], [], inf
    levels = _constraints(centroids, plane, "centroid", "factor level")
    rays = _constraints(arrows, plane, "arrow", "constraint")
    if levels is not None:
        parts.append(levels.with_columns(name=pl.format("{}: {}", "variable", "label")))
        if rays is not None:
            rays = rays.filter(~pl.col("variable").is_in(levels["variable"].implode()))
    if rays is not None and not rays.is_empty():
        factor = stretch(plane.points, rays)
        parts.append(rays.with_columns(pl.col("x", "y") * factor, arrow=True))
        notes.append(f"Arrows are drawn at {factor:g} times their length.")
    scene = Scene(
        replace(plane, points=pl.concat(parts, how="diagonal_relaxed")),
        map_title(plane.points),
        "A constraint grows along its arrow: drop a site or species on to it to rank them.",
        notes=tuple(notes),
        stretch=factor,
    )
    return compose(scene, options)


def _constraints(
    frame: pl.DataFrame | None, plane: Plane, side: str, series: str
) -> pl.DataFrame | None:
    if frame is None or (isinstance(frame, pl.DataFrame) and frame.is_empty()):
        return None
    check_frame(frame, ["variable", "label"], f"fit.{side}s()")
    return pinned_points(frame, plane, side, series)
