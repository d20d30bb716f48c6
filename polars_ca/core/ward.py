"""Ward's method with masses, and k-means around it. SciPy's `linkage` takes no weights."""

from typing import Any

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Counts, Indices, Matrix, Vector, dense, from_cells
from polars_ca.core.distances import squared_pairwise

_MOST_CLUSTERS = 10
_CENTRES, _SWEEPS = 2_000, 5
_CONSOLIDATING_SWEEPS = 300
_FEW_DIMS = 12
_LIGHTEST, _TIE = 1e-100, 1e-12


class _Table:
    """Clusters as the table of what each pair would cost to merge. Overwrites `squared`."""

    def __init__(self, squared: Matrix, mass: Vector) -> None:
        self.cost, self.mass = squared, mass
        for i in range(len(mass)):
            squared[i] *= mass[i] * mass / (mass[i] + mass)
        np.fill_diagonal(squared, np.inf)

    def costs(self, a: int) -> Vector:
        return np.asarray(self.cost[a])

    def merge(self, a: int, b: int) -> None:
        cost, mass = self.cost, self.mass
        merged = (mass[a] + mass) * cost[a] + (mass[b] + mass) * cost[b] - mass * cost[a, b]
        cost[a] = cost[:, a] = np.maximum(merged / (mass[a] + mass[b] + mass), cost[a, b])
        mass[a] += mass[b]


class _Centres:
    """Clusters as their centres, which in few dimensions spares the table of all pairs."""

    def __init__(self, points: Matrix, mass: Vector) -> None:
        self.centres, self.inverse_mass = np.array(points, order="C"), 1 / mass

    def costs(self, a: int) -> Vector:
        from scipy.spatial.distance import cdist

        cost: Vector = cdist(self.centres[a : a + 1], self.centres, "sqeuclidean")[0]
        cost /= self.inverse_mass + self.inverse_mass[a]
        cost[a] = np.inf
        return cost

    def merge(self, a: int, b: int) -> None:
        share = self.inverse_mass[a] / (self.inverse_mass[a] + self.inverse_mass[b])
        self.centres[a] += share * (self.centres[b] - self.centres[a])
        self.inverse_mass[a] = share * self.inverse_mass[b]


def ward(points: Counts, mass: Vector) -> tuple[Indices, Vector]:
    """A point of each cluster merged at each step, and the inertia lost, cheapest first.

    Follows chains of nearest neighbours.
    """
    n, mass = len(mass), np.maximum(mass, _LIGHTEST)
    few_dims = points.shape[1] <= _FEW_DIMS
    clusters = _Centres(dense(points), mass) if few_dims else _Table(squared_pairwise(points), mass)
    gone, height = np.zeros((2, n))
    pairs, lost = np.empty((n - 1, 2), np.intp), np.empty(n - 1)
    chain: list[int] = []
    for step in range(n - 1):
        chain = chain or [int(gone.argmin())]
        while True:
            cost = clusters.costs(chain[-1]) + gone
            nearest = int(cost.argmin())
            if len(chain) > 1 and cost[chain[-2]] <= cost[nearest] * (1 + _TIE):
                break
            if nearest in chain:  # only rounding leads a chain back into itself
                del chain[chain.index(nearest) : -1]
            chain.append(nearest)
        price = cost[chain[-2]]
        a, b = sorted((chain.pop(), chain.pop()))
        # Rounding must not make a later merge look cheaper than one that it builds on.
        pairs[step], lost[step] = (a, b), max(price, height[a], height[b])
        height[a], gone[b] = lost[step], np.inf
        clusters.merge(a, b)
    by_cost = np.argsort(lost, kind="stable")
    # Merges that tie but for rounding keep the order in which they were made.
    tie = np.cumsum(np.diff(lost[by_cost], prepend=0) > _TIE * lost[by_cost])
    return pairs[by_cost[np.lexsort((by_cost, tie))]], lost[by_cost]


def cut(pairs: Indices, k: int) -> Indices:
    """Each point's cluster, named by its first point, when `k` are left."""
    parent = np.arange(len(pairs) + 1)
    kept, absorbed = pairs[: len(parent) - k].T
    parent[absorbed] = kept
    while not np.array_equal(parent, parent[parent]):
        parent = parent[parent]
    return parent


def natural_cut(lost: Vector) -> int:
    """From 2 to 10 clusters: stop where the next merge costs most, relative to the last one."""
    costs = np.maximum(lost[::-1][:_MOST_CLUSTERS], 1e-12 * lost[-1] + 1e-300)
    return 2 if len(costs) < 2 else int(np.argmax(costs[:-1] / costs[1:])) + 2


def condensed(points: Matrix, mass: Vector) -> tuple[Matrix, Vector, Indices]:
    """Many points as a few thousand centres, by seeded k-means: centres, masses, owners."""
    from scipy.spatial import KDTree

    mass = np.maximum(mass, _LIGHTEST)
    centres = points[np.random.default_rng(0).permutation(len(points))[:_CENTRES]]
    for _ in range(_SWEEPS):
        nearest = KDTree(centres).query(points, workers=-1)[1]
        _, owner = np.unique(nearest, return_inverse=True)
        weight = np.bincount(owner, mass).astype(float)
        centres = np.column_stack([np.bincount(owner, mass * axis) / weight for axis in points.T])
    return centres, weight, owner


def distinct(points: Matrix, mass: Vector) -> tuple[Matrix, Vector, Indices]:
    """Points that coincide as one, in an order of their own: places, masses, owners."""
    order = np.lexsort(points.T[::-1])
    is_new = np.append(True, np.diff(points[order], axis=0).any(axis=1))
    owner = np.empty(len(order), np.intp)
    owner[order] = np.cumsum(is_new) - 1
    return points[order[is_new]], np.bincount(owner, mass).astype(float), owner


def cluster_sums(points: Counts, cluster: Indices, factor: Vector) -> Matrix:
    """(clusters, dims): Σ factor · point."""
    n = len(cluster)
    sums: Any = from_cells(cluster, np.arange(n), factor, (int(cluster.max()) + 1, n)) @ points
    return dense(sums)


def consolidated(points: Counts, mass: Vector, cluster: Indices) -> Indices:
    """Weighted k-means from these clusters, numbered from 0. None is allowed to run empty."""
    n, k = len(mass), int(cluster.max()) + 1
    mass, every = np.maximum(mass, _LIGHTEST), np.arange(n)
    limits.check_size("`consolidate`", n * k, limits.DENSE_VALUES, "distances", "lower `k`.")
    for _ in range(_CONSOLIDATING_SWEEPS):
        shares = mass / np.bincount(cluster, mass)[cluster]
        centres = cluster_sums(points, cluster, shares)
        # The squared distance to each centre, less the point's own squared length.
        apart = (centres**2).sum(axis=1) - 2 * (points @ centres.T)
        nearest = apart.argmin(axis=1)
        gain = apart[every, cluster] - apart[every, nearest]
        moved = np.where(gain > _TIE * np.abs(apart[every, cluster]), nearest, cluster)
        while not (sizes := np.bincount(moved, minlength=k)).all():
            moved = np.where(sizes[cluster] == 0, cluster, moved)
        if np.array_equal(moved, cluster):
            break
        cluster = moved
    return cluster
