"""An MCA's tests: whether its variables go together at all, on each axis, and in each pair."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector
from polars_ca.core import chance
from polars_ca.methods.mca.algebra.independence import Pairs, inertia
from polars_ca.model.answers import Answers, RecordUnits
from polars_ca.results.sampling import is_thin
from polars_ca.results.verdict import Verdict, as_worth

_TESTED_CATEGORIES = 1_000
_SHUFFLED_RECORDS = 5_000_000


@dataclass(frozen=True, eq=False)
class SurveyTests:
    answers: Answers
    units: RecordUnits
    effective_n: float | None
    seed: int

    @cached_property
    def _pairs(self) -> Pairs:
        answers = self.answers
        inside = answers.categories.active[~answers.categories.supplementary]
        every = Pairs(*answers.active_codes, answers.record_weights, inside)
        return every.heaviest(_TESTED_CATEGORIES)

    @property
    def _total(self) -> float:
        return float(self._pairs.weights.sum())

    @property
    def _are_records(self) -> bool:
        return self.units.are_records or self.effective_n is not None

    @cached_property
    def _n(self) -> float:
        """The independent records that the survey is worth; for units, Kish's number."""
        if self._are_records:
            return self.effective_n or self._total
        sizes = np.bincount(self.units.unit, self._pairs.weights)
        return self._total**2 / float(sizes @ sizes)

    @cached_property
    def is_ample(self) -> bool:
        """Independent records, all answered, with good expected counts in every pair."""
        totals = [self._n * shares for shares in self._pairs.margins]
        pairs = combinations(totals, 2)
        return (
            self._are_records and not self._pairs.has_gaps and not any(is_thin(*p) for p in pairs)
        )

    @property
    def _can_shuffle(self) -> bool:
        is_plain = self.units.are_records and self.effective_n is None and not self._pairs.has_gaps
        return is_plain and self._total <= _SHUFFLED_RECORDS

    @cached_property
    def _spreads(self) -> tuple[Indices, Vector]:
        """Each record's unit, numbered whatever the input's order, and its share of the noise."""
        pairs, unit = self._pairs, self.units.unit
        if self._are_records or self.units.n_units == len(unit):
            unit = np.argsort(np.lexsort((pairs.weights, *pairs.codes)))
        if self._are_records:
            return unit, np.sqrt(pairs.weights * self._total / self._n)
        # The shares were estimated from the same units, which hides a part of the noise.
        return unit, pairs.weights * np.sqrt(self._n / max(self._n - 1, 1e-9))

    def _flipped(self, signs: Matrix) -> Matrix:
        unit, spread = self._spreads
        return self._pairs.residuals(self._pairs.codes[None], signs[unit].T * spread, self._total)

    @cached_property
    def verdict(self) -> Verdict:
        pairs, n, rng = self._pairs, self._n, np.random.default_rng(self.seed)
        chi2, assumes = n * float(inertia(pairs.observed)), self.units.assumes
        if self.effective_n is not None:
            assumes = as_worth(self.effective_n, "survey")
        if not self._are_records and self.units.n_units < chance.FEWEST_UNITS:
            why = f"there are under {chance.FEWEST_UNITS} units; sample more, or leave out `id`"
            return Verdict.none(why)
        if self.is_ample:
            test, p_value = (
                "Pearson's χ², summed",
                chance.matched_p(chi2, *pairs.large_sample_moments()),
            )
        elif self._can_shuffle:
            test, p_value = "Shuffled answers", chance.bounded_p(chi2, *pairs.shuffled_moments(n))
            if p_value > chance.PLAIN:
                draw, cost = pairs.shuffled(rng), pairs.cost(round(n))
                p_value = chance.sequential_p(chi2, lambda size: n * inertia(draw(size)), cost)
        else:
            n_units, cost = int(self._spreads[0].max()) + 1, pairs.cost(pairs.codes.shape[1])
            test, p_value = (
                "Rao–Scott",
                chance.flipped_p(
                    chi2, lambda signs: n * inertia(self._flipped(signs)), n_units, cost, rng
                ),
            )
        how = {
            "Shuffled answers": " against shuffled answers",
            "Rao–Scott": " before Rao and Scott's correction",
        }
        pooled = len(pairs.inside) != self.answers.active_codes[1].sum()
        among = f" in the {_TESTED_CATEGORIES:,} heaviest categories" if pooled else ""
        figures = f"χ² = {chi2:,.1f} over all pairs of variables{among}{how.get(test, '')}"
        return Verdict(test, chi2, p_value, assumes, figures)

    def _noise(self, rng: np.random.Generator) -> tuple[Callable[[int], Matrix], int]:
        """Draws of the residuals that chance would give, and what one costs."""
        pairs = self._pairs
        if self.is_ample:
            return pairs.gaussian(self._n, rng), pairs.cost(0)
        if self._can_shuffle:
            return pairs.shuffled(rng), pairs.cost(round(self._n))
        every = np.arange(int(self._spreads[0].max()) + 1)

        def draw(size: int) -> Matrix:
            return self._flipped(chance.random_signs(every, len(every), size, rng))

        return draw, pairs.cost(pairs.codes.shape[1])

    @cached_property
    def _first_axis_of_noise(self) -> chance.Remembered:
        draw, cost = self._noise(np.random.default_rng(self.seed))
        # An axis needs only a yes or no, so it gets a tenth of the draws' budget.
        return chance.Remembered(
            lambda size: np.asarray(np.linalg.eigvalsh(draw(size))[:, -1], float), 10 * cost
        )

    def axis_p(self, dim: int) -> float:
        """How often the first axis of noise is as large as this one, counting from 0."""
        values = np.linalg.eigvalsh(self._pairs.observed)[::-1]
        return self._first_axis_of_noise.p_value(values[dim]) if dim < len(values) else 1.0

    def beyond_chance(self, first: Indices, second: Indices) -> Mask:
        """Whether each pair of active categories lies two standard errors from independence."""
        answers, (unit, spread) = self.answers, self._spreads
        weights, starts = answers.record_weights, np.cumsum(answers.sizes) - answers.sizes
        plain = np.zeros(len(first), bool)
        for at, pair in enumerate(zip(first, second, strict=True)):
            i, j = (answers.variable[category] for category in pair)
            both = (answers.codes[i] < answers.sizes[i]) & (answers.codes[j] < answers.sizes[j])
            x, y = (answers.codes[q] == c - starts[q] for q, c in zip((i, j), pair, strict=True))
            x, y = (both * (v - weights @ (v & both) / (weights @ both)) for v in (x, y))
            excess, entry = weights @ (x * y), spread @ spread / self._total
            if self.is_ample:
                variance = entry * (weights @ x**2) * (weights @ y**2) / self._total
            else:
                # A pair that fell short shows less variance than chance would have given it.
                variance = (np.bincount(unit, spread * x * y) ** 2).sum() + max(-excess, 0) * entry
            plain[at] = excess**2 > 4 * variance
        return plain


def weight_sampler(
    answers: Answers, units: RecordUnits, effective_n: float | None, seed: int
) -> Callable[[], Vector]:
    """Draws of the records' weights in a bootstrap sample, whatever the input's order."""
    rng, weights, unit = np.random.default_rng(seed), answers.record_weights, units.unit
    if effective_n or units.n_units == len(unit):
        unit = np.argsort(np.lexsort((weights, *answers.codes)))
    sizes = np.bincount(unit, weights)
    if effective_n or (units.are_records and answers.weights is not None):
        n = round(effective_n or sizes.sum())
        return lambda: rng.multinomial(n, sizes / sizes.sum())[unit].astype(float)
    drawn = np.flatnonzero(sizes)
    return lambda: weights * np.bincount(rng.choice(drawn, len(drawn)), minlength=len(sizes))[unit]
