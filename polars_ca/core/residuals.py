"""The standardized residuals S = (P − r cᵀ) / √(r cᵀ), written out or kept implicit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from polars_ca import kernel
from polars_ca.arrays import Counts, Matrix, Sparse, Vector, rescaled
from polars_ca.core.blas import one_blas_thread
from polars_ca.kernel.twins import RoundTrip
from polars_ca.threads import Map, in_threads, slices, workers

Operator: TypeAlias = Callable[[Vector], Vector]
Residuals: TypeAlias = "Matrix | SparseResiduals"

# Blocks follow the table, not the number of cores, so that every machine adds in the same order.
_CELLS_PER_BLOCK = 1_500_000
_DENSE_VALUES_PER_BLOCK = 2_000_000
_DENSE_BLOCKS = 8
_VALUES_IN_CACHE, _VALUES_OF_A_TRIP = 250_000, 100_000


@dataclass(frozen=True)
class SparseResiduals:
    """diag(row_scale) · counts · diag(col_scale) − left · rightᵀ, never written out.

    `left` and `right` have one column, √r and √c, or more where a projection is taken out too.
    """

    counts: Sparse
    row_scale: Vector
    col_scale: Vector
    left: Matrix
    right: Matrix

    @property
    def shape(self) -> tuple[int, int]:
        return self.counts.shape

    @property
    def T(self) -> SparseResiduals:
        counts = self.counts.T.tocsr()
        return SparseResiduals(counts, self.col_scale, self.row_scale, self.right, self.left)

    def __matmul__(self, columns: Matrix) -> Matrix:
        scaled = np.multiply(self.col_scale[:, None], columns, order="C")
        product = np.empty((self.shape[0], columns.shape[1]))

        def fill(block: tuple[slice, Sparse]) -> None:
            rows, counts = block
            np.multiply(self.row_scale[rows, None], counts @ scaled, out=product[rows])
            product[rows] -= self.left[rows].dot(centring)

        blocks = _sparse_blocks(self.counts)
        with one_blas_thread() if len(blocks) > 1 else nullcontext():
            centring = self.right.T @ columns
            in_threads(fill, blocks)
        return product

    def written_out(self, rows: slice) -> Matrix:
        scaled = self.counts[rows].toarray() * self.row_scale[rows, None] * self.col_scale
        return scaled - self.left[rows] @ self.right.T


def standardized_residuals(counts: Counts, n: float, r: Vector, c: Vector) -> Residuals:
    """S for a table or a subset of one, given the whole table's total and masses."""
    if isinstance(counts, np.ndarray):
        return dense_residuals(counts, n, r, c)
    root_r, root_c = np.sqrt(r), np.sqrt(c)
    return SparseResiduals(counts, 1 / (n * root_r), 1 / root_c, root_r[:, None], root_c[:, None])


