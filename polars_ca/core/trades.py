"""The test of a table of presences, against other 0/1 tables with the same totals."""

from __future__ import annotations

import numpy as np

from polars_ca.arrays import Counts, Indices, Matrix, Vector, filled_cells, from_cells
from polars_ca.core.chance import Remembered
from polars_ca.threads import slices

_ROUNDS = 6
_RARE, _RARE_PAIRS = 2, 0.1
_DENSE_CELLS = 40_000
_STACK_VALUES = 1_000_000


class PresenceTest:
    """Leading eigenvalues of the table, against the first of traded tables.

    Every draw starts from one table that was itself reached from the observed one by as many
    trades. The level is then exact however well the trades mix (Besag and Clifford 1989).
    """

    def __init__(self, table: Counts, n_dims: int, rng: np.random.Generator) -> None:
        rows, cols, _ = filled_cells(table)
        self._rng, self._shape = rng, table.shape
        self._totals = np.bincount(rows).astype(float), np.bincount(cols).astype(float)
        self._cols = np.sort(cols).astype(np.int64)
        observed = rows[np.argsort(cols, kind="stable")][None].astype(np.int64)
        n_rare = [int((totals <= _RARE).sum()) for totals in self._totals]
        self.is_damped = n_rare[0] * n_rare[1] > _RARE_PAIRS * len(rows)
        """Rare rows and columns would pair off by chance, with eigenvalues near 1 that hide all
        else. Adding its side's mean to every total stills them."""
        self.eigenvalues: Vector = self._eigenvalues(observed, min(n_dims, min(table.shape) - 1))[0]
        start = self._traded(observed)

        def draw(size: int) -> Vector:
            return self._eigenvalues(self._traded(np.repeat(start, size, axis=0)), 1)[:, 0]

        self._null = Remembered(draw, 5 * _ROUNDS * len(rows))

    def p_value(self, dim: int) -> float:
        """Counting from 0. Past the first it errs on the safe side."""
        return self._null.p_value(float(self.eigenvalues[dim]))

    def _traded(self, tables: Indices) -> Indices:
        """Curveball trades (Strona and others 2014) of (tables, presences), given by their rows.

        In each round all rows pair off, and each pair deals out afresh the columns that only
        one of the two has.
        """
        (size, n), (height, width) = tables.shape, self._shape
        n_pairs, rng = (height + 1) // 2, self._rng
        table = np.repeat(np.arange(size), n)
        rows, cols = tables.ravel().copy(), np.tile(self._cols, size)
        for _ in range(_ROUNDS):
            pairs = rng.permuted(np.broadcast_to(np.arange(height) // 2, (size, height)), axis=1)
            pair = pairs[table, rows] + table * n_pairs
            keys = pair * width + cols
            order = np.argsort(keys)
            shared = np.diff(keys[order]) == 0
            free = order[~(np.append(shared, False) | np.append(False, shared))]
            rows[free] = rows[free[np.argsort(pair[free] + rng.random(len(free)) / 2)]]
        return rows.reshape(size, n)

    def _eigenvalues(self, tables: Indices, k: int) -> Matrix:
        """(tables, k), 0 past the rank."""
        r, c = (1 / np.sqrt(totals + self.is_damped * totals.mean()) for totals in self._totals)
        left, right = self._totals[0] * r / len(self._cols), self._totals[1] * c
        n_cells, found = len(r) * len(c), np.zeros((len(tables), k))
        if n_cells > _DENSE_CELLS and min(self._shape) > k + 1:
            for values, rows in zip(found, tables, strict=True):
                scaled = from_cells(rows, self._cols, r[rows] * c[self._cols], self._shape)
                values[:] = _leading_eigenvalues(scaled, left, right, k)
            return found
        for part in slices(len(tables), max(1, _STACK_VALUES // n_cells)):
            rows = tables[part]
            stack = np.tile(-np.outer(left, right), (len(rows), 1, 1))
            stack[np.arange(len(rows))[:, None], rows, self._cols] += r[rows] * c[self._cols]
            wide = stack if len(r) < len(c) else stack.swapaxes(1, 2)
            found[part] = np.linalg.eigvalsh(wide @ wide.swapaxes(1, 2))[:, : -k - 1 : -1]
        return found


def _leading_eigenvalues(scaled: Counts, left: Vector, right: Vector, k: int) -> Vector:
    """Of SᵀS, where S = scaled − left rightᵀ."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    transposed = scaled.T

    def apply(v: Vector) -> Vector:
        image = scaled @ v - left * (right @ v)
        return np.asarray(transposed @ image - right * (left @ image))

    operator = LinearOperator((len(right),) * 2, apply, dtype=float)
    start = np.random.default_rng(0).normal(size=len(right))
    values = eigsh(operator, k, v0=start, tol=1e-4, return_eigenvectors=False)
    return np.sort(values)[::-1]
