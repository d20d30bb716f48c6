"""The singular value decomposition under every method, by the solver that suits the shape."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Matrix, Vector
from polars_ca.core.blas import one_blas_thread
from polars_ca.core.lanczos import NotConvergedError, leading_eigenvectors
from polars_ca.core.orientation import orient, through_last_tie
from polars_ca.core.residuals import Residuals, cross_product_operator, cross_products, row_blocks
from polars_ca.threads import in_threads, slices

Solver: TypeAlias = Literal["svd", "gram", "qr", "lanczos"]
UnitAxes: TypeAlias = Callable[[int], tuple[Matrix, Matrix]]

ZERO = 1e-12
"""Singular values up to this are rounding error; the largest possible is 1."""

_SVD_WORK = 3_000_000
_UNTHREADED_BLAS_CELLS = 4_000  # LAPACK works through a stack of such tables on one core
# Between these sizes BLAS starts threads that gain nothing, and on a busy machine wait for seconds.
_BLAS_THREADS_FROM, _ONE_THREAD_WORK = 64, 100_000_000
_CELLS_PER_THREAD = 50_000
_GRAM_RANGE = 1e-6  # cross-products keep ten digits of eigenvalues down to this ratio
_LANCZOS_DIMS = 600
_LANCZOS_PRODUCTS = 20_000
_FEWER_DIMS = "pass a smaller `n_dims`; shares and cos² are exact however few are kept."


@dataclass(frozen=True)
class Decomposition:
    """S ≈ left · diag(values) · rightᵀ. `values` may run on past the axes that are kept."""

    values: Vector
    left: Matrix
    right: Matrix


def suits_plain_svd(n_rows: int, n_cols: int) -> bool:
    return n_rows * n_cols * min(n_rows, n_cols) <= _SVD_WORK


def choose_solver(shape: tuple[int, ...], k: int) -> Solver:
    short = min(shape)
    if suits_plain_svd(*shape):
        return "svd"
    if short <= limits.ALL_EIGENVALUES_SIDE:
        return "gram"
    if short <= limits.FULL_DECOMPOSITION_SIDE:
        return "gram" if k > short // 12 else "lanczos"
    what = f"Decomposing a {shape[0]:,} × {shape[1]:,} table"
    limits.check_size(what, k, _LANCZOS_DIMS, "dimensions", _FEWER_DIMS)
    return "lanczos"


def decompose(
    residuals: Residuals,
    n_dims: int | None,
    *,
    max_rank: int | None = None,
    unit_axes: UnitAxes | None = None,
) -> Decomposition:
    """The leading non-zero singular triplets, oriented.

    `max_rank` spares the search for dimensions that cannot exist. `unit_axes(k)` gives up to `k`
    left and right vectors of singular value 1, of which a disconnected table has many.
    """
    n_rows, n_cols = residuals.shape
    short = min(n_rows, n_cols)
    rank = short if max_rank is None else min(short, max_rank)
    k = rank if n_dims is None else min(n_dims, rank)
    what = f"Keeping {k:,} dimensions of a {n_rows:,} × {n_cols:,} table"
    limits.check_size(what, k * (n_rows + n_cols), limits.DENSE_VALUES, "numbers", _FEWER_DIMS)
    solver = choose_solver(residuals.shape, k)
    is_brief = short >= _BLAS_THREADS_FROM and n_rows * n_cols * short <= _ONE_THREAD_WORK
    with one_blas_thread() if is_brief else nullcontext():
        if solver == "svd":
            whole = np.vstack(list(row_blocks(residuals)))
            values, left, right = (part[0] for part in decompose_stack(whole[None], k))
        else:
            values, left, right = _by_short_side(residuals, k, rank, solver, unit_axes)
    values = values[:rank][values[:rank] > ZERO]
    known = values if short <= limits.ALL_EIGENVALUES_SIDE else values[:k]
    return Decomposition(known, left[:, : len(values)], right[:, : len(values)])


def decompose_stack(residuals: Matrix, k: int) -> tuple[Matrix, Matrix, Matrix]:
    """All values and the first `k` axes of (tables, rows, cols); zeros past a table's rank."""
    n_rows, n_cols = residuals.shape[1:]
    if len(residuals) > 1 and n_rows * n_cols <= _UNTHREADED_BLAS_CELLS:
        step = _CELLS_PER_THREAD // (n_rows * n_cols)
        pieces = [residuals[piece] for piece in slices(len(residuals), step)]
        done = in_threads(partial(_decompose_stack, k=k), pieces)
        values, left, right = (np.concatenate(parts) for parts in zip(*done, strict=True))
        return values, left, right
    return _decompose_stack(residuals, k)


