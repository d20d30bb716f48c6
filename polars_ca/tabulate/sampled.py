"""Long records to a table and to what it is a sample of, in one reading."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from polars_ca.arrays import Operand, is_whole, stored_values
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.tabulate.checks import VALUE
from polars_ca.tabulate.long import Tabulated, count_batches, count_records
from polars_ca.tabulate.plan import Plan, plan_for
from polars_ca.tabulate.repeats import LineSums, Repeats
from polars_ca.tabulate.sources import Source
from polars_ca.tabulate.units import (
    TICKS,
    assumption,
    cell_places,
    check_units,
    unit_codes,
    units_of_lines,
)

_FETCHED_LINES = 1_000_000
"""Units need their lines on this machine. An engine that holds more keeps them."""
_UNIT, _OWN_WEIGHT = "unit", "own weight"


def count_sample(source: Source, recipe: Recipe) -> Tabulated:
    is_plain = recipe.weight is None and not recipe.id
    if is_plain and recipe.aggregate == "mean":
        return count_records(source, recipe)
    plan = plan_for(source, recipe)
    has_units = bool(recipe.id) or plan.recipe.pick_any
    if source.remote is not None:
        from polars_ca.tabulate.engines.units_there import n_lines

        check_in_place(source, recipe)
        if has_units and n_lines(source) > _FETCHED_LINES:
            why = (
                f"its units lie on more than {_FETCHED_LINES:,} lines, which stay in their engine; "
                "collect the data and fit that, or pass `effective_n`"
            )
            return replace(
                count_records(source, recipe), sample_of=lambda _: Sample("unknown", why)
            )
    if has_units:
        return _with_units(source, plan)
    repeats = Repeats(source.n_records) if VALUE in plan.wanted else None
    if source.remote is None:
        batches = source.read(plan.wanted) if is_plain else _checked(source, plan)
        counted = count_batches(batches, plan, plan.checks(), source.n_records, repeats=repeats)
    else:
        counted = count_records(source, recipe, repeats=repeats)
    if repeats is None:
        return counted
    return replace(counted, sample_of=partial(of_lines, recipe, repeats), repeats=repeats)


def check_in_place(source: Source, recipe: Recipe) -> None:
    """The checks of ids and weights, for records that stay in their engine."""
    if recipe.weight is not None or recipe.id:
        from polars_ca.tabulate.engines import units_there

        units_there.check(source, recipe)


def of_lines(recipe: Recipe, repeats: LineSums, table: Table) -> Sample | None:
    squares: Operand = repeats.squares(table)
    if recipe.weight is not None:
        with np.errstate(over="ignore"):
            squares = table.counts * table.counts if squares is None else squares
        return Sample("units", assumption((), recipe.weight), squares=squares)
    if squares is None or recipe.count is None:
        return None
    sums, are_squared = stored_values(table.counts), stored_values(squares - table.counts).any()
    if not are_squared and is_whole(sums).all():
        return TICKS if repeats.has_zeros else None
    return Sample("repeated", repr(name_of(recipe.count)), squares=squares)


def _ids(batch: pl.DataFrame, recipe: Recipe) -> tuple[pl.DataFrame, pl.Series | None]:
    ids = pl.DataFrame({name_of(c): batch[f"{_UNIT}{i}"] for i, c in enumerate(recipe.id)})
    return ids, None if recipe.weight is None else batch[_OWN_WEIGHT].alias(name_of(recipe.weight))


def _checked(source: Source, plan: Plan) -> Iterator[pl.DataFrame]:
    """The plan's batches, with the ids and weights beside them."""
    recipe, n_read = plan.recipe, 0
    extra: Mapping[str, Column] = {f"{_UNIT}{i}": column for i, column in enumerate(recipe.id)} | (
        {} if recipe.weight is None else {_OWN_WEIGHT: recipe.weight}
    )
    for batch in source.read({**plan.wanted, **extra}):
        check_units(*_ids(batch, recipe), n_read)
        n_read += batch.height
        yield batch


def _with_units(source: Source, plan: Plan) -> Tabulated:
    recipe, batches = plan.recipe, list(_checked(source, plan))
    if not batches:
        return count_batches([], plan, plan.checks(), 0)
    lines = pl.concat(batches)
    unit, weights = unit_codes(*_ids(lines, recipe))
    lines = lines[list(plan.wanted)]
    counted = count_batches([lines], plan, plan.checks(), lines.height)
    if recipe.aggregate == "mean":
        return counted

    def sample_of(table: Table) -> Sample:
        items = lines.with_columns(pl.Series(_UNIT, unit if len(unit) else np.arange(lines.height)))
        for key in plan.lists:
            if items[key].dtype in (pl.List, pl.Array):
                items = plan.checks().one_item_a_line(items, key)
        places = cell_places(table, items[plan.by + plan.row], items[plan.by + plan.col])
        amounts = np.ones(items.height)
        if recipe.count is not None:
            amounts = items[VALUE].cast(pl.Float64).to_numpy()
        units = units_of_lines(table, items[_UNIT].to_numpy(), *places, amounts, weights)
        return Sample("units", assumption(recipe.id, recipe.weight), units)

    return replace(counted, sample_of=sample_of)
