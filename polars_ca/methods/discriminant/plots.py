"""`fit.plot` of a discriminant correspondence analysis."""

from typing import Unpack

import polars as pl

from polars_ca import charts
from polars_ca.charts.options import MapOptions
from polars_ca.charts.overlays import left_to_points
from polars_ca.errors import CAError
from polars_ca.fits.plots.comparisons import of_table
from polars_ca.fits.plots.decomposed import (
    TWO_SIDES,
    DimensionPlots,
)
from polars_ca.fits.plots.embedding import Explored
from polars_ca.fits.plots.joining import Joined, frames_of, with_record_columns, with_user_columns
from polars_ca.methods.discriminant.fit import DiscriminantCA


class DiscriminantPlots(DimensionPlots[DiscriminantCA]):
    """The charts of a discriminant correspondence analysis."""

    def map(
        self, *, records: bool = True, join: Joined = None, **options: Unpack[MapOptions]
    ) -> charts.Map:
        """Draw the groups among their records. `side="both"` adds the categories.

        `spread=True` rings each group's records. `color` and `shape` may group them otherwise: by
        one of the fit's variables, or a column of `join`.

        >>> import polars as pl, polars_ca
        >>> answers = pl.DataFrame({"q1": list("aabbcca"), "q2": list("xxyzzyz")})
        >>> polars_ca.discriminant(answers, ["q1"], "q2").plot.map().title.text
        ['Groups among their records']
        """
        fit, points = self._fit, self._fit.tidy()
        if options.get("spread") and not records:
            raise CAError("`spread` is that of the records.", "leave `records=False` out.")
        placed, others = None, frames_of(join)
        if records:
            placed, others = with_record_columns(fit.records(), fit, fit._answers, join, options)
        return charts.discriminant_map(
            with_user_columns(points, fit, others, left_to_points(placed, options)),
            placed,
            points.filter(pl.col("side") == "row")["variable"][0],
            eigenvalues=self._fit.eigenvalues(),
            **options,
        )

    def _explored(self) -> Explored:
        return self._exploring(of_table(self._fit._collected_table()), TWO_SIDES)
