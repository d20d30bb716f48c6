"""Tests and samples of a table whose ignored cells are no evidence: quasi-independence."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Counts, Indices, Mask, Matrix, Vector, dense
from polars_ca.core.chance import sequential_p
from polars_ca.core.quasi_independence import Holes
from polars_ca.core.resampling import bootstrap_table, record_sampler
from polars_ca.methods.ca.ignoring import holes_in
from polars_ca.model.ignored import IgnoredCells
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.results import sampling
from polars_ca.results.bootstrap import Replicates
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination
from polars_ca.results.table_tests import TableTests, Untested
from polars_ca.results.verdict import Verdict, pearson
from polars_ca.threads import slices

_PLAIN_RESIDUAL = 2
_CELLS_AT_ONCE = 1_000_000
_PASSES = 20
"""About how often the refit of a drawn table goes over it."""


def tests_of_open_cells(
    ordination: Ordination,
    filled: Counts,
    observed: Table,
    recipe: Recipe,
    sample: Sample | None,
    ignored: IgnoredCells,
    effective_n: float | None,
    seed: int,
) -> TableTests:
    """Of one group."""
    reasons = [
        why for on, why in sampling.obstacles(observed, recipe, sample, effective_n) if on[0]
    ]
    if effective_n is None and (sample is not None or sampling.presence_groups(observed)[0]):
        what = "presences" if sample is None else "units, or of lines that may be amounts,"
        reasons.append(
            f"a table of {what} has no test with ignored cells; {sampling.GIVE_EFFECTIVE_N}"
        )
    total = observed.active().counts.sum()
    words = "taking the cells that are not ignored as counts of independent records"
    if effective_n is not None:
        words = f"taking the table, ignored cells too, as worth {effective_n:,.10g} records"
    worth = 1.0 if effective_n is None else effective_n / total
    tests = OfOpenCells(ordination, filled, words, seed, observed, ignored, worth)
    if tests.df(0) == 0:
        reasons.append("the ignored cells leave no degree of freedom; ignore fewer")
    return (
        _UntestedOpenCells(ordination, filled, reasons[0], seed, tests.n_ignored)
        if reasons
        else tests
    )


@dataclass(frozen=True, eq=False)
class _UntestedOpenCells(Untested):
    n_ignored: int

    def df(self, k: int) -> int:
        return max(super().df(k) - self.n_ignored, 0)


@dataclass(frozen=True, eq=False)
class OfOpenCells(TableTests):
    observed: Table
    ignored: IgnoredCells
    worth: float
    """How many records a count of 1 stands for."""

    @cached_property
    def _holes(self) -> Holes:
        return holes_in(self.observed.active(), self.ignored)

    @property
    def n_ignored(self) -> int:
        return len(self._holes.rows.holes)

    @property
    def _n(self) -> float:
        return float(self.worth * self.ordination.n[0])

    def df(self, k: int) -> int:
        return max(super().df(k) - self.n_ignored, 0)

    @cached_property
    def verdict(self) -> Verdict:
        chi2, (r, c) = self._n * self.inertia_from(0), self.masses
        if not sampling.is_thin(self._n * r, self._n * c):
            return pearson(chi2, self.df(0), self.words)
        if len(r) * len(c) > limits.RESAMPLED_CELLS:
            return Verdict.none(
                "its counts are too small for χ², and it is too large to simulate; pool rare labels"
            )
        rng = self._rng
        p_value = sequential_p(
            chi2, lambda size: self._by_chance(size, rng), _PASSES * r.size * c.size
        )
        return Verdict(
            "Simulated χ²", chi2, p_value, self.words, f"χ² = {chi2:,.1f} against simulated tables"
        )

    def dimension(self, k: int) -> tuple[float, float]:
        """Cells that were filled under independence cut a real first axis into several."""
        p_value = None if k else self.verdict.p_value
        return self._n * self.inertia_from(k), np.nan if p_value is None else p_value

    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        expected = self._n * self.masses[0][i] * self.masses[1][j]
        return np.asarray((self.worth * self._excess(i, j)) ** 2 > _PLAIN_RESIDUAL**2 * expected)

    def simulated(self, n: int) -> pl.DataFrame:
        chi2, rng = self._n * self.inertia_from(0), self._rng
        batches = slices(n, max(1, _CELLS_AT_ONCE // (self.counts.shape[0] * self.counts.shape[1])))
        drawn = np.concatenate([self._by_chance(part.stop - part.start, rng) for part in batches])
        return frame({"statistic": [chi2], "p_value": [(1 + (drawn >= chi2).sum()) / (n + 1)]})

    def resampled(self, n: int) -> Replicates:
        """Each sample has its ignored cells filled afresh."""
        table, holes = self.observed, holes_in(self.observed, self.ignored)
        counts, marks = dense(table.counts).copy(), (table.rows.active, table.columns.active)
        counts[holes.rows.holes, holes.columns.holes] = 0
        draw = record_sampler(counts, *marks, self.worth, self._rng)
        k = self.ordination.n_dims
        return Replicates(
            self.ordination, *bootstrap_table(lambda size: holes.filled(draw(size)), *marks, k, n)
        )

    def _by_chance(self, size: int, rng: np.random.Generator) -> Vector:
        """χ² of tables whose open cells hold as many records, spread as independence expects."""
        shares: Matrix = np.outer(*self.masses)
        shares[self._holes.rows.holes, self._holes.columns.holes] = 0
        drawn = rng.multinomial(round(self._n * shares.sum()), shares.ravel() / shares.sum(), size)
        return self._holes.chi2(drawn.reshape(size, *shares.shape).astype(float))
