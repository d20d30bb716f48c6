"""A contingency table with its labels. Groups lie along the diagonal of one table."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Mask, best_layout, submatrix, transposed
from polars_ca.errors import first_few
from polars_ca.findings import Finding
from polars_ca.model.labels import labels_of
from polars_ca.model.points import Points
from polars_ca.options import Side
from polars_ca.stored import stored_as

SIDES: tuple[Side, Side] = ("row", "column")


def other(side: Side) -> Side:
    return "column" if side == "row" else "row"


@stored_as("Table", "counts rows columns groups")
@dataclass(frozen=True, eq=False)
class Table:
    counts: Counts
    rows: Points
    columns: Points
    groups: pl.DataFrame | None = None
    """The `by` keys, one row a group; `Points.group` counts into it."""

    @property
    def n_groups(self) -> int:
        return 1 if self.groups is None else self.groups.height

    def points(self, side: Side) -> Points:
        return self.rows if side == "row" else self.columns

    def with_points(self, side: Side, points: Points) -> Table:
        return replace(self, rows=points) if side == "row" else replace(self, columns=points)

    def facing(self, side: Side) -> Counts:
        """The counts, with that side's points as rows."""
        return self.counts if side == "row" else transposed(self.counts)

    def take(self, rows: Mask, columns: Mask) -> Table:
        counts = submatrix(self.counts, rows, columns)
        return Table(counts, self.rows.take(rows), self.columns.take(columns), self.groups)

    def active(self) -> Table:
        """The table that gives the masses: all but the supplementary points."""
        return self.take(~self.rows.supplementary, ~self.columns.supplementary)

    def group(self, index: int) -> Table:
        """One group as a table of its own."""
        rows, cols = (span(points.group, index) for points in (self.rows, self.columns))
        counts = best_layout(self.counts[rows, cols])
        return Table(counts, as_only_group(self.rows, rows), as_only_group(self.columns, cols))

    def group_names(self, which: Indices) -> list[str]:
        assert self.groups is not None
        return labels_of(self.groups[which], which).to_list()

    def finding(self, kind: str, side: Side, which: Mask, message: str) -> Finding:
        """A finding about some points; `{}` in the message stands for the first few of them."""
        points = self.points(side).take(which)
        labels = points.names.to_list()
        shown = labels[:5]
        if self.groups is not None:
            places = self.group_names(points.group[:5])
            shown = [f"{label} (in {place})" for label, place in zip(shown, places, strict=True)]
        groups = () if self.groups is None else tuple(points.group.tolist())
        message = first_few(shown, len(labels)).join(message.rsplit("{}", 1))
        return Finding(kind, message, side, tuple(labels), groups)


@stored_as("RowsLeftBehind", "n_rows are_counts")
@dataclass(frozen=True)
class RowsLeftBehind:
    """What is known of rows that stayed in their engine."""

    n_rows: int
    are_counts: bool
    """Whether the cells are whole numbers, and not percentages."""


def span(group: Indices, index: int) -> slice:
    """Where one group's points lie."""
    start, stop = np.searchsorted(group, [index, index + 1])
    return slice(int(start), int(stop))


def as_only_group(points: Points, where: slice) -> Points:
    """One group's points, as the only group."""
    role = points.role[where]
    return replace(points, keys=points.keys[where], group=np.zeros_like(role), role=role)
