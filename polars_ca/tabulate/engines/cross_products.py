"""A table too tall to collect, reduced in its engine to columns × columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

import narwhals as nw
import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import PERCENT_TOLERANCE, WHOLE_TOLERANCE, Vector, column_sums
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding, announce
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import RowsLeftBehind, Table
from polars_ca.tabulate.checks import VALUE
from polars_ca.tabulate.cleaning import (
    Roles,
    check_enough,
    empty_message,
    no_records,
    with_roles,
    without_empty_points,
)
from polars_ca.tabulate.engines import pushdown
from polars_ca.tabulate.engines.dialects import left_join
from polars_ca.tabulate.engines.margins import without_margins
from polars_ca.tabulate.engines.matching import looked_up
from polars_ca.tabulate.engines.transfer import Query, to_polars
from polars_ca.tabulate.long import count_batches
from polars_ca.tabulate.margins import may_hold_margins, with_margins_found
from polars_ca.tabulate.plan import Plan, plan_for
from polars_ca.tabulate.sources import Source

_EMPTY_ROWS_NAMED = 1_000


@dataclass(frozen=True)
class CrossProducts:
    table: Table
    """Σ nᵢⱼ nᵢₖ / nᵢ₊ over the rows i: symmetric, and with the columns' totals as its margins."""
    rows: RowsLeftBehind
    row_keys: pl.DataFrame
    """The rows' key columns, with no rows in them."""
    recipe: Recipe
    findings: list[Finding]


def cross_products(source: Source, recipe: Recipe, roles: Roles) -> CrossProducts:
    no_extra_rows = (
        isinstance(roles.supplementary_rows, tuple | list) and not roles.supplementary_rows
    )
    if recipe.by or roles.subset_rows is not None or not no_extra_rows:
        raise CAError(
            "`collect_rows=False` cannot be combined with `by`, `supplementary_rows` or "
            "`subset_rows`, which need the rows here.",
            "filter the data to the rows that should shape the axes; `transform` places the rest.",
        )
    plan = plan_for(source, recipe)
    checks = plan.checks()
    records = pushdown.records_in_engine(source, plan, checks)
    lines = pushdown.pooled_cells(records, plan, plan.row, checks)
    summed = replace(plan, recipe=replace(recipe, aggregate="sum"))
    counted = count_batches([lines], summed, checks, lines.height)
    if len(counted.table.rows) == 0:
        announce(counted.findings)
        raise no_records()
    pooled = with_roles(counted.table, "column", roles.supplementary_cols, roles.subset_cols)
    cells, columns = pushdown.cell_values(records, plan), pooled.columns
    margins: list[Finding] = []
    if may_hold_margins(recipe):
        cells, columns, margins = without_margins(cells, plan, columns)
    if margins or recipe.aggregate == "mean":
        pooled = _column_totals(cells, plan, columns)
    pooled, empties = without_empty_points(pooled)
    columns, totals = pooled.columns, column_sums(pooled.counts)
    check_enough(columns, "column")
    hint = "pool rare columns, or swap `row` and `col`."
    limits.check_size("The cross-products", len(columns), limits.CROSSED_COLUMNS, "columns", hint)

    cells = _with_column_numbers(cells, plan, columns)
    rows, row_keys, empty_rows = _row_facts(cells, plan)
    percent_columns = np.abs(totals[~columns.supplementary] - 100).max() <= PERCENT_TOLERANCE
    rows = replace(rows, are_counts=rows.are_counts and not percent_columns)
    table = Table(_products(cells, plan, len(columns)), columns, columns)
    _check_same_records(table, totals)
    empty_columns = [finding for finding in empties if finding.side == "column"]
    findings = [*counted.findings, *margins, *empty_rows, *empty_columns]
    return CrossProducts(table, rows, row_keys, with_margins_found(plan.recipe, margins), findings)


