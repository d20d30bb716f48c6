"""Counting a grid column by column, with no line for each tick."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Vector
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import Finding
from polars_ca.limits import DENSE_VALUES, FRAME_ROWS, check_size
from polars_ca.model.grid import Grid
from polars_ca.model.labels import labels_of
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.model.table import Table
from polars_ca.model.units import Sample, Units
from polars_ca.tabulate.arguments import resolve
from polars_ca.tabulate.checks import RecordChecks
from polars_ca.tabulate.encoding import KeyEncoder
from polars_ca.tabulate.grids import pattern
from polars_ca.tabulate.grids.cells import Cells, a_column_each, named_in_cells
from polars_ca.tabulate.grids.ticks import Ticks
from polars_ca.tabulate.long import Tabulated, count_records
from polars_ca.tabulate.sources import Source, collected, source_of
from polars_ca.tabulate.units import assumption, cell_places, unit_codes
from polars_ca.threads import slices

_BYTES_PER_SPARSE_TICK = 5
_BLOCK_TICKS = 4_000_000


@dataclass(frozen=True)
class CountedGrid:
    """A part is the respondents who share their `by` and `wave`. Each has its own set of cells."""

    tabulated: Tabulated
    keys: tuple[pl.DataFrame, pl.DataFrame]
    """The row and the column of each cell of each part."""
    unasked: Mask
    ticks: Any
    """(lines, cells of one part), as bits."""
    part: Indices
    n_parts: int
    unit: Indices
    weights: Vector | None

    def sample(self, table: Table) -> Sample:
        """The respondents as the units of the cleaned table."""
        rows, cols = cell_places(table, *self.keys)
        active = (
            np.append(table.rows.active, False)[rows] & np.append(table.columns.active, False)[cols]
        )
        if (self.unasked & active).any():
            return Sample(
                "untested",
                "a pair that was not asked would pass for one that nobody ticked; make its row "
                "or its column supplementary",
            )
        recipe = self.tabulated.recipe
        words = assumption(recipe.id, recipe.weight).replace("each line", "each respondent's line")
        return Sample("units", words, self._units(rows, cols))

    def _units(self, rows: Indices, cols: Indices) -> Units:
        """As bits, unless a unit's lines must be added up or many parts make a list smaller."""
        n_lines, n_bytes = self.ticks.shape
        n_cells, n_units = len(rows) // self.n_parts, int(self.unit.max()) + 1
        if self.n_parts == 1 and np.array_equal(self.unit, np.arange(n_lines)):
            return Units(rows, cols, self.ticks, self.weights)
        n_ticks = int(np.bitwise_count(self.ticks).sum(dtype=np.int64))
        adds_up = len(np.unique(self.unit * self.n_parts + self.part)) < n_lines
        if adds_up or n_units * self.n_parts * n_bytes > _BYTES_PER_SPARSE_TICK * n_ticks:
            return Units(rows, cols, self._sparse(n_units, n_cells, n_ticks), self.weights)
        bits = np.zeros((n_units, self.n_parts, n_bytes), np.uint8)
        bits[self.unit, self.part] = self.ticks
        padding = (0, 0), (0, 8 * n_bytes - n_cells)
        rows, cols = (
            np.pad(places.reshape(-1, n_cells), padding, constant_values=-1).ravel()
            for places in (rows, cols)
        )
        return Units(rows, cols, bits.reshape(n_units, -1), self.weights)

    def _sparse(self, n_units: int, n_cells: int, n_ticks: int) -> Any:
        from scipy.sparse import csr_array

        order = np.argsort(self.unit, kind="stable")
        index = np.int32 if n_ticks < 2**31 else np.int64
        cells, end = np.empty(n_ticks, index), 0
        for block in slices(len(order), 1 + _BLOCK_TICKS // n_cells):
            lines = order[block]
            line, cell = np.nonzero(np.unpackbits(self.ticks[lines], axis=1, count=n_cells))
            cells[end : end + len(cell)] = self.part[lines][line] * n_cells + cell
            end += len(cell)
        held = np.bincount(self.unit, np.bitwise_count(self.ticks).sum(axis=1), n_units)
        starts = np.append(0, np.cumsum(held)).astype(index)
        ones = np.ones(n_ticks, np.min_scalar_type(np.bincount(self.unit).max()))
        amounts = csr_array((ones, cells, starts), (n_units, self.n_parts * n_cells))  # type: ignore[type-var]
        amounts.sum_duplicates()
        return amounts


def count_grid(source: Source, recipe: Recipe, *, is_new: bool = False) -> CountedGrid:
    """`recipe.row` names the grid's row key, and then the columns of its waves."""
    assert recipe.grid is not None
    splits = resolve(source, "by", [*recipe.by, *recipe.row[1:]])
    ids = () if is_new else recipe.id
    weight = resolve(source, "weight", recipe.weight)
    roles = {name_of(column): column for column in (*splits, *ids, *weight)}
    names, pairs, findings = _columns(source, recipe.grid, roles, is_new)
    data = collected(source, roles | {name: name for name in names})
    if data.is_empty() and not is_new:
        raise CAError("The data holds no respondents.", "check the filters that came before.")
    unit_ids = pl.DataFrame([data[name_of(column)] for column in ids])
    unit, weights = unit_codes(unit_ids, data[name_of(weight[0])] if weight else None)
    unit = unit if ids else np.arange(data.height)
    line_weights = np.ones(data.height) if weights is None else weights[unit]
    part, parts, kept, notes = _parts(data, splits, recipe)
    cells = _cells(pl.DataFrame([data[name] for name in names]), pairs, recipe.grid, is_new)

    hint = "narrow the grid, or use fewer groups and waves."
    n_parts = max(parts.height, 1)
    check_size("The grid's table", n_parts * len(cells), FRAME_ROWS, "cells", hint)
    check_size(
        "The grid's ticks", data.height * len(cells) // 64, DENSE_VALUES, "words of 64", hint
    )
    ticks = np.zeros((-(-len(cells) // 8), data.height), np.uint8)
    sums, unasked = np.zeros((n_parts, len(cells))), np.zeros((n_parts, len(cells)), bool)
    for cell, lines in cells.ticked():
        lines = lines if kept is None else lines[kept[lines]]
        ticks[cell // 8][lines] |= 128 >> cell % 8
        sums[:, cell] = np.bincount(part[lines], line_weights[lines], n_parts)
    unasked[:, cells.absent] = True
    for cell, blank in cells.blank():
        unasked[:, cell] = (
            np.bincount(part[~blank if kept is None else ~blank & kept], minlength=n_parts) == 0
        )
    if not (sums.any() or is_new):
        raise CAError(
            "Nothing in the grid is ticked.", "check `picked=`, the weights and any filter."
        )

    row_keys, col_keys = _keys(cells, parts, recipe)
    tabulated = _tabulated(row_keys, col_keys, sums, recipe, len(cells))
    findings += [*notes, *cells.findings, *_unasked(unasked, sums, row_keys, col_keys, cells)]
    tabulated = replace(tabulated, findings=findings)
    return CountedGrid(
        tabulated, (row_keys, col_keys), unasked.ravel(), ticks.T, part, n_parts, unit, weights
    )


def _columns(
    source: Source, grid: Grid, roles: dict[str, Column], is_new: bool
) -> tuple[list[str], pattern.Pairs | None, list[Finding]]:
    names = [name for name in grid.columns or source.names if name not in roles]
    if is_new and set(names) & set(source.names):
        names = [name for name in names if name in source.names]
    resolve(source, "columns", names[:1])
    if grid.pattern is None:
        if not names:
            raise CAError(
                "The grid has no columns.", "name them in `columns`, or give a `pattern`."
            )
        return names, None, []
    pairs = pattern.matching(grid.pattern, names)
    if not pairs:
        raise pattern.no_match(grid.pattern, names)
    findings = []
    if near := list(pattern.matching(grid.pattern, [name for name in names if name not in pairs])):
        message = (
            f"Left out {first_few(near)}, which the pattern matches only in part. If they belong "
            "to the grid, widen the pattern; if not, put it between ^ and $."
        )
        findings.append(Finding("partial_match", message))
    row, col = pattern.key_names(grid.pattern)
    pairs = {n: (grid.label(row, r), grid.label(col, c)) for n, (r, c) in pairs.items()}
    pattern.check_one_column_a_pair(pairs)
    return list(pairs), pairs, findings


def _cells(data: pl.DataFrame, pairs: pattern.Pairs | None, grid: Grid, is_new: bool) -> Cells:
    if pairs is None:
        return named_in_cells(data, grid)
    ticks = Ticks.of(data, pairs, grid.picked)
    doubts = [] if is_new else list(ticks.check_picked(grid.picked or ()))
    cells = a_column_each(data, pairs, ticks)
    return replace(cells, findings=[*doubts, *cells.findings])


def _parts(
    data: pl.DataFrame, splits: tuple[Column, ...], recipe: Recipe
) -> tuple[Indices, pl.DataFrame, Mask | None, list[Finding]]:
    """Each line's part, the parts' keys in order, and the lines that count if not all do."""
    part = np.zeros(data.height, np.intp)
    if not splits:
        return part, pl.DataFrame(), None, []
    names = {str(i): name_of(column) for i, column in enumerate(splits)}
    keys = pl.DataFrame({key: data[name] for key, name in names.items()}).with_row_index("line")
    if nested := [names[key] for key in names if keys[key].dtype in (pl.List, pl.Array, pl.Object)]:
        raise CAError(
            f"{first_few(nested)} cannot tell groups or waves apart.",
            "give each line one plain value.",
        )
    checks = RecordChecks(names, None, recipe.nulls)
    keys = checks.without_null_keys(keys)
    findings, lines = checks.conclude(), keys["line"].to_numpy()
    encoder = KeyEncoder(len(names))
    codes = encoder.encode([keys[key] for key in names])
    values, place, _ = encoder.in_order()
    part[lines] = place[codes]
    kept = np.isin(np.arange(data.height), lines) if len(lines) < data.height else None
    return part, pl.DataFrame(dict(zip(names.values(), values, strict=True))), kept, findings


def _keys(cells: Cells, parts: pl.DataFrame, recipe: Recipe) -> tuple[pl.DataFrame, pl.DataFrame]:
    part, cell = np.divmod(np.arange(max(parts.height, 1) * len(cells)), max(len(cells), 1))
    row, col = np.divmod(cell, len(cells.cols))
    splits = [key.extend_constant(None, 1)[part] for key in parts]
    groups, waves = splits[: len(recipe.by)], splits[len(recipe.by) :]
    return (
        pl.DataFrame([*groups, cells.rows[row].alias(name_of(recipe.row[0])), *waves]),
        pl.DataFrame([*groups, cells.cols[col].alias(name_of(recipe.col[0]))]),
    )


def _tabulated(
    rows: pl.DataFrame, cols: pl.DataFrame, sums: Any, recipe: Recipe, n_cells: int
) -> Tabulated:
    """The sums go down the one counting path, each row's waves together."""
    n_by, count = len(recipe.by), "_".join(rows.columns + cols.columns)
    lines = rows.with_columns(cols[:, -1], pl.Series(count, sums.ravel()))
    cell = np.arange(lines.height) % max(n_cells, 1)
    group = rows[:, :n_by].to_struct().rle_id().to_numpy() if n_by else np.zeros_like(cell)
    by, row = tuple(rows.columns[:n_by]), tuple(rows.columns[n_by:])
    plain = Recipe(row, (cols.columns[-1],), count, by, nulls="label")
    counted_cells = count_records(
        source_of(lines[np.lexsort((cell, group))]), plain, keep_order=True
    )
    return replace(counted_cells, recipe=recipe)


def _unasked(
    unasked: Any, sums: Any, rows: pl.DataFrame, cols: pl.DataFrame, cells: Cells
) -> Iterator[Finding]:
    """A row that a wave did not ask about at all is dropped as empty, and needs no word here."""
    tables = sums.reshape(len(sums), len(cells.rows), len(cells.cols))
    named = unasked & np.broadcast_to(tables.any(axis=2, keepdims=True), tables.shape).reshape(
        sums.shape
    )
    named[:, cells.absent] = True
    if len(at := np.flatnonzero(named)):
        n_by = cols.width - 1
        row = labels_of(rows[at][:, n_by:], np.arange(len(at)))
        if len(at) == len(sums) * len(cells.absent):
            row = cells.rows[at % len(cells) // len(cells.cols)]
        pairs = list(dict.fromkeys(f"{r} × {c}" for r, c in zip(row, cols[:, -1][at], strict=True)))
        message = (
            f"The grid has no column or no answer for {counted(len(pairs), 'pair')}: "
            f"{first_few(pairs)}. The map takes that as no ticks, though it is not a zero. Make "
            "the row or the column supplementary, or leave it out."
        )
        yield Finding("unasked", message, labels=tuple(pairs))
