"""Sums by cell, for a table whose size is not known until its last record."""

from __future__ import annotations

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Counts, Indices, Sparse, Vector, filled_cells, from_cells
from polars_ca.tabulate.encoding import inverse

_SMALL_TABLE = 250_000
_STREAMED_DENSE_TABLE = 8_000_000
_CELLS_PER_RECORD = 3
_PENDING_CELLS = 16_000_000

COLLECT_HINT = (
    "pass `collect_rows=False`, which leaves the rows where they are, or pool rare labels."
)


class CellSums:
    """Adds into a dense array while that is affordable, and from then on gathers sparse cells."""

    def __init__(self, n_records: int | None = None) -> None:
        known = n_records is not None
        self._affordable = _CELLS_PER_RECORD * (n_records or 0) if known else _STREAMED_DENSE_TABLE
        self._dense: np.ndarray | None = np.zeros((0, 0))
        self._cells: list[tuple[Indices, Indices, Vector | None]] = []
        self._pending, self._merge_at = 0, _PENDING_CELLS

    def add(
        self, rows: Indices, cols: Indices, values: Vector | None, shape: tuple[int, int]
    ) -> None:
        """`values=None` counts each record once."""
        self._make_room(shape)
        if self._dense is None:
            self._cells.append((rows, cols, values))
            self._pending += len(rows)
            if self._pending > self._merge_at:
                self._cells = [filled_cells(self._merged(shape))]
                self._pending = len(self._cells[0][0])
                self._merge_at = max(_PENDING_CELLS, 2 * self._pending)
            return
        cells = np.multiply(rows, self._dense.shape[1], dtype=np.intp)
        cells += cols
        np.add.at(self._dense.reshape(-1), cells, 1.0 if values is None else values)

    def total(self, row_place: Indices, col_place: Indices) -> Counts:
        """The sums, with each code moved to its place."""
        shape = len(row_place), len(col_place)
        self._make_room(shape)
        if self._dense is not None:
            return np.asarray(self._dense[np.ix_(inverse(row_place), inverse(col_place))])
        self._cells = [(row_place[i], col_place[j], values) for i, j, values in self._cells]
        return self._merged(shape)

    def _make_room(self, shape: tuple[int, int]) -> None:
        old = self._dense
        if old is None or (shape[0] <= old.shape[0] and shape[1] <= old.shape[1]):
            return
        if shape[0] * shape[1] > min(max(self._affordable, _SMALL_TABLE), limits.DENSE_VALUES):
            self._cells, self._dense = [filled_cells(old)], None
            return
        # Slack, so that a trickle of new labels does not copy the table at every batch.
        room = [
            had if need <= had else need + need // 8
            for need, had in zip(shape, old.shape, strict=True)
        ]
        self._dense = np.zeros(room)
        self._dense[: old.shape[0], : old.shape[1]] = old

    def _merged(self, shape: tuple[int, int]) -> Sparse:
        cells, self._cells = self._cells, []
        rows = np.concatenate([i for i, _, _ in cells], dtype=np.int32, casting="unsafe")
        cols = np.concatenate([j for _, j, _ in cells], dtype=np.int32, casting="unsafe")
        values = np.concatenate(
            [np.broadcast_to(1.0, len(i)) if v is None else v for i, _, v in cells]
        )
        del cells
        table = from_cells(rows, cols, values, shape)
        table.eliminate_zeros()
        limits.check_size("The table", table.nnz, limits.COLLECTED_CELLS, "cells", COLLECT_HINT)
        return table
