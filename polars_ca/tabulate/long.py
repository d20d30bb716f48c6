"""Long records to a table: the one counting path, for every source."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from polars_ca.arrays import (
    Counts,
    Indices,
    best_layout,
    dense,
    filled_cells,
    from_cells,
    stored_values,
)
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.options import Aggregate, Margins, Nulls, check_option
from polars_ca.progress import progress
from polars_ca.tabulate.arguments import Columns, dtypes_of, resolve, resolve_one, resolve_some
from polars_ca.tabulate.batches import rebatched
from polars_ca.tabulate.checks import RECORDS, VALUE, RecordChecks
from polars_ca.tabulate.encoding import KeyEncoder
from polars_ca.tabulate.plan import WEIGHT, Plan, plan_for
from polars_ca.tabulate.repeats import LineSums, Repeats
from polars_ca.tabulate.sources import Source
from polars_ca.tabulate.sums import CellSums

_WIDE_FROM = 4
_WIDE = "`fit_table` takes a wide table, and `unpivot` makes it long."


@dataclass(frozen=True)
class Tabulated:
    table: Table
    recipe: Recipe
    findings: list[Finding]
    sample_of: Callable[[Table], Sample | None] | None = None
    """What the table is a sample of, once it has been cleaned."""
    repeats: LineSums | None = None


def recipe_for(
    source: Source,
    row: Columns,
    col: Columns,
    count: Column | None = None,
    *,
    by: Columns | None = None,
    aggregate: Aggregate = "sum",
    nulls: Nulls = "drop",
    margins: Margins = "auto",
) -> Recipe:
    """Check the arguments that say how to read long records."""
    check_option("aggregate", aggregate, Aggregate)
    check_option("nulls", nulls, Nulls)
    check_option("margins", margins, Margins)
    if aggregate == "mean" and count is None:
        raise CAError('`aggregate="mean"` has nothing to average.', "name the values in `count`.")
    rows = resolve_some(source, "row", row)
    try:
        cols = resolve_some(source, "col", col)
    except CAError as error:
        others = [name for name in source.names if name not in map(name_of, rows)]
        if len(others) >= _WIDE_FROM and all(
            dtype.is_numeric() for dtype in source.schema_of(others).values()
        ):
            raise CAError(f"{error} The table looks wide. {_WIDE}") from None
        raise
    groups = resolve(source, "by", by)
    plain = [column for column in (*rows, *cols, *groups) if isinstance(column, str)]
    twice = {name for name in plain if plain.count(name) > 1}
    twice |= set(map(name_of, groups)) & set(map(name_of, (*rows, *cols)))
    if twice:
        raise CAError(
            f"{first_few(sorted(twice))} stands in more than one of `row`, `col` and `by`.",
            "give each its own column.",
        )
    if count is None and len(cols) >= _WIDE_FROM:
        dtypes = dtypes_of(source, {name_of(column): column for column in cols})
        if all(dtype.is_numeric() for dtype in dtypes.values()):
            raise CAError(
                f"`col` names {len(cols)} columns of numbers, as if the table were wide.",
                f"{_WIDE} To use the combinations of these numbers as labels, cast one to String.",
            )
    return Recipe(
        rows, cols, resolve_one(source, "count", count), groups, aggregate, nulls, margins=margins
    )


def count_records(
    source: Source, recipe: Recipe, *, keep_order: bool = False, repeats: Repeats | None = None
) -> Tabulated:
    """Read the source once. `keep_order` leaves labels as they came instead of sorting them."""
    plan = plan_for(source, recipe)
    checks = plan.checks()
    if source.remote is None:
        return count_batches(
            source.read(plan.wanted), plan, checks, source.n_records, keep_order, repeats
        )
    from polars_ca.tabulate.engines import pushdown

    cells = pushdown.grouped_cells(pushdown.records_in_engine(source, plan, checks), plan)
    return count_batches([cells], plan, checks, cells.height, repeats=repeats)


def count_batches(
    frames: Iterable[pl.DataFrame],
    plan: Plan,
    checks: RecordChecks,
    n_records: int | None,
    keep_order: bool = False,
    repeats: Repeats | None = None,
) -> Tabulated:
    counter = _Counter(plan, n_records, repeats)
    with progress("Counting", "records", n_records) as advance:
        for batch in rebatched(frames, counter.n_labels):
            counter.add(batch, checks)
            advance(batch.height)
    findings = checks.conclude()
    table = counter.table(keep_order)
    if plan.unused_count and stored_values(table.counts).max(initial=0) == 1:
        message = (
            f"No line repeats a cell, and each counts once, though the data has a column "
            f"{plan.unused_count!r}. If that holds the counts, fit with it as `count`; a fit "
            "without `count` takes raw records. To analyse presences, drop it."
        )
        findings.append(Finding("unused_count", message))
    if repeats is not None:
        repeats.conclude(table, partial(counter.table, keep_order))
    return Tabulated(table, plan.recipe, findings)


class _Counter:
    """Under `by`, rows are (group, row) pairs and columns are shared until the end."""

    def __init__(self, plan: Plan, n_records: int | None, repeats: Repeats | None) -> None:
        self._plan, self._repeats = plan, repeats
        self._rows, self._cols = KeyEncoder(len(plan.by + plan.row)), KeyEncoder(len(plan.col))
        self._sums, self._sizes, self._zeros = (CellSums(n_records) for _ in range(3))

    def n_labels(self) -> int:
        return max(len(self._rows), len(self._cols))

    def add(self, batch: pl.DataFrame, checks: RecordChecks) -> None:
        plan = self._plan
        for key in plan.lists:
            if RECORDS not in batch:  # An engine has spread its lists already.
                batch = checks.one_item_a_line(batch, key)
        batch = checks.without_null_keys(batch)
        if WEIGHT in batch:
            batch = batch.with_columns(
                batch[VALUE].cast(pl.Float64) * batch[WEIGHT].cast(pl.Float64)
            )
        values = checks.values(batch) if VALUE in batch else None
        rows = self._rows.encode([batch[key] for key in plan.by + plan.row])
        cols = self._cols.encode([batch[key] for key in plan.col])
        shape = len(self._rows), len(self._cols)
        if plan.recipe.aggregate == "mean":
            assert values is not None
            lines = batch[RECORDS].to_numpy() if RECORDS in batch else 1.0
            self._sizes.add(rows, cols, np.where(np.isnan(values), 0.0, lines), shape)
        has_zeros = values is not None and not values.min(initial=1) > 0
        if values is not None and has_zeros:
            values = np.nan_to_num(values)
            if plan.by:
                self._zeros.add(rows[values == 0], cols[values == 0], None, shape)
        self._sums.add(rows, cols, values, shape)
        if values is not None and self._repeats is not None:
            self._repeats.add(batch, rows, cols, values, shape, has_zeros)

    def table(self, keep_order: bool, sums: CellSums | None = None) -> Table:
        plan = self._plan
        row_keys, row_place, row_ranks = self._rows.in_order(keep_order=keep_order)
        col_keys, col_place, _ = self._cols.in_order(keep_order=keep_order)
        counts = (sums or self._sums).total(row_place, col_place)
        if plan.recipe.aggregate == "mean":
            counts = _means(counts, self._sizes.total(row_place, col_place))
        with np.errstate(over="ignore"):
            if np.isinf(stored_values(counts).sum()):
                raise CAError("The counts add up past what a float can hold.", "scale them down.")

        def frame(keys: list[pl.Series], names: list[str]) -> pl.DataFrame:
            return pl.DataFrame(
                {plan.name(name): key for name, key in zip(names, keys, strict=True)}
            )

        n_by = len(plan.by)
        rows = Points.of(frame(row_keys[n_by:], plan.row))
        columns = Points.of(frame(col_keys, plan.col))
        if not plan.by:
            return Table(best_layout(counts), rows, columns)
        starts = np.asarray(np.diff(row_ranks[:n_by], prepend=-1).any(axis=0))
        rows = replace(rows, group=np.cumsum(starts) - 1)
        groups = frame(row_keys[:n_by], plan.by).filter(starts)
        zeros = filled_cells(self._zeros.total(row_place, col_place))[:2]
        return _along_the_diagonal(Table(counts, rows, columns, groups), zeros)


def _means(sums: Counts, sizes: Counts) -> Counts:
    if isinstance(sums, np.ndarray):
        return np.asarray(sums / np.maximum(dense(sizes), 1))
    return sums.multiply(sizes.power(-1)).tocsr()  # type: ignore[union-attr]


def _along_the_diagonal(shared: Table, zeros: tuple[Indices, Indices]) -> Table:
    """Give each group its own copy of the columns that its records name."""
    rows, cols, values = filled_cells(shared.counts)
    width, group = len(shared.columns), shared.rows.group
    pairs = np.concatenate([group[rows] * width + cols, group[zeros[0]] * width + zeros[1]])
    if shared.n_groups * width <= 4 * len(pairs):
        seen = np.zeros(shared.n_groups * width, bool)
        seen[pairs] = True
        present, own = np.flatnonzero(seen), (np.cumsum(seen) - 1)[pairs]
    else:
        present, own = np.unique(pairs, return_inverse=True)
    columns = replace(shared.columns.take(present % width), group=present // width)
    counts = from_cells(rows, own[: len(rows)], values, (len(shared.rows), len(columns)))
    return Table(counts, shared.rows, columns, shared.groups)
