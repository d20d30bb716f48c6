"""What a table is a sample of: the units that were drawn, and what each put in the cells."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from polars_ca.arrays import Counts, Indices, Mask, Matrix, Operand, Vector, best_layout, submatrix
from polars_ca.stored import stored_as
from polars_ca.threads import slices

LARGEST_TOTAL = 1e60
"""Of a table whose units are tested, which takes fourth powers. The least is its inverse."""
_BLOCK_VALUES = 2_000_000


@stored_as("Units", "rows cols amounts weights repeats")
@dataclass(frozen=True, eq=False)
class Units:
    """Independent units, each with its own small table. Their order means nothing."""

    rows: Indices
    cols: Indices
    """Each cell's place in the table, or −1 if it was dropped."""
    amounts: Any
    """(units, cells), unweighted: a CSR array, or ticks as `np.packbits(ticks, axis=1)`."""
    weights: Vector | None = None
    repeats: Vector | None = None
    """How many identical, independent units each one stands for."""

    def __len__(self) -> int:
        return int(self.amounts.shape[0])

    @property
    def in_table(self) -> Mask:
        return np.asarray((self.rows >= 0) & (self.cols >= 0))

    @property
    def copies(self) -> Vector:
        return np.ones(len(self)) if self.repeats is None else self.repeats

    def blocks(self) -> Iterator[tuple[slice, Operand]]:
        """Some units, and their weighted amounts, so that ticks are never unpacked whole."""
        is_packed = isinstance(self.amounts, np.ndarray)
        width = len(self.rows) if is_packed else self.amounts.nnz // max(len(self), 1) + 8
        step = max(1, max(_BLOCK_VALUES, 0 if is_packed else 4 * len(self.rows)) // max(width, 1))
        for part in slices(len(self), step):
            weights = (
                np.ones(part.stop - part.start) if self.weights is None else self.weights[part]
            )
            if is_packed:
                ticks = np.unpackbits(self.amounts[part], axis=1, count=len(self.rows))
                yield part, ticks * weights[:, None]
            else:
                block = self.amounts[part]
                block.data = block.data * np.repeat(weights, np.diff(block.indptr))
                yield part, block

    def times(self, of_cells: Matrix) -> Matrix:
        """(cells, k) to (units, k)."""
        return np.concatenate([np.asarray(block @ of_cells) for _, block in self.blocks()])

    def summed(self, of_units: Matrix) -> Matrix:
        """(units, k) to (cells, k)."""
        total = np.zeros((len(self.rows), of_units.shape[1]))
        for part, block in self.blocks():
            total += np.asarray(block.T @ of_units[part])
        return total

    @cached_property
    def order(self) -> Indices:
        """The units that hold anything, by what they hold: random draws then ignore input order."""
        marks = np.zeros(len(self.rows))
        marks[np.lexsort((self.cols, self.rows, ~self.in_table))] = (
            np.random.default_rng(0).random(len(marks)) + 1
        )
        keys = self.times((marks * self.in_table)[:, None])[:, 0] * (self.copies > 0)
        order = np.lexsort((self.copies, keys))
        return order[keys[order] > 0]

    def over(self, rows: Mask, cols: Mask) -> Units:
        """As seen by the table of these rows and columns alone."""
        row_place, col_place = (
            np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1) for kept in (rows, cols)
        )
        return replace(self, rows=row_place[self.rows], cols=col_place[self.cols])

    def within(self, rows: slice, cols: slice) -> Units:
        """One block of the table, with only the cells and units that it holds."""
        cells = np.flatnonzero((self.rows >= rows.start) & (self.rows < rows.stop) & self.in_table)
        if isinstance(self.amounts, np.ndarray):
            shifts = (7 - cells % 8).astype(np.uint8)
            amounts: Any = np.vstack(
                [
                    np.packbits((self.amounts[part][:, cells // 8] >> shifts) & 1, axis=1)
                    for part in slices(len(self), 1 + _BLOCK_VALUES // (len(cells) + 1))
                ]
            )
            held = np.flatnonzero(amounts.any(axis=1))
        else:
            amounts = self._by_cell[:, cells].tocsr()
            held = np.flatnonzero(np.diff(amounts.indptr))
        weights, repeats = (None if v is None else v[held] for v in (self.weights, self.repeats))
        places = self.rows[cells] - rows.start, self.cols[cells] - cols.start
        return Units(*places, amounts[held], weights, repeats)

    @cached_property
    def _by_cell(self) -> Any:
        return self.amounts.tocsc()


@stored_as("Sample", "kind words units squares")
@dataclass(frozen=True, eq=False)
class Sample:
    """What is known of a table beyond its cells. A table of plain counts has no such record."""

    kind: Literal["units", "repeated", "unknown", "untested"]
    """
    - `units`: they are known, and `words` is the assumption: "taking each 'id' as…".
    - `repeated`: lines repeat a cell, and may be units or hold counts. `words` names the numbers.
    - `unknown`: there are units, but which is not known. `words` says why, and what to pass.
    - `untested`: as `unknown`, but even `effective_n` gives no test.
    """
    words: str
    units: Units | None = None
    squares: Counts | None = None
    """In place of `units`, where each is one line in one cell: the cells' sums of squares."""

    def over(self, rows: Mask, cols: Mask) -> Sample:
        units = None if self.units is None else self.units.over(rows, cols)
        squares = None if self.squares is None else submatrix(self.squares, rows, cols)
        return replace(self, units=units, squares=squares)

    def within(self, rows: slice, cols: slice) -> Sample:
        units = None if self.units is None else self.units.within(rows, cols)
        squares = None if self.squares is None else best_layout(self.squares[rows, cols])
        return replace(self, units=units, squares=squares)
