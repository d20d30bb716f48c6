"""The units of a wide table, which has a line for each unit and row."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Vector, is_whole
from polars_ca.model.recipe import Column, name_of
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.sources import Source
from polars_ca.tabulate.units import (
    TICKS,
    assumption,
    design_of,
    places_of,
    unit_codes,
    units_of_lines,
)


@dataclass(frozen=True, eq=False)
class WideDesign:
    id: tuple[Column, ...]
    weight: Column | None
    unit: Indices | None = None
    """Of each line, once they have been read."""
    weights: Vector | None = None

    @classmethod
    def of(
        cls, source: Source, id: Columns | None, weight: Column | None, aggregate: str
    ) -> WideDesign:
        return cls(*design_of(source, id, weight, aggregate))

    @property
    def wanted(self) -> dict[str, Column]:
        """Under names that no table has."""
        columns = [*self.id, *([] if self.weight is None else [self.weight])]
        return {f"\x1fdesign {i}": column for i, column in enumerate(columns)}

    @property
    def names(self) -> set[str]:
        return {name_of(column) for column in self.wanted.values()}

    def split(self, lines: pl.DataFrame) -> tuple[pl.DataFrame, WideDesign]:
        """The lines without what was `wanted`, and the design that has read it."""
        if not self.wanted:
            return lines, self
        read = [lines[own].alias(name_of(column)) for own, column in self.wanted.items()]
        ids = pl.DataFrame(read[: len(self.id)])
        unit, weights = unit_codes(ids, None if self.weight is None else read[-1])
        return lines.drop(list(self.wanted)), replace(self, unit=unit, weights=weights)

    def weighted(self, lines: pl.DataFrame, counts: list[str]) -> pl.DataFrame:
        if self.weights is None:
            return lines
        weights = pl.Series(self.weights[self.unit])
        return lines.with_columns(lines[name].cast(pl.Float64) * weights for name in counts)

    def sample(self, keys: pl.DataFrame, counts: pl.DataFrame, table: Table) -> Sample | None:
        """From each line's keys and counts. With no design, repeated rows may be units."""
        if self.unit is None and keys.height == len(table.rows):
            return None
        rows = places_of(table, "row", keys)
        if self.unit is None and np.bincount(rows[rows >= 0], minlength=1).max() < 2:
            return None
        group, parts = table.rows.group[rows], []
        for column, places in zip(counts, _column_places(table, counts.columns), strict=True):
            values = column.cast(pl.Float64).to_numpy()
            lines = np.flatnonzero(values > 0)
            parts.append((lines, places[group[lines]], values[lines]))
        line, cols, amounts = map(np.concatenate, zip(*parts, strict=True))
        if self.unit is None and amounts.max(initial=0) <= 1 and is_whole(amounts).all():
            return TICKS if len(amounts) < counts.height * counts.width else None
        unit = line if self.unit is None else self.unit[line]
        units = units_of_lines(table, unit, rows[line], cols, amounts, self.weights)
        if self.unit is None:
            return Sample("repeated", "the numbers", units)
        return Sample("units", assumption(self.id, self.weight), units)


def _column_places(table: Table, headers: list[str]) -> Indices:
    """(headers, groups)"""
    header, group = np.divmod(np.arange(len(headers) * table.n_groups), table.n_groups)
    keys = [*([] if table.groups is None else table.groups[group]), pl.Series(headers)[header]]
    named = pl.DataFrame({str(i): key for i, key in enumerate(keys)})
    return places_of(table, "column", named).reshape(len(headers), -1)
