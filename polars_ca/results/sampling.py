"""Whether a table's cells count independent records, as every test and interval assumes."""

from __future__ import annotations

from numbers import Real

import numpy as np

from polars_ca.arrays import (
    Indices,
    Mask,
    Vector,
    column_sums,
    is_whole,
    row_sums,
    stored_values,
)
from polars_ca.errors import CAError
from polars_ca.findings import Finding
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import RowsLeftBehind, Table

GIVE_EFFECTIVE_N = "pass `effective_n`, the number of independent records that the table is worth."
_SMALL_EXPECTED, _SMALL_SHARE = 5, 0.2


def check_effective_n(effective_n: float | None) -> None:
    valid = isinstance(effective_n, Real) and 2 <= effective_n < np.inf
    if effective_n is not None and not valid:
        raise CAError(f"`effective_n` must be a number of at least 2, not {effective_n!r}.")


def obstacles(
    table: Table, recipe: Recipe, effective_n: float | None
) -> list[tuple[Mask, str, str]]:
    """Each reason against inference: the groups that it concerns, the reason, and the way round."""
    check_effective_n(effective_n)
    every = np.ones(table.n_groups, bool)
    if recipe.aggregate == "mean":
        return [(every, "the cells are means, not counts", "fit the counts behind them.")]
    if recipe.pick_any:
        reason = "one record fills several cells, so the counts are not independent"
        return [(every, reason, "read the map as a description of this sample.")]
    if not (table.rows.shown.all() and table.columns.shown.all()):
        return [(every, "a subset's inertia has no χ² distribution", "test the whole table.")]
    if effective_n is not None:
        return []
    active = table.active()
    percentages = _all_hundred(row_sums(active.counts), active.rows.group, table.n_groups)
    percentages |= _all_hundred(column_sums(active.counts), active.columns.group, table.n_groups)
    return [
        (percentages, "the cells look like percentages, adding up to 100", GIVE_EFFECTIVE_N),
        (_has_fractions(active), "the cells are not whole counts", GIVE_EFFECTIVE_N),
    ]


def testable(table: Table, recipe: Recipe, effective_n: float | None) -> Mask:
    """The groups that nothing stands against."""
    blocked = [which for which, *_ in obstacles(table, recipe, effective_n)]
    return np.asarray(~np.any([np.zeros(table.n_groups, bool), *blocked], axis=0))


def testable_without_rows(
    rows: RowsLeftBehind, columns: Points, recipe: Recipe, effective_n: float | None
) -> Mask:
    check_effective_n(effective_n)
    sums_of_records = recipe.aggregate == "sum" and not recipe.pick_any and columns.shown.all()
    return np.array([sums_of_records and (rows.are_counts or effective_n is not None)])


def require_counts(what: str, table: Table, recipe: Recipe, effective_n: float | None) -> None:
    for which, reason, hint in obstacles(table, recipe, effective_n):
        if which.any():
            raise CAError(f"{what} needs counts of independent records, but {reason}.", hint)


def _all_hundred(totals: Vector, group: Indices, n_groups: int) -> Mask:
    strays = np.bincount(group, np.abs(totals - 100) > 2, n_groups)
    return np.asarray((strays == 0) & (np.bincount(group, minlength=n_groups) > 0))


def _has_fractions(table: Table) -> Mask:
    counts, values = table.counts, stored_values(table.counts)
    fractional = ~is_whole(values)
    if table.groups is None:
        return np.array([fractional.any()])
    assert not isinstance(counts, np.ndarray)
    group = np.repeat(table.rows.group, np.diff(counts.indptr))
    return np.bincount(group[fractional], minlength=table.n_groups) > 0


def thin_groups(table: Table) -> Mask:
    """Cochran's rule: an expected count under 1, or a fifth of them under 5."""
    active = table.active()
    rows, cols = row_sums(active.counts), column_sums(active.counts)
    row_cuts, col_cuts = (
        np.searchsorted(points.group, np.arange(table.n_groups + 1))
        for points in (active.rows, active.columns)
    )
    thin = np.zeros(table.n_groups, bool)
    for g in np.flatnonzero(np.diff(row_cuts)):
        r, c = rows[row_cuts[g] : row_cuts[g + 1]], np.sort(cols[col_cuts[g] : col_cuts[g + 1]])
        n_small = np.searchsorted(c, _SMALL_EXPECTED * r.sum() / r).sum()
        thin[g] = r.min() * c[0] < r.sum() or n_small > _SMALL_SHARE * len(r) * len(c)
    return thin


def thin_table_findings(table: Table, recipe: Recipe) -> list[Finding]:
    thin = np.flatnonzero(thin_groups(table) & testable(table, recipe, None))
    if len(thin) == 0:
        return []
    message = (
        "Expected counts are small, so χ² p-values are rough. `permutation_test()` gives one "
        "that holds."
    )
    groups = () if table.groups is None else tuple(thin.tolist())
    return [Finding("small_expected_counts", message, groups=groups, warns=False)]
