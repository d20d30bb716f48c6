"""Principal components of numbers and categories together (Pagès 2004), from cross-products.

A number is one column, its z-score. A level with share p is the column (indicator − p) / √p.
Numbers come first among the columns. `codes` and `sizes` are those of `core.answers`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector, dense
from polars_ca.core.answers import burt_table, record_sums
from polars_ca.core.orientation import orient
from polars_ca.stored import stored_as
from polars_ca.threads import in_threads, slices

_VALUES_IN_CACHE = 160_000
_ROUNDING = 1e-12
"""Eigenvalues up to this fraction of the first are the rounding error of the cross-products."""


@stored_as("Numbers", "names supplementary values mean deviation")
@dataclass(frozen=True, eq=False)
class Numbers:
    names: tuple[str, ...]
    supplementary: Mask
    values: Matrix
    """(variables, records), NaN where one is missing."""
    mean: Vector
    deviation: Vector
    """Infinite for a variable that does not vary, so that its z-scores are 0."""

    @property
    def active(self) -> Numbers:
        """Active variables come first."""
        if not self.supplementary.any():
            return self
        at = slice(int((~self.supplementary).sum()))
        return Numbers(
            self.names[at],
            self.supplementary[at],
            self.values[at],
            self.mean[at],
            self.deviation[at],
        )

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.values.min(initial=0)))

    def z_scores(self, records: slice = slice(None)) -> Matrix:
        """(variables, records). A missing value counts as the mean."""
        scores = self.values[:, records] - self.mean[:, None]
        scores /= self.deviation[:, None]
        if self.has_gaps:
            np.copyto(scores, 0, where=np.isnan(scores))
        return scores

    def chunks(self) -> list[slice]:
        step = max(_VALUES_IN_CACHE // max(len(self.names), 1), 1_024)
        return list(slices(self.values.shape[1], step))


def mean_and_deviation(values: Vector, weights: Vector | None) -> tuple[float, float]:
    """Of one variable, whose NaNs count as its mean. No variation gives an infinite deviation."""
    total = len(values) if weights is None else weights.sum()
    low, high = values.min(), values.max()
    if weights is not None or np.isnan(low):
        weights = np.ones(len(values)) if weights is None else weights
        counts = ~np.isnan(values) & (weights > 0)
        values, weights = values[counts], weights[counts]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
    unit = max(-low, high)
    if high / 2 - low / 2 <= np.finfo(float).eps * unit:
        return float(low), np.inf
    # From the lowest value and in units of the largest, so that sums neither cancel nor overflow.
    unit = np.ldexp(0.5, np.frexp(unit)[1])
    offsets = values / unit
    offsets -= low / unit
    mean = np.average(offsets, weights=weights)
    offsets -= mean
    squares = offsets @ (offsets if weights is None else weights * offsets)
    return float((low / unit + mean) * unit), float(np.sqrt(squares / total) * unit)


def covariances(
    numbers: Numbers,
    codes: Indices,
    sizes: Indices,
    weights: Vector | None,
    centre: tuple[Vector, float] | None = None,
) -> tuple[Matrix, Vector]:
    """Those of all the columns, and each level's share of the records.

    With the shares and total weight of a fit as `centre`, they are the mean products of that
    fit's columns under other `weights`, which may be negative.
    """
    total = codes.shape[1] if weights is None else weights.sum()
    n_numbers = len(numbers.names)

    def products(chunk: slice) -> Matrix:
        scores = numbers.z_scores(chunk)
        weighted = scores if weights is None else scores * weights[chunk]
        with_levels = [_level_sums(codes[:, chunk], sizes, weighted)] if len(sizes) else []
        return np.vstack([weighted @ scores.T, *with_levels])

    crossed = np.zeros((n_numbers + int(sizes.sum()), n_numbers))
    chunks = numbers.chunks() if n_numbers else []
    # Threads hold every chunk's products at once. Large ones are the BLAS's to spread.
    for part in (in_threads if crossed.size <= _VALUES_IN_CACHE else map)(products, chunks):
        crossed += part
    among, by_level = np.split(crossed, [n_numbers])
    # Any one variable's levels add up to all the records.
    sums = by_level[: sizes[0] if len(sizes) else 0].sum(axis=0)
    burt = dense(burt_table(codes, sizes, weights)) if len(sizes) else np.empty((0, 0))
    share, n = centre or (burt.diagonal() / total, total)
    root = np.sqrt(share)
    by_level = by_level / root[:, None] - np.outer(root, sums)
    centring = np.outer(root, burt.diagonal() / root - total * root / 2)
    levels = burt / np.outer(root, root) - centring - centring.T
    return np.block([[among, by_level.T], [by_level, levels]]) / n, share


def _level_sums(codes: Indices, sizes: Indices, values: Matrix) -> Matrix:
    """Each level's sum of the (variables, records) `values`: (levels, variables)."""
    from scipy.sparse import csc_array

    # Each variable has one line more, for the answers that are left out.
    ends = np.cumsum(sizes + 1)
    lines = np.add(codes.T, ends - sizes - 1, dtype=np.int32, casting="unsafe", order="C").ravel()
    starts = np.arange(0, len(lines) + 1, len(sizes), dtype=np.int32)
    answered = csc_array((np.ones(len(lines)), lines, starts), (ends[-1], codes.shape[1]))
    return np.delete(answered @ np.ascontiguousarray(values.T), ends - 1, axis=0)


