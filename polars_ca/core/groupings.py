"""Sets of columns that count the same records, as the groupings of a banner table do.

Men and women add up to what young and old do, row by row. Separate records would differ by
chance, so the sign is a χ² between the sets that is far too small.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from polars_ca.arrays import Indices, Matrix

MOST_COLUMNS = 100
_MOST_IN_ANY_ORDER = 9
_LONGEST_RUN = 12
_FALSE_ALARMS = 0.002
_CLOSENESS = 0.1  # χ² over its degrees of freedom, which is about 1 for separate records
_FEWEST_RECORDS = 5
_ROUNDING = 0.25  # whole numbers that are equal stand for any that are within a half
_LEAST_ANSWERED = 0.8


def repeated_sets(counts: Matrix) -> tuple[Indices, Indices] | None:
    """Two sets of columns with the same sums in each row, or nearly so."""
    if not 4 <= counts.shape[1] <= MOST_COLUMNS:
        return None
    counts = counts[counts.sum(axis=1) >= 2 * _FEWEST_RECORDS]
    return None if len(counts) < 2 else _equal_runs(counts) or _equal_pair(counts)


def _is_too_close(chi2: float, df: int, n_tried: int) -> bool:
    from scipy.special import chdtr

    return bool(chi2 < _CLOSENESS * df and n_tried * chdtr(df, chi2) < _FALSE_ALARMS)


def _equal_runs(counts: Matrix) -> tuple[Indices, Indices] | None:
    """Cut all columns into runs of like weight. Some respondents may be missing from a run."""
    reached = np.append(0, counts.sum(axis=0).cumsum())
    cuttings = []
    for n_runs in range(counts.shape[1] // 2, 1, -1):
        cuts = np.abs(reached[:, None] - np.linspace(0, reached[-1], n_runs + 1)).argmin(axis=0)
        totals = np.diff(reached[cuts])
        if np.diff(cuts).min() >= 2 and totals.min() >= _LEAST_ANSWERED * totals.max():
            cuttings.append(cuts)
    for cuts in cuttings:
        sums = np.add.reduceat(counts, cuts[:-1], axis=1)
        (n_rows, n_runs), rounding = sums.shape, _ROUNDING / 2
        even = sums.mean(axis=1, keepdims=True)
        apart = (((sums - even) ** 2).sum(axis=1) + (n_runs - 1) * rounding) / even[:, 0]
        in_proportion = _chi2(sums) + (n_runs - 1) * (rounding / even).sum()
        df = (n_rows - 1) * (n_runs - 1)
        # In a table with no association at all, any sets are in proportion.
        columns_differ = _chi2(counts) / (counts.shape[1] - 1) > 5 * in_proportion / (n_runs - 1)
        if _is_too_close(apart.sum(), n_rows * (n_runs - 1), len(cuttings)) or (
            columns_differ and _is_too_close(in_proportion, df, len(cuttings))
        ):
            return np.arange(cuts[0], cuts[1]), np.arange(cuts[1], cuts[2])
    return None


def _chi2(counts: Matrix) -> float:
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return float(((counts - expected) ** 2)[expected > 0] @ (1 / expected[expected > 0]))


def _equal_pair(counts: Matrix) -> tuple[Indices, Indices] | None:
    """Any two sets, whatever other columns stand beside them."""
    sets = _candidate_sets(counts.shape[1])
    sums = sets @ counts.T
    # The root of a count has the variance 1/4, whatever its mean.
    roots, totals = np.sqrt(sums), sums.sum(axis=1)
    chi2 = 2 * (totals[:, None] + totals - 2 * roots @ roots.T)
    is_tried = np.triu(sets @ sets.T == 0) & (
        np.minimum.outer(totals, totals) >= _LEAST_ANSWERED * np.maximum.outer(totals, totals)
    )
    if not is_tried.any():
        return None
    first, second = np.unravel_index(np.where(is_tried, chi2, np.inf).argmin(), chi2.shape)
    both = sums[first] + sums[second]
    both = both[both >= 2 * _FEWEST_RECORDS]
    apart = max(chi2[first, second], 0) + (_ROUNDING / both).sum()
    if len(both) < 2 or not _is_too_close(apart, len(both), int(is_tried.sum())):
        return None
    return np.flatnonzero(sets[first]), np.flatnonzero(sets[second])


@cache
def _candidate_sets(n_columns: int) -> Matrix:
    """(sets, columns) of 0 and 1: all sets of a few columns, or else runs of neighbours."""
    at = np.arange(n_columns)
    if n_columns <= _MOST_IN_ANY_ORDER:
        sets = (np.arange(2**n_columns)[:, None] >> at) & 1
        sizes = sets.sum(axis=1)
        return np.asarray(sets[(sizes >= 2) & (sizes <= n_columns - 2)], float)
    runs = [
        (start <= at) & (at < start + length)
        for length in range(2, _LONGEST_RUN + 1)
        for start in range(n_columns - length + 1)
    ]
    return np.array(runs, float)
