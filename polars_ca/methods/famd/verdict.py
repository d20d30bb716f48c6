"""Whether the variables of a FAMD go together more than chance would make them.

The statistic is n times the sum, over pairs of variables, of r², η² or χ²/n. Groups do not enter.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.core.answers import indicator
from polars_ca.core.chance import PLAIN, bounded_p, flipped_p, matched_p, sequential_p
from polars_ca.methods.famd.algebra import Numbers, covariances
from polars_ca.model.answers import Answers, RecordUnits
from polars_ca.results.verdict import Verdict, as_worth

_TEST = "χ² over all pairs of variables"
_SHUFFLED_VALUES = 500_000
_WRITTEN_OUT = 20_000
_COST_OF_A_CALL = 20_000


def verdict(
    answers: Answers, numbers: Numbers, units: RecordUnits, effective_n: float | None, seed: int
) -> Verdict:
    records = _Records(numbers.active, *answers.active_codes, answers.weights)
    weights = answers.record_weights
    rng, assumes = np.random.default_rng(seed), units.assumes
    n = float(weights.sum() if units.are_records else weights.sum() ** 2 / (weights @ weights))
    if effective_n is not None:
        n = effective_n
        assumes = as_worth(n, "data")
    observed = records.association
    mean, variance = records.chance_moments(n)
    p_value = matched_p(observed, mean, variance)
    is_plain = units.are_records and not records.numbers.has_gaps
    can_shuffle = is_plain and n * records.n_variables <= _SHUFFLED_VALUES
    if effective_n is None and can_shuffle and bounded_p(observed, mean, variance) > PLAIN:
        p_value = sequential_p(observed, records.shuffles(rng), records.cost)
    if effective_n is None and not is_plain:
        # Flips allow for clusters, weights and shared gaps, but not for rare levels or far values.
        p_value = max(p_value, records.flipped_p(units, rng))
    chi2 = n * observed
    return Verdict(_TEST, chi2, p_value, assumes, f"χ² = {chi2:,.1f} over all pairs of variables")


@dataclass(frozen=True, eq=False)
class _Records:
    numbers: Numbers
    codes: Indices
    sizes: Indices
    weights: Vector | None

    @property
    def n_variables(self) -> int:
        return len(self.numbers.names) + len(self.sizes)

    @property
    def cost(self) -> float:
        n_values = int(self.codes.shape[1]) * self.n_variables
        return n_values + len(self._variable) ** 2 + _COST_OF_A_CALL

    @cached_property
    def _variable(self) -> Indices:
        """Of each column."""
        sizes = np.append(np.ones(len(self.numbers.names), int), self.sizes)
        return np.repeat(np.arange(len(sizes)), sizes)

    @property
    def _is_small(self) -> bool:
        """Few records are faster written out, so that many draws go in one product."""
        n = self.codes.shape[1]
        n = n if self.weights is None else max(n, self.weights.sum())
        return bool(len(self._variable) * (n + len(self._variable)) <= _WRITTEN_OUT)

    @cached_property
    def _columns(self) -> Matrix:
        """(columns, records)"""
        share = self._fitted[1][:, None]
        if not len(share):
            return self.numbers.z_scores()
        levels = indicator(self.codes, self.sizes).toarray().T
        return np.vstack([self.numbers.z_scores(), (levels - share) / np.sqrt(share)])

    def _summed(self, covariance: Matrix) -> Vector:
        """The squares between columns of two variables, of one matrix or of each in a stack."""
        between = self._variable[:, None] < self._variable
        return np.asarray(np.square(covariance[..., between]).sum(axis=-1))

    @cached_property
    def _fitted(self) -> tuple[float, Vector]:
        covariance, share = covariances(self.numbers, self.codes, self.sizes, self.weights)
        return float(self._summed(covariance)), share

    @property
    def association(self) -> float:
        return self._fitted[0]

    def chance_moments(self, n: float) -> tuple[float, float]:
        """Its mean and variance among n independent records, to second order in 1/n."""
        kurtosis = [
            np.average(np.square(np.square(z)), weights=self.weights) - 3
            for z in self.numbers.z_scores()
        ]
        rarity = np.add.reduceat(1 / self._fitted[1], np.cumsum(self.sizes) - self.sizes)
        excess = np.append(kurtosis, rarity - self.sizes**2 - 2 * self.sizes + 2)
        free = np.append(np.ones(len(kurtosis)), self.sizes - 1)
        df, tails = ((each.sum() ** 2 - each @ each) / 2 for each in (free, excess))
        n = max(n, 2)
        overlap = self._overlaps()
        mean, variance = df + (overlap - 1).sum(), 2 * (df + (overlap**2 - 1).sum())
        return mean / (n - 1), (variance + max(tails, 0) / n) / (n - 1) ** 2

    def _overlaps(self) -> Vector:
        """For pairs of numbers: how much more often than by chance they are known together."""
        if not self.numbers.has_gaps:
            return np.empty(0)
        known = (~np.isnan(self.numbers.values)).astype(float)
        weights = np.ones(known.shape[1]) if self.weights is None else self.weights
        both = known * weights @ known.T / weights.sum()
        ratio = both / np.outer(both.diagonal(), both.diagonal())
        return np.asarray(ratio[np.triu_indices(len(ratio), 1)])

    def shuffles(self, rng: np.random.Generator) -> Callable[[int], Vector]:
        """Draws with each variable in an order of its own. They start from sorted values."""
        copies = 1 if self.weights is None else self.weights.round().astype(int)
        values, codes = (
            np.sort(np.repeat(part, copies, axis=1)) for part in (self.numbers.values, self.codes)
        )

        if self._is_small:
            ordered = _Records(replace(self.numbers, values=values), codes, self.sizes, None)
            return partial(ordered._shuffled_columns, rng)

        def one() -> float:
            numbers = replace(self.numbers, values=rng.permuted(values, axis=1))
            return _Records(numbers, rng.permuted(codes, axis=1), self.sizes, None).association

        return lambda size: np.array([one() for _ in range(size)])

    def _shuffled_columns(self, rng: np.random.Generator, size: int) -> Vector:
        n = self.codes.shape[1]
        orders = rng.permuted(np.tile(np.arange(n), (size, self.n_variables, 1)), axis=2)
        columns = np.take_along_axis(self._columns[None], orders[:, self._variable], axis=2)
        return self._summed(columns @ columns.swapaxes(1, 2) / n)

    def flipped_p(self, units: RecordUnits, rng: np.random.Generator) -> float:
        weights = np.ones(len(units.unit)) if self.weights is None else self.weights
        centre = self._fitted[1], float(weights.sum())
        # Independent copies of a record add up their signs, which spread as the root of so many.
        spread = np.sqrt(weights) if units.are_records else weights
        marks = np.random.default_rng(0).random(self.n_variables + 1)
        content = marks @ np.vstack([self.numbers.z_scores().round(9), self.codes, weights])
        place = np.argsort(np.argsort(np.bincount(units.unit, content).round(7), kind="stable"))

        def statistic(signs: Matrix) -> Vector:
            signed = spread * signs[place[units.unit]].T
            if self._is_small:
                return self._summed(self._columns * signed[:, None] @ self._columns.T / centre[1])
            crossed = (covariances(self.numbers, self.codes, self.sizes, w, centre) for w in signed)
            return np.array([self._summed(each) for each, _ in crossed])

        return flipped_p(self.association, statistic, units.n_units, 20 * self.cost, rng)
