"""Grouping and checking inside the data's own engine, so that records never leave it.

What comes back are lines that each stand for many records. They go through the same counting
and the same checks as records do, and so give the same errors and warnings.
"""

from __future__ import annotations

from collections.abc import Sequence

import narwhals as nw
import polars as pl

from polars_ca import limits
from polars_ca.errors import CAError
from polars_ca.tabulate.checks import RECORDS, VALUE, RecordChecks
from polars_ca.tabulate.engines.dialects import selected, with_exact_keys
from polars_ca.tabulate.engines.transfer import Query, to_polars
from polars_ca.tabulate.plan import WEIGHT, Plan
from polars_ca.tabulate.repeats import LEAST, SQUARES
from polars_ca.tabulate.sources import Source, selection
from polars_ca.tabulate.sums import COLLECT_HINT

STATE = "state"
USABLE, MISSING, NEGATIVE, INFINITE = range(4)

_CELLS_UNASKED = 5_000_000


def records_in_engine(source: Source, plan: Plan, checks: RecordChecks) -> Query:
    """The plan's keys, `value` and `state`: one item a line, with keys that group exactly."""
    if source.remote is not None:
        records = selected(source.remote, {name: plan.name(name) for name in plan.wanted})
    elif source.lazy is not None:
        records = nw.from_native(source.lazy(plan.wanted).select(selection(plan.wanted)))
    else:
        raise CAError(
            "`collect_rows=False` needs an engine to leave the rows in, and a stream has none.",
            "pass `pl.scan_parquet(...)`, or a DuckDB, Dask or Spark frame.",
        )
    for key in plan.lists:
        if isinstance(dtype := records.collect_schema()[key], nw.Array):
            records = records.with_columns(nw.col(key).cast(nw.List(dtype.inner)))
        empty = (nw.col(key).list.len() == 0).fill_null(False)
        checks.note_empty_lists(to_polars(records.filter(empty).select(nw.len())).item())
        records = records.filter(~empty).explode(key)
    records = with_exact_keys(records, plan.keys)
    if VALUE not in plan.wanted:
        return records.with_columns(nw.lit(1.0).alias(VALUE), nw.lit(USABLE).alias(STATE))
    value = nw.col(VALUE)
    records = records.with_columns(value.cast(nw.Float64))
    if WEIGHT in plan.wanted:
        records = records.with_columns(value * nw.col(WEIGHT).cast(nw.Float64)).drop(WEIGHT)
    infinite = nw.when(~value.is_finite()).then(INFINITE)
    present = infinite.otherwise(nw.when(value < 0).then(NEGATIVE).otherwise(USABLE))
    state = nw.when(value.is_null() | value.is_nan()).then(MISSING).otherwise(present)
    return records.with_columns(state.cast(nw.Int32).alias(STATE))


def _lines(records: Query, keys: Sequence[str]) -> Query:
    """One line for each cell and state: usable values add up, and the others give their least."""
    value = nw.col(VALUE)
    grouped = (
        records.with_columns((value * value).alias(SQUARES))
        .group_by(*keys, STATE)
        .agg(
            value.sum().alias("sum"),
            value.min().alias(LEAST),
            nw.len().alias(RECORDS),
            nw.col(SQUARES).sum(),
        )
    )
    chosen = nw.when(nw.col(STATE) == USABLE).then(nw.col("sum")).otherwise(nw.col(LEAST))
    return grouped.select(
        *keys, STATE, chosen.alias(VALUE), nw.col(RECORDS).cast(nw.Int64), SQUARES, LEAST
    )


def grouped_cells(records: Query, plan: Plan) -> pl.DataFrame:
    lines = _lines(records, plan.keys)
    cells = to_polars(lines.head(_CELLS_UNASKED + 1))
    if cells.height <= _CELLS_UNASKED:
        return cells
    size = to_polars(lines.select(nw.len())).item()
    limits.check_size("The table", size, limits.COLLECTED_CELLS, "cells", COLLECT_HINT)
    return to_polars(lines)


def pooled_cells(
    records: Query, plan: Plan, pooled: Sequence[str], checks: RecordChecks
) -> pl.DataFrame:
    """The cells with the `pooled` keys blanked, but for nulls. Refuses bad counts."""

    def blanked(key: str) -> nw.Expr:
        return nw.when(~nw.col(key).is_null()).then(nw.lit(0.0)).alias(key)

    lines = to_polars(_lines(records.with_columns(map(blanked, pooled)), plan.keys))
    counted = lines if plan.recipe.nulls == "label" else lines.drop_nulls(plan.keys)
    for state in (INFINITE, NEGATIVE):
        if n := counted.filter(pl.col(STATE) == state)[RECORDS].sum():
            faulty = _keyed(records, plan).filter(nw.col(STATE) == state)
            first = to_polars(faulty.sort(*plan.keys, VALUE, nulls_last=True).head(1))
            checks.values(first.with_columns(pl.lit(n).alias(RECORDS)))
            checks.conclude()
    return lines


def _keyed(records: Query, plan: Plan) -> Query:
    return records if plan.recipe.nulls == "label" else records.drop_nulls(plan.keys)


def cell_values(records: Query, plan: Plan) -> Query:
    """The plan's keys and each cell's `value`, left in the engine."""
    usable = nw.col(STATE) == USABLE
    parts = _keyed(records, plan).with_columns(
        nw.when(usable).then(nw.col(VALUE)).otherwise(0.0).alias(VALUE),
        usable.cast(nw.Float64).alias(RECORDS),
    )
    cells = parts.group_by(*plan.keys).agg(nw.col(VALUE, RECORDS).sum())
    if plan.recipe.aggregate == "mean":
        cells = cells.with_columns(nw.col(VALUE) / nw.col(RECORDS).clip(lower_bound=1.0))
    return cells.drop(RECORDS)
