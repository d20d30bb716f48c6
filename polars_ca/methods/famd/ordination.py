"""A FAMD's ordination: categories at the mean of their records, and numbers by covariance."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Matrix, Vector
from polars_ca.methods.famd import algebra
from polars_ca.methods.famd.algebra import Numbers
from polars_ca.model.answers import Answers
from polars_ca.model.points import ACTIVE, SUPPLEMENTARY, Points
from polars_ca.options import Side
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.stored import stored_as


@stored_as(
    "MixedOrdination",
    "rows columns singular_values total_inertia n groups rotation "
    "category_weights number_weights number_covariances",
)
@dataclass(frozen=True, eq=False)
class MixedOrdination(Ordination):
    """Its columns are the categories, and a category's mass is its share of the records."""

    category_weights: Vector = field(kw_only=True)
    number_weights: Vector = field(kw_only=True)
    """1, or 1 over the first eigenvalue of the variable's group; 0 if it is supplementary."""
    number_covariances: Matrix = field(kw_only=True)
    """Of each z-score with the records' principal coordinates, before any turn."""

    def in_deviations(self, values: Matrix) -> Matrix:
        """Turned, and in standard deviations of the records along each axis."""
        return np.asarray(self.turn(values) / np.sqrt(self.axis_inertia[:, : self.n_dims]))

    @property
    def category_means(self) -> Matrix:
        return self.in_deviations(self.columns.standard * self.kept_values)

    @property
    def correlations(self) -> Matrix:
        return np.clip(self.in_deviations(self.number_covariances), -1, 1)

    @property
    def number_contributions(self) -> Matrix:
        return self._contributions(self.number_covariances / self.kept_values, self.number_weights)

    def contributions(self, cloud: Cloud) -> Matrix:
        if not cloud.points.are_categories:
            return super().contributions(cloud)
        loadings = cloud.standard * np.sqrt(cloud.mass)[:, None]
        return self._contributions(loadings, self.category_weights)

    def _contributions(self, loadings: Matrix, weights: Vector) -> Matrix:
        shares = np.where(weights > 0, weights, np.nan)[:, None] * self.in_deviations(loadings) ** 2
        return np.asarray(np.minimum(shares, 1))

    def measures(self, cloud: Cloud, side: Side) -> dict[str, Vector]:
        measures = super().measures(cloud, side)
        if side == "column":
            share = self.category_weights * (1 - cloud.mass) / self.total_inertia[0]
            measures["inertia_share"] = np.where(cloud.points.active, share, np.nan)
        return measures


def variable_of_columns(answers: Answers, numbers: Numbers) -> pl.Series:
    return pl.concat([pl.Series(numbers.names, dtype=pl.String), answers.categories.variables])


def ordinate_mixed(
    answers: Answers, numbers: Numbers, groups: pl.DataFrame | None, n_dims: int | None
) -> MixedOrdination:
    """The ordination holds no records: they are placed on request."""
    n_numbers, points = len(numbers.names), answers.categories
    limits.check_size(
        "This analysis",
        n_numbers + len(points),
        limits.FULL_DECOMPOSITION_SIDE,
        "numbers and categories",
        "pool rare levels, or use fewer variables.",
    )
    covariance, share = algebra.covariances(numbers, answers.codes, answers.sizes, answers.weights)
    weights = np.append(~numbers.supplementary, points.active).astype(float)
    if groups is not None:
        number = groups["group"].rle_id().cast(pl.Int64)
        group = variable_of_columns(answers, numbers).replace_strict(
            groups["variable"], number, default=-1
        )
        weights = algebra.group_weights(covariance, group.to_numpy())
    solved = algebra.components(covariance, weights, n_dims)
    of_numbers, of_levels = np.split(solved.covariances, [n_numbers])
    of_numbers[np.isinf(numbers.deviation)] = np.nan
    k = of_levels.shape[1]
    standard = of_levels / np.outer(np.sqrt(share), solved.singular_values[:k])
    return MixedOrdination(
        Cloud(Points.of(answers.keys.clear()), np.empty(0), np.empty((0, k)), np.empty(0)),
        Cloud(points, share, standard, covariance[n_numbers:] ** 2 @ weights / share),
        solved.singular_values[None],
        np.array([solved.total_inertia]),
        np.array([answers.record_weights.sum()]),
        category_weights=weights[n_numbers:],
        number_weights=weights[:n_numbers],
        number_covariances=of_numbers,
    )


def record_cloud(
    ordination: MixedOrdination, answers: Answers, numbers: Numbers, *, active: bool
) -> Cloud:
    """A missing number, or a level that the fit never saw, lies at the centre of its variable."""
    values, categories, numbers = ordination.kept_values, ordination.columns, numbers.active
    of_numbers = np.column_stack(
        [ordination.number_covariances / values**3, np.ones(len(ordination.number_weights))]
    )
    of_numbers *= ordination.number_weights[:, None]
    of_levels = np.column_stack([categories.standard / values**2, 1 / categories.mass - 1])
    of_levels *= ordination.category_weights[:, None]
    sums = algebra.place_records(
        numbers,
        *answers.active_codes,
        of_numbers[: len(numbers.names)],
        of_levels[categories.points.active],
    )
    role = np.full(len(sums), ACTIVE if active else SUPPLEMENTARY, np.int8)
    points = replace(Points.of(answers.keys), role=role)
    return Cloud(points, answers.record_weights / ordination.n[0], sums[:, :-1], sums[:, -1])
