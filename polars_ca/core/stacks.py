"""Correspondence analysis of many tables at once: those of one shape share a LAPACK call."""

from collections.abc import Iterator

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Indices, Mask, Matrix, Sparse
from polars_ca.core.analysis import Analysis, Solved, analyse
from polars_ca.core.decomposition import decompose_stack, suits_plain_svd
from polars_ca.core.residuals import dense_residuals

STACK_VALUES = 2_000_000
"""Cells in one stack, which bounds the memory of batched work."""


def analyse_stack(tables: Matrix, n_dims: int | None, inside: Mask | None = None) -> Analysis:
    """CA of (tables, rows, cols), or of the cells `inside` a subset. Empty points stay at 0."""
    n = tables.sum(axis=(1, 2))
    r, c = tables.sum(axis=2) / n[:, None], tables.sum(axis=1) / n[:, None]
    safe_r, safe_c = np.where(r > 0, r, 1), np.where(c > 0, c, 1)
    residuals = dense_residuals(tables, n, safe_r, safe_c)
    if not (r.all() and c.all()):
        residuals *= (r > 0)[:, :, None] & (c > 0)[:, None, :]
    if inside is not None:
        residuals *= inside
    rank = min(tables.shape[1:]) - 1
    values, left, right = decompose_stack(residuals, min(n_dims or rank, rank))
    row_inertia = np.einsum("gij,gij->gi", residuals, residuals)
    col_inertia = np.einsum("gij,gij->gj", residuals, residuals)

    def solved(mass: Matrix, safe: Matrix, vectors: Matrix, inertia: Matrix) -> Solved:
        standard = (vectors / np.sqrt(safe)[..., None]).reshape(mass.size, -1)
        return Solved(mass.ravel(), standard, (inertia / safe).ravel())

    return Analysis(
        solved(r, safe_r, left, row_inertia),
        solved(c, safe_c, right, col_inertia),
        values[:, :rank],
        np.where(values[:, 0] > 0, row_inertia.sum(axis=1), 0),
        n,
    )


def analyse_groups(
    counts: Sparse,
    row_group: Indices,
    col_group: Indices,
    n_groups: int,
    n_dims: int | None,
    subset: tuple[Mask, Mask],
) -> Analysis:
    """CA of each block of a block-diagonal table, whose points are sorted by group."""
    longest = int(np.minimum(np.bincount(row_group), np.bincount(col_group)).max()) - 1
    size = min(n_dims or longest, longest) * sum(counts.shape)
    hint = "pass a smaller `n_dims`."
    limits.check_size("The groups' coordinates", size, limits.DENSE_VALUES, "numbers", hint)
    parts = list(_analysed_parts(counts, row_group, col_group, n_dims, subset))
    known = max(int((part.singular_values > 0).sum(axis=1).max()) for *_, part in parts)
    k = min(n_dims or known, known)
    rows, columns = (Solved(np.empty(m), np.zeros((m, k)), np.empty(m)) for m in counts.shape)
    whole = Analysis(rows, columns, np.zeros((n_groups, known)), *np.zeros((2, n_groups)))
    for groups, row_at, col_at, part in parts:
        values = part.singular_values[:, :known]
        whole.singular_values[groups, : values.shape[1]] = values
        whole.total_inertia[groups], whole.n[groups] = part.total_inertia, part.n
        for into, at, side in ((rows, row_at, part.rows), (columns, col_at, part.columns)):
            into.mass[at], into.squared_distance[at] = side.mass, side.squared_distance
            into.standard[at, : side.standard.shape[1]] = side.standard[:, :k]
    return whole


def _analysed_parts(
    counts: Sparse,
    row_group: Indices,
    col_group: Indices,
    n_dims: int | None,
    subset: tuple[Mask, Mask],
) -> Iterator[tuple[Indices, Indices, Indices, Analysis]]:
    """Some groups, their rows, their columns and their analysis, until all are done."""
    heights, widths = np.bincount(row_group), np.bincount(col_group)
    first_row, first_col = np.cumsum(heights) - heights, np.cumsum(widths) - widths
    in_rows, in_cols = subset
    whole = in_rows.all() and in_cols.all()
    shapes = heights * (widths.max() + 1) + widths
    for shape in np.unique(shapes[heights > 0]):
        alike = np.flatnonzero(shapes == shape)
        height, width = int(heights[alike[0]]), int(widths[alike[0]])
        batched = suits_plain_svd(height, width)
        step = max(1, STACK_VALUES // (height * width)) if batched else 1
        for start in range(0, len(alike), step):
            groups = alike[start : start + step]
            rows = first_row[groups, None] + np.arange(height)
            cols = first_col[groups, None] + np.arange(width)
            if batched:
                cells = counts[rows.ravel()].tocoo()
                tables = np.zeros((rows.size, width))
                tables[cells.row, cells.col - first_col[col_group[cells.col]]] = cells.data
                inside = None if whole else in_rows[rows][:, :, None] & in_cols[cols][:, None, :]
                part = analyse_stack(tables.reshape(-1, height, width), n_dims, inside)
            else:
                block = counts[rows[0, 0] : rows[0, -1] + 1, cols[0, 0] : cols[0, -1] + 1]
                part = analyse(block, n_dims, (in_rows[rows[0]], in_cols[cols[0]]))
            yield groups, rows.ravel(), cols.ravel(), part
