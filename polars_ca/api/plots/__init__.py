"""`fit.plot`: each accessor hands a fit's tidy frames to `polars_ca.charts`."""

from polars_ca.api.plots.ordination import CCAPlots, DCAPlots
from polars_ca.api.plots.simple import CAPlots
from polars_ca.api.plots.survey import DiscriminantPlots, MCAPlots

__all__ = ["CAPlots", "CCAPlots", "DCAPlots", "DiscriminantPlots", "MCAPlots"]
