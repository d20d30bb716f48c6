"""A table's tests under each way of taking it: as a whole, axis by axis, and cell by cell."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Counts, Indices, Mask, Vector, stored_values
from polars_ca.core.chance import matched_p
from polars_ca.core.linearised import AmongLines, Variation
from polars_ca.core.shuffling import MOST_RECORDS, apportioned, chi2_moments, shuffle_test
from polars_ca.core.trades import PresenceTest
from polars_ca.model.significance import SIGNIFICANT
from polars_ca.results.ordination import Ordination
from polars_ca.results.sampling import is_thin
from polars_ca.results.verdict import Verdict, pearson, under_both

_SPARSE_VARIANCE, _SPARSE_RECORDS_PER_CELL = 1.25, 1
"""Past either, χ²'s usual distribution is no longer rough but wrong."""
_STRONG = 0.5
"""Past such a first axis, cells vary too unlike their expected counts for Malinvaud's χ²."""
_PLAIN_RESIDUAL = 2


@dataclass(frozen=True, eq=False)
class TableTests(ABC):
    """Of one group. `counts` is its active table, and cells are given by their places in that."""

    ordination: Ordination
    counts: Counts
    words: str
    seed: int

    @property
    @abstractmethod
    def verdict(self) -> Verdict: ...

    @abstractmethod
    def dimension(self, k: int) -> tuple[float, float]:
        """Statistic and p-value of "dimension k + 1 and those after it are noise"; NaN if none."""

    @abstractmethod
    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        """Whether each cell lies two standard errors or more from what is expected."""

    def axis_p(self, k: int) -> float:
        """For a reading that has already given the verdict, which speaks for the first axis."""
        return self.dimension(k)[1] if k else 0.0

    def df(self, k: int) -> int:
        return int((self.counts.shape[0] - k - 1) * (self.counts.shape[1] - k - 1))

    def inertia_from(self, k: int) -> float:
        eigenvalues = self.ordination.singular_values[0] ** 2
        unknown = max(self.ordination.total_inertia[0] - eigenvalues.sum(), 0)
        knows_all = min(self.counts.shape) <= limits.ALL_EIGENVALUES_SIDE
        return float(eigenvalues[k:].sum() + (0 if knows_all else unknown))

    @cached_property
    def masses(self) -> tuple[Vector, Vector]:
        rows, columns = self.ordination.rows, self.ordination.columns
        return rows.mass[rows.points.active], columns.mass[columns.points.active]

    def _excess(self, i: Indices, j: Indices) -> Vector:
        """Observed less expected."""
        expected = self.ordination.n[0] * self.masses[0][i] * self.masses[1][j]
        return np.asarray(np.asarray(self.counts[i, j]).ravel() - expected)

    @property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


@dataclass(frozen=True, eq=False)
class Untested(TableTests):
    @property
    def verdict(self) -> Verdict:
        return Verdict.none(self.words)

    def dimension(self, k: int) -> tuple[float, float]:
        return self.ordination.n[0] * self.inertia_from(k), np.nan

    def axis_p(self, k: int) -> float:
        return np.nan

    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        return np.ones(len(i), bool)


@dataclass(frozen=True, eq=False)
class OfUnits(TableTests):
    variation: Variation
    inflation: float = 1.0
    """How many times as variable the table is as its units show."""

    @cached_property
    def verdict(self) -> Verdict:
        ratio, df, p_value = self._against_noise(0)
        figures = f"Rao–Scott F = {ratio:,.2f} on {df:,.1f} degrees of freedom"
        return Verdict("Rao–Scott", ratio, p_value, self.words, figures)

    def dimension(self, k: int) -> tuple[float, float]:
        """The statistic is scaled to have the mean of its χ²; the p-value has its variance too."""
        if k > self.ordination.n_dims:
            return np.nan, np.nan
        ratio, _, p_value = self._against_noise(k)
        return ratio * self.df(k), p_value

    def _against_noise(self, k: int) -> tuple[float, float, float]:
        """The inertia past `k` axes over that of noise, its degrees of freedom and its p-value."""
        clouds = self.ordination.rows, self.ordination.columns
        x, y = (cloud.standard[cloud.points.active, :k] for cloud in clouds)
        mean, variance = self.variation.moments(x, y, self._rng)
        if not (mean > 0 and variance > 0):
            return 1.0, self.df(k), 1.0
        inertia = self.inertia_from(k) / self.inflation
        return inertia / mean, 2 * mean**2 / variance, matched_p(inertia, mean, variance)

    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        excess, (variances, entries) = self._excess(i, j), self.variation.cell_variances(i, j)
        # A cell that fell short shows less variance than chance would have given it.
        variances = variances + np.maximum(-excess, 0) * entries
        return np.asarray(excess**2 > _PLAIN_RESIDUAL**2 * self.inflation * variances)


