"""`fit.plot` of a discriminant correspondence analysis."""

from typing import Unpack

import polars as pl

from polars_ca import charts
from polars_ca.charts.options import MapOptions
from polars_ca.fits.plots.decomposed import (
    DimensionPlots,
)
from polars_ca.methods.discriminant.fit import DiscriminantCA


class DiscriminantPlots(DimensionPlots[DiscriminantCA]):
    """The charts of a discriminant correspondence analysis."""

    def map(self, *, records: bool = True, **options: Unpack[MapOptions]) -> charts.Map:
        """Draw the groups among their records. `side="both"` adds the categories.

        >>> import polars as pl, polars_ca
        >>> answers = pl.DataFrame({"q1": list("aabbcca"), "q2": list("xxyzzyz")})
        >>> polars_ca.discriminant(answers, ["q1"], "q2").plot.map().title.text
        ['Groups among their records']
        """
        points = self._fit.tidy()
        return charts.discriminant_map(
            points,
            self._fit.records() if records else None,
            points.filter(pl.col("side") == "row")["variable"][0],
            eigenvalues=self._fit.eigenvalues(),
            **options,
        )
