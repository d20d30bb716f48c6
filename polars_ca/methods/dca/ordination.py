"""A DCA's ordination. It has one scaling: units of species turnover."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from polars_ca.arrays import Mask, Matrix, Vector
from polars_ca.findings import Finding
from polars_ca.methods.dca.algebra.axes import Detrended
from polars_ca.options import Scaling, Side
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.stored import stored_as


@stored_as(
    "DetrendedOrdination",
    "rows columns singular_values total_inertia n groups rotation decorana_values has_unit weights",
)
@dataclass(frozen=True, eq=False)
class DetrendedOrdination(Ordination):
    """The clouds hold centred scores. Singular values are 1: a site is the mean of its species."""

    decorana_values: Vector = field(kw_only=True)
    has_unit: Mask = field(kw_only=True)
    weights: Vector = field(kw_only=True)
    """What each species' counts were multiplied by."""

    @classmethod
    def of(cls, plain: Ordination, axes: Detrended, weights: Vector) -> DetrendedOrdination:
        return cls(
            replace(plain.rows, standard=axes.rows),
            replace(plain.columns, standard=axes.columns),
            np.ones((1, axes.rows.shape[1])),
            plain.total_inertia,
            plain.n,
            decorana_values=axes.decorana_values,
            has_unit=axes.has_unit,
            weights=weights,
        )

    def coordinates(self, cloud: Cloud, side: Side, scaling: Scaling = "principal") -> Matrix:
        """With the lowest fitted site at 0, so that the sites run up to the axis length."""
        return np.asarray(cloud.standard - self.rows.standard.min(axis=0))

    def measures(self, cloud: Cloud, side: Side) -> dict[str, Vector]:
        return {"weight": self.weights} if side == "column" else {}

    def mirrored(self, signs: Vector) -> DetrendedOrdination:
        rows, columns = (replace(c, standard=c.standard * signs) for c in (self.rows, self.columns))
        return replace(self, rows=rows, columns=columns)


def unitless_axes(ordination: DetrendedOrdination) -> Iterator[Finding]:
    if not ordination.has_unit.all():
        dims = ", ".join(str(dim + 1) for dim in np.flatnonzero(~ordination.has_unit))
        message = (
            f"Some axes ({dims}) only part groups of sites that share next to no species, so they "
            "have no unit of turnover and no length. Analyse each group alone."
        )
        yield Finding("no_turnover_unit", message)
