"""A grid's cells, and who ticked each, in either of its two layouts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.grid import Grid
from polars_ca.model.labels import as_text
from polars_ca.tabulate.encoding import KeyEncoder
from polars_ca.tabulate.grids.pattern import EXAMPLE, Pairs
from polars_ca.tabulate.grids.ticks import Ticks, spelling

_FEW_LABELS = 20


@dataclass(frozen=True)
class Cells:
    """Every row point with every column point, row by row."""

    rows: pl.Series
    cols: pl.Series
    ticked: Callable[[], Iterator[tuple[int, Indices]]]
    """Cells, one at a time, each with the lines that tick it."""
    blank: Callable[[], Iterator[tuple[int, Mask]]] = lambda: iter(())
    """Where a no is written out: the cells with lines that say neither yes nor no."""
    absent: list[int] = field(default_factory=list)
    """The cells that have no column."""
    findings: list[Finding] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows) * len(self.cols)


def a_column_each(grid: pl.DataFrame, pairs: Pairs, ticks: Ticks) -> Cells:
    """Each of the grid's columns holds one cell's ticks. Points keep the columns' order."""
    rows, cols = (
        {label: i for i, label in enumerate(dict.fromkeys(side))}
        for side in zip(*pairs.values(), strict=True)
    )
    cell = {name: rows[row] * len(cols) + cols[col] for name, (row, col) in pairs.items()}
    has_noes = bool(ticks.spellings - {"", *ticks.picked})
    holed = [
        name
        for name, found in ticks.values.items()
        if has_noes and "" in map(spelling, found.sort().head(100))
    ]
    message = f"Blank cells in {first_few(holed)} were taken as not ticked."
    return Cells(
        pl.Series(list(rows)),
        pl.Series(list(cols)),
        lambda: ((cell[column.name], np.flatnonzero(ticks.ticked(column))) for column in grid),
        lambda: ((cell[name], ticks.blank(grid[name])) for name in holed),
        sorted(set(range(len(rows) * len(cols))) - set(cell.values())),
        [Finding("blank_answers", message, warns=False)] if holed else [],
    )


def named_in_cells(grid: pl.DataFrame, about: Grid) -> Cells:
    """Each column is a column point, and its cells name the rows that were picked."""
    dtypes = {_picks(column.clear())[1].dtype for column in grid} - {pl.Null()}

    def picks(column: pl.Series) -> tuple[Indices, pl.Series]:
        lines, labels = _picks(column)
        return lines, labels.cast(next(iter(dtypes))) if len(dtypes) == 1 else as_text(labels)

    encoder = KeyEncoder(1)
    for column in grid:
        distinct = picks(column)[1].unique()
        if len(distinct) > max(_FEW_LABELS, grid.height // 2) and not column.dtype.is_nested():
            raise CAError(
                f"{column.name!r} has {len(distinct):,} different values, so it is no question "
                "with a few answers to pick from.",
                "give a `pattern` that matches the names of the grid's columns, or name them in "
                "`columns`. Give this one as `id` or `weight` if it is one.",
            )
        encoder.encode([distinct])
    (rows,), place, _ = encoder.in_order()
    if len(rows) and len(rows) <= 2 and set(map(spelling, rows)) <= {"0", "1", "yes", "no"}:
        raise CAError(
            f"The cells of {first_few(grid.columns)} hold ticks, not the names of what was picked.",
            f"give a `pattern` that finds a row and a column in each name, such as {EXAMPLE!r}.",
        )

    def ticked() -> Iterator[tuple[int, Indices]]:
        for col, column in enumerate(grid):
            lines, labels = picks(column)
            row = place[encoder.encode([labels])]
            order = np.argsort(row, kind="stable")
            ends = np.searchsorted(row[order], np.arange(len(rows) + 1))
            for at, (start, end) in enumerate(pairwise(ends)):
                own = lines[order[start:end]]
                # A list that names a row twice has ticked it once.
                yield at * grid.width + col, own[np.diff(own, prepend=-1) > 0]

    if any(key == "row" for key, *_ in about.labels):
        rows = pl.Series([about.label("row", code) for code in as_text(rows)], dtype=pl.String)
    return Cells(rows, pl.Series([about.label("column", name) for name in grid.columns]), ticked)


def _picks(column: pl.Series) -> tuple[Indices, pl.Series]:
    """Each label that was picked, and its line."""
    picks = column.to_frame("label").with_row_index("line")
    if isinstance(column.dtype, pl.List | pl.Array):
        picks = picks.explode("label", empty_as_null=False)
    labels = picks["label"]
    if labels.dtype == pl.String:
        picks = picks.filter(labels.str.strip_chars() != "")
    elif labels.dtype.is_float():
        picks = picks.filter(labels.is_not_nan())
    picks = picks.drop_nulls("label")
    return picks["line"].to_numpy().astype(np.intp), picks["label"]
