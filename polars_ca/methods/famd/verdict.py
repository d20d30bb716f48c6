"""Whether the variables of a FAMD go together more than chance would make them.

The statistic is n times the sum, over pairs of variables, of r², η² or χ²/n. Groups do not enter.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from polars_ca.arrays import Indices, Mask, Vector
from polars_ca.core.chance import PLAIN, bounded_p, flipped_p, matched_p, sequential_p
from polars_ca.methods.famd.algebra import Numbers, covariances
from polars_ca.methods.famd.ordination import active_codes
from polars_ca.model.answers import Answers, RecordUnits
from polars_ca.results.verdict import Verdict

_TEST = "χ² over all pairs of variables"
_SHUFFLED_VALUES = 500_000
_COST_OF_A_CALL = 20_000


def verdict(
    answers: Answers, numbers: Numbers, has_id: bool, effective_n: float | None, seed: int
) -> Verdict:
    records = _Records(numbers.active, *active_codes(answers), answers.weights)
    units, weights = RecordUnits.of(answers.keys, answers.weights, has_id), answers.record_weights
    rng, assumes = np.random.default_rng(seed), units.assumes
    n = float(weights.sum() if units.are_records else weights.sum() ** 2 / (weights @ weights))
    if effective_n is not None:
        n = effective_n
        assumes = f"taking the data as worth {n:,.10g} independent records"
    observed = records.association
    mean, variance = records.chance_moments(n)
    p_value = matched_p(observed, mean, variance)
    can_shuffle = units.are_records and n * records.n_variables <= _SHUFFLED_VALUES
    if effective_n is None and can_shuffle and bounded_p(observed, mean, variance) > PLAIN:
        p_value = sequential_p(observed, records.shuffles(rng), records.cost)
    if effective_n is None and (records.numbers.has_gaps or not units.are_records):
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
        return self.codes.shape[1] * self.n_variables + self._between.size + _COST_OF_A_CALL

    @cached_property
    def _between(self) -> Mask:
        """The pairs of columns that belong to two variables, each once."""
        sizes = np.append(np.ones(len(self.numbers.names), int), self.sizes)
        variable = np.repeat(np.arange(len(sizes)), sizes)
        return np.asarray(variable[:, None] < variable)

    @cached_property
    def _fitted(self) -> tuple[float, Vector]:
        covariance, share = covariances(self.numbers, self.codes, self.sizes, self.weights)
        return float(np.square(covariance[self._between]).sum()), share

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
        return df / (n - 1), (2 * df + max(tails, 0) / n) / (n - 1) ** 2

    def shuffles(self, rng: np.random.Generator) -> Callable[[int], Vector]:
        """Draws with each variable in an order of its own. They start from sorted values."""
        copies = 1 if self.weights is None else self.weights.round().astype(int)
        values, codes = (
            np.sort(np.repeat(part, copies, axis=1)) for part in (self.numbers.values, self.codes)
        )

        def one() -> float:
            numbers = replace(self.numbers, values=rng.permuted(values, axis=1))
            covariance, _ = covariances(numbers, rng.permuted(codes, axis=1), self.sizes, None)
            return float(np.square(covariance[self._between]).sum())

        return lambda size: np.array([one() for _ in range(size)])

    def flipped_p(self, units: RecordUnits, rng: np.random.Generator) -> float:
        weights = np.ones(len(units.unit)) if self.weights is None else self.weights
        centre = self._fitted[1], float(weights.sum())
        # Independent copies of a record add up their signs, which spread as the root of so many.
        spread = np.sqrt(weights) if units.are_records else weights
        marks = np.random.default_rng(0).random(self.n_variables + 1)
        content = marks @ np.vstack([self.numbers.z_scores().round(9), self.codes, weights])
        place = np.argsort(np.argsort(np.bincount(units.unit, content).round(7), kind="stable"))

        def statistic(signs: np.ndarray) -> Vector:
            signed = (spread * flips[place[units.unit]] for flips in signs.T)
            crossed = (covariances(self.numbers, self.codes, self.sizes, w, centre) for w in signed)
            return np.array([np.square(each[self._between]).sum() for each, _ in crossed])

        return flipped_p(self.association, statistic, units.n_units, 20 * self.cost, rng)
