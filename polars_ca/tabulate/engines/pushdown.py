"""Grouping and checking inside the data's own engine, so that records never leave it.

What comes back are lines that each stand for many records. They go through the same counting
and the same checks as records do, and so give the same errors and warnings.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import narwhals as nw
import polars as pl

from polars_ca import limits
from polars_ca.errors import CAError
from polars_ca.tabulate.checks import RECORDS, VALUE, RecordChecks
from polars_ca.tabulate.engines.transfer import Query, in_engine_of, to_polars
from polars_ca.tabulate.margins import PLAIN_TOTAL_NAMES
from polars_ca.tabulate.plan import Plan
from polars_ca.tabulate.sources import Source, selection
from polars_ca.tabulate.sums import COLLECT_HINT

STATE = "state"
USABLE, MISSING, NEGATIVE, INFINITE = range(4)

_CELLS_UNASKED = 5_000_000
_NULL_TEXT = "\x1fpolars_ca: null"


def records_in_engine(source: Source, plan: Plan, checks: RecordChecks) -> Query:
    """The plan's keys, `value` and `state`: one item a line, with NaN keys made null."""
    if source.remote is not None:
        records: Query = source.remote.select(nw.col(plan.name(n)).alias(n) for n in plan.wanted)
    elif source.lazy is not None:
        records = nw.from_native(source.lazy(plan.wanted).select(selection(plan.wanted)))
    else:
        raise CAError(
            "`collect_rows=False` needs an engine to leave the rows in, and a stream has none.",
            "pass `pl.scan_parquet(...)`, or a DuckDB, Dask or Spark frame.",
        )
    for key in plan.lists:
        empty = (nw.col(key).list.len() == 0).fill_null(False)
        checks.note_empty_lists(to_polars(records.filter(empty).select(nw.len())).item())
        records = records.filter(~empty).explode(key)
    schema = records.collect_schema()
    floats = [key for key in plan.keys if schema[key].is_float()]
    records = records.with_columns(nw.col(floats).fill_nan(None)) if floats else records
    if VALUE not in plan.wanted:
        return records.with_columns(nw.lit(1.0).alias(VALUE), nw.lit(USABLE).alias(STATE))
    value = nw.col(VALUE)
    records = records.with_columns(value.cast(nw.Float64))
    infinite = nw.when(~value.is_finite()).then(INFINITE)
    present = infinite.otherwise(nw.when(value < 0).then(NEGATIVE).otherwise(USABLE))
    state = nw.when(value.is_null() | value.is_nan()).then(MISSING).otherwise(present)
    return records.with_columns(state.cast(nw.Int32).alias(STATE))


def _lines(records: Query, keys: Sequence[str]) -> Query:
    """One line for each cell and state: usable values add up, and the others give their least."""
    value = nw.col(VALUE)
    grouped = records.group_by(*keys, STATE).agg(
        value.sum().alias("sum"), value.min().alias("least"), nw.len().alias(RECORDS)
    )
    chosen = nw.when(nw.col(STATE) == USABLE).then(nw.col("sum")).otherwise(nw.col("least"))
    return grouped.select(*keys, STATE, chosen.alias(VALUE), RECORDS)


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
    """The cells with the `pooled` keys blanked, but for nulls and totals. Refuses bad counts."""

    def blanked(key: str) -> nw.Expr:
        text = nw.col(key).cast(nw.String)
        is_total = text.str.strip_chars().str.to_lowercase().is_in(PLAIN_TOTAL_NAMES)
        kept = nw.when(is_total).then(text).otherwise(nw.lit(""))
        return nw.when(~nw.col(key).is_null()).then(kept).alias(key)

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


def null_safe(key: str) -> nw.Expr:
    """A key as text that joins on nulls too."""
    text = nw.col(key).cast(nw.String)
    return nw.when(nw.col(key).is_null()).then(nw.lit(_NULL_TEXT)).otherwise(text)


def looked_up(
    frame: Query, keys: Sequence[str], known: Sequence[pl.Series], values: pl.DataFrame
) -> Query:
    """Join `values` on to the lines whose `keys` are among the `known` ones; 0 on the others."""
    schema = frame.collect_schema()
    theirs: dict[str, nw.Expr] = {}
    ours: dict[str, pl.Series] = {}
    for key, fitted in zip(keys, known, strict=True):
        kind, labels = _common_type(schema[key], fitted)
        column, name = nw.col(key), f"{key}_match"
        # Engines disagree on whether nulls join, so a flag joins and any value stands in.
        ours[f"{name}_null"], theirs[f"{name}_null"] = labels.is_null(), column.is_null()
        stand_in: Any = labels.drop_nulls().first()
        if stand_in is None:
            continue
        # pandas cannot hold a null in an integer column, so that cast waits for the stand-in.
        filled = column if kind in (None, nw.Int64) else column.cast(kind)
        if labels.has_nulls() or frame.implementation.is_dask():
            filled = nw.when(column.is_null()).then(nw.lit(stand_in)).otherwise(filled)
        ours[name], theirs[name] = labels.fill_null(stand_in), filled.cast(kind) if kind else filled
    lookup = in_engine_of(pl.DataFrame(ours).hstack(values.cast(pl.Float64)), frame)
    joined = frame.with_columns(**theirs).join(lookup, on=list(ours), how="left").drop(list(ours))
    return joined.with_columns(nw.col(values.columns).cast(nw.Float64).fill_null(0.0))


def _common_type(dtype: Any, labels: pl.Series) -> tuple[Any, pl.Series]:
    """The type in which an engine's key and fitted labels compare, or None if as they are."""
    if (
        dtype.is_integer()
        and labels.dtype.is_integer()
        and labels.dtype not in (pl.UInt64, pl.Int128)
    ):
        return nw.Int64, labels.cast(pl.Int64)
    if (
        dtype.is_numeric()
        and labels.dtype.is_numeric()
        and not (dtype.is_integer() and labels.dtype.is_integer())
    ):
        return nw.Float64, labels.cast(pl.Float64)
    if (
        dtype in (nw.String, nw.Enum, nw.Categorical)
        or dtype.is_integer()
        or labels.dtype in (pl.String, pl.Enum, pl.Categorical)
    ):
        return nw.String, labels.cast(pl.String)
    return None, labels
