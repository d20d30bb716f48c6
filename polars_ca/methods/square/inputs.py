"""From a table as counted to one with the same labels on both sides."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polars_ca import limits
from polars_ca.arrays import (
    Counts,
    Mask,
    best_layout,
    column_sums,
    filled_cells,
    from_cells,
    row_sums,
)
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import Finding, announce
from polars_ca.model.keys import union
from polars_ca.model.points import Points
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.tabulate.cleaning import no_records
from polars_ca.tabulate.long import Tabulated
from polars_ca.tabulate.margins import may_hold_margins, without_margins


def squared(counted_table: Tabulated) -> tuple[Table, Sample | None, list[Finding]]:
    """The table, what it is a sample of, and what was found on the way, which is warned of."""
    announce(counted_table.findings)
    table, found = counted_table.table, list[Finding]()
    if len(table.rows) == 0:
        raise no_records()
    if may_hold_margins(counted_table.recipe):
        table, found = without_margins(table)
    sample = None if counted_table.sample_of is None else counted_table.sample_of(table)
    table, sample, is_shared = _with_every_label_on_both_sides(table, sample)
    is_used = row_sums(table.counts) + column_sums(table.counts) > 0
    if (lone := is_used & ~is_shared).any():
        message = "On one side only, and so kept with zeros on the other: {}."
        found.append(replace(table.finding("one_sided", "row", lone, message), warns=False))
    if not is_used.all():
        n_empty = counted(int((~is_used).sum()), "label")
        message = f"Dropped {n_empty} with no count on either side: {{}}."
        found.append(table.finding("empty", "row", ~is_used, message))
    announce(found)
    if is_used.sum() < 2:
        raise CAError(
            "A square table needs at least two labels with counts.", "check filters and zeros."
        )
    return (
        table.take(is_used, is_used),
        sample and sample.over(is_used, is_used),
        [*counted_table.findings, *found],
    )


def _with_every_label_on_both_sides(
    table: Table, sample: Sample | None
) -> tuple[Table, Sample | None, Mask]:
    rows, columns = table.rows, table.columns
    hint = "`fit` takes tables whose rows and columns are different things."
    if rows.keys.width != columns.keys.width:
        raise CAError("`row` and `col` must name as many columns as each other.", hint)
    keys, row_at, col_at = union(rows.keys, columns.keys)
    k = keys.height
    is_shared = np.isin(np.arange(k), np.intersect1d(row_at, col_at))
    if not is_shared.any():
        raise CAError(
            f"{rows.variable!r} and {columns.variable!r} have no label in common: one has "
            f"{first_few(rows.labels.head(3).to_list())}, and the other "
            f"{first_few(columns.labels.head(3).to_list())}.",
            f"spell the labels alike on both sides. {hint}",
        )
    limit = limits.FULL_DECOMPOSITION_SIDE
    limits.check_size("This square table", k, limit, "labels", "pool the smallest labels.")

    def moved(cells: Counts) -> Counts:
        i, j, values = filled_cells(cells)
        return best_layout(from_cells(row_at[i], col_at[j], values, (k, k)))

    if sample is not None and sample.squares is not None:
        sample = replace(sample, squares=moved(sample.squares))
    if sample is not None and (units := sample.units) is not None:
        i, j = np.append(row_at, -1)[units.rows], np.append(col_at, -1)[units.cols]
        sample = replace(sample, units=replace(units, rows=i, cols=j))
    as_columns = keys.rename(dict(zip(keys.columns, columns.keys.columns, strict=True)))
    return Table(moved(table.counts), Points.of(keys), Points.of(as_columns)), sample, is_shared
