"""How a table may be taken: as counts of independent records, as presences, or as units."""

from __future__ import annotations

from numbers import Real

import numpy as np

from polars_ca.arrays import (
    PERCENT_TOLERANCE,
    Indices,
    Mask,
    Vector,
    column_sums,
    is_whole,
    row_sums,
    stored_values,
)
from polars_ca.errors import CAError
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe, name_of
from polars_ca.model.table import RowsLeftBehind, Table
from polars_ca.model.units import Sample
from polars_ca.results.banners import banner_obstacles

GIVE_EFFECTIVE_N = "pass `effective_n`, the number of independent records that the table is worth"
FRACTIONS = f"the cells are not whole counts; {GIVE_EFFECTIVE_N}"
_SMALL_EXPECTED, _SMALL_SHARE = 5, 0.2


def check_effective_n(effective_n: float | None) -> None:
    valid = isinstance(effective_n, Real) and 2 <= effective_n < np.inf
    if effective_n is not None and not valid:
        raise CAError(f"`effective_n` must be a number of at least 2, not {effective_n!r}.")


def as_counts(recipe: Recipe) -> str:
    """What a test of plain counts assumes."""
    if recipe.count is None and recipe.layout == "long":
        return "taking each line as an independent record"
    numbers = "the cells" if recipe.count is None else repr(name_of(recipe.count))
    return f"taking {numbers} as counts of independent records"


def obstacles(
    table: Table, recipe: Recipe, sample: Sample | None, effective_n: float | None
) -> list[tuple[Mask, str]]:
    """Each reason against a test: the groups that it concerns, and "why; what to do"."""
    check_effective_n(effective_n)
    every, kind = np.ones(table.n_groups, bool), sample and sample.kind
    if recipe.aggregate == "mean":
        return [(every, "the cells are means, not counts; fit the counts behind them")]
    if recipe.pick_any and sample is None:
        why = "one record fills several cells, so the counts are not independent"
        return [(every, f"{why}; fit the records again, which keeps each as a unit")]
    if not (table.rows.shown.all() and table.columns.shown.all()):
        return [(every, "a subset's inertia has no χ² distribution; test the whole table")]
    if sample and (kind == "untested" or (kind == "unknown" and effective_n is None)):
        return [(every, sample.words)]
    if effective_n is not None or kind == "units":
        return []
    active = table.active()
    percentages = _all_hundred(row_sums(active.counts), active.rows.group, table.n_groups)
    percentages |= _all_hundred(column_sums(active.counts), active.columns.group, table.n_groups)
    return [
        (percentages, f"the cells look like percentages, adding up to 100; {GIVE_EFFECTIVE_N}"),
        (_has_fractions(active), FRACTIONS),
        *(banner_obstacles(table, recipe) if sample is None else []),
    ]


def pearson_applies(
    table: Table, recipe: Recipe, effective_n: float | None, sample: Sample | None = None
) -> Mask:
    """The groups whose cells may be counts of independent records, for all that the user said."""
    is_declared = bool(recipe.id) or recipe.weight is not None or recipe.pick_any
    if sample is not None and sample.kind == "unknown" and not is_declared:
        sample = None
    blocked = [which for which, _ in obstacles(table, recipe, sample, effective_n)]
    has_units = sample is not None and sample.kind == "units" and effective_n is None
    return np.asarray(~np.any([np.full(table.n_groups, has_units), *blocked], axis=0))


def testable_without_rows(
    rows: RowsLeftBehind, columns: Points, recipe: Recipe, effective_n: float | None
) -> Mask:
    check_effective_n(effective_n)
    sums_of_records = recipe.aggregate == "sum" and not recipe.pick_any and columns.shown.all()
    are_counts = rows.are_counts and not recipe.id and recipe.weight is None
    return np.array([sums_of_records and (are_counts or effective_n is not None)])


def _all_hundred(totals: Vector, group: Indices, n_groups: int) -> Mask:
    strays = np.bincount(group, np.abs(totals - 100) > PERCENT_TOLERANCE, n_groups)
    return np.asarray((strays == 0) & (np.bincount(group, minlength=n_groups) > 0))


def _has_fractions(table: Table) -> Mask:
    values = stored_values(table.counts)
    return _groups_with(table, ~is_whole(values) | ((values > 0) & (values < 0.5)))


def presence_groups(table: Table) -> Mask:
    """Of whole numbers, those in which no cell holds more than 1."""
    active = table.active()
    return ~_groups_with(active, stored_values(active.counts) > 1.5)


def _groups_with(table: Table, marked_cells: Mask) -> Mask:
    if table.groups is None:
        return np.array([marked_cells.any()])
    assert not isinstance(table.counts, np.ndarray)
    group = np.repeat(table.rows.group, np.diff(table.counts.indptr))
    return np.bincount(group[marked_cells], minlength=table.n_groups) > 0


def is_thin(rows: Vector, cols: Vector) -> bool:
    """Cochran's rule, from the totals: an expected count under 1, or a fifth of them under 5."""
    cols = np.sort(cols)
    n_small = np.searchsorted(cols, _SMALL_EXPECTED * rows.sum() / rows).sum()
    is_under_one = float(rows.min()) * float(cols[0]) < rows.sum()
    return bool(is_under_one or n_small > _SMALL_SHARE * len(rows) * len(cols))


def thin_groups(table: Table) -> Mask:
    active = table.active()
    rows, cols = row_sums(active.counts), column_sums(active.counts)
    row_cuts, col_cuts = (
        np.searchsorted(points.group, np.arange(table.n_groups + 1))
        for points in (active.rows, active.columns)
    )
    thin = np.zeros(table.n_groups, bool)
    for g in np.flatnonzero(np.diff(row_cuts)):
        thin[g] = is_thin(rows[row_cuts[g] : row_cuts[g + 1]], cols[col_cuts[g] : col_cuts[g + 1]])
    return thin
