"""Missing answers filled by regularised iterative MCA (Josse, Chavent, Liquet and Husson 2012).

A gap becomes a share of each level: what the record's place on a few shrunken axes predicts.
Given the axes, that place has a closed form. So only the axes are iterated, and a new record is
filled just as a fitted one was.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector, dense, is_whole
from polars_ca.core.answers import burt_table, category_sums
from polars_ca.core.scalings import divided_or_zero
from polars_ca.progress import progress
from polars_ca.stored import stored_as
from polars_ca.threads import slices

IMPUTED_CATEGORIES = 1_000
"""Categories under `nulls="impute"`, which decomposes their table many times."""
IMPUTING_ROUNDS = 500
_SETTLED, _ROUGHLY_SETTLED = 1e-9, 1e-4
_MOST_AXES = 10
_KEPT = 0.75
"""Filling may take a category's total no lower than this part of the answers given."""
_VALUES_PER_CHUNK = 200_000
_LEAST_NOISE = 1e-6


@stored_as("Imputation", "shares standard shrinkage")
@dataclass(frozen=True, eq=False)
class Imputation:
    """The axes that fill gaps, over the categories of the active variables."""

    shares: Vector
    """Each category's share of its variable."""
    standard: Matrix
    shrinkage: Vector
    """The part of each axis's eigenvalue that is not noise."""

    @classmethod
    def of(cls, burt: Matrix, sizes: Indices, k: int) -> Imputation:
        """`burt` holds shares of the records."""
        values, standard, shares = _decomposed(burt, sizes)
        k = max(min(k, len(values) - 1), 0)
        noise = max(values[k:].mean() if len(values) else 0, _LEAST_NOISE)
        return cls(shares, standard[:, :k], 1 - noise / np.maximum(values[:k], noise))

    @property
    def n_axes(self) -> int:
        return len(self.shrinkage)

    def filled(self, codes: Indices, sizes: Indices) -> Iterator[tuple[Indices, Matrix]]:
        """Chunk by chunk: which records have gaps, and their lines of the indicator matrix.

        Supplementary variables may follow the active ones, and are left as they are.
        """
        firsts, (n_active, k) = np.cumsum(sizes) - sizes, self.standard.shape
        q = int((firsts < n_active).sum())
        outer = self.standard[:, :, None] * (self.standard * self.shrinkage)[:, None]
        # How much of a record's place comes back to it through each variable that it lacks.
        echo = np.add.reduceat(self.shares[:, None] * outer.reshape(n_active, -1), firsts[:q]) / q
        incomplete = np.flatnonzero(has_gaps(codes[:q], sizes[:q]))
        for chunk in slices(len(incomplete), _VALUES_PER_CHUNK // int(sizes.sum() + k * k) + 1):
            own = codes[:, incomplete[chunk]].T
            n, gaps = len(own), own == sizes
            lines = np.zeros((n, sizes.sum()))
            lines[np.arange(n)[:, None], firsts + np.minimum(own, sizes - 1)] = ~gaps
            active, gaps = lines[:, :n_active], gaps[:, :q]
            system = np.eye(k) - (gaps @ echo).reshape(n, k, k)
            place = np.linalg.solve(system, (active @ self.standard / q)[:, :, None])[:, :, 0]
            predicted = self.shares * (1 + (place * self.shrinkage) @ self.standard.T)
            active += predicted * np.repeat(gaps, sizes[:q], axis=1)
            yield incomplete[chunk], lines

    def burt(self, codes: Indices, sizes: Indices, weights: Vector, complete: Matrix) -> Matrix:
        """The Burt table of all records, given that of the `complete` ones."""
        burt = complete.copy()
        for at, lines in self.filled(codes, sizes):
            lines *= np.sqrt(weights[at, None])
            burt += lines.T @ lines
        return burt


def has_gaps(codes: Indices, sizes: Indices) -> Mask:
    return np.asarray((codes == sizes[:, None]).any(axis=0))


def imputed_burt(
    codes: Indices, sizes: Indices, q: int, weights: Vector, like: Imputation | None = None
) -> tuple[Matrix, Imputation, int | None]:
    """The Burt table with the gaps of the first `q` variables filled; the axes that filled them;
    and the rounds that those took to settle, or None if they did not.

    A resample takes as many axes as the fit that it is `like`, and less care.
    """
    gappy, j, n = has_gaps(codes[:q], sizes[:q]), int(sizes[:q].sum()), weights.sum()
    complete = dense(burt_table(codes, sizes, weights * ~gappy))
    own, own_weights = codes[:q, gappy], weights[gappy]
    given = category_sums(codes[:q], sizes[:q], weights) / n
    parts = np.split(given, np.cumsum(sizes[:q])[:-1])
    # A resample may hold no answer to some variable.
    shares = np.concatenate([p / p.sum() if p.any() else (p + 1) / len(p) for p in parts])

    def refilled(model: Imputation) -> Matrix:
        return model.burt(own, sizes[:q], own_weights, complete[:j, :j]) / float(n)

    model = Imputation(shares, np.empty((j, 0)), np.empty(0))
    start, rounds = refilled(model), None
    answered = max(part.sum() for part in parts)
    most = like.n_axes if like else _clear_axes(start, sizes[:q], answered, weights)
    with progress("Imputing", "rounds") as advance:
        for k in range(most, -1, -1):
            table = start
            for done in range(1, IMPUTING_ROUNDS + 1):
                model = Imputation.of(table, sizes[:q], k)
                table, before = refilled(model), table
                # An axis of a few rare answers can feed on itself, by filling in less than none.
                if not (is_sound := (table[:, : sizes[0]].sum(axis=1) >= _KEPT * given).all()):
                    break
                change = divided_or_zero(np.abs(table - before), np.sqrt(np.outer(shares, shares)))
                if change.max() < (_ROUGHLY_SETTLED if like else _SETTLED):
                    rounds = done
                    break
                advance(1)
            if is_sound:
                break
    return model.burt(codes, sizes, weights, complete), model, rounds


def _clear_axes(burt: Matrix, sizes: Indices, answered: float, weights: Vector) -> int:
    """How many eigenvalues pass the largest that noise would give (Marchenko and Pastur)."""
    values, _, _ = _decomposed(burt, sizes)
    n = weights.sum() if is_whole(weights).all() else weights.sum() ** 2 / (weights @ weights)
    edge = answered / len(sizes) * (1 + np.sqrt(len(values) / n)) ** 2
    return min(int((values > edge).sum()), _MOST_AXES)


def _decomposed(burt: Matrix, sizes: Indices) -> tuple[Vector, Matrix, Vector]:
    """The indicator matrix's eigenvalues and standard coordinates, and the categories' shares."""
    shares, q = burt[:, : sizes[0]].sum(axis=1), len(sizes)
    variable = np.repeat(np.arange(q), sizes)
    # Filled parts must add up to one answer exactly: with many gaps, rounds multiply any excess.
    shares /= np.bincount(variable, shares)[variable]
    scale = divided_or_zero(np.ones(len(shares)), np.sqrt(np.maximum(shares, 0) / q))
    residuals = (burt - np.outer(shares, shares)) * np.outer(scale, scale) / q**2
    values, vectors = np.linalg.eigh(residuals)
    rank = np.count_nonzero(scale) - q
    standard = vectors[:, ::-1][:, :rank] * scale[:, None]
    standard -= np.add.reduceat(shares[:, None] * standard, np.cumsum(sizes) - sizes)[variable]
    return values[::-1][:rank], standard, shares
