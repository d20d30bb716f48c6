"""Cells in any order, with repeats, to a sparse table."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from polars_ca.arrays import Indices, Sparse, Vector, from_cells
from polars_ca.threads import in_threads

Cells: TypeAlias = tuple[Indices, Indices, Vector | None]
"""Rows, columns and values; no values where each cell counts once."""

_WORD_BITS = 63


def summed_cells(batches: list[Cells], row_place: Indices, col_place: Indices) -> Sparse:
    """The table, with each row and column moved to its place. Empties `batches`, to save memory.

    Each cell is packed in one integer, as row, column and, where it has a value, its position.
    Sorting those is faster than SciPy's own conversion.
    """
    shape = len(row_place), len(col_place)
    ends = np.cumsum([len(rows) for rows, _, _ in batches])
    n_cells, col_bits = int(ends[-1]), shape[1].bit_length()
    values = _values(batches)
    position_bits = 0 if values is None else n_cells.bit_length()
    row_shift = col_bits + position_bits
    if n_cells == 0 or shape[0].bit_length() + row_shift > _WORD_BITS:
        rows = np.concatenate([row_place[rows] for rows, _, _ in batches])
        cols = np.concatenate([col_place[cols] for _, cols, _ in batches])
        batches.clear()
        return from_cells(rows, cols, np.ones(n_cells) if values is None else values, shape)
    packed = np.empty(n_cells, np.int64)
    row_part = row_place.astype(np.int64) << row_shift
    col_part = col_place.astype(np.int64) << position_bits

    def pack(i: int) -> None:
        rows, cols, _ = batches[i]
        start = ends[i] - len(rows)
        into = packed[start : ends[i]]
        np.add(row_part.take(rows), col_part.take(cols), out=into)
        if position_bits:
            into += np.arange(start, ends[i])

    in_threads(pack, range(len(batches)))
    batches.clear()
    packed.sort()
    if values is not None:
        values = values.take(packed & ((1 << position_bits) - 1))
        packed >>= position_bits
    return _from_sorted(packed, values, col_bits, shape)


def _values(batches: list[Cells]) -> Vector | None:
    if all(values is None or len(values) == 0 for _, _, values in batches):
        return None
    return np.concatenate([np.ones(len(i)) if v is None else v for i, _, v in batches])


def _from_sorted(
    packed: Indices, values: Vector | None, col_bits: int, shape: tuple[int, int]
) -> Sparse:
    from scipy.sparse import csr_array

    is_edge = np.ones(len(packed) + 1, bool)
    np.not_equal(packed[1:], packed[:-1], out=is_edge[1:-1])
    edges = np.flatnonzero(is_edge)
    if values is None:
        sums = np.subtract(edges[1:], edges[:-1], dtype=float)
    else:
        with np.errstate(over="ignore"):
            sums = values if len(edges) > len(packed) else np.add.reduceat(values, edges[:-1])
    starts = np.searchsorted(edges, np.searchsorted(packed, np.arange(shape[0] + 1) << col_bits))
    # The low half holds the column.
    cols = packed.astype(np.int32)[is_edge[:-1]]
    cols &= (1 << col_bits) - 1
    return csr_array((sums, cols, starts.astype(np.int32)), shape=shape)
