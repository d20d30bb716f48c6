"""Correspondence analysis of one table: prepare it, decompose it, weight the axes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from polars_ca.arrays import (
    Counts,
    Mask,
    Matrix,
    Vector,
    best_layout,
    both_sums,
    submatrix,
)
from polars_ca.core.connectivity import block_contrasts
from polars_ca.core.decomposition import decompose
from polars_ca.core.profiles import squared_distances
from polars_ca.core.residuals import standardized_residuals


@dataclass(frozen=True)
class Solved:
    """One side's points: standard coordinates are (points, dims), and 0 outside a subset."""

    mass: Vector
    standard: Matrix
    squared_distance: Vector


@dataclass(frozen=True)
class Analysis:
    """One table, or many with their points end to end. Values past a table's rank are 0."""

    rows: Solved
    columns: Solved
    singular_values: Matrix
    """(tables, known dimensions)"""
    total_inertia: Vector
    n: Vector


def analyse(
    counts: Counts,
    n_dims: int | None,
    subset: tuple[Mask, Mask] | None = None,
    max_rank: int | None = None,
) -> Analysis:
    """CA of a table with no empty row or column. A subset keeps the whole table's masses."""
    row_totals, col_totals = both_sums(counts)
    n = float(row_totals.sum())
    r, c = row_totals / n, col_totals / n
    in_rows, in_cols = subset or (np.ones(len(r), bool), np.ones(len(c), bool))
    whole = in_rows.all() and in_cols.all()
    part, part_r, part_c = best_layout(submatrix(counts, in_rows, in_cols)), r[in_rows], c[in_cols]
    residuals = standardized_residuals(part, n, part_r, part_c)
    if isinstance(part, np.ndarray):
        assert isinstance(residuals, np.ndarray)
        row_distance = np.einsum("ij,ij->i", residuals, residuals) / part_r
        col_distance = np.einsum("ij,ij->j", residuals, residuals) / part_c
    else:
        totals = row_totals[in_rows], col_totals[in_cols]
        row_distance, col_distance = squared_distances(
            part, totals if whole else both_sums(part), totals, n
        )
    centred_rank = min(counts.shape) - 1
    axes = decompose(
        residuals,
        n_dims,
        max_rank=centred_rank if max_rank is None else min(max_rank, centred_rank),
        unit_axes=partial(block_contrasts, counts, r, c) if whole else None,
    )
    total = part_r @ row_distance if len(axes.values) else 0.0
    return Analysis(
        _solved(r, in_rows, axes.left, row_distance),
        _solved(c, in_cols, axes.right, col_distance),
        axes.values[None],
        np.array([total]),
        np.array([n]),
    )


def _solved(mass: Vector, inside: Mask, vectors: Matrix, squared_distance: Vector) -> Solved:
    # Column by column, as frames hold them.
    standard = np.divide(vectors, np.sqrt(mass[inside])[:, None], order="F")
    return Solved(mass, spread(standard, inside), spread(squared_distance, inside))


def spread(values: Matrix, where: Mask) -> Matrix:
    """`values` at the marked points, and zeros at the others."""
    if len(values) == len(where):
        return values
    full = np.zeros((len(where), *values.shape[1:]))
    full[where] = values
    return full
