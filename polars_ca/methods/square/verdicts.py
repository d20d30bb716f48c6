"""Whether a square table's patterns are more than chance, given what it is a sample of."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polars_ca.arrays import Matrix, Vector, dense
from polars_ca.core.chance import flipped_p
from polars_ca.errors import counted
from polars_ca.methods.square.algebra.hypotheses import (
    NO_FLOW,
    NO_PARTNERS,
    NO_PATTERN,
    NO_PATTERN_OF_MOVES,
    Hypothesis,
)
from polars_ca.methods.square.algebra.parts import off_diagonal
from polars_ca.methods.square.moves import Moves
from polars_ca.results import sampling
from polars_ca.results.verdict import Verdict, as_worth, under_both

_NAMES = {
    NO_PATTERN: "χ² of independence with equal margins",
    NO_PATTERN_OF_MOVES: "χ² of quasi-independence with equal margins",
    NO_PARTNERS: "χ² of quasi-independence, in pairs",
    NO_FLOW: "Bowker's χ² of symmetry",
}
_FEWEST_WITH_PARTNERS = 4


@dataclass(frozen=True)
class Chance:
    moves: Moves
    effective_n: float | None = None
    seed: int = 0

    @cached_property
    def obstacle(self) -> str | None:
        moves = self.moves
        found = sampling.obstacles(moves.table, moves.recipe, moves.sample, self.effective_n)
        return next((why for which, why in found if which[0]), None)

    @cached_property
    def records_per_count(self) -> float | None:
        """What a count of 1 is worth in independent records: Kish's figure, if weights vary."""
        sample, total = self.moves.sample, float(self.moves.counts.sum())
        if self.obstacle:
            return None
        if self.effective_n is not None:
            return self.effective_n / total
        if sample is None:
            return 1.0
        if sample.units is None:
            return total / float(dense(sample.squares).sum())  # type: ignore[arg-type]
        units = sample.units
        return total / sum(
            float(((block * block) @ units.in_table).sum()) for _, block in units.blocks()
        )

    def whole(self) -> Verdict:
        return self._verdict(NO_PATTERN_OF_MOVES if self.moves.ignores_diagonal else NO_PATTERN)

    def partners(self) -> Verdict:
        moved = off_diagonal(self.moves.counts)
        if (moved + moved.T).any(axis=0).sum() < _FEWEST_WITH_PARTNERS:
            return Verdict.none(
                "with moves among fewer than four labels, their sizes alone fix how much each "
                "pair trades; read `pairs()` for the counts"
            )
        return self._verdict(NO_PARTNERS)

    def flow(self) -> Verdict:
        return self._verdict(NO_FLOW)

    def _verdict(self, hypothesis: Hypothesis) -> Verdict:
        sample = self.moves.sample
        if self.records_per_count is None:
            return Verdict.none(str(self.obstacle))
        if self.effective_n is not None:
            words = as_worth(self.effective_n)
            return self._of_counts(hypothesis, self.records_per_count, words)
        if sample is not None and sample.kind == "units":
            return self._of_units(hypothesis, self.records_per_count, sample.words)
        as_counts = self._of_counts(hypothesis, 1.0, sampling.as_counts(self.moves.recipe))
        if sample is None:
            return as_counts
        words = f"taking each line as independent, with {sample.words} as its amount"
        as_amounts = self._of_units(hypothesis, self.records_per_count, words)
        return under_both(as_counts, as_amounts, sample.words, self.moves.counts.sum())

    def _of_counts(self, hypothesis: Hypothesis, worth: float, assumes: str) -> Verdict:
        table = self.moves.counts * worth
        p_value, is_tabled = hypothesis.p_value(table, np.random.default_rng(self.seed))
        chi2, df = float(hypothesis.chi2(table)), hypothesis.constraints(hypothesis.expected(table))
        how = f" on {counted(df, 'degree')} of freedom" if is_tabled else ""
        return Verdict(_NAMES[hypothesis], chi2, p_value, assumes, f"χ² = {chi2:,.1f}{how}")

    def _of_units(self, hypothesis: Hypothesis, worth: float, assumes: str) -> Verdict:
        """Signs flipped among the units allow for clusters, but need full cells; Kish's effective
        number holds in thin cells, but not for clusters. The larger p-value is right for both.
        """
        sample, table = self.moves.sample, self.moves.counts
        assert sample is not None
        units, rng = sample.units, np.random.default_rng(self.seed)

        def changes(signs: Matrix) -> Matrix:
            if units is None:
                spread = np.sqrt(dense(sample.squares))  # type: ignore[arg-type]
                return np.asarray(signs.T.reshape(-1, *table.shape) * spread)
            dealt = np.zeros((len(units), signs.shape[1]))
            dealt[units.order] = signs
            changed, cells = np.zeros((signs.shape[1], *table.shape)), units.in_table
            changed[:, units.rows[cells], units.cols[cells]] = units.summed(dealt)[cells].T
            return changed

        def flipped(signs: Matrix) -> Vector:
            changed = changes(signs if units else rng.standard_normal(signs.shape))
            changed -= changed.sum(axis=(1, 2), keepdims=True) * table / table.sum()
            return hypothesis.chi2_of_changes(table, changed)

        n_signs = table.size if units is None else len(units.order)
        observed, cost = float(hypothesis.chi2(table)), 10 * table.size + n_signs
        by_kish = self._of_counts(hypothesis, worth, assumes)
        p_value = max(by_kish.p_value or 0, flipped_p(observed, flipped, n_signs, cost, rng))
        name = f"{_NAMES[hypothesis]}, with Rao and Scott's correction"
        return Verdict(name, by_kish.statistic, p_value, assumes, "Rao and Scott's test")
