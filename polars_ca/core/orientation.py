"""One choice of signs, and of axes among equal eigenvalues, whichever solver ran."""

from itertools import pairwise

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector

_TIED_CONTRIBUTIONS = 1e-7
_TIED_VALUES = 1e-10
_ROUNDING = 4e-15


def first_largest(values: Matrix, axis: int = 0) -> Indices:
    """Where the largest value lies; among ties to rounding, the first."""
    largest = values.max(axis=axis, keepdims=True)
    return np.asarray(np.argmax(values >= largest * (1 - _TIED_CONTRIBUTIONS), axis=axis))


def axis_signs(right: Matrix) -> Matrix:
    """The signs that make each axis's leading column positive: (..., 1, dims)."""
    leader = first_largest(right**2, axis=-2)[..., None, :]
    return np.where(np.take_along_axis(right, leader, axis=-2) < 0, -1.0, 1.0)


def tied_with_next(values: Matrix) -> np.ndarray:
    """Which singular values equal the one after them, zeros aside: (..., dims − 1)."""
    later = values[..., 1:]
    return (values[..., :-1] - later <= _TIED_VALUES * later + _ROUNDING) & (later > 0)


def through_last_tie(values: Vector, k: int) -> int:
    """How many axes it takes to hold the first `k` and all that are tied with the last."""
    tied = tied_with_next(values)
    while 0 < k < len(values) and tied[k - 1]:
        k += 1
    return min(k, len(values))


def orient(values: Matrix, left: Matrix, right: Matrix, k: int) -> tuple[Matrix, Matrix]:
    """The first `k` axes of a stack of decompositions, (tables, points, dims), made unique."""
    tied = tied_with_next(values[:, : right.shape[2]])
    for table in np.flatnonzero(tied[:, :k].any(axis=1)):
        edges = [0, *(np.flatnonzero(~tied[table]) + 1), right.shape[2]]
        for start, stop in pairwise(edges):
            if stop - start > 1 and start < k:
                turn = _towards_leading_columns(right[table, :, start:stop], min(stop, k) - start)
                for side in (left[table], right[table]):
                    side[:, start : start + turn.shape[1]] = side[:, start:stop] @ turn
    signs = axis_signs(right[..., :k])
    return left[..., :k] * signs, right[..., :k] * signs


def _towards_leading_columns(space: Matrix, n_axes: int) -> Matrix:
    """Aim each axis in turn at the column that contributes most to what is left of `space`."""
    remaining, axes = space.copy(), []
    for _ in range(n_axes):
        leader = remaining[first_largest(np.einsum("ij,ij->i", remaining, remaining))]
        axes.append(leader / np.linalg.norm(leader))
        remaining -= np.outer(remaining @ axes[-1], axes[-1])
    return np.column_stack(axes)
