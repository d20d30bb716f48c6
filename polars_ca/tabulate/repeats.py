"""Lines that repeat a cell: whether there are any, and each cell's sum of their squares."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Vector, best_layout, has_filled, stored_values
from polars_ca.model.table import Table
from polars_ca.model.units import LARGEST_TOTAL
from polars_ca.tabulate.checks import RECORDS
from polars_ca.tabulate.sums import CellSums
from polars_ca.tabulate.units import point_places
from polars_ca.threads import slices

SQUARES, LEAST = "squares", "least"
"""Columns of lines that an engine has grouped: their sum of squares, and their least value."""
_WAITING_LINES = 2_000_000
"""Of a stream. A frame's codes take less than the frame, and may all wait."""
_LINES_IN_CACHE = 65_536


class LineSums(Protocol):
    """What is known of the lines behind a table's cells."""

    @property
    def has_zeros(self) -> bool: ...

    def squares(self, table: Table, /) -> Counts | None: ...


class Repeats:
    """Listens to the counting. Squares are added up only once some cell is known to repeat."""

    def __init__(self, n_records: int | None) -> None:
        self._sums, self._most_waiting = CellSums(n_records), n_records or _WAITING_LINES
        self._waiting: list[tuple[Indices, Indices, Vector, tuple[int, int]]] = []
        self._n_lines = 0
        self._squares: Table | None = None
        self.has_zeros = False

    def add(
        self,
        batch: pl.DataFrame,
        rows: Indices,
        cols: Indices,
        values: Vector,
        shape: tuple[int, int],
        has_zeros: bool,
    ) -> None:
        if SQUARES in batch:
            used = values > 0
            self._n_lines += int(batch[RECORDS].filter(used).sum())
            self.has_zeros |= bool((batch[LEAST] == 0).any())
            self._sums.add(rows, cols, np.where(used, batch[SQUARES].to_numpy(), 0), shape)
            return
        self._n_lines += int(np.count_nonzero(values)) if has_zeros else len(values)
        self.has_zeros |= has_zeros
        self._waiting.append((rows, cols, values, shape))
        if self._n_lines > min(shape[0] * shape[1], self._most_waiting):
            self._catch_up()

    def _catch_up(self) -> None:
        while self._waiting:
            rows, cols, values, shape = self._waiting.pop(0)
            with np.errstate(over="ignore"):
                for part in slices(len(rows), _LINES_IN_CACHE):
                    self._sums.add(rows[part], cols[part], np.square(values[part]), shape)

    def conclude(self, table: Table, laid_out: Callable[[CellSums], Table]) -> None:
        values = stored_values(table.counts)
        if self._n_lines > len(values) or not has_filled(values, self._n_lines):
            self._catch_up()
            # No test takes values whose squares would overflow.
            self._squares = laid_out(self._sums) if values.sum() < LARGEST_TOTAL else table
        self._waiting = []

    def squares(self, table: Table) -> Counts | None:
        """For the table as it was cleaned; None if no cell repeats."""
        if (whole := self._squares) is None:
            return None
        if whole.counts.shape == table.counts.shape:
            return whole.counts
        rows, cols = (point_places(table, whole, side) for side in ("row", "column"))
        return best_layout(whole.counts[rows][:, cols])
