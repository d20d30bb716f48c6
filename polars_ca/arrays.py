"""The array types that pass between the layers, dense or sparse alike."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from polars_ca.threads import in_threads

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = "csr_array[np.float64, tuple[int, int]]"
Counts: TypeAlias = "Matrix | Sparse"
Operand: TypeAlias = Any
"""Counts within arithmetic that suits both layouts, which SciPy's stubs cannot follow."""

WHOLE_TOLERANCE = 1e-9
"""A count this near a whole number is one: sums and products of floats leave such traces."""
PERCENT_TOLERANCE = 2
"""Figures that add up to this near 100 may be rounded percentages."""
_ALWAYS_DENSE_CELLS = 250_000
_DENSE_FILL = 0.2
_VALUES_IN_CACHE = 65_536
_THREADED_FROM = 200_000


def dense(counts: Counts) -> Matrix:
    return counts if isinstance(counts, np.ndarray) else counts.toarray()


def sparse(counts: Counts) -> Sparse:
    from scipy.sparse import csr_array

    return csr_array(counts) if isinstance(counts, np.ndarray) else counts


def from_cells(rows: Indices, cols: Indices, values: Vector, shape: tuple[int, int]) -> Sparse:
    """A sparse table in which repeated cells add up."""
    from scipy.sparse import csr_array

    return csr_array((values, (rows, cols)), shape=shape)


def filled_cells(counts: Counts) -> tuple[Indices, Indices, Vector]:
    """Row, column and value of each cell that is not zero, row by row."""
    if isinstance(counts, np.ndarray):
        rows, cols = np.nonzero(counts)
        return rows, cols, counts[rows, cols]
    cells = counts.tocoo()
    return cells.row, cells.col, cells.data


def stored_values(counts: Counts) -> Vector:
    return counts.ravel() if isinstance(counts, np.ndarray) else counts.data


def is_whole(values: Matrix) -> Mask:
    return np.asarray(np.abs(values - values.round()) <= WHOLE_TOLERANCE)


def best_layout(counts: Counts) -> Counts:
    """Dense when small or well filled, else sparse: the table decides, not how it arrived."""
    n_cells = counts.shape[0] * counts.shape[1]
    if n_cells <= _ALWAYS_DENSE_CELLS:
        return dense(counts)
    enough = _DENSE_FILL * n_cells
    if isinstance(counts, np.ndarray):
        return counts if has_filled(counts.ravel("K"), enough) else sparse(counts)
    return dense(counts) if counts.nnz >= enough else counts


def has_filled(values: Vector, n: float) -> bool:
    """Whether at least `n` values are not zero. It reads no further than it must."""
    for start in range(0, len(values), _VALUES_IN_CACHE):
        if n <= 0:
            break
        n -= int(np.count_nonzero(values[start : start + _VALUES_IN_CACHE] != 0))
    return n <= 0


def row_sums(counts: Counts) -> Vector:
    return np.asarray(counts @ np.ones(counts.shape[1]))


def column_sums(counts: Counts) -> Vector:
    return np.asarray(counts.T @ np.ones(counts.shape[0]))


def both_sums(
    counts: Counts, col_weights: Vector | None = None, row_weights: Vector | None = None
) -> tuple[Vector, Vector]:
    """Of the rows and of the columns. SciPy takes one core for each, so they run side by side."""

    def sums(side: tuple[Operand, Vector | None]) -> Vector:
        table, weights = side
        return np.asarray(table @ (np.ones(table.shape[1]) if weights is None else weights))

    is_long = not isinstance(counts, np.ndarray) and counts.nnz > _THREADED_FROM
    sides = (counts, col_weights), (counts.T, row_weights)
    of_rows, of_cols = in_threads(sums, sides, is_worth_it=is_long)
    return of_rows, of_cols


def submatrix(counts: Counts, rows: Mask, cols: Mask) -> Counts:
    """The chosen rows and columns; the table itself where all are chosen."""
    if not rows.all():
        counts = counts[np.flatnonzero(rows)]
    return counts if cols.all() else counts[:, np.flatnonzero(cols)]


def rescaled(table: Sparse, row_scale: Vector, col_scale: Vector) -> Sparse:
    """diag(row_scale) · table · diag(col_scale)"""
    scaled = table.copy()
    scaled.data *= np.repeat(row_scale, np.diff(table.indptr)) * col_scale[table.indices]
    return scaled


def squared(counts: Counts) -> Counts:
    """Cell by cell. A sparse result shares the table's indices."""
    if isinstance(counts, np.ndarray):
        return counts**2
    return type(counts)((counts.data**2, counts.indices, counts.indptr), counts.shape)


def transposed(counts: Counts) -> Counts:
    return counts.T if isinstance(counts, np.ndarray) else counts.T.tocsr()
