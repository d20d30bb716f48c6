"""A clean table to its ordination: analyse the active part, then place the supplementary points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polars_ca.arrays import sparse
from polars_ca.core.analysis import Analysis, Solved, analyse, spread
from polars_ca.core.profiles import project
from polars_ca.core.stacks import analyse_groups
from polars_ca.model.points import Points
from polars_ca.model.table import SIDES, Table, other
from polars_ca.options import Side
from polars_ca.results.ordination import Cloud, Ordination


def ordinate(table: Table, n_dims: int | None) -> Ordination:
    active = table.active()
    subset = active.rows.active, active.columns.active
    if table.groups is None:
        analysis = analyse(active.counts, n_dims, subset)
    else:
        groups = active.rows.group, active.columns.group, table.n_groups
        analysis = analyse_groups(sparse(active.counts), *groups, n_dims, subset)
    ordination = labelled(analysis, active)
    rows, columns = (_with_supplementary(ordination, table, side) for side in SIDES)
    return replace(ordination, rows=rows, columns=columns)


def labelled(analysis: Analysis, table: Table) -> Ordination:
    return Ordination(
        cloud_of(table.rows, analysis.rows),
        cloud_of(table.columns, analysis.columns),
        analysis.singular_values,
        analysis.total_inertia,
        analysis.n,
        table.groups,
    )


def cloud_of(points: Points, solved: Solved) -> Cloud:
    return Cloud(points, solved.mass, solved.standard, solved.squared_distance)


def _with_supplementary(active: Ordination, table: Table, side: Side) -> Cloud:
    points, cloud = table.points(side), active.cloud(side)
    extra = points.supplementary
    if not extra.any():
        return cloud
    over = ~table.points(other(side)).supplementary
    part = table.take(extra, over) if side == "row" else table.take(over, extra)
    new = part.points(side)
    projected = project(part.facing(side), new.group, active.cloud(other(side)).axes())
    placed = active.placed(new, *projected)

    def merged(fitted: np.ndarray, added: np.ndarray) -> np.ndarray:
        return np.asarray(spread(fitted, ~extra) + spread(added, extra))

    return Cloud(
        points,
        merged(cloud.mass, placed.mass),
        merged(cloud.standard, placed.standard),
        merged(cloud.squared_distance, placed.squared_distance),
    )
