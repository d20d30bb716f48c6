"""Frames with a row for each pair of points."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Counts, Mask, submatrix
from polars_ca.core.distances import nearest, squared_pairwise, weighted_profiles
from polars_ca.model.table import Table, other
from polars_ca.options import Side
from polars_ca.results.frames import frame, group_keys
from polars_ca.results.ordination import Ordination


def chi_square_space(ordination: Ordination, table: Table, side: Side, which: Mask) -> Counts:
    """The chosen points as vectors whose Euclidean distances are their exact χ² distances."""
    across = ordination.cloud(other(side))
    over = ~across.points.supplementary
    counts = submatrix(table.facing(side), which, over)
    return weighted_profiles(counts, across.mass[over], across.points.active[over])


def check_pairs(ordination: Ordination, side: Side) -> None:
    sizes = np.bincount(ordination.cloud(side).shown.points.group)
    hint = "`neighbors()` gives each point's nearest ones."
    limits.check_size("`distances()`", int(sizes @ sizes), limits.FRAME_ROWS, "rows", hint)


def distances(ordination: Ordination, table: Table, side: Side) -> pl.DataFrame:
    cloud = ordination.cloud(side)
    squared = squared_pairwise(chi_square_space(ordination, table, side, cloud.points.shown))
    first, second = np.divmod(np.arange(squared.size), len(squared))
    names = cloud.shown.points.names
    columns = {"label": names[first], "other": names[second], "distance": np.sqrt(squared).ravel()}
    return frame(columns)


def neighbors(ordination: Ordination, side: Side, k: int, n_dims: int) -> pl.DataFrame:
    cloud = ordination.cloud(side).shown
    points = cloud.points
    size = len(points) * min(k, int(np.bincount(points.group).max()))
    limits.check_size("`neighbors()`", size, limits.FRAME_ROWS, "rows", "pass a smaller `k`.")
    # The column of zeros gives a fit with no dimensions a space to search.
    space = np.column_stack(
        [ordination.coordinates(cloud, side)[:, :n_dims], np.zeros(len(points))]
    )
    parts = []
    for members in np.split(np.arange(len(points)), np.flatnonzero(np.diff(points.group)) + 1):
        i, j, distance, rank = nearest(space[members], np.flatnonzero(points.active[members]), k)
        parts.append((members[i], members[j], rank, distance))
    i, j, rank, distance = map(np.concatenate, zip(*parts, strict=True))
    names = points.names
    columns = {"label": names[i], "neighbor": names[j], "rank": rank, "distance": distance}
    return frame(columns, group_keys(ordination.groups, points.group[i]))
