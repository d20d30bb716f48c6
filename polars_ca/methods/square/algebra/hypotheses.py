"""What a square table would be with no pattern of each kind, and how far chance takes it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Matrix, Vector
from polars_ca.core.chance import PLAIN, sequential_p
from polars_ca.methods.square.algebra.parts import (
    both_ways,
    masses,
    off_diagonal,
    outer,
    quasi_independence,
)

_SMALL_EXPECTED, _SMALL_SHARE = 5, 0.2
_NUDGE = 1e-3
_TOLERANCE, _ROUNDS = 1e-9, 300


@dataclass(frozen=True)
class Hypothesis:
    expected: Callable[[Matrix], Matrix]
    """The tables that it fits to these, of which it leaves alone the cells that it is not about."""
    constraints: Callable[[Matrix], int]
    """The degrees of freedom of Pearson's χ² against one such table."""
    pools_directions: bool = False
    """Whether the moves from i to j count together with those from j to i."""

    def chi2(self, tables: Matrix) -> Vector:
        expected = self.expected(tables)
        if self.pools_directions:
            tables, expected = both_ways(tables), both_ways(expected)
        terms = (tables - expected) ** 2 / np.where(expected > 0, expected, np.inf)
        return np.asarray(terms.sum(axis=(-1, -2)))

    def p_value(self, table: Matrix, rng: np.random.Generator) -> tuple[float, bool]:
        """For counts of independent records; and whether it is read from the χ² distribution."""
        from scipy.special import chdtrc

        expected, observed = self.expected(table), float(self.chi2(table))
        df = self.constraints(expected)
        if df < 1:
            return 1.0, False
        cells = self._counted(expected)[self._counted(expected) > 0]
        is_full = cells.min() >= 1 and (cells < _SMALL_EXPECTED).mean() <= _SMALL_SHARE
        p_value = float(chdtrc(df, observed))
        if is_full and not self.pools_directions:
            return p_value, True
        # Pooling directions can only lower χ², and a thin pair narrows Bowker's: this is then
        # an upper bound.
        if (is_full or self is NO_FLOW) and p_value < PLAIN:
            return p_value, not self.pools_directions
        return sequential_p(observed, self._draws(table, expected, rng), 10 * table.size), False

    def _counted(self, table: Matrix) -> Matrix:
        return table if self is NO_PATTERN else off_diagonal(table)

    def _draws(
        self, table: Matrix, expected: Matrix, rng: np.random.Generator
    ) -> Callable[[int], Vector]:
        moves = self._counted(expected)
        n, shares = max(round(moves.sum()), 1), moves.ravel() / moves.sum()
        pairs = np.triu(table + table.T, 1)

        def draw(size: int) -> Vector:
            if self is NO_FLOW and (pairs == pairs.round()).all():
                # Given each pair's moves, their directions are tosses of a coin.
                one_way = rng.binomial(pairs.astype(np.int64), 0.5, (size, *table.shape))
                return self.chi2(one_way + (pairs - one_way).swapaxes(1, 2))
            drawn = rng.multinomial(n, shares, size).astype(np.float64)
            return self.chi2(drawn.reshape(size, *table.shape))

        return draw

    def chi2_of_changes(self, table: Matrix, changes: Matrix) -> Vector:
        """The χ², to first order, that each of these changes would give a table with no pattern."""
        expected = self.expected(table)
        relative = np.abs(changes) / np.where(expected > 0, expected, np.inf)
        step = _NUDGE / max(float(relative.max()), 1.0)
        return self.chi2(expected + step * changes * (expected > 0)) / step**2


def _alike_and_independent(tables: Matrix) -> Matrix:
    w = masses(tables)
    return np.asarray(outer(w, w) * tables.sum(axis=(-1, -2), keepdims=True))


def by_size(tables: Matrix) -> Matrix:
    """The diagonal as it is, and moves in proportion to each label's outflow and inflow."""
    fitted, _ = quasi_independence(tables, _TOLERANCE, _ROUNDS)
    return np.where(np.eye(tables.shape[-1], dtype=bool), tables, fitted)


def _n_moves(expected: Matrix) -> int:
    return int(np.count_nonzero(off_diagonal(expected)))


def _n_active(expected: Matrix, axis: int) -> int:
    return int(off_diagonal(expected).any(axis=axis).sum())


NO_PATTERN = Hypothesis(_alike_and_independent, lambda table: len(table) * (len(table) - 1))
NO_PATTERN_OF_MOVES = Hypothesis(
    lambda tables: by_size(both_ways(tables)), lambda table: _n_moves(table) - _n_active(table, 0)
)
NO_PARTNERS = Hypothesis(
    by_size,
    lambda table: _n_moves(table) - _n_active(table, 0) - _n_active(table, 1) + 1,
    pools_directions=True,
)
NO_FLOW = Hypothesis(both_ways, lambda table: _n_moves(table) // 2)
