"""A DCA's ordination and its frames. It has one scaling: units of species turnover."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, Matrix, Vector
from polars_ca.core.detrending import Detrended, weighted_columns
from polars_ca.findings import Finding
from polars_ca.model.points import positions
from polars_ca.model.table import Table
from polars_ca.options import Scaling, Side
from polars_ca.results import new_points
from polars_ca.results.frames import dim_columns, frame
from polars_ca.results.ordination import Cloud, Ordination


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

    def mirrored(self, signs: Vector) -> DetrendedOrdination:
        rows, columns = (replace(c, standard=c.standard * signs) for c in (self.rows, self.columns))
        return replace(self, rows=rows, columns=columns)


def eigenvalues(fit: DetrendedOrdination) -> pl.DataFrame:
    sites, species = (cloud.mass @ cloud.standard**2 for cloud in (fit.rows, fit.columns))
    return frame(
        {
            "dim": np.arange(1, fit.n_dims + 1),
            "eigenvalue": sites / species,
            "decorana_value": fit.decorana_values,
            "axis_length": np.where(fit.has_unit, np.ptp(fit.rows.standard, axis=0), np.nan),
        }
    )


def one_side(fit: DetrendedOrdination, cloud: Cloud, side: Side) -> pl.DataFrame:
    columns = {"supplementary": cloud.points.supplementary, "mass": cloud.mass}
    columns |= {"weight": fit.weights} if side == "column" else {}
    columns |= dim_columns(fit.coordinates(cloud, side))
    return frame(columns, cloud.points.keys.get_columns())


def place_sites(fit: DetrendedOrdination, new: Table) -> tuple[Cloud, list[Finding]]:
    """New sites, with their species weighted as in the fit."""
    weights = np.append(fit.weights, 1.0)[positions(new.columns.keys, fit.columns.points.keys)]
    return new_points.place(fit, replace(new, counts=weighted_columns(new.counts, weights)), "row")


def unitless_axes(fit: DetrendedOrdination) -> Iterator[Finding]:
    if not fit.has_unit.all():
        dims = ", ".join(str(dim + 1) for dim in np.flatnonzero(~fit.has_unit))
        message = (
            f"Some axes ({dims}) only part groups of sites that share next to no species, so they "
            "have no unit of turnover and no length. Analyse each group alone."
        )
        yield Finding("no_turnover_unit", message)
