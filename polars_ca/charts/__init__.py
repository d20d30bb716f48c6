"""Altair charts of tidy frames. `fit.plot.X()` is the short way to each."""

from polars_ca.charts.bars import contributions, cos2, scree
from polars_ca.charts.characteristics import characterize
from polars_ca.charts.composition import Map
from polars_ca.charts.dca_map import dca_map
from polars_ca.charts.inner_products import angle, projection
from polars_ca.charts.maps import biplot, map
from polars_ca.charts.mixed import correlation_circle, mixed_map
from polars_ca.charts.moon_plot import moon
from polars_ca.charts.options import ChartOptions, MapOptions, PlaneOptions
from polars_ca.charts.square import flow_map, symmetric_map
from polars_ca.charts.surveys import discriminant_map, mca_map, variables
from polars_ca.charts.tables import profiles, residuals
from polars_ca.charts.trees import dendrogram
from polars_ca.charts.triplot import triplot

__all__ = [
    "ChartOptions",
    "Map",
    "MapOptions",
    "PlaneOptions",
    "angle",
    "biplot",
    "characterize",
    "contributions",
    "correlation_circle",
    "cos2",
    "dca_map",
    "dendrogram",
    "discriminant_map",
    "flow_map",
    "map",
    "mca_map",
    "mixed_map",
    "moon",
    "profiles",
    "projection",
    "residuals",
    "scree",
    "symmetric_map",
    "triplot",
    "variables",
]
