"""The map of a DCA."""

from dataclasses import replace
from typing import Unpack

import polars as pl

from polars_ca.charts.captions import map_title
from polars_ca.charts.composition import Map, compose
from polars_ca.charts.options import MapOptions, check_options
from polars_ca.charts.points import read_plane
from polars_ca.charts.scene import Scene

AXIS_TITLE = "DCA axis {} (SD units)"
READING = "A species lies at its optimum; sites 4 SD apart have hardly a species in common."


def dca_map(frame: pl.DataFrame, **options: Unpack[MapOptions]) -> Map:
    """Draw a DCA's sites and species on axes of species turnover.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> sites = pl.DataFrame({"label": ["a", "b"], "dim_1": [0.0, 4.0], "dim_2": [1.0, 0.0]})
    >>> "DCA axis 1 (SD units)" in charts.dca_map(sites).to_json(ensure_ascii=False)
    True
    """
    check_options(options, MapOptions)
    plane = read_plane(frame, None, options, by=())
    titles = {"": [AXIS_TITLE.format(dim) for dim in plane.dims]}
    # A DCA has no contributions, and its origin is only the end of the gradient.
    points = plane.points.with_columns(weight=pl.col("mass").fill_null(0.0))
    scene = Scene(
        replace(plane, points=points, axis_titles=titles),
        map_title(points),
        READING,
        origin=False,
        ranking="are most abundant",
    )
    return compose(scene, options)
