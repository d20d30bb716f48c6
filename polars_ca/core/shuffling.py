"""Tests of independence for thin counts: one key is shuffled among the records."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.core.chance import PLAIN, bounded_p, sequential_p

MOST_RECORDS = 2**31 - 1
_RULED_BY_RARE_CELLS = 2
"""χ² is blind to the rest of a table once rare cells multiply its variance by this."""
_RECORDS_PER_CELL = 8
"""From here on it is faster to draw a table cell by cell."""


def apportioned(mass: Vector, total: int) -> Indices:
    """Whole numbers in these proportions that add up to `total`, zeros left out."""
    counts = np.floor(mass * total + 1e-6).astype(np.int64)
    counts[np.argsort(counts - mass * total, kind="stable")[: total - counts.sum()]] += 1
    return np.asarray(counts[counts > 0])


def chi2_moments(rows: Indices | Vector, cols: Indices | Vector) -> tuple[float, float]:
    """χ²'s exact mean and variance over all shuffles, from the totals (Haldane 1940)."""
    n = float(rows.sum())
    mean = n * (len(rows) - 1) * (len(cols) - 1) / max(n - 1, 1)
    if n <= 3:
        return mean, 2 * mean
    nu, mu = ((len(t) - 1) * (n - len(t)) / (n - 1) for t in (rows, cols))
    sigma, tau = ((n * float((1 / t).sum()) - len(t) ** 2) / (n - 2) for t in (rows, cols))
    variance = 2 * n / (n - 3) * (nu - sigma) * (mu - tau) + n * n / (n - 1) * sigma * tau
    return mean, max(variance, 0.0)


def shuffle_test(
    rows: Indices, cols: Indices, chi2: float, cells: Vector | None, rng: np.random.Generator
) -> tuple[str, float, float]:
    """The statistic's name, its value and its p-value, for a table with these totals.

    Where rare cells would drown χ² and the filled `cells` are known, it is the likelihood ratio.
    The totals alone make that choice, so the level holds.
    """
    if min(len(rows), len(cols)) < 2:
        return "χ²", chi2, 1.0
    mean, variance = chi2_moments(rows, cols)
    if (bound := bounded_p(chi2, mean, variance)) <= PLAIN:
        return "χ²", chi2, bound
    n = float(rows.sum())
    if cells is None or variance <= _RULED_BY_RARE_CELLS * 2 * mean:

        def pearson(i: Indices, j: Indices, counts: Matrix) -> Matrix:
            return np.asarray(n * counts * (counts / rows[i] / cols[j]))

        return "χ²", chi2, sequential_p(chi2 + n, *_shuffles(rows, cols, pearson, rng))
    entropy = float(_x_log_x(cells).sum())
    draw, cost = _shuffles(rows, cols, lambda i, j, counts: _x_log_x(counts), rng)
    g2 = 2 * (entropy - _x_log_x(rows).sum() - _x_log_x(cols).sum() + n * np.log(n))
    return "G²", float(g2), sequential_p(entropy, draw, cost)


def _x_log_x(counts: Indices | Matrix) -> Matrix:
    return np.asarray(counts * np.log(np.maximum(counts, 1)))


def _shuffles(
    rows: Indices,
    cols: Indices,
    term: Callable[[Indices, Indices, Matrix], Matrix],
    rng: np.random.Generator,
) -> tuple[Callable[[int], Vector], int]:
    """Draws of the sum of `term` over a random table's cells, and what one costs."""
    n, width = int(rows.sum()), len(cols)
    n_cells = len(rows) * width
    if n >= _RECORDS_PER_CELL * n_cells:
        from scipy.stats import random_table

        tables, (i, j) = random_table(rows, cols), np.indices((len(rows), width))

        def by_cell(size: int) -> Vector:
            drawn = tables.rvs(size=size, random_state=rng)
            return np.asarray(term(i, j, drawn).sum(axis=(1, 2)))

        return by_cell, _RECORDS_PER_CELL * n_cells
    dtype = np.int32 if n_cells < 2**31 else np.int64
    starts = np.repeat(np.arange(len(rows), dtype=dtype) * width, rows)
    labels = np.repeat(np.arange(width, dtype=dtype), cols)

    def by_record(size: int) -> Vector:
        cells = rng.permuted(np.broadcast_to(labels, (size, n)), axis=1)
        cells += starts
        cells.sort(axis=1)
        is_first = np.ones((size, n), bool)
        is_first[:, 1:] = cells[:, 1:] != cells[:, :-1]
        firsts = np.flatnonzero(is_first)
        i, j = np.divmod(cells.ravel()[firsts], width)
        terms = term(i, j, np.diff(firsts, append=size * n).astype(float))
        return np.add.reduceat(terms, np.searchsorted(firsts, np.arange(size) * n))

    return by_record, n