def _with_column_numbers(cells: Query, plan: Plan, columns: Points) -> Query:
    """`j` counts from 1, and is 0 in a dropped column. `total` is the value, if it is active."""
    numbers = pl.DataFrame({"j": np.arange(len(columns)) + 1, "active": ~columns.supplementary})
    cells = looked_up(cells, plan.col, columns.keys.get_columns(), numbers)
    return cells.with_columns(total=nw.col(VALUE) * nw.col("active"))


def _column_totals(cells: Query, plan: Plan, columns: Points) -> Table:
    """A table of one row."""
    numbered = _with_column_numbers(cells, plan, columns)
    sums = to_polars(numbered.group_by("j").agg(nw.col(VALUE).sum()))
    totals = np.bincount(sums["j"].cast(pl.Int64), sums[VALUE], len(columns) + 1)[1:]
    return Table(totals[None].astype(float), Points.of(pl.DataFrame({"row": [0]})), columns)


def _check_same_records(products: Table, totals: Vector) -> None:
    """The products add up to the columns' totals only if every scan read the same records."""
    active = ~products.columns.supplementary
    if not np.allclose((products.counts @ active)[active], totals[active], rtol=1e-9, atol=0):
        raise CAError(
            "The data changed between the scans that `collect_rows=False` makes, as a random "
            "sample or a table being written to does.",
            "store or cache it first, give the sample a seed, or collect the rows.",
        )


def _row_facts(cells: Query, plan: Plan) -> tuple[RowsLeftBehind, pl.DataFrame, list[Finding]]:
    total = nw.col("total")
    fraction = ((total - total.round(0)).abs()).alias("fraction")
    rows = (
        cells.with_columns(fraction).group_by(*plan.row).agg(total.sum(), nw.col("fraction").max())
    )
    marked = rows.with_columns(
        filled=(total > 0).cast(nw.Int64),
        stray=((total - 100).abs() > PERCENT_TOLERANCE).cast(nw.Int64) * (total > 0).cast(nw.Int64),
    )
    facts = marked.select(nw.len(), nw.col("filled", "stray").sum(), nw.col("fraction").max())
    n_rows, n_filled, n_stray, largest_fraction = to_polars(facts).row(0)
    names = {key: plan.name(key) for key in plan.row}
    if n_filled < 2:
        check_enough(
            Points.of(to_polars(rows.filter(total > 0).select(plan.row)).rename(names)), "row"
        )
    keys = pl.DataFrame(schema={name: plan.dtypes[key] for key, name in names.items()})
    findings = []
    if n_rows > n_filled:
        empty = rows.filter(total == 0).select(plan.row).sort(plan.row, nulls_last=True)
        labels = tuple(Points.of(to_polars(empty.head(_EMPTY_ROWS_NAMED))).labels)
        n_empty = int(n_rows - n_filled)
        message = empty_message("row", n_empty).format(first_few(labels, n_empty))
        findings.append(Finding("empty", message, "row", labels))
    return (
        RowsLeftBehind(int(n_filled), bool(largest_fraction <= WHOLE_TOLERANCE and n_stray > 0)),
        keys,
        findings,
    )


def _products(cells: Query, plan: Plan, n_columns: int) -> np.ndarray:
    cells = cells.filter(nw.col("j") > 0, nw.col(VALUE) > 0)
    totals = cells.group_by(*plan.row).agg(nw.col("total").sum())
    profiles = left_join(cells.select(*plan.row, "j", VALUE), totals, plan.row, in_order=False)
    profiles = profiles.filter(nw.col("total") > 0)
    profiles = profiles.select(*plan.row, "j", share=nw.col(VALUE) / nw.col("total"))
    pairs = left_join(
        profiles, cells.select(*plan.row, VALUE, k=nw.col("j")), plan.row, in_order=False
    )
    pairs = pairs.filter(nw.col("j") <= nw.col("k")).with_columns(nw.col(VALUE) * nw.col("share"))
    sums = to_polars(pairs.group_by("j", "k").agg(nw.col(VALUE).sum()))
    j, k = (sums[index].to_numpy().astype(np.intp) - 1 for index in "jk")
    products = np.zeros((n_columns, n_columns))
    products[j, k] = products[k, j] = sums[VALUE].to_numpy()
    return products
