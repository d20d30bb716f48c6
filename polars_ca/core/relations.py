"""Outside variables on a finished map: how well each fits it, and how often chance does as well."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector, from_cells

_VALUES_PER_BATCH = 1_000_000
_SHUFFLED_UNITS = 20_000
_TIE, _TINY = 1e-10, 1e-200


@dataclass(frozen=True)
class Plane:
    """Weighted points, gathered into the units that an outside variable has one value for."""

    moments: Matrix
    """(units, 1 + dims): each unit's share of the mass, then that times its centred place."""
    covariance: Matrix
    centre: Vector

    @classmethod
    def of(cls, places: Matrix, mass: Vector, unit: Indices) -> Plane:
        share = mass / mass.sum()
        centre = share @ places
        weighted = share[:, None] * (places - centre)
        moments = np.column_stack([np.bincount(unit, part) for part in (share, *weighted.T)])
        return cls(np.asarray(moments, float), weighted.T @ (places - centre), centre)

    def standardized(self, values: Vector) -> Vector:
        offsets = (values - self.moments[:, 0] @ values) / np.ptp(values)
        return np.asarray(offsets / np.sqrt(self.moments[:, 0] @ offsets**2))

    def correlations(self, values: Vector) -> Vector:
        spread = np.sqrt(self.covariance.diagonal())
        found = self.standardized(values) @ self.moments[:, 1:] / np.where(spread, spread, np.nan)
        return np.asarray(np.clip(found, -1, 1))

    def centroids(self, level: Indices, size: int) -> Matrix:
        sums = np.column_stack([np.bincount(level, part, size) for part in self.moments.T])
        return np.asarray(self.centre + sums[:, 1:] / np.where(sums[:, :1], sums[:, :1], np.nan))


class Fits:
    """The r² of some numbers and then some categories, under any pairing with the units.

    A unit keeps its mass and its place, and each pairing has its own weighted means. Moving the
    masses with the values instead would find patterns in noise wherever masses are uneven.
    """

    def __init__(self, plane: Plane, numbers: Sequence[Vector], levels: Sequence[Indices]) -> None:
        self.plane, n = plane, len(plane.moments)
        self.scores = np.array([plane.standardized(values) for values in numbers]).reshape(-1, n)
        self.squares = self.scores**2
        self.inverse = np.linalg.pinv(plane.covariance, hermitian=True)
        self.indicators = [
            from_cells(level, np.arange(n), np.ones(n), (int(level.max()) + 1, n)).tocsc()
            for level in levels
        ]

    def statistics(self, moved: Matrix) -> Matrix:
        """r², and r² against what chance gives such masses: (2, variables, pairings).

        `moved` holds the moments that meet each value: (values, pairings, moments). A number whose
        extremes lie on the heaviest units, as their totals do, has a large r² by chance alone.
        """
        flat, shape = moved.reshape(len(moved), -1), (-1, *moved.shape[1:])
        found = []
        if len(self.scores):
            sums, squared_mass = (self.scores @ flat).reshape(shape), moved[:, :, 0] ** 2
            mean = sums[:, :, 0]
            variance = (self.squares @ flat).reshape(shape)[:, :, 0] - mean**2
            chance = self.squares @ squared_mass - 2 * mean * (self.scores @ squared_mass)
            chance += mean**2 * squared_mass.sum(axis=0)
            explained = (sums[:, :, 1:] @ self.inverse * sums[:, :, 1:]).sum(axis=2)
            found.append(explained / np.maximum([variance, chance], _TINY))
        for indicator in self.indicators:
            sums = np.asarray(indicator @ flat).reshape(shape)
            between = (sums[:, :, 1:] ** 2).sum(axis=2) / np.maximum(sums[:, :, 0], _TINY)
            found.append(np.tile(between.sum(axis=0) / np.trace(self.plane.covariance), (2, 1, 1)))
        return np.concatenate(found, axis=1)

    @property
    def observed(self) -> Matrix:
        return self.statistics(self.plane.moments[:, None])

    @property
    def r2(self) -> Vector:
        return np.asarray(np.minimum(self.observed[0, :, 0], 1))


def exceedances(
    plane: Plane, numbers: Sequence[Vector], levels: Sequence[Indices], n: int, seed: int
) -> Iterator[tuple[int, Indices]]:
    """Batch by batch of `n` shuffles: its size, and how many reach each observed statistic.

    Very many units are put on a circle in random order, which is then only turned. The turns are
    a group of permutations, so the test is as exact, and nothing has to be moved in memory.
    """
    rng, n_units = np.random.default_rng(seed), len(plane.moments)
    if is_turned := n_units > max(_SHUFFLED_UNITS, 10 * n):
        order = rng.permutation(n_units)
        plane = replace(plane, moments=plane.moments[order])
        numbers, levels = [v[order] for v in numbers], [v[order] for v in levels]
    fits = Fits(plane, numbers, levels)
    bar = fits.observed * (1 - _TIE)
    if is_turned:
        twice = np.vstack([plane.moments] * 2)[:, None]
        for turn in rng.choice(n_units - 1, n, replace=False) + 1:
            yield 1, (fits.statistics(twice[turn : turn + n_units]) >= bar).sum(axis=2)
        return
    batch = max(_VALUES_PER_BATCH // plane.moments.size, 1)
    for start in range(0, n, batch):
        orders = rng.permuted(np.tile(np.arange(n_units), (min(batch, n - start), 1)), axis=1)
        yield (
            len(orders),
            (fits.statistics(plane.moments.take(orders.T, axis=0)) >= bar).sum(axis=2),
        )
