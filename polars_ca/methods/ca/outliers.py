"""Outliers made supplementary, round after round, until the map shows the table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from polars_ca.arrays import Mask, Vector
from polars_ca.errors import counted
from polars_ca.findings import Finding
from polars_ca.model.points import SUPPLEMENTARY
from polars_ca.model.table import SIDES, Table
from polars_ca.progress import progress
from polars_ca.results.diagnostics import MOVED_MASS, MOVING_ROUNDS, outlying
from polars_ca.results.ordination import Ordination
from polars_ca.tabulate.cleaning import without_empty_points

_EMPTIED = (
    "Dropped {n} whose counts all lay with the outliers that were set aside: {{}}. "
    "To keep them, pool the outliers with other labels instead."
)


def set_outliers_aside(
    table: Table, ordinate: Callable[[Table], Ordination]
) -> tuple[Table, Ordination, list[Finding]]:
    """Each group goes on until it has no outlier, or its next round would move too much."""
    whole, findings = _active_totals(table), []
    ordination, is_open = ordinate(table), np.ones(table.n_groups, bool)
    with progress("Setting outliers aside", "rounds") as advance:
        for round_ in range(1, MOVING_ROUNDS + 1):
            marks = [np.asarray(outlying(ordination, side).any(axis=1)) for side in SIDES]
            if not any(marked.any() for marked in marks):
                break
            is_open &= _can_spare(_moved(table, marks), whole)
            marks = [m & is_open[table.points(s).group] for m, s in zip(marks, SIDES, strict=True)]
            if not any(marked.any() for marked in marks):
                break
            moved = _moved(table, marks)
            findings += _listed(table, marks, round_, 1 - _active_totals(moved) / whole)
            table, emptied = without_empty_points(moved, _EMPTIED)
            findings += emptied
            ordination = ordinate(table)
            advance(1)
    return table, ordination, findings


def _moved(table: Table, marks: list[Mask]) -> Table:
    for side, marked in zip(SIDES, marks, strict=True):
        points = table.points(side)
        role = np.where(marked, SUPPLEMENTARY, points.role).astype(points.role.dtype)
        table = table.with_points(side, replace(points, role=role))
    return table


def _active_totals(table: Table) -> Vector:
    """Each group's; NaN for one that was skipped."""
    totals = (table.counts @ (~table.columns.supplementary * 1.0)) * ~table.rows.supplementary
    sums = np.bincount(table.rows.group, totals, table.n_groups)
    return np.where(sums > 0, sums, np.nan)


def _can_spare(moved: Table, whole: Vector) -> Mask:
    spared = _active_totals(moved) >= (1 - MOVED_MASS) * whole
    left, _ = without_empty_points(moved)
    for points in (left.rows, left.columns):
        spared &= np.bincount(points.group[points.active], minlength=moved.n_groups) >= 2
    return spared


def _listed(table: Table, marks: list[Mask], round_: int, share: Vector) -> list[Finding]:
    so_far = f" That sets {share[0]:.1%} of the mass aside in all." if table.groups is None else ""
    return [
        replace(
            table.finding(
                "moved_outlier",
                side,
                marked,
                f"Made {counted(int(marked.sum()), f'outlying {side}')} supplementary in round "
                f"{round_}: {{}}.{so_far}",
            ),
            warns=False,
        )
        for side, marked in zip(SIDES, marks, strict=True)
        if marked.any()
    ]
