"""The kernel's loops in NumPy and SciPy. `compiled.py` has the same functions, on C.

The twin of its `LabelTable` needs Polars, and so is in `tabulate/lookup.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from polars_ca.arrays import Indices, Matrix, Sparse, Vector, from_cells
from polars_ca.threads import slices

Cells: TypeAlias = tuple[Indices, Indices, Vector | None]
"""Rows, columns and values; no values where each cell counts once."""

RoundTrip: TypeAlias = Callable[[Vector, Vector], tuple[Vector, Vector]]

_CELLS_IN_CACHE = 65_536


def add_cells(table: Matrix, rows: Indices, cols: Indices, values: Vector | None) -> None:
    """Add each value, or 1, to its cell of a C-contiguous table."""
    for piece in slices(len(rows), _CELLS_IN_CACHE):
        cells = np.multiply(rows[piece], table.shape[1], dtype=np.intp)
        cells += cols[piece]
        with np.errstate(over="ignore"):
            np.add.at(table.reshape(-1), cells, 1.0 if values is None else values[piece])


def summed_rows(table: Matrix, codes: Indices) -> Matrix:
    """For each column of `codes`, the sum of the rows of `table` that it names."""
    sums = np.zeros((codes.shape[1], table.shape[1]))
    for part in codes:
        sums += table.take(part, axis=0)
    return sums


def summed_cells(batches: list[Cells], row_place: Indices, col_place: Indices) -> Sparse:
    """The table, with each row and column moved to its place. Empties `batches`, to save memory."""
    rows = np.concatenate([row_place.astype(np.int32)[rows] for rows, _, _ in batches])
    cols = np.concatenate([col_place.astype(np.int32)[cols] for _, cols, _ in batches])
    values = np.concatenate([np.ones(len(i)) if v is None else v for i, _, v in batches])
    batches.clear()
    return from_cells(rows, cols, values, (len(row_place), len(col_place)))


def round_trip(table: Sparse, scale: Vector) -> RoundTrip:
    """With A = diag(scale) · table, the function (x, shift) ↦ (u, Aᵀu), where u = A x − shift."""
    from scipy.sparse import csc_array

    # Made by hand, since SciPy's own transpose would copy a block of a larger table.
    back = csc_array(table.shape[::-1])
    back.data, back.indices, back.indptr = table.data, table.indices, table.indptr

    def there_and_back(x: Vector, shift: Vector) -> tuple[Vector, Vector]:
        image = scale * (table @ x) - shift
        return image, back @ (scale * image)

    return there_and_back
