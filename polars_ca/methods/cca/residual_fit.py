"""The unconstrained part of a canonical correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import polars as pl

from polars_ca.errors import counted
from polars_ca.fits.base import ScaledFit
from polars_ca.methods.cca.algebra.design import Design
from polars_ca.methods.cca.algebra.regression import Regression
from polars_ca.methods.cca.sentences import describe_residual
from polars_ca.model.table import Table
from polars_ca.results.frames import frame
from polars_ca.results.sampling import check_effective_n
from polars_ca.results.summary import sizes
from polars_ca.stored import stored_as

if TYPE_CHECKING:
    from polars_ca.methods.cca.plots import ResidualPlots
    from polars_ca.report.blocks import Outline


@stored_as("ResidualCA", "findings ordination table regression")
@dataclass(frozen=True, eq=False, repr=False)
class ResidualCA(ScaledFit):
    """What `CCA.residual` returns. Shares and cos² are taken against the residual inertia.

    >>> cca_fit.residual().eigenvalues()["cumulative_share"].round(9).last()
    1.0
    """

    _table: Table | None = None
    _regression: Regression | None = None
    """For the explorer. Older files have neither."""

    _stored_records = (*ScaledFit._stored_records, Table, Regression, Design)

    @property
    def plot(self) -> ResidualPlots:
        """Altair charts of the dimensions. For a map, use `polars_ca.charts.map(fit.tidy())`."""
        from polars_ca.methods.cca.plots import ResidualPlots

        return ResidualPlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the analysis. Its `total_inertia` is the CCA's `residual_inertia`.

        >>> cca_fit.residual().summary().columns
        ['n', 'n_rows', 'n_cols', 'n_dims', 'total_inertia']
        """
        return frame(sizes(self._ordination))

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the analysis in plain sentences: `topic`, `text`.

        >>> cca_fit.residual().describe()["topic"].to_list()
        ['inertia', 'dimension 1', 'dimension 2']
        """
        check_effective_n(effective_n)
        return describe_residual(self._ordination)

    def _outline(self) -> Outline:
        from polars_ca.methods.cca.outline import residual_outline

        return residual_outline(self)

    def _headline(self) -> list[str]:
        ordination = self._ordination
        rows, columns = ordination.rows.points, ordination.columns.points
        kept = counted(ordination.n_dims, "dimension")
        return [
            f"Residual CA of {rows.variable!r} × {columns.variable!r}",
            f"residual inertia {ordination.total_inertia[0]:.4g}, {kept} kept",
        ]
