"""Sums by cell, for a table whose size is not known until its last record."""

from __future__ import annotations

import numpy as np

from polars_ca import kernel, limits
from polars_ca.arrays import Counts, Indices, Matrix, Sparse, Vector, filled_cells
from polars_ca.kernel.twins import Cells
from polars_ca.tabulate.encoding import inverse
from polars_ca.threads import in_threads, slices

_SMALL_TABLE = 250_000
_STREAMED_DENSE_TABLE = 8_000_000
_CELLS_PER_RECORD = 3
_CELLS_PER_RECORD_SO_FAR = 2_000
_CELLS_IN_CACHE = 65_536
_PENDING_CELLS = 16_000_000

COLLECT_HINT = (
    "pass `collect_rows=False`, which leaves the rows where they are, or pool rare labels."
)


class CellSums:
    """Adds into a dense array while that is affordable, and from then on gathers sparse cells."""

    def __init__(self, n_records: int | None = None) -> None:
        self._affordable = (
            _STREAMED_DENSE_TABLE if n_records is None else _CELLS_PER_RECORD * n_records
        )
        self._dense: np.ndarray | None = np.zeros((0, 0))
        self._cells: list[Cells] = []
        self._n_added = 0
        # Merging on the way bounds a stream's memory. A frame's codes take less than the frame.
        waits = n_records is not None and n_records <= limits.COLLECTED_CELLS
        self._pending, self._merge_at = 0, limits.COLLECTED_CELLS if waits else _PENDING_CELLS

    def add(
        self, rows: Indices, cols: Indices, values: Vector | None, shape: tuple[int, int]
    ) -> None:
        """`values=None` counts each record once."""
        self._n_added += len(rows)
        self._make_room(shape)
        if self._dense is None:
            self._cells.append((rows, cols, values))
            self._pending += len(rows)
            if self._pending > self._merge_at:
                self._cells = [filled_cells(self._merged(*map(np.arange, shape)))]
                self._pending = len(self._cells[0][0])
                self._merge_at = max(_PENDING_CELLS, 2 * self._pending)
            return
        kernel.loops.add_cells(self._dense, rows, cols, values)

    def total(self, row_place: Indices, col_place: Indices) -> Counts:
        """The sums, with each code moved to its place."""
        shape = len(row_place), len(col_place)
        self._make_room(shape)
        if self._dense is not None:
            return _rearranged(self._dense, inverse(row_place), inverse(col_place))
        return self._merged(row_place, col_place)

    def _make_room(self, shape: tuple[int, int]) -> None:
        old = self._dense
        if old is None or (shape[0] <= old.shape[0] and shape[1] <= old.shape[1]):
            return
        # A table that is already vast after few records will not stay affordable.
        affordable = min(self._affordable, _CELLS_PER_RECORD_SO_FAR * self._n_added)
        if shape[0] * shape[1] > min(max(affordable, _SMALL_TABLE), limits.DENSE_VALUES):
            self._cells, self._dense = [filled_cells(old)], None
            return
        # Slack, so that a trickle of new labels does not copy the table at every batch.
        room = [
            had if need <= had else need + need // 8
            for need, had in zip(shape, old.shape, strict=True)
        ]
        self._dense = np.zeros(room)
        self._dense[: old.shape[0], : old.shape[1]] = old

    def _merged(self, row_place: Indices, col_place: Indices) -> Sparse:
        cells, self._cells = self._cells, []
        has_values = any(values is not None for _, _, values in cells)
        table = kernel.loops.summed_cells(cells, row_place, col_place)
        if has_values:
            table.eliminate_zeros()
        limits.check_size("The table", table.nnz, limits.COLLECTED_CELLS, "cells", COLLECT_HINT)
        return table


def _rearranged(table: Matrix, rows: Indices, cols: Indices) -> Matrix:
    """`table[np.ix_(rows, cols)]`, but faster: in blocks that stay in cache."""
    arranged = np.empty((len(rows), len(cols)))

    def fill(block: slice) -> None:
        table.take(rows[block], axis=0).take(cols, axis=1, out=arranged[block], mode="clip")

    in_threads(fill, slices(len(rows), 1 + _CELLS_IN_CACHE // max(len(cols), 1)))
    return arranged