@dataclass(frozen=True, eq=False)
class OfCounts(TableTests):
    n: float
    """The records that the table is worth."""

    @cached_property
    def verdict(self) -> Verdict:
        chi2, (r, c) = self.n * self.inertia_from(0), self.masses
        if not is_thin(self.n * r, self.n * c):
            return pearson(chi2, self.df(0), self.words)
        if self.n > MOST_RECORDS:
            return self._as_units.verdict
        values = stored_values(self.counts)
        cells = values[values > 0] if self.n == self.ordination.n[0] else None
        rows, cols = (np.sort(apportioned(mass, round(self.n))) for mass in (r, c))
        cells = None if cells is None or (cells != cells.round()).any() else cells
        name, statistic, p_value = shuffle_test(rows, cols, chi2, cells, self._rng)
        figures = f"{name} = {statistic:,.1f} against shuffled records"
        return Verdict(f"Shuffled records ({name})", statistic, p_value, self.words, figures)

    @cached_property
    def is_sparse(self) -> bool:
        rows, cols = (self.n * mass for mass in self.masses)
        if not is_thin(rows, cols):
            return False
        mean, variance = chi2_moments(rows, cols)
        few = self.n < _SPARSE_RECORDS_PER_CELL * len(rows) * len(cols)
        return few or variance > _SPARSE_VARIANCE * 2 * mean

    @cached_property
    def _as_units(self) -> OfUnits:
        each = self.ordination.n[0] / self.n
        records = AmongLines(self.counts, self.counts if each == 1 else self.counts * each)
        return OfUnits(self.ordination, self.counts, self.words, self.seed, records)

    def dimension(self, k: int) -> tuple[float, float]:
        """Malinvaud's test."""
        from scipy.special import chdtrc

        chi2 = self.n * self.inertia_from(k)
        if self.is_sparse:
            return chi2, self._as_units.dimension(k)[1]
        p_value = chdtrc(self.df(k), chi2)
        if k and self.ordination.singular_values[0, 0] >= _STRONG:
            p_value = np.fmax(p_value, self._as_units.dimension(k)[1])
        return chi2, float(p_value)

    def axis_p(self, k: int) -> float:
        """Rare cells can make the first axis, even where the rest of the table holds a pattern."""
        return self.dimension(k)[1] if k or self.is_sparse else 0.0

    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        if self.is_sparse:
            return self._as_units.beyond_chance(i, j)
        r, c, excess = self.masses[0][i], self.masses[1][j], self._excess(i, j)
        squared = self.n * (excess / self.ordination.n[0]) ** 2 / (r * (1 - r) * c * (1 - c))
        return np.asarray(squared > _PLAIN_RESIDUAL**2)


@dataclass(frozen=True, eq=False)
class OfPresences(TableTests):
    @cached_property
    def _trades(self) -> PresenceTest:
        return PresenceTest(self.counts, max(self.ordination.n_dims, 1), self._rng)

    @cached_property
    def verdict(self) -> Verdict:
        statistic, p_value = self.dimension(0)
        name = "damped first eigenvalue" if self._trades.is_damped else "first eigenvalue"
        figures = f"{name} {statistic:.3f} against 0/1 tables with the same totals"
        return Verdict(f"Traded presences ({name})", statistic, p_value, self.words, figures)

    def dimension(self, k: int) -> tuple[float, float]:
        if k >= len(self._trades.eigenvalues):
            return np.nan, np.nan
        return float(self._trades.eigenvalues[k]), self._trades.p_value(k)

    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        """One presence shows nothing by itself."""
        return np.zeros(len(i), bool)


@dataclass(frozen=True, eq=False)
class OfEither(TableTests):
    """Whole numbers on lines that repeat a cell. What is real must be so under both readings."""

    as_counts: OfCounts
    as_amounts: OfUnits

    @cached_property
    def verdict(self) -> Verdict:
        counts, amounts = self.as_counts.verdict, self.as_amounts.verdict
        return under_both(counts, amounts, self.words, self.as_counts.n)

    def dimension(self, k: int) -> tuple[float, float]:
        (statistic, p), (_, other) = self.as_counts.dimension(k), self.as_amounts.dimension(k)
        agree = (p < SIGNIFICANT) == (other < SIGNIFICANT)
        return statistic, float(np.fmax(p, other)) if agree else np.nan

    def axis_p(self, k: int) -> float:
        return float(np.maximum(self.as_counts.axis_p(k), self.as_amounts.axis_p(k)))

    def beyond_chance(self, i: Indices, j: Indices) -> Mask:
        if self.verdict.p_value is None:
            return self.as_counts.beyond_chance(i, j)
        return self.as_counts.beyond_chance(i, j) & self.as_amounts.beyond_chance(i, j)
