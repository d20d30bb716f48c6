"""Each group against the whole: its share of each level, or its mean, and how unusual that is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector

_TERMS_AT_ONCE = 64
_CELLS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Lines:
    """What each line stands for."""

    count: Vector
    """How many records."""
    weight: Vector
    """The sampling weight of each of them."""
    unit: Indices | None
    """The unit that was sampled; None if each record was drawn on its own, with equal chances."""

    @classmethod
    def of(cls, unit: Indices, weights: Vector, *, are_records: bool) -> Lines:
        """If lines `are_records`, their weights say how many."""
        ones, drawn = np.ones(len(unit)), weights > 0
        if are_records:
            return cls(weights.round(), ones, None)
        if not drawn.any() or (np.bincount(unit[drawn]).max() == 1 and not np.ptp(weights[drawn])):
            return cls(drawn.astype(float), ones, None)
        return cls(ones, weights / weights.max(), unit.astype(np.intp))

    @property
    def mass(self) -> Vector:
        return self.count * self.weight

    def take(self, which: Mask) -> Lines:
        unit = None if self.unit is None else np.unique(self.unit[which], return_inverse=True)[1]
        return Lines(self.count[which], self.weight[which], unit)


@dataclass(frozen=True)
class Contrast:
    """Each array is (groups, levels); a number has one level. NaN where there is no test."""

    within: Matrix
    overall: Matrix
    v_test: Matrix


def of_levels(group: Indices, n_groups: int, level: Indices, size: int, lines: Lines) -> Contrast:
    cell = group.astype(np.intp) * size + level
    table = np.bincount(cell, lines.mass, n_groups * size).reshape(n_groups, size).astype(float)
    sizes, totals = table.sum(axis=1, keepdims=True), table.sum(axis=0)
    n = _or_nan(totals.sum())
    if lines.unit is None:
        v_test = _exact_scores(table)
    else:
        variance = _design_variance(group, n_groups, level, np.ones(len(level)), totals / n, lines)
        v_test = (table - sizes * totals / n) / np.sqrt(_or_nan(variance))
    can_differ = (sizes > 0) & (totals > 0)
    can_differ &= min(np.count_nonzero(sizes), np.count_nonzero(totals)) > 1
    overall = np.broadcast_to(totals / n, table.shape)
    return Contrast(table / _or_nan(sizes), overall, np.where(can_differ, v_test, np.nan))


def of_number(group: Indices, n_groups: int, values: Vector, lines: Lines) -> Contrast:
    mass = lines.mass
    sizes = np.bincount(group, mass, n_groups)[:, None].astype(float)
    n = _or_nan(sizes.sum())
    mean = (mass / n) @ values if len(values) else np.nan
    # In units of the range, so that no square overflows.
    span = np.ptp(values) if len(values) else 0.0
    offsets = (values - mean) / span if span else np.zeros(len(values))
    sums = np.bincount(group, mass * offsets, n_groups)[:, None]
    if lines.unit is None:
        variance = sizes * (n - sizes) / _or_nan(n - 1) * (mass @ offsets**2) / n
    else:
        one_level = np.zeros(len(values), np.intp)
        variance = _design_variance(group, n_groups, one_level, offsets, np.zeros(1), lines)
    can_differ = (sizes > 0) & (np.count_nonzero(sizes) > 1)
    v_test = np.where(can_differ, sums / np.sqrt(_or_nan(variance)), np.nan)
    return Contrast(mean + span * sums / _or_nan(sizes), np.full(sums.shape, mean), v_test)


def _or_nan(divisor: Matrix | float) -> Matrix:
    return np.where(np.asarray(divisor) > 0, divisor, np.nan)


def _exact_scores(table: Matrix) -> Matrix:
    """The signed normal quantile of each cell's two-sided hypergeometric mid-p."""
    from scipy.special import ndtri_exp

    a = table.round()
    b, c = a.sum(axis=1, keepdims=True) - a, a.sum(axis=0) - a
    d = a.sum() - a - b - c
    # A cell that falls short is one whose neighbour in the fourfold table is in excess.
    is_over = a * d >= b * c
    fourfold = np.where(is_over, [a, b, c, d], [b, a, d, c]).reshape(4, -1)
    parts = np.array_split(fourfold, 1 + a.size // _CELLS_AT_ONCE, axis=1)
    log_tail = np.concatenate([_log_upper_tail(*part) for part in parts]).reshape(a.shape)
    return np.asarray(np.where(is_over, 1, -1) * np.abs(ndtri_exp(log_tail)))


def _log_upper_tail(a: Vector, b: Vector, c: Vector, d: Vector) -> Vector:
    """log(P(A > a) + P(A = a) / 2), given the margins, for `a` at or above its mean.

    SciPy's `hypergeom.logsf` sums the whole support, one cell at a time.
    """
    from scipy.special import gammaln

    log_point = gammaln(np.array([a + b, c + d, a + c, b + d]) + 1).sum(axis=0)
    log_point -= gammaln(np.array([a, b, c, d, a + b + c + d]) + 1).sum(axis=0)
    total, last = np.full(len(a), 0.5), np.ones(len(a))
    live, steps = np.arange(len(a)), np.arange(_TERMS_AT_ONCE)[:, None]
    while len(live):
        ratios = np.maximum(b[live] - steps, 0) * np.maximum(c[live] - steps, 0)
        ratios /= (a[live] + steps + 1) * (d[live] + steps + 1)
        terms = last[live] * ratios.cumprod(axis=0)
        total[live] += terms.sum(axis=0)
        last[live] = terms[-1]
        live, steps = live[terms[-1] > 1e-17], steps + _TERMS_AT_ONCE
    return np.asarray(log_point + np.log(total))


def _design_variance(
    group: Indices, n_groups: int, level: Indices, values: Vector, mean: Vector, lines: Lines
) -> Matrix:
    """Of Σ mass · (in the group − its share) · (value − its mean), over samples of whole units.

    The units' own squared parts of that sum estimate it under any design, but fall far short for
    a rare level that a group happens to lack. So it is never less than independence would make it.
    """
    assert lines.unit is not None
    if len(group) == 0 or lines.unit.max() == 0:
        return np.full((n_groups, len(mean)), np.nan)
    mass, n_units = lines.mass, int(lines.unit.max()) + 1
    shares = np.bincount(group, mass, n_groups) / mass.sum()
    groups = _Columns(lines.unit, group, np.ones(len(group)), shares)
    levels = _Columns(lines.unit, level, values, mean)
    linearised = [levels.unit_squares(mass * ((group == g) - shares[g])) for g in range(n_groups)]
    between = np.outer(groups.unit_squares(mass), levels.unit_squares(mass))
    independent = between / (np.bincount(lines.unit, mass) ** 2).sum()
    records = np.bincount(lines.unit, lines.count).astype(float)[lines.unit]
    if (free := (mass * lines.weight) @ (1 - 1 / records)) > 0:
        independent += np.outer(groups.within(lines, records), levels.within(lines, records)) / free
    return np.asarray(np.maximum(linearised, independent * n_units / (n_units - 1)))


class _Columns:
    """Centred columns, of which each line has its value in one and 0 in the others."""

    def __init__(self, unit: Indices, column: Indices, values: Vector, mean: Vector) -> None:
        self.unit, self.column, self.values, self.mean = unit, column, values, mean
        cells, self.cell = np.unique(unit * len(mean) + column, return_inverse=True)
        self.cell_unit, self.cell_column = np.divmod(cells, len(mean))

    def unit_squares(self, factor: Vector) -> Vector:
        """For each column, Σ over units of (Σ over their lines of factor · centred value)²."""
        sums, totals = np.bincount(self.cell, factor * self.values), np.bincount(self.unit, factor)
        own = sums * (sums - 2 * self.mean[self.cell_column] * totals[self.cell_unit])
        squares = np.bincount(self.cell_column, own, len(self.mean))
        return np.asarray(np.maximum(squares + self.mean**2 * (totals @ totals), 0))

    def within(self, lines: Lines, records: Vector) -> Vector:
        """The squares about each unit's own mean, times its squared weight."""
        squared = lines.mass * lines.weight
        own = squared * self.values * (self.values - 2 * self.mean[self.column])
        total = np.bincount(self.column, own, len(self.mean)) + self.mean**2 * squared.sum()
        return np.asarray(np.maximum(total - self.unit_squares(lines.mass / np.sqrt(records)), 0))
