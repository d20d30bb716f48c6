"""The unconstrained part of a canonical correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import polars as pl

from polars_ca.api.base import ScaledFit
from polars_ca.errors import counted
from polars_ca.results.cca_description import describe_residual
from polars_ca.results.frames import frame
from polars_ca.results.summary import sizes

if TYPE_CHECKING:
    from polars_ca.api.plots.decomposed import DimensionPlots


@dataclass(frozen=True, eq=False, repr=False)
class ResidualCA(ScaledFit):
    """What `CCA.residual` returns. Shares and cos² are taken against the residual inertia.

    >>> cca_fit.residual().eigenvalues()["cumulative_share"].round(9).last()
    1.0
    """

    @property
    def plot(self) -> DimensionPlots[ResidualCA]:
        """Altair charts of the dimensions. For a map, use `polars_ca.charts.map(fit.tidy())`."""
        from polars_ca.api.plots.decomposed import DimensionPlots

        return DimensionPlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the analysis. Its `total_inertia` is the CCA's `residual_inertia`.

        >>> cca_fit.residual().summary().columns
        ['n', 'n_rows', 'n_cols', 'n_dims', 'total_inertia']
        """
        return frame(sizes(self._ordination))

    def describe(self) -> pl.DataFrame:
        """The reading of the analysis in plain sentences: `topic`, `text`.

        >>> cca_fit.residual().describe()["topic"].to_list()
        ['inertia', 'dimension 1', 'dimension 2']
        """
        return describe_residual(self._ordination)

    def _headline(self) -> list[str]:
        fit = self._ordination
        return [
            f"Residual CA of {fit.rows.points.variable!r} × {fit.columns.points.variable!r}",
            f"residual inertia {fit.total_inertia[0]:.4g}, {counted(fit.n_dims, 'dimension')} kept",
        ]
