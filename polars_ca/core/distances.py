"""Distances between points: exact ones from profiles, and nearest neighbours on the map."""

import numpy as np

from polars_ca.arrays import Counts, Indices, Mask, Matrix, Vector, rescaled, row_sums, submatrix


def weighted_profiles(counts: Counts, mass: Vector, inside: Mask) -> Counts:
    """Row profiles, scaled so that Euclidean distance between them is χ² distance."""
    part = submatrix(counts, np.ones(counts.shape[0], bool), inside)
    row_scale, col_scale = 1 / row_sums(counts), mass[inside] ** -0.5
    if isinstance(part, np.ndarray):
        return np.asarray(part * row_scale[:, None] * col_scale)
    return rescaled(part, row_scale, col_scale)


def squared_pairwise(points: Counts) -> Matrix:
    """(points, points). Products find most of them fast; close pairs are then done exactly."""
    if isinstance(points, np.ndarray):
        points = points - points.mean(axis=0)
        products = points @ points.T
    else:
        products = (points @ points.T).toarray()
    norms = products.diagonal().copy()
    squared: Matrix = products
    squared *= -2
    squared += norms
    squared += norms[:, None]
    first, second = np.nonzero(np.triu(squared < 1e-5 * norms[:, None], 1))
    step = max(1, 2_000_000 // points.shape[1])
    for start in range(0, len(first), step):
        i, j = first[start : start + step], second[start : start + step]
        squared[i, j] = ((points[i] - points[j]) ** 2).sum(axis=1)
    # The upper triangle is mirrored, so that the result is symmetric to the last bit.
    squared = np.triu(squared, 1)
    squared += squared.T
    return squared


def nearest(
    points: Matrix, candidates: Indices, k: int
) -> tuple[Indices, Indices, Vector, Indices]:
    """Each point's `k` nearest candidates other than itself: point, neighbour, distance, rank."""
    from scipy.spatial import KDTree

    asked = np.arange(1, min(k + 1, len(candidates)) + 1)
    # Which of several tied neighbours makes the cut must not hang on the last bit.
    rounded = np.round(points, 10)
    _, found = KDTree(rounded[candidates]).query(rounded, asked.tolist(), workers=-1)
    distance = np.column_stack(
        [np.linalg.norm(points[candidates[nth]] - points, axis=1) for nth in np.transpose(found)]
    )
    order = np.lexsort((found, np.round(distance, 12)))
    neighbor = candidates[np.take_along_axis(found, order, axis=1)]
    is_other = neighbor != np.arange(len(points))[:, None]
    rank = is_other.cumsum(axis=1)
    keep = is_other & (rank <= k)
    distances = np.take_along_axis(np.asarray(distance), order, axis=1)[keep]
    return np.nonzero(keep)[0], neighbor[keep], distances, rank[keep]