def dense_residuals(counts: Matrix, n: float | Vector, r: Vector, c: Vector) -> Matrix:
    """S for a table (rows, cols) or a stack (tables, rows, cols), with one allocation."""
    residuals, totals, root_c = (
        np.empty_like(counts, float),
        np.asarray(n)[..., None] * r,
        np.sqrt(c),
    )

    def fill(rows: slice) -> None:
        block = np.divide(
            counts[..., rows, :], totals[..., rows, None], out=residuals[..., rows, :]
        )
        block -= c[..., None, :]
        block *= np.sqrt(r[..., rows, None])
        block /= root_c[..., None, :]

    n_rows = counts.shape[-2]
    is_by_rows = counts.ndim == 2 and counts.flags.c_contiguous
    in_threads(
        fill, slices(n_rows, 1 + (_VALUES_IN_CACHE // max(len(c), 1) if is_by_rows else n_rows))
    )
    return residuals


def row_blocks(residuals: Residuals) -> Iterator[Matrix]:
    """S a few rows at a time, written out."""
    n_rows, n_cols = residuals.shape
    step = max(_DENSE_VALUES_PER_BLOCK // n_cols, 2 * n_cols)
    for rows in slices(n_rows, step):
        yield residuals[rows] if isinstance(residuals, np.ndarray) else residuals.written_out(rows)


def cross_products(residuals: Residuals) -> Matrix:
    """SᵀS: (cols, cols)."""
    if isinstance(residuals, np.ndarray):
        return residuals.T @ residuals
    s = residuals
    scaled = rescaled(s.counts, s.row_scale, s.col_scale)
    mixed = (scaled.T @ s.left) @ s.right.T
    low_rank = s.right @ (s.left.T @ s.left) @ s.right.T
    products: Matrix = (scaled.T @ scaled).toarray() - mixed - mixed.T + low_rank
    return products


@contextmanager
def cross_product_operator(residuals: Residuals) -> Iterator[Operator]:
    """v ↦ Sᵀ(S v). A large table is multiplied in row blocks, on threads."""
    if isinstance(residuals, np.ndarray) and (
        residuals.size <= _DENSE_VALUES_PER_BLOCK or not residuals.flags.c_contiguous
    ):
        yield lambda v: residuals.T @ (residuals @ v)
        return
    # BLAS threads spin while they wait, which starves our own.
    with one_blas_thread(), workers() as each:
        if isinstance(residuals, np.ndarray):
            yield _dense_operator(residuals, each)
        else:
            yield _sparse_operator(residuals, each)


def _dense_operator(s: Matrix, each: Map) -> Operator:
    """A few rows at a time, which are still in cache for the way back."""
    parts = [s[rows] for rows in slices(len(s), 1 + _VALUES_OF_A_TRIP // s.shape[1])]
    blocks = [parts[some] for some in slices(len(parts), -(-len(parts) // _DENSE_BLOCKS))]

    def there_and_back(v: Vector, block: list[Matrix]) -> Vector:
        return np.asarray(sum(part.dot(v).dot(part) for part in block))

    return lambda v: np.asarray(sum(each(partial(there_and_back, v), blocks)))


def _sparse_operator(s: SparseResiduals, each: Map) -> Operator:
    blocks = _sparse_blocks(s.counts)
    trips = in_threads(lambda b: (b[0], kernel.loops.round_trip(b[1], s.row_scale[b[0]])), blocks)

    def apply(v: Vector) -> Vector:
        scaled, centring = s.col_scale * v, v @ s.right

        def there_and_back(block: tuple[slice, RoundTrip]) -> tuple[Vector, Vector]:
            rows, round_trip = block
            image, product = round_trip(scaled, s.left[rows].dot(centring))
            return product, image @ s.left[rows]

        done = each(there_and_back, trips) if len(trips) > 1 else map(there_and_back, trips)
        products, centrings = zip(*done, strict=True)
        result: Vector = s.col_scale * sum(products) - s.right.dot(sum(centrings))
        return result

    return apply


def _sparse_blocks(counts: Sparse) -> list[tuple[slice, Sparse]]:
    """Row blocks of about equal work, which share the table's memory."""
    from scipy.sparse import csr_array

    n_rows, n_cols = counts.shape
    n_blocks = -(-counts.nnz // max(_CELLS_PER_BLOCK, 8 * n_cols))
    cuts = np.searchsorted(counts.indptr, np.linspace(0, counts.nnz, n_blocks + 1)[1:-1])
    blocks: list[tuple[slice, Sparse]] = []
    for start, stop in pairwise(sorted({0, *cuts.tolist(), n_rows})):
        cells = slice(counts.indptr[start], counts.indptr[stop])
        block: Sparse = csr_array((stop - start, n_cols))
        # SciPy's constructors would copy a small view of a large array.
        block.data, block.indices = counts.data[cells], counts.indices[cells]
        block.indptr = counts.indptr[start : stop + 1] - counts.indptr[start]
        blocks.append((slice(start, stop), block))
    return blocks
