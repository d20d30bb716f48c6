"""Independence in a table some of whose cells do not count: eᵢⱼ = aᵢ bⱼ, fitted to the others."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Sparse, Vector, from_cells
from polars_ca.core.scalings import divided_or_zero

ITERATIONS = 10_000
_DRAWN_ITERATIONS, _DRAWN_SETTLED = 200, 1e-7
"""For random tables, a few of which have no finite fit and would hold up the rest."""
_SETTLED, _ROUNDING = 1e-15, 1e-11


class Edge(NamedTuple):
    """One side of the table. Groups are separate tables, and only active points are summed over."""

    group: Indices
    active: Mask
    holes: Indices
    """The point of each ignored cell."""


@dataclass(frozen=True)
class Holes:
    rows: Edge
    columns: Edge

    @cached_property
    def _marks(self) -> Sparse:
        rows, columns = self.rows, self.columns
        shape = len(rows.group), len(columns.group)
        return from_cells(rows.holes, columns.holes, np.ones(len(rows.holes)), shape)

    def expected(
        self,
        row_totals: Matrix,
        col_totals: Matrix,
        iterations: int = ITERATIONS,
        tolerance: float = _SETTLED,
    ) -> tuple[Matrix, Matrix, Mask]:
        """a, b, and whether each table settled, from the other cells' totals: (points, tables).

        Refilling the holes with r c / n over and over ends at the same aᵢ bⱼ, but crawls where
        they hold much of the table. Proportional fitting of the other cells does not.
        """
        rows, columns, holes = self.rows, self.columns, self._marks
        turned, b = holes.T.tocsr(), np.asarray(col_totals, float)
        change, settled = np.full(b.shape[1], np.inf), np.zeros(b.shape[1], bool)
        for _ in range(iterations):
            a = divided_or_zero(row_totals, _open_sums(b, rows, columns, holes))
            last, b = b, divided_or_zero(col_totals, _open_sums(a, columns, rows, turned))
            before, change = change, divided_or_zero(np.abs(b - last), last).max(axis=0)
            # A small change that no longer shrinks is rounding.
            settled |= (change <= tolerance) | ((change <= _ROUNDING) & (change >= before))
            if settled.all():
                break
        return a, b, settled

    def filled(self, tables: Matrix) -> Matrix:
        """In place, for a stack (tables, rows, cols) with zeros in its holes."""
        a, b = self._of_stack(tables)
        rows, cols = self.rows.holes, self.columns.holes
        tables[:, rows, cols] = a[:, rows] * b[:, cols]
        return tables

    def chi2(self, tables: Matrix) -> Vector:
        """Pearson's, over the other cells of each table of such a stack."""
        a, b = self._of_stack(tables)
        expected = a[:, :, None] * b[:, None, :]
        expected[:, self.rows.holes, self.columns.holes] = 0
        return np.asarray(divided_or_zero((tables - expected) ** 2, expected).sum(axis=(1, 2)))

    def _of_stack(self, tables: Matrix) -> tuple[Matrix, Matrix]:
        totals = (tables @ self.columns.active).T, (self.rows.active @ tables).T
        a, b, _ = self.expected(*totals, _DRAWN_ITERATIONS, _DRAWN_SETTLED)
        return a.T, b.T

    def cut_off_rows(self) -> Mask:
        """Active rows that no chain of counted cells links to the first of their group."""
        rows, columns, holes = self.rows, self.columns, self._marks
        active = np.flatnonzero(rows.active)
        reached: Matrix = np.zeros((len(rows.group), 1))
        reached[active[np.diff(rows.group[active], prepend=-1) > 0]] = 1
        while True:
            across = _open_sums(reached, columns, rows, holes.T.tocsr()) > 0.5
            further = np.maximum(
                reached, _open_sums(across.astype(float), rows, columns, holes) > 0.5
            )
            if (further == reached).all():
                return np.asarray(rows.active & (reached[:, 0] == 0))
            reached = further


def _open_sums(values: Matrix, own: Edge, across: Edge, holes: Sparse) -> Matrix:
    """For each own point, the sum of `values` over the active points that it has a cell with."""
    counted = values * across.active[:, None]
    starts = np.flatnonzero(np.diff(across.group, prepend=-1))
    totals = np.add.reduceat(counted, starts)[np.searchsorted(across.group[starts], own.group)]
    return np.asarray(totals - holes @ counted)
