"""Ward's method with masses. SciPy's `linkage` takes no weights."""

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector

_MOST_CLUSTERS = 10
_CENTRES, _SWEEPS = 2_000, 5


def ward(squared: Matrix, mass: Vector) -> tuple[Indices, Vector]:
    """A point of each cluster merged at each step, and the inertia lost, cheapest first.

    Follows chains of nearest neighbours, overwriting the `squared` distances.
    """
    n, cost = len(mass), squared
    mass = np.maximum(mass, 1e-100)
    for i in range(n):
        cost[i] *= mass[i] * mass / (mass[i] + mass)
    np.fill_diagonal(cost, np.inf)
    gone = np.zeros(n)
    pairs, lost = np.empty((n - 1, 2), np.intp), np.empty(n - 1)
    chain: list[int] = []
    for step in range(n - 1):
        chain = chain or [int(gone.argmin())]
        while True:
            a = chain[-1]
            b = int((cost[a] + gone).argmin())
            if len(chain) > 1 and cost[a, chain[-2]] <= cost[a, b]:
                break
            chain.append(b)
        a, b = sorted((chain.pop(), chain.pop()))
        pairs[step], lost[step] = (a, b), cost[a, b]
        merged = (mass[a] + mass) * cost[a] + (mass[b] + mass) * cost[b] - mass * lost[step]
        # Rounding must not make a later merge look cheaper than the one that it builds on.
        cost[a] = cost[:, a] = np.maximum(merged / (mass[a] + mass[b] + mass), lost[step])
        mass[a] += mass[b]
        gone[b] = np.inf
    order = np.argsort(lost, kind="stable")
    return pairs[order], lost[order]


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

    mass = np.maximum(mass, 1e-100)
    centres = points[np.random.default_rng(0).permutation(len(points))[:_CENTRES]]
    for _ in range(_SWEEPS):
        nearest = KDTree(centres).query(points, workers=-1)[1]
        _, owner = np.unique(nearest, return_inverse=True)
        weight = np.bincount(owner, mass).astype(float)
        centres = np.column_stack([np.bincount(owner, mass * axis) / weight for axis in points.T])
    return centres, weight, owner
