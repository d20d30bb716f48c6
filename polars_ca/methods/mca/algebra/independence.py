"""How far a survey's variables are from independent, and how far chance would put them.

Everything is about S, the standardized residuals of every pair of variables: (categories,
categories), with zeros where a variable meets itself. An MCA's axes are its eigenvectors.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector, dense
from polars_ca.core.answers import burt_table, category_sums
from polars_ca.core.shuffling import chi2_moments

_WRITTEN_OUT = 200_000
"""Up to this many records × categories, many draws share one product."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """`codes` and `sizes` are those of `core.answers`. S covers the categories `inside`."""

    codes: Indices
    sizes: Indices
    weights: Vector
    inside: Mask

    def heaviest(self, most: int) -> Pairs:
        """With all but that many categories pooled and left out. The totals alone choose them."""
        if len(self.inside) <= most:
            return self
        kept = np.zeros(len(self.inside), bool)
        kept[np.argsort(-self.totals * self.inside, kind="stable")[:most]] = True
        codes, inside = [], []
        for own, chosen in zip(self.codes, self._by_variable(kept & self.inside), strict=True):
            n = int(chosen.sum())
            codes.append(np.append(np.where(chosen, np.cumsum(chosen) - 1, n), n + 1)[own])
            inside.append(np.arange(n + 1) < n)
        sizes = np.array([len(part) for part in inside])
        return Pairs(np.array(codes, np.uint16), sizes, self.weights, np.concatenate(inside))

    def _by_variable(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, np.cumsum(self.sizes)[:-1])

    @cached_property
    def variable(self) -> Indices:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def totals(self) -> Vector:
        return category_sums(self.codes, self.sizes, self.weights)

    @cached_property
    def shares(self) -> Vector:
        """Among those who answered the variable."""
        return np.asarray(self.totals / np.bincount(self.variable, self.totals)[self.variable])

    @cached_property
    def margins(self) -> list[Vector]:
        return [part[part > 0] for part in self._by_variable(self.shares)]

    @property
    def has_gaps(self) -> bool:
        return bool((self.codes.max(axis=1) == self.sizes).any())

    @cached_property
    def _centring(self) -> Matrix:
        """(categories, inside): takes an answer to its standardized departure from the shares."""
        same = self.variable[:, None] == self.variable
        roots = np.sqrt(np.where(self.shares > 0, self.shares, np.inf))
        return np.asarray(((np.eye(len(same)) - same * self.shares) / roots)[:, self.inside])

    @cached_property
    def _between(self) -> Mask:
        return np.asarray(self.variable[self.inside, None] != self.variable[self.inside])

    def residuals(self, codes: Indices, weights: Matrix | None, total: float) -> Matrix:
        """A stack of S, for codes (1 or size, variables, records) and weights (size, records)."""
        if codes.shape[2] * len(self.inside) <= _WRITTEN_OUT:
            firsts = (np.cumsum(self.sizes) - self.sizes)[:, None]
            at = np.where(codes < self.sizes[:, None], codes + firsts, len(self.inside))
            marks = np.zeros((len(codes), codes.shape[2], len(self.inside) + 1))
            np.put_along_axis(marks, at.swapaxes(1, 2), 1, axis=2)
            x = marks[..., :-1] @ self._centring
            products = (x if weights is None else x * weights[..., None]).swapaxes(1, 2) @ x
        else:
            each = (
                [(c, None) for c in codes] if weights is None else [(codes[0], w) for w in weights]
            )
            burts = np.array([dense(burt_table(c, self.sizes, w)) for c, w in each])
            products = self._centring.T @ burts @ self._centring
        return np.asarray(products * (self._between / total))

    @cached_property
    def observed(self) -> Matrix:
        return np.asarray(
            self.residuals(self.codes[None], self.weights[None], self.weights.sum())[0]
        )

    def cost(self, n_records: int) -> int:
        """Of one draw, in the sense of `core.chance`."""
        return n_records * len(self.sizes) + len(self.inside) ** 2 * (1 + len(self.inside) // 50)

    def large_sample_moments(self) -> tuple[float, float]:
        """Of the sum of all pairs' χ². With every category inside, they are those of a χ²."""
        used = self.inside & (self.totals > 0)
        count, share = (np.bincount(self.variable, v) for v in (used, self.shares * used))
        traces, squares = count - share, count - 1 + (1 - share) ** 2
        return (traces.sum() ** 2 - traces @ traces) / 2, squares.sum() ** 2 - squares @ squares

    def shuffled_moments(self, n: float) -> tuple[float, float]:
        """The same over all shuffles and categories. Any two pairs' χ² are then independent."""
        pairs = [chi2_moments(n * a, n * b) for a, b in combinations(self.margins, 2)]
        mean, variance = np.sum(pairs, axis=0)
        return float(mean), float(variance)

    def gaussian(self, n: float, rng: np.random.Generator) -> Callable[[int], Matrix]:
        """Draws of S for `n` independent records with independent answers, all levels common."""
        root = np.sqrt(self.shares)[:, None] * self._centring

        def draw(size: int) -> Matrix:
            noise = rng.standard_normal((size, len(root), len(root)))
            noise = (noise + noise.swapaxes(1, 2)) / np.sqrt(2 * n)
            return np.asarray(root.T @ noise @ root * self._between)

        return draw

    def shuffled(self, rng: np.random.Generator) -> Callable[[int], Matrix]:
        """Draws of S with each variable shuffled on its own. Weights must be whole."""
        totals = self._by_variable(self.totals.round().astype(np.int64))
        ordered = np.array([np.repeat(np.arange(len(t), dtype=np.uint16), t) for t in totals])

        def draw(size: int) -> Matrix:
            codes = rng.permuted(np.broadcast_to(ordered, (size, *ordered.shape)), axis=2)
            return self.residuals(np.ascontiguousarray(codes), None, ordered.shape[1])

        return draw


def inertia(residuals: Matrix) -> Vector:
    """Summed over the pairs of variables, for one S or a stack."""
    return np.asarray((residuals**2).sum(axis=(-2, -1)) / 2)