def group_weights(covariance: Matrix, group: Indices) -> Vector:
    """For each column, 1 over the first eigenvalue of its group; 0 in group −1, which is none."""
    weights = np.zeros(len(group))
    for number in np.unique(group[group >= 0]):
        inside = np.flatnonzero(group == number)
        weights[inside] = 1 / np.linalg.eigvalsh(covariance[np.ix_(inside, inside)])[-1]
    return weights


@dataclass(frozen=True)
class Components:
    singular_values: Vector
    """All of them, kept or not."""
    total_inertia: float
    covariances: Matrix
    """Of each column, active or not, with the records' principal coordinates: (columns, dims)."""


def components(covariance: Matrix, weights: Vector, n_dims: int | None) -> Components:
    """Of the columns whose `weights` are not 0, each multiplied by the root of its weight."""
    active = np.flatnonzero(weights)
    root = np.sqrt(weights[active])
    weighted = covariance[np.ix_(active, active)] * np.outer(root, root)
    eigenvalues, vectors = np.linalg.eigh(weighted)
    real = np.flatnonzero(eigenvalues > _ROUNDING * eigenvalues[-1])[::-1]
    values, vectors = np.sqrt(eigenvalues[real]), vectors[:, real]
    k = min(n_dims or len(values), len(values))
    _, (axes,) = orient(values[None], vectors[None].copy(), vectors[None], k)
    return Components(
        values, float(weighted.trace()), covariance[:, active] @ (root[:, None] * axes)
    )


def place_records(
    numbers: Numbers, codes: Indices, sizes: Indices, of_numbers: Matrix, of_levels: Matrix
) -> Matrix:
    """Each record's sum of its levels' lines and its z-scores' multiples: (records, dims + 1).

    The last column, the squared distance, takes the squares of the z-scores.
    """
    shape = codes.shape[1], of_levels.shape[1]
    sums = record_sums(codes, sizes, of_levels) if len(sizes) else np.zeros(shape, order="F")

    def add_numbers(chunk: slice) -> None:
        scores = numbers.z_scores(chunk)
        sums[chunk, :-1] += (of_numbers[:, :-1].T @ scores).T
        sums[chunk, -1] += of_numbers[:, -1] @ np.square(scores, out=scores)

    in_threads(add_numbers, numbers.chunks())
    return sums