def _decompose_stack(residuals: Matrix, k: int) -> tuple[Matrix, Matrix, Matrix]:
    left, values, right_t = np.linalg.svd(residuals, full_matrices=False)
    values[values <= ZERO] = 0
    left, right = orient(values, left, right_t.swapaxes(1, 2), k)
    real = values[:, None, :k] > 0
    return values, left * real, right * real


def _by_short_side(
    residuals: Residuals, k: int, rank: int, solver: Solver, unit_axes: UnitAxes | None
) -> tuple[Vector, Matrix, Matrix]:
    """Find the short side's vectors, then the long side's by the transition formula."""
    wide = residuals.shape[0] < residuals.shape[1]
    tall = residuals.T if wide else residuals
    values = np.empty(0)
    if solver == "lanczos":
        units = None if unit_axes is None else lambda: unit_axes(k)[0 if wide else 1]
        has_fallback = tall.shape[1] <= limits.FULL_DECOMPOSITION_SIDE
        products = 2 * tall.shape[1] if has_fallback else _LANCZOS_PRODUCTS
        try:
            with cross_product_operator(tall) as apply:
                vectors = leading_eigenvectors(apply, tall.shape[1], k, products, units)
        except NotConvergedError:
            if not has_fallback:
                raise
            solver = "gram"
    if solver != "lanczos":
        needed = rank if tall.shape[1] <= limits.ALL_EIGENVALUES_SIDE else k
        values, vectors = (solver == "gram" and _by_gram(tall, needed)) or _by_qr(tall)
        vectors = vectors[:, : through_last_tie(np.where(values > ZERO, values, 0), k)]
    leading, long_side, short_side = _refined(tall @ vectors, vectors)
    values = np.append(leading, values[len(leading) :])
    left, right = (short_side, long_side) if wide else (long_side, short_side)
    left, right = orient(np.where(values > ZERO, values, 0)[None], left[None], right[None], k)
    return values, left[0], right[0]


def _by_gram(tall: Residuals, needed: int) -> tuple[Vector, Matrix] | None:
    """From the cross-products, unless squaring would cost the `needed` values their digits."""
    eigenvalues, vectors = np.linalg.eigh(cross_products(tall))
    eigenvalues, vectors = eigenvalues[::-1], vectors[:, ::-1]
    # Implicit centring cancels against the trivial eigenvalue, 1.
    largest = eigenvalues[0] if isinstance(tall, np.ndarray) else 1.0
    if eigenvalues[needed - 1] <= _GRAM_RANGE * largest:
        return None
    return np.sqrt(np.maximum(eigenvalues, 0)), vectors


def _by_qr(tall: Residuals) -> tuple[Vector, Matrix]:
    triangle = np.empty((0, tall.shape[1]))
    for block in row_blocks(tall):
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block]), mode="r"))
    _, values, vectors = np.linalg.svd(triangle)
    return values, vectors.T


def _refined(image: Matrix, vectors: Matrix) -> tuple[Vector, Matrix, Matrix]:
    """The singular triplets of S within the span of `vectors`, from `image` = S · vectors."""
    values = np.sqrt(np.einsum("ij,ij->j", image, image))
    if len(values) == 0 or values.min() > max(1e-3 * values.max(), ZERO):
        image /= values
        return values, image, vectors
    # A weak axis would otherwise inherit the rounding error of a strong one.
    left, values, turn = np.linalg.svd(image, full_matrices=False)
    return values, left, vectors @ turn.T
