"""Profiles against the average profile: χ² distances, and projection on to fitted axes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from polars_ca.arrays import (
    Counts,
    Indices,
    Mask,
    Matrix,
    Sparse,
    Vector,
    both_sums,
    row_sums,
    sparse,
    squared,
)

# Below this, the short formula for a squared distance has lost too many digits.
_CANCELLATION = 1e-4


@dataclass(frozen=True)
class Axes:
    """The side that profiles are taken over. Points outside a subset count in totals only."""

    mass: Vector
    standard: Matrix
    inside: Mask
    group: Indices

    def centroid(self, n_groups: int) -> Matrix:
        """Where each group's average profile falls, which is 0 but in a subset: (groups, dims)."""
        centroid = np.zeros((n_groups, self.standard.shape[1]))
        if not self.inside.all():
            np.add.at(centroid, self.group, self.mass[:, None] * self.standard)
        return centroid


def project(counts: Counts, group: Indices, axes: Axes) -> tuple[Vector, Matrix, Vector]:
    """Each row's total, principal coordinates and squared distance; NaN for an empty row."""
    totals = row_sums(counts)
    divisor = np.where(totals > 0, totals, np.nan)
    n_groups = int(max(axes.group.max(initial=0), group.max(initial=0))) + 1
    principal = (counts @ axes.standard) / divisor[:, None] - axes.centroid(n_groups)[group]
    if isinstance(counts, np.ndarray) and n_groups == 1:
        offsets = counts / divisor[:, None] - axes.mass
        return totals, principal, offsets**2 @ (axes.inside / axes.mass)
    table = sparse(counts)
    table = table if axes.inside.all() else table[:, np.flatnonzero(axes.inside)]
    mass, mass_group = axes.mass[axes.inside], axes.group[axes.inside]
    group_mass = np.bincount(mass_group, mass, n_groups).astype(float)[group]
    group_size = np.bincount(mass_group, minlength=n_groups)[group]
    sums = row_sums(table), np.asarray(squared(table) @ (1 / mass))
    return totals, principal, _from_filled_cells(table, sums, divisor, mass, group_mass, group_size)


def squared_distances(
    table: Sparse, sums: tuple[Vector, Vector], totals: tuple[Vector, Vector], n: float
) -> tuple[Vector, Vector]:
    """Of the row and the column profiles to their averages. In a subset `sums` are not `totals`."""
    masses = totals[1] / n, totals[0] / n
    squares = both_sums(squared(table), 1 / masses[0], 1 / masses[1])

    def of_side(side: int, part: Sparse) -> Vector:
        mass, size = masses[side], len(totals[side])
        every = np.full(size, mass.sum()), np.full(size, len(mass))
        return _from_filled_cells(part, (sums[side], squares[side]), totals[side], mass, *every)

    return of_side(0, table), of_side(1, cast("Sparse", table.T))


def _from_filled_cells(
    table: Sparse,
    sums: tuple[Vector, Vector],
    totals: Vector,
    mass: Vector,
    whole_mass: Vector,
    width: Indices,
) -> Vector:
    """Σ (p − c)² / c = Σ p² / c − 2 Σ p + Σ c, over the `width` columns open to each row.

    `sums` are each row's of its counts, and of their squares over `mass`.
    """
    distances: Vector = (sums[1] / totals - 2 * sums[0]) / totals + whole_mass
    near = np.flatnonzero(distances < _CANCELLATION)
    if len(near):
        cells = table[near].tocoo()
        c = mass[cells.col]
        terms = (cells.data / totals[near][cells.row] - c) ** 2 / c
        has_gaps = np.bincount(cells.row, minlength=len(near)) < width[near]
        gaps = np.maximum(whole_mass[near] - np.bincount(cells.row, c, len(near)), 0)
        distances[near] = np.bincount(cells.row, terms, len(near)) + has_gaps * gaps
    return distances
