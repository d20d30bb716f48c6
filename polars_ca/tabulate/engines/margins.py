"""Margins among cells that stay in their engine. Only what the rule asks for is collected."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import or_

import narwhals as nw
import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.key_values import kind_of
from polars_ca.model.keys import positions
from polars_ca.model.points import Points
from polars_ca.model.table import Table
from polars_ca.model.total_names import LIKE_A_TOTAL
from polars_ca.tabulate import margins
from polars_ca.tabulate.checks import VALUE
from polars_ca.tabulate.engines.matching import looked_up
from polars_ca.tabulate.engines.transfer import Query, to_polars
from polars_ca.tabulate.margin_rule import Others, Ruling, Sum, judge
from polars_ca.tabulate.plan import Plan

_ROWS_JUDGED = 1_000
"""Of the rows named like totals, the heaviest; and of all rows, those that a column is tried on."""


def without_margins(
    cells: Query, plan: Plan, columns: Points
) -> tuple[Query, Points, list[Finding]]:
    """The cells and columns that are left, and what was found."""
    at = pl.DataFrame({"j": np.arange(len(columns)) + 1})
    numbered = looked_up(cells, plan.col, columns.keys.get_columns(), at)
    margin_rows, findings = _among_rows(numbered, plan, columns)
    if margin_rows.height:
        cells = _numbered(cells, plan.row, margin_rows, "i").filter(nw.col("i") == 0).drop("i")
    if any(margins.totallings(columns.keys)):
        sample = _heaviest_rows(numbered, plan, columns)
        found = margins.rulings(sample, "column")
        findings += margins.reported(sample, "column", found)
        columns = columns.take(~found["margin"])
    return cells, columns, findings


def _among_rows(cells: Query, plan: Plan, columns: Points) -> tuple[pl.DataFrame, list[Finding]]:
    texts = [k for k, key in enumerate(plan.row) if kind_of(plan.dtypes[key]) == "text"]
    if not texts:
        return pl.DataFrame(), []
    named = _heaviest(
        _row_totals(cells, plan).filter(_is_named(plan, texts)), plan, _ROWS_JUDGED + 1
    )
    judged = (
        pair
        for totalling in margins.totallings(named)
        for pair in _judged(cells, plan, columns, named, totalling, texts)
    )
    found = margins.gathered(judged, len(named))
    if len(named) > _ROWS_JUDGED and found["margin"].sum() > _ROWS_JUDGED / 2:
        raise CAError(
            f"Over {_ROWS_JUDGED:,} rows are named like totals, too many to drop one by one: "
            f"{first_few(Points.of(named.filter(found['margin'])).labels.to_list()[:3])}…",
            'filter the totals out first, or pass `margins="keep"`.',
        )
    rows = Points.of(named.rename({key: plan.name(key) for key in plan.row}))
    listed = Table(np.empty((len(rows), 0)), rows, columns)
    return named.filter(found["margin"]), list(margins.reported(listed, "row", found))


def _judged(
    cells: Query,
    plan: Plan,
    columns: Points,
    named: pl.DataFrame,
    totalling: margins.Totalling,
    texts: list[int],
) -> Iterator[tuple[int, Ruling | None]]:
    candidates = named.filter(totalling.candidates)
    fixed = [key for k, key in enumerate(plan.row) if k not in totalling.over]
    family: Indices = np.zeros(len(candidates), np.intp)
    if fixed:
        families = candidates[fixed].unique(maintain_order=True)
        family = positions(candidates[fixed], families)
        cells = _numbered(cells, fixed, families, "family").filter(nw.col("family") > 0)
    else:
        cells = cells.with_columns(family=nw.lit(1.0))
    plain = (~_is_named(plan, [k for k in texts if k in totalling.over])).cast(nw.Float64)
    cells = cells.with_columns(is_plain=plain).with_columns(
        plain=nw.col(VALUE) * nw.col("is_plain")
    )
    sums = to_polars(
        cells.group_by("family", "j").agg(
            nw.col(VALUE, "plain").sum(), nw.col("plain").max().alias("largest")
        )
    )
    members = cells.group_by(*plan.row, "family").agg(nw.col("is_plain").max())
    sizes = to_polars(members.group_by("family").agg(nw.len(), nw.col("is_plain").sum())).sort(
        "family"
    )
    across, shape = ~columns.supplementary, (family.max() + 1, len(columns))
    every, plains, largest = (
        _dense(sums, "family", v, shape)[:, across] for v in (VALUE, "plain", "largest")
    )
    own_cells = _cells_of(cells, plan, candidates, columns)[:, across]
    for point, f, own in zip(
        np.flatnonzero(totalling.candidates).tolist(), family.tolist(), own_cells, strict=True
    ):
        rest = Sum(every[f], sizes["len"][f]).without(own)
        others = Others(Sum(plains[f], int(sizes["is_plain"][f])), largest[f], [rest])
        yield point, judge(totalling.names[point], own, others)


def _heaviest_rows(cells: Query, plan: Plan, columns: Points) -> Table:
    rows = _heaviest(_row_totals(cells, plan), plan, _ROWS_JUDGED)
    return Table(_cells_of(cells, plan, rows, columns), Points.of(rows), columns)


def _row_totals(cells: Query, plan: Plan) -> Query:
    return cells.group_by(*plan.row).agg(nw.col(VALUE).sum())


def _heaviest(totals: Query, plan: Plan, n: int) -> pl.DataFrame:
    rows = to_polars(totals.sort(VALUE, descending=True).head(n))
    return rows[plan.row].sort(plan.row, nulls_last=True)


def _is_named(plan: Plan, keys: list[int]) -> nw.Expr:
    names = (nw.col(plan.row[k]).cast(nw.String).fill_null("") for k in keys)
    return reduce(or_, (name.str.contains(LIKE_A_TOTAL) for name in names))


def _numbered(cells: Query, keys: list[str], known: pl.DataFrame, name: str) -> Query:
    """From 1, and 0 for a key that is not `known`."""
    numbers = pl.DataFrame({name: np.arange(len(known)) + 1})
    return looked_up(cells, keys, known.get_columns(), numbers)


def _cells_of(cells: Query, plan: Plan, rows: pl.DataFrame, columns: Points) -> Matrix:
    chosen = _numbered(cells, plan.row, rows, "i").filter(nw.col("i") > 0)
    return _dense(to_polars(chosen.select("i", "j", VALUE)), "i", VALUE, (len(rows), len(columns)))


def _dense(lines: pl.DataFrame, row: str, value: str, shape: tuple[int, int]) -> Matrix:
    """Lines numbered from 1 by `row` and `j`, as a matrix."""
    matrix, lines = np.zeros(shape), lines.filter(pl.col("j") > 0)
    i, j = (lines[name].to_numpy().astype(np.intp) - 1 for name in (row, "j"))
    matrix[i, j] = lines[value].to_numpy()
    return matrix
