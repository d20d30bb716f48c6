"""How records became a table, kept so that new data can be read the same way."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, TypeAlias

import polars as pl

from polars_ca.model.grid import Grid
from polars_ca.options import Aggregate, Margins, Nulls
from polars_ca.stored import stored_as

Column: TypeAlias = str | pl.Expr


@stored_as(
    "Recipe",
    "row col count by aggregate nulls pick_any layout matrix_rows matrix_cols"
    " margins chose_columns id weight margins_found grid",
)
@dataclass(frozen=True, eq=False)
class Recipe:
    row: tuple[Column, ...]
    col: tuple[Column, ...]
    count: Column | None = None
    by: tuple[Column, ...] = ()
    aggregate: Aggregate = "sum"
    nulls: Nulls = "drop"
    pick_any: bool = False
    """Whether a key was a list, so that one record filled several cells."""
    layout: Literal["long", "wide", "matrix", "grid"] = "long"
    matrix_rows: pl.DataFrame | None = None
    matrix_cols: pl.DataFrame | None = None
    """A matrix's labels before anything was dropped: new matrices are matched by position."""
    margins: Margins = "auto"
    chose_columns: bool = False
    """Whether a wide table's counts, which `col` lists, were chosen from among other columns."""
    id: tuple[Column, ...] = ()
    """Names the unit that was sampled. New data needs none."""
    weight: Column | None = None
    """A sampling weight, which multiplies the counts."""
    margins_found: tuple[str, ...] = ()
    """The labels that were dropped as margins, and so are no surprise in new data."""
    grid: Grid | None = None
    """Where the ticks are. `row` is then its row key, followed by the columns of its waves."""


def free_name(name: str, taken: Collection[str]) -> str:
    """For a working column, which must not clash with one of the user's."""
    return free_name(f"{name}_", taken) if name in taken else name


def name_of(column: Column) -> str:
    return column if isinstance(column, str) else column.meta.output_name()
