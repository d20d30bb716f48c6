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
        cells: dict[str, Indices] = {}
        sides = []
        for name, points, named in (("row", rows, row_keys), ("col", columns, col_keys)):
            distinct = named.unique(maintain_order=True)
            cells[f"{name}_key"] = positions(named, distinct)
            key = positions(points.keys, distinct)
            side = {f"{name}_key": key, "group": points.group, name: np.arange(len(points))}
            sides.append(pl.DataFrame(side).cast(pl.Int64).filter(key >= 0))
        found = (
            pl.DataFrame(cells)
            .cast(pl.Int64)
            .unique()
            .join(sides[0], "row_key")
            .join(sides[1], ["col_key", "group"])
            .sort("row", "col")
        )
        return found["row"].to_numpy(), found["col"].to_numpy()
