"""The arguments of `fit_grid`, checked before any data is read."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import polars as pl

from polars_ca.errors import CAError, first_few, unknown_name
from polars_ca.model.grid import Grid
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.options import Nulls, check_option, one_or_many
from polars_ca.tabulate.arguments import Columns, resolve, resolve_some
from polars_ca.tabulate.grids.pattern import key_names
from polars_ca.tabulate.sources import Source
from polars_ca.tabulate.units import design_of


def grid_recipe(
    source: Source,
    columns: Columns | None,
    pattern: str | re.Pattern[str] | None,
    picked: Any,
    id: Columns | None,
    weight: Column | None,
    by: Columns | None,
    wave: Columns | None,
    labels: Mapping[str, Mapping[Any, str]] | None,
    nulls: Nulls,
) -> Recipe:
    check_option("nulls", nulls, Nulls)
    if isinstance(pattern, re.Pattern):
        pattern = ("(?i)" if pattern.flags & re.IGNORECASE else "") + pattern.pattern
    row, col = ("row", "column") if pattern is None else key_names(pattern)
    groups, waves = resolve(source, "by", by), resolve(source, "wave", wave)
    keys = [row, col, *map(name_of, (*groups, *waves))]
    if twice := sorted({key for key in keys if keys.count(key) > 1}):
        raise CAError(
            f"{first_few(twice)} names more than one of the grid's keys, `by` and `wave`.",
            "give each its own name.",
        )
    grid = Grid(
        pattern, _names(source, columns), _picked(picked, pattern), _labels(labels, row, col)
    )
    ids, weights = design_of(source, id, weight)
    # Ticks are raw answers, among which "All" is an option like any other.
    return Recipe(
        (row, *waves),
        (col,),
        by=groups,
        nulls=nulls,
        layout="grid",
        margins="keep",
        id=ids,
        weight=weights,
        grid=grid,
    )


def _names(source: Source, columns: Columns | None) -> tuple[str, ...] | None:
    if columns is None:
        return None
    chosen = resolve_some(source, "columns", columns)
    if not all(isinstance(column, str) for column in chosen):
        raise CAError("`columns` takes names and selectors.", "compute new columns beforehand.")
    return tuple(map(name_of, chosen))


def _picked(picked: Any, pattern: str | None) -> tuple[str, ...] | None:
    if picked is None:
        return None
    if pattern is None:
        raise CAError(
            "`picked` says which values are ticks, but with no `pattern` the cells name rows.",
            "give a `pattern`, or choose among the rows with `subset_rows`.",
        )
    values = one_or_many(picked)
    if not values or any(value is None or isinstance(value, pl.Expr) for value in values):
        raise CAError("`picked` takes one or more values.", "write it like `picked=[4, 5]`.")
    return tuple(map(str, values))


def _labels(
    labels: Mapping[str, Mapping[Any, str]] | None, *keys: str
) -> tuple[tuple[str, str, str], ...]:
    if labels is None:
        return ()
    if not (isinstance(labels, Mapping) and all(isinstance(v, Mapping) for v in labels.values())):
        hint = f"write it like `labels={{{keys[0]!r}: {{1: 'Alpha'}}}}`."
        raise CAError("`labels` maps a key's name to the labels of its codes.", hint)
    if unknown := [key for key in labels if key not in keys]:
        raise unknown_name("key", unknown[0], keys)
    return tuple(
        (key, str(code), str(label)) for key in labels for code, label in labels[key].items()
    )
