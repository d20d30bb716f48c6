"""`fit.plot` of a canonical correspondence analysis."""

from typing import Unpack

from polars_ca import charts
from polars_ca.charts.explorer import Wording
from polars_ca.charts.options import MapOptions
from polars_ca.fits.plots.comparisons import of_table
from polars_ca.fits.plots.decomposed import (
    TWO_SIDES,
    DimensionPlots,
)
from polars_ca.fits.plots.embedding import Explored
from polars_ca.fits.plots.joining import Joined, with_user_columns
from polars_ca.fits.plots.passive import with_passive_rescaled
from polars_ca.methods.cca.fit import CCA
from polars_ca.methods.cca.ordination import Scores
from polars_ca.methods.cca.residual_fit import ResidualCA
from polars_ca.options import Scaling


class CCAPlots(DimensionPlots[CCA]):
    """The charts of a canonical correspondence analysis."""

    def triplot(
        self,
        scaling: Scaling = "column_principal",
        *,
        scores: Scores = "wa",
        join: Joined = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw sites and species, with arrows for numeric constraints and centroids for factors.

        `scores` places the sites. `join` is one or more frames keyed like the fit, whose columns
        `color` and its kin may name.

        >>> import polars as pl, polars_ca
        >>> cells = [(i, j, 4 - abs(i - j), i / 2) for i in range(6) for j in range(i, i + 3)]
        >>> counts = pl.DataFrame(cells, ["site", "species", "n", "pH"], orient="row")
        >>> fit = polars_ca.cca(counts, "site", "species", "n", constraints=["pH"])
        >>> fit.plot.triplot().title.text
        ['Site by species']
        """
        return charts.triplot(
            with_user_columns(self._fit.tidy(scaling, scores=scores), self._fit, join, options),
            self._fit.arrows(scaling),
            self._fit.centroids(scaling),
            eigenvalues=self._fit.eigenvalues(),
            **with_passive_rescaled(options, self._fit.rows, scaling),
        )

    map = triplot

    def _explored(self) -> Explored:
        reading = "The map shows what the constraints explain, and the panel the whole table."
        return self._exploring(of_table(self._fit._table), reading, "column_principal")


class ResidualPlots(DimensionPlots[ResidualCA]):
    """The charts of what the constraints leave."""

    def _explored(self) -> Explored:
        table, regression = self._fit._table, self._fit._regression
        if table is None or regression is None:
            why = "This fit was stored without its table. Call residual() on the CCA again."
            return self._exploring(Wording(prompt=why, nothing=why, basis=""), TWO_SIDES)
        wording = Wording(
            basis="Its cells, against what the totals, conditions and constraints predict.",
            formula="(observed − expected) / √(expected from the totals alone)",
        )
        explained = regression.design.basis, regression.effects
        return self._exploring(of_table(table, explained=explained, wording=wording), TWO_SIDES)
