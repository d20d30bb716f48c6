"""Orthogonal turns of a map."""

import numpy as np

from polars_ca.arrays import Matrix, Vector
from polars_ca.core.orientation import axis_signs


def procrustes(points: Matrix, target: Matrix, weights: Vector) -> Matrix:
    """The turn or mirror that brings `points`, one set or a stack, nearest to `target`."""
    left, _, right = np.linalg.svd(points.swapaxes(-1, -2) @ (weights[:, None] * target))
    return np.asarray(left @ right)


def towards(point: Vector, eigenvalues: Vector, weighted_columns: Matrix) -> Matrix:
    """The turn that lays `point` along axis 1, with the other axes in order of inertia.

    `weighted_columns`, √mass times principal coordinates, give those axes their signs.
    """
    direction = point / np.linalg.norm(point)
    rest = np.linalg.qr(direction[:, None], mode="complete")[0][:, 1:]
    rest = rest @ np.linalg.eigh(rest.T @ (eigenvalues[:, None] * rest))[1][:, ::-1]
    return np.column_stack([direction, rest * axis_signs(weighted_columns @ rest)])
