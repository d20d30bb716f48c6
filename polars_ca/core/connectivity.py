"""Blocks of a table that share no row or column, and the axes that separate them."""

import numpy as np

from polars_ca.arrays import Counts, Indices, Matrix, Vector, sparse
from polars_ca.core.orientation import first_largest


def blocks(counts: Counts) -> tuple[Indices, Indices]:
    """The block that each row and each column belongs to."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    table = sparse(counts)
    n_rows, n_cols = table.shape
    pointers = np.append(table.indptr, np.full(n_cols, table.nnz, table.indptr.dtype))
    graph = csr_array((table.data, table.indices + n_rows, pointers), (n_rows + n_cols,) * 2)
    _, block = connected_components(graph, directed=False)
    return block[:n_rows], block[n_rows:]


def block_contrasts(counts: Counts, r: Vector, c: Vector, k: int) -> tuple[Matrix, Matrix]:
    """Up to `k` singular vectors of value 1: each sets one block against those still left.

    Blocks are taken in the order that `orientation` gives to tied axes.
    """
    row_block, col_block = blocks(counts)
    mass = np.bincount(col_block, weights=c)
    remaining = np.ones(len(mass), bool)
    contrasts = np.zeros((len(mass), min(k, len(mass) - 1)))
    for contrast in contrasts.T:
        left_over = mass[remaining].sum()
        contribution = c * (remaining * (1 / mass - 1 / left_over))[col_block]
        block = col_block[first_largest(contribution)]
        remaining[block] = False
        contrast[remaining] = -1 / mass[remaining].sum()
        contrast[block] = 1 / mass[block]
        contrast /= np.sqrt(mass @ contrast**2)
    return np.sqrt(r)[:, None] * contrasts[row_block], np.sqrt(c)[:, None] * contrasts[col_block]
