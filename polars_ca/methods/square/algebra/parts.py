"""A square table as a symmetric part and a skew-symmetric one (Greenacre 2000).

P is the table over its total, and w the mean of its two margins. Functions of `tables` take one
table or a stack of them, (..., labels, labels).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Indices, Mask, Matrix, Vector
from polars_ca.core.decomposition import ZERO, decompose
from polars_ca.core.orientation import first_largest, orient
from polars_ca.core.quasi_independence import Edge, Holes

_SETTLED = 1e-13
_ROUNDS = 5_000


@dataclass(frozen=True)
class Part:
    """Each label is one point."""

    singular_values: Vector
    standard: Matrix
    squared_distance: Vector
    inverse: Mask
    """The dimensions on which labels at opposite ends trade more, not less."""
    is_truncated: bool = False
    """Whether it may have smaller singular values than those listed."""


def masses(tables: Matrix) -> Matrix:
    ends = tables.sum(axis=-1) + tables.sum(axis=-2)
    return np.asarray(ends / ends.sum(axis=-1, keepdims=True))


def outer(left: Matrix, right: Matrix) -> Matrix:
    return np.asarray(left[..., :, None] * right[..., None, :])


def both_ways(tables: Matrix) -> Matrix:
    """The mean of each cell and its mirror image."""
    return np.asarray((tables + tables.swapaxes(-1, -2)) / 2)


def off_diagonal(tables: Matrix) -> Matrix:
    return np.asarray(tables * ~np.eye(tables.shape[-1], dtype=bool))


def quasi_independence(
    tables: Matrix, tolerance: float = _SETTLED, rounds: int = _ROUNDS
) -> tuple[Matrix, bool]:
    """The product aᵢbⱼ that has the margins of the cells off the diagonal (Goodman 1968).

    Also whether it settled. If all moves start or end at one label, it only nears its limit.
    """
    n = tables.shape[-1]
    moves = off_diagonal(tables).reshape(-1, n, n)
    labels = Edge(group=np.zeros(n, int), active=np.ones(n, bool), holes=np.arange(n))
    out, into = moves.sum(axis=2).T, moves.sum(axis=1).T
    a, b, settled = Holes(labels, labels).expected(out, into, rounds, tolerance)
    return outer(a.T, b.T).reshape(tables.shape), bool(settled.all())


def with_neutral_diagonal(table: Matrix) -> tuple[Matrix, bool]:
    """The table with a diagonal that adds no inertia, and whether there is one."""
    fitted, settled = quasi_independence(both_ways(table))
    return off_diagonal(table) + np.diag(fitted.diagonal()), settled


def _standardized(table: Matrix) -> tuple[Matrix, Vector]:
    root = np.sqrt(masses(table))
    return table / table.sum() / np.outer(root, root) - np.outer(root, root), root


def symmetric_part(table: Matrix, n_dims: int | None) -> Part:
    """Of (P + Pᵀ)/2 − wwᵀ. Singular vectors would mix eigenvalues that differ only in sign."""
    residuals, root = _standardized(table)
    residuals = both_ways(residuals)
    signed, vectors = np.linalg.eigh(residuals)
    k = n_dims or len(signed)
    direct, inverse = np.flatnonzero(signed > ZERO)[::-1], np.flatnonzero(signed < -ZERO)
    for family in (direct, inverse):
        axes = vectors[None, :, family]
        _, (oriented,) = orient(np.abs(signed[None, family]), axes.copy(), axes, k)
        vectors[:, family[:k]] = oriented
    order = np.append(direct, inverse)
    order = order[descending(np.abs(signed[order]))]
    standard = vectors[:, order[:k]] / root[:, None]
    return Part(np.abs(signed[order]), standard, _distances(residuals, root), signed[order] < 0)


def flow_part(table: Matrix, n_dims: int | None) -> Part:
    """Of (P − Pᵀ)/2, in whole planes, each a pair of dimensions with one singular value.

    In a plane, the label that contributes most lies on the first axis, and net flow runs
    anticlockwise: that part of the residuals is σ (x yᵀ − y xᵀ).
    """
    residuals, root = _standardized(table)
    residuals = (residuals - residuals.T) / 2
    k = None if n_dims is None else n_dims + n_dims % 2
    solved = decompose(residuals, k, max_rank=len(root) - len(root) % 2)
    values = np.repeat(solved.values[1::2], 2)
    axes = np.empty((len(root), 0))
    for value in values[: solved.right.shape[1] : 2]:
        # What is left of the vectors of this value: where planes tie, there are more than two.
        left = solved.right[:, np.isclose(solved.values[: solved.right.shape[1]], value, 1e-8, 0)]
        left = left - axes @ (axes.T @ left)
        x = left @ left[first_largest(np.einsum("ij,ij->i", left, left))]
        x /= np.linalg.norm(x)
        y = -residuals @ x
        y -= axes @ (axes.T @ y)
        axes = np.column_stack([axes, x, y / np.linalg.norm(y)])
    direct = np.zeros(len(values), bool)
    is_truncated = len(root) > limits.ALL_EIGENVALUES_SIDE and len(values) == k
    return Part(values, axes / root[:, None], _distances(residuals, root), direct, is_truncated)


def _distances(residuals: Matrix, root: Vector) -> Vector:
    return np.asarray(np.einsum("ij,ij->i", residuals, residuals) / root**2)


def descending(values: Vector) -> Indices:
    """The order from largest to smallest, in which values equal to rounding keep their places."""
    return np.argsort(-values.round(12), kind="stable")
