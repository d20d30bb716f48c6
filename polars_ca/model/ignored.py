"""The cells that a fit was told to ignore, by their keys, so that any table can be searched."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.model.keys import positions
from polars_ca.model.points import Points
from polars_ca.stored import stored_as


@stored_as("IgnoredCells", "row_keys col_keys")
@dataclass(frozen=True, eq=False)
class IgnoredCells:
    """One line of keys for each cell, in every group; or none, for the diagonal."""

    row_keys: pl.DataFrame | None = None
    col_keys: pl.DataFrame | None = None

    def places(self, rows: Points, columns: Points) -> tuple[Indices, Indices]:
        """The row and the column of each such cell among these points, row by row."""
        row_keys, col_keys = self.row_keys, self.col_keys
        if row_keys is None or col_keys is None:
            if rows.keys.width != columns.keys.width:
                return np.empty(0, int), np.empty(0, int)
            row_keys = col_keys = columns.keys
        # A key is known by the first line that names it.
        size, at = row_keys.height, positions(rows.keys, row_keys)
        lines = [positions(keys, keys) for keys in (row_keys, col_keys)]
        pairs = np.unique(lines[0].astype(np.int64) * size + lines[1])
        row, pair = _matches(at, pairs // size)
        col_key = positions(columns.keys, col_keys)
        wanted = rows.group[row].astype(np.int64) * size + pairs[pair] % size
        held = np.where(col_key < 0, -1, columns.group.astype(np.int64) * size + col_key)
        cell, col = _matches(wanted, held)
        order = np.lexsort((col, row[cell]))
        return row[cell][order], col[order]


def _matches(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """Every pair of places at which the two hold the same number."""
    order = np.argsort(right, kind="stable")
    stops = np.searchsorted(right[order], left, "right")
    sizes = stops - np.searchsorted(right[order], left, "left")
    own = np.repeat(np.arange(len(left)), sizes)
    return own, order[np.arange(len(own)) + (stops - np.cumsum(sizes))[own]]
