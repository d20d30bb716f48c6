"""`fit.plot` of a grid."""

from typing import Unpack

from polars_ca import charts
from polars_ca.charts.options import MapOptions
from polars_ca.fits.plots.decomposed import Clusters, Ellipses
from polars_ca.fits.plots.joining import Joined
from polars_ca.methods.ca.plots import CAPlots
from polars_ca.options import Scaling


class GridPlots(CAPlots):
    """A brand's distance to an attribute means nothing, so its map has attributes as arrows."""

    def map(
        self,
        scaling: Scaling | None = None,
        *,
        ellipses: Ellipses = None,
        clusters: Clusters = None,
        join: Joined = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw the biplot or, given a `scaling`, a `side` or `clusters`, a map of points."""
        if scaling is None and clusters is None and options.get("side", "both") == "both":
            return self.biplot(ellipses=ellipses, join=join, **options)
        return super().map(
            scaling or "principal", ellipses=ellipses, clusters=clusters, join=join, **options
        )
