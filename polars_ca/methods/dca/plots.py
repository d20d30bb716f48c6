"""`fit.plot` of a detrended correspondence analysis."""

from typing import Unpack

from polars_ca import charts
from polars_ca.charts.dca_map import AXIS_TITLE, READING
from polars_ca.charts.options import MapOptions
from polars_ca.fits.plots.accessor import Plots
from polars_ca.fits.plots.comparisons import of_table
from polars_ca.fits.plots.embedding import Explored
from polars_ca.fits.plots.joining import Joined, with_user_columns
from polars_ca.methods.dca.fit import DCA


class DCAPlots(Plots[DCA]):
    """The charts of a detrended correspondence analysis."""

    def map(self, *, join: Joined = None, **options: Unpack[MapOptions]) -> charts.Map:
        """Draw sites and species on axes of species turnover, in SD units.

        >>> import polars as pl, polars_ca
        >>> cells = [(i, j, 4 - abs(i - j), i / 2) for i in range(6) for j in range(i, i + 3)]
        >>> counts = pl.DataFrame(cells, ["site", "species", "n", "pH"], orient="row")
        >>> polars_ca.dca(counts, "site", "species", "n").plot.map().title.text
        ['Site by species']
        """
        points = with_user_columns(self._fit.coordinates(), self._fit, join, options)
        return charts.dca_map(points, **options)

    def _explored(self) -> Explored:
        fit = self._fit
        axes = {dim: AXIS_TITLE.format(dim) for dim in range(1, fit.n_dims + 1)}
        return Explored(fit.coordinates(), None, of_table(fit._table), axes, READING)
