"""Cells replaced by what independence expects of them, so that they add no inertia."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Mask, Vector, best_layout, from_cells, sparse
from polars_ca.core.quasi_independence import ITERATIONS, Edge, Holes
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import Finding
from polars_ca.fits.scoring.tables import TableScorer
from polars_ca.model.ignored import IgnoredCells
from polars_ca.model.points import Points
from polars_ca.model.table import SIDES, Table
from polars_ca.options import Side
from polars_ca.results import new_points
from polars_ca.results.ordination import Cloud

Cells: TypeAlias = Iterable[tuple[Any, Any]] | pl.DataFrame | Literal["diagonal"]
_FORM = 'pass pairs of labels, as in `[("Leeds", "Tea")]`, or "diagonal".'


def named_cells(table: Table, cells: Cells | IgnoredCells | None) -> IgnoredCells | None:
    """The argument, checked against the table. None if it names no cell."""
    if cells is None or isinstance(cells, IgnoredCells):
        return cells
    if isinstance(cells, str) and cells == "diagonal":
        if len(IgnoredCells().places(table.rows, table.columns)[0]) == 0:
            raise CAError(
                "The table has no diagonal: no row has the label of a column.",
                "give both sides the same labels, or list the cells.",
            )
        return IgnoredCells()
    if isinstance(cells, str) or not isinstance(cells, Iterable):
        raise CAError(f"`ignore_cells` cannot be {cells!r}.", _FORM)
    pairs = cells.rows() if isinstance(cells, pl.DataFrame) else list(cells)
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise CAError(f"{pair!r} in `ignore_cells` is not a row and a column.", _FORM)
    if not pairs:
        return None
    rows, cols = zip(*pairs, strict=True)
    return IgnoredCells(_keys(table.rows, rows, "row"), _keys(table.columns, cols, "column"))


def _keys(points: Points, labels: tuple[Any, ...], side: Side) -> pl.DataFrame:
    first: dict[str, int] = {}
    for label in labels:
        if repr(label) not in first:
            first[repr(label)] = int(points.locate(label, side).argmax())
    return points.keys[[first[repr(label)] for label in labels]]


def holes_in(table: Table, ignored: IgnoredCells) -> Holes:
    places = ignored.places(table.rows, table.columns)
    return Holes(
        *(
            Edge(points.group, ~points.supplementary, at)
            for points, at in zip((table.rows, table.columns), places, strict=True)
        )
    )


def with_cells(counts: Counts, rows: Indices, cols: Indices, values: Vector) -> Counts:
    """A copy in which these cells hold these values."""
    if isinstance(counts, np.ndarray):
        changed = counts.copy()
        changed[rows, cols] = values
        return changed
    if len(rows) == 0:
        return counts
    # Emptied first, since a wild count would round its replacement away.
    emptied = counts - from_cells(rows, cols, counts[rows, cols], counts.shape)
    return sparse(emptied + from_cells(rows, cols, values, counts.shape))


def filled(table: Table, ignored: IgnoredCells) -> Table:
    """The table with each ignored cell at its expected value, given all the others."""
    holes = holes_in(table, ignored)
    rows, cols = holes.rows.holes, holes.columns.holes
    rest = with_cells(table.counts, rows, cols, np.zeros(len(rows)))
    totals = rest @ (holes.columns.active * 1.0), rest.T @ (holes.rows.active * 1.0)
    for side, total in zip(SIDES, totals, strict=True):
        _refuse(table, side, total <= 0, "leaves the {side} {} with no counts", "filter it out")
    _refuse(
        table,
        "row",
        holes.cut_off_rows(),
        "cuts the {side} {} off from the others, so nothing says what its ignored cells expect",
        "ignore fewer cells",
    )
    a, b, settled = holes.expected(totals[0][:, None], totals[1][:, None])
    values = a[rows, 0] * b[cols, 0]
    if not settled[0]:
        worst = _cell_names(table, rows, cols)[int(values.argmax())]
        raise CAError(
            f"The expected values of the ignored cells, such as {worst!r}, did not settle in "
            f"{ITERATIONS:,} iterations: zeros among the other cells leave them without bound.",
            "pool rare labels, or ignore fewer cells.",
        )
    counts = with_cells(rest, rows, cols, values)
    return replace(table, counts=counts if table.groups is not None else best_layout(counts))


def _refuse(table: Table, side: Side, which: Mask, fault: str, remedy: str) -> None:
    if which.any():
        named = table.finding("", side, which, fault.replace("{side}", side))
        raise CAError(f"`ignore_cells` {named.message}.", f"{remedy}.")


def _cell_names(table: Table, rows: Indices, cols: Indices) -> list[str]:
    return (table.rows.labels.gather(rows) + " × " + table.columns.labels.gather(cols)).to_list()


def listed(table: Table, ignored: IgnoredCells) -> list[Finding]:
    rows, cols = ignored.places(table.rows, table.columns)
    names = _cell_names(table, rows, cols)
    if not names:
        return []
    message = (
        f"Replaced {counted(len(names), 'cell')} by what independence expects, also in `table()`, "
        f"`cells()` and the masses: {first_few(names)}."
    )
    groups = () if table.groups is None else tuple(table.rows.group[rows].tolist())
    return [Finding("ignored_cell", message, None, tuple(names), groups, warns=False)]


@dataclass(frozen=True)
class IgnoringScorer(TableScorer):
    """New data has the same cells ignored, so the fitted data lands on the fitted points."""

    ignored: IgnoredCells
    in_engine = False

    def place(self, table: Table, data: Any) -> tuple[Cloud, list[Finding]]:
        return new_points.place(self.ordination, table, self.side, self._refilled)

    def _refilled(self, counts: Counts, new: Points, across: Cloud) -> Counts:
        """Each ignored cell takes the share that it has in the average profile."""
        if self.side == "row":
            own, at = self.ignored.places(new, across.points)
        else:
            at, own = self.ignored.places(across.points, new)
        rest = with_cells(counts, own, at, np.zeros(len(own)))
        open_mass = 1 - np.bincount(own, across.mass[at], len(new))
        totals = (rest @ np.ones(rest.shape[1])) / np.where(open_mass > 0, open_mass, np.inf)
        return with_cells(rest, own, at, totals[own] * across.mass[at])
