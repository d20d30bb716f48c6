"""`fit.plot` of a canonical correspondence analysis."""

from typing import Unpack

from polars_ca import charts
from polars_ca.charts.options import MapOptions
from polars_ca.fits.plots.decomposed import (
    DimensionPlots,
)
from polars_ca.fits.plots.joining import Joined, with_user_columns
from polars_ca.fits.plots.passive import with_passive_rescaled
from polars_ca.methods.cca.fit import CCA
from polars_ca.methods.cca.ordination import Scores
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
