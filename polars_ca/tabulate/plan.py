"""A recipe checked against the data, with its columns under names that cannot clash."""

from __future__ import annotations

from dataclasses import dataclass, replace

import polars as pl

from polars_ca.errors import CAError
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.tabulate.arguments import dtypes_of, resolve
from polars_ca.tabulate.checks import VALUE, RecordChecks, check_numeric
from polars_ca.tabulate.sources import Source

_GROUP_SIZES = "len", "count"
WEIGHT = "weight"
"""A batch's column of weights, where `value` holds a count for them to multiply."""


@dataclass(frozen=True)
class Plan:
    recipe: Recipe
    by: list[str]
    row: list[str]
    col: list[str]
    wanted: dict[str, Column]
    dtypes: dict[str, pl.DataType]
    """Of a list, the dtype of its items."""
    lists: list[str]
    unused_count: str | None = None
    """A column named as Polars names the sizes of groups, where each line counts once."""

    @property
    def keys(self) -> list[str]:
        return [*self.by, *self.row, *self.col]

    def name(self, column: str) -> str:
        return name_of(self.wanted[column])

    def checks(self) -> RecordChecks:
        count = self.name(VALUE) if VALUE in self.wanted else None
        return RecordChecks({key: self.name(key) for key in self.keys}, count, self.recipe.nulls)


def plan_for(source: Source, recipe: Recipe) -> Plan:
    parts = {"by": recipe.by, "row": recipe.row, "col": recipe.col}
    names = {part: [f"{part}{i}" for i in range(len(columns))] for part, columns in parts.items()}
    wanted = {n: c for part in parts for n, c in zip(names[part], parts[part], strict=True)}
    keys = list(wanted)
    factors = [column for column in (recipe.count, recipe.weight) if column is not None]
    wanted |= dict(zip((VALUE, WEIGHT), factors, strict=False))
    for column in wanted.values():
        resolve(source, "fitted", column)
    dtypes = dtypes_of(source, wanted)
    if recipe.count is not None:
        check_numeric(
            name_of(recipe.count), dtypes[VALUE], "it was given as `count`, after `row` and `col`."
        )
    if recipe.weight is not None:
        check_numeric(name_of(recipe.weight), dtypes[list(wanted)[-1]], "it was given as `weight`.")
    lists = [key for key in keys if isinstance(dtypes[key], pl.List | pl.Array)]
    dtypes |= {key: dtypes[key].inner for key in lists}  # type: ignore[attr-defined]
    for key in keys:
        if dtypes[key] == pl.Object:
            raise CAError(f"{name_of(wanted[key])!r} holds Python objects.", "cast it to String.")
    recipe = replace(recipe, pick_any=bool(set(lists) - set(names["by"])))
    used = set(map(name_of, (*wanted.values(), *recipe.id)))
    unused = (n for n in _GROUP_SIZES if n in source.names and n not in used and not factors)
    return Plan(
        recipe, names["by"], names["row"], names["col"], wanted, dtypes, lists, next(unused, None)
    )
