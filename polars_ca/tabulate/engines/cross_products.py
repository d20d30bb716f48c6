"""A table too tall to collect, reduced in its engine to columns × columns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from operator import and_

import narwhals as nw
import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import WHOLE_TOLERANCE
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import RowsLeftBehind, Table
from polars_ca.tabulate.checks import VALUE
from polars_ca.tabulate.cleaning import (
    Roles,
    check_enough,
    empty_message,
    with_roles,
    without_empty_points,
)
from polars_ca.tabulate.engines import pushdown
from polars_ca.tabulate.engines.transfer import Query, to_polars
from polars_ca.tabulate.long import count_batches
from polars_ca.tabulate.margins import PLAIN_TOTAL_NAMES, without_margins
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
    whole = with_roles(counted.table, "column", roles.supplementary_cols, roles.subset_cols)
    pooled, margins = without_margins(whole, pooled="row")
    pooled, empties = without_empty_points(pooled)
    columns = pooled.columns
    check_enough(columns, "column")
    hint = "pool rare columns, or swap `row` and `col`."
    limits.check_size("The cross-products", len(columns), limits.CROSSED_COLUMNS, "columns", hint)

    cells = _without_rows(pushdown.cell_values(records, plan), plan, whole.rows, margins)
    numbered = pl.DataFrame({"j": np.arange(len(columns)) + 1, "active": ~columns.supplementary})
    cells = pushdown.looked_up(cells, plan.col, columns.keys.get_columns(), numbered)
    cells = cells.with_columns(total=nw.col(VALUE) * nw.col("active"))
    rows, row_keys, empty_rows = _row_facts(cells, plan)
    percent_columns = np.abs(pooled.counts.sum(axis=0) - 100).max() <= 2
    rows = replace(rows, are_counts=rows.are_counts and not percent_columns)
    table = Table(_products(cells, plan, len(columns)), columns, columns)
    empty_columns = [finding for finding in empties if finding.side == "column"]
    findings = [*counted.findings, *margins, *empty_rows, *empty_columns]
    return CrossProducts(table, rows, row_keys, plan.recipe, findings)


def _without_rows(cells: Query, plan: Plan, pooled: Points, margins: list[Finding]) -> Query:
    """Drop the margins. Among the pooled rows a blank key is any but a total's name."""
    dropped = [label for finding in margins if finding.side == "row" for label in finding.labels]
    for keys in pooled.keys.filter(pooled.labels.is_in(dropped)).iter_rows():
        tests = [
            pushdown.null_safe(name) == key
            if key
            else ~pushdown.null_safe(name)
            .str.strip_chars()
            .str.to_lowercase()
            .is_in(PLAIN_TOTAL_NAMES)
            for name, key in zip(plan.row, keys, strict=True)
        ]
        cells = cells.filter(~reduce(and_, tests))
    return cells


def _row_facts(cells: Query, plan: Plan) -> tuple[RowsLeftBehind, pl.DataFrame, list[Finding]]:
    total = nw.col("total")
    fraction = ((total - total.round(0)).abs()).alias("fraction")
    rows = (
        cells.with_columns(fraction).group_by(*plan.row).agg(total.sum(), nw.col("fraction").max())
    )
    marked = rows.with_columns(
        filled=(total > 0).cast(nw.Int64),
        stray=((total - 100).abs() > 2).cast(nw.Int64) * (total > 0).cast(nw.Int64),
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
    if plan.recipe.nulls == "label":
        cells = cells.with_columns(pushdown.null_safe(key).alias(key) for key in plan.row)
    totals = cells.group_by(*plan.row).agg(nw.col("total").sum()).filter(nw.col("total") > 0)
    profiles = cells.select(*plan.row, "j", VALUE).join(totals, on=plan.row)
    profiles = profiles.select(*plan.row, "j", share=nw.col(VALUE) / nw.col("total"))
    pairs = profiles.join(cells.select(*plan.row, VALUE, k=nw.col("j")), on=plan.row)
    pairs = pairs.filter(nw.col("j") <= nw.col("k")).with_columns(nw.col(VALUE) * nw.col("share"))
    sums = to_polars(pairs.group_by("j", "k").agg(nw.col(VALUE).sum()))
    j, k = (sums[index].to_numpy().astype(np.intp) - 1 for index in "jk")
    products = np.zeros((n_columns, n_columns))
    products[j, k] = products[k, j] = sums[VALUE].to_numpy()
    return products
