"""Two tables as the one that their records would make together, with what it is a sample of."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from polars_ca.arrays import (
    Counts,
    Indices,
    Mask,
    best_layout,
    filled_cells,
    from_cells,
    is_whole,
    submatrix,
)
from polars_ca.findings import Finding
from polars_ca.model.keys import positions, union
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import SIDES, Table
from polars_ca.model.units import Sample, Units
from polars_ca.options import Side
from polars_ca.stored import stored_as
from polars_ca.tabulate.long import Tabulated
from polars_ca.tabulate.repeats import LineSums
from polars_ca.tabulate.sampled import of_lines
from polars_ca.tabulate.units import TICKS, point_places, units_of_lines


@stored_as("Tally", "table sample are_ones has_zeros")
@dataclass(frozen=True, eq=False)
class Tally:
    """A table as it was counted, before anything was dropped."""

    table: Table
    sample: Sample | None = None
    are_ones: bool = False
    """Whether lines repeat a cell, yet none holds more than 1."""
    has_zeros: bool = False

    @classmethod
    def of(cls, table: Table, sample: Sample | None, repeats: LineSums | None) -> Tally:
        if repeats is None:
            return cls(table, sample)
        has_squares = sample is not None and sample.squares is not None
        are_ones = not has_squares and repeats.squares(table) is not None
        return cls(table, sample, are_ones, repeats.has_zeros)

    @property
    def squares(self) -> Counts:
        """Of each cell's lines, summed."""
        if self.sample is not None and self.sample.squares is not None:
            return self.sample.squares
        return self.table.counts if self.are_ones else _squared(self.table.counts)

    @property
    def units(self) -> Units:
        """A wide table that has no others has its rows."""
        if self.sample is not None and self.sample.units is not None:
            return self.sample.units
        rows, cols, amounts = filled_cells(self.table.counts)
        return units_of_lines(self.table, rows, rows, cols, amounts, None)


@dataclass(frozen=True)
class Merged:
    """Each line is a unit or holds a count, and so belongs to one part alone."""

    table: Table
    recipe: Recipe
    parts: tuple[Tally, Tally]
    rows: list[Indices]
    cols: list[Indices]
    """For each part, where its points lie in the table."""

    @property
    def has_zeros(self) -> bool:
        return any(part.has_zeros for part in self.parts)

    def squares(self, cleaned: Table) -> Counts | None:
        """None if no cell has several lines."""
        total = _summed([part.squares for part in self.parts], self.rows, self.cols, self.table)
        if not np.sum(total != _squared(self.table.counts)):
            return None
        kept = submatrix(total, *self._kept(cleaned))
        return best_layout(kept) if cleaned.groups is None else kept

    def tabulated(self, findings: list[Finding]) -> Tabulated:
        recipe = self.recipe
        if recipe.layout == "wide" or recipe.pick_any:
            return Tabulated(self.table, recipe, findings, self._of_units)
        if recipe.count is None and recipe.weight is None:
            return Tabulated(self.table, recipe, findings)
        return Tabulated(self.table, recipe, findings, partial(of_lines, recipe, self), self)

    def _kept(self, cleaned: Table) -> tuple[Mask, Mask]:
        rows, cols = (
            np.isin(
                np.arange(len(self.table.points(side))), point_places(cleaned, self.table, side)
            )
            for side in SIDES
        )
        return rows, cols

    def _of_units(self, cleaned: Table) -> Sample | None:
        samples = [part.sample for part in self.parts if part.sample is not None]
        if self.recipe.pick_any and self.parts[0].sample is None:
            return None
        if unknown := [sample for sample in samples if sample.units is None]:
            return unknown[0]
        if not samples and len(self.table.rows) == sum(map(len, self.rows)):
            return None
        units = self._units().over(*self._kept(cleaned))
        if samples:
            return replace(samples[0], units=units)
        amounts = units.amounts.data
        are_ticks = amounts.max(initial=0) <= 1 and is_whole(amounts).all()
        return TICKS if are_ticks else Sample("repeated", "the numbers", units)

    def _units(self) -> Units:
        lines, weights, n_units = [], [], 0
        for part, rows, cols in zip(self.parts, self.rows, self.cols, strict=True):
            units = part.units
            unit, cell, amounts = filled_cells(units.amounts)
            lines.append((unit + n_units, rows[units.rows[cell]], cols[units.cols[cell]], amounts))
            weights += [] if units.weights is None else [units.weights]
            n_units += len(units)
        unit, row, col, amounts = map(np.concatenate, zip(*lines, strict=True))
        stacked = np.concatenate(weights) if weights else None
        return units_of_lines(self.table, unit, row, col, amounts, stacked)


def merged(old: Tally, new: Tally, recipe: Recipe) -> Merged:
    """All its points are active. A wide table lists new labels last, instead of sorting them."""
    groups, keep_order = None, recipe.layout == "wide"
    in_groups = [np.zeros(1, int), np.zeros(1, int)]
    if old.table.groups is not None and new.table.groups is not None:
        groups, in_groups = _united(old.table.groups, new.table.groups, keep_order)

    def points(side: Side) -> tuple[Points, list[Indices]]:
        sides = old.table.points(side), new.table.points(side)
        keys, at = _united(sides[0].keys, sides[1].keys, keep_order)
        pairs = [in_groups[i][sides[i].group] * len(keys) + at[i] for i in (0, 1)]
        present, place = np.unique(np.concatenate(pairs), return_inverse=True)
        both = replace(Points.of(keys[present % len(keys)]), group=present // len(keys))
        return both, np.split(place, [len(pairs[0])])

    (rows, row_at), (columns, col_at) = points("row"), points("column")
    table = Table(np.empty((0, 0)), rows, columns, groups)
    counts = _summed([old.table.counts, new.table.counts], row_at, col_at, table)
    return Merged(replace(table, counts=counts), recipe, (old, new), row_at, col_at)


def _squared(counts: Counts) -> Counts:
    return counts**2 if isinstance(counts, np.ndarray) else counts.power(2)


def _united(
    first: pl.DataFrame, second: pl.DataFrame, keep_order: bool
) -> tuple[pl.DataFrame, list[Indices]]:
    keys, *at = union(first, second)
    if keep_order:
        came = keys[np.concatenate(at)]
        ranks = [positions(key, came[key.name].unique(maintain_order=True)) for key in keys]
        order = np.lexsort(ranks[::-1])
        keys, at = keys[order], [np.argsort(order)[places] for places in at]
    return keys, [places.astype(np.int64) for places in at]


def _summed(parts: list[Counts], rows: list[Indices], cols: list[Indices], table: Table) -> Counts:
    cells = [
        (row_at[i], col_at[j], values)
        for counts, row_at, col_at in zip(parts, rows, cols, strict=True)
        for i, j, values in [filled_cells(counts)]
    ]
    i, j, values = map(np.concatenate, zip(*cells, strict=True))
    total = from_cells(i, j, values, (len(table.rows), len(table.columns)))
    return best_layout(total) if table.groups is None else total
