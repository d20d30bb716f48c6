"""Tables drawn at random: under independence for a test, and like the sample for intervals."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from polars_ca.arrays import Mask, Matrix, Vector
from polars_ca.core.rotation import procrustes
from polars_ca.core.shuffling import apportioned
from polars_ca.core.stacks import STACK_VALUES, analyse_stack
from polars_ca.progress import progress
from polars_ca.threads import slices

_TIED = 3
"""Singular values within this many standard errors of each other may be equal."""
_MOSTLY_NOISE = 1.4
"""Resampling adds a second dose of noise, which makes such axes' inertia this much larger."""


def _batches(task: str, n: int, values_each: int) -> Iterator[slice]:
    step = max(1, STACK_VALUES // values_each)
    with progress(task, "tables", n) as advance:
        for batch in slices(n, step):
            yield batch
            advance(batch.stop - batch.start)


def permutation_p_value(
    r: Vector, c: Vector, total: int, inertia: float, n: int, rng: np.random.Generator
) -> float:
    """The share of tables with these margins, the observed one included, with as much inertia."""
    from scipy.stats import random_table

    rows, cols = apportioned(r, total), apportioned(c, total)
    if min(len(rows), len(cols)) < 2:
        return 1.0
    expected = np.outer(rows, cols / total)
    tables, as_extreme = random_table(rows, cols), 1
    for batch in _batches("Permuting", n, expected.size):
        drawn = tables.rvs(size=batch.stop - batch.start, random_state=rng)
        chi2 = ((drawn - expected) ** 2 / expected).sum(axis=(1, 2))
        as_extreme += int((chi2 >= total * inertia * (1 - 1e-10)).sum())
    return as_extreme / (n + 1)


def record_sampler(
    counts: Matrix, rows: Mask, cols: Mask, scale: float, rng: np.random.Generator
) -> Callable[[int], Matrix]:
    """Draws (size, rows, cols) of a table whose cells are worth `scale` times as many records.

    `rows` and `cols` mark the active points. Each of the others keeps its total.
    """
    active = counts[np.ix_(rows, cols)]
    total, proportions = round(scale * active.sum()), (active / active.sum()).ravel()

    def draw(size: int) -> Matrix:
        drawn = rng.multinomial(total, proportions, size).reshape(size, *active.shape)
        if rows.all() and cols.all():
            return drawn.astype(float)
        tables = np.zeros((size, *counts.shape))
        tables[:, np.flatnonzero(rows)[:, None], np.flatnonzero(cols)] = drawn
        sides = (tables, counts, rows, cols), (tables.swapaxes(1, 2), counts.T, cols, rows)
        for into, table, own, across in sides:
            if len(extra := table[np.ix_(~own, across)]):
                sizes = np.maximum(np.round(scale * extra.sum(axis=1)), 1).astype(np.int64)
                shares = extra / extra.sum(axis=1, keepdims=True)
                i, j = np.ix_(~own, across)
                into[:, i, j] = rng.multinomial(sizes, shares, (size, len(extra)))
        return tables

    return draw


def bootstrap_table(
    draw: Callable[[int], Matrix], rows: Mask, cols: Mask, k: int, n: int
) -> tuple[Matrix, Matrix]:
    """Singular values (n, k) and principal coordinates (n, rows + cols, k) of refitted samples.

    `rows` and `cols` mark the active points. A point that a sample misses is NaN there.
    """
    values, points = np.empty((n, k)), np.empty((n, len(rows) + len(cols), k))
    for batch in _batches("Bootstrapping", n, len(rows) * len(cols)):
        size = batch.stop - batch.start
        tables = draw(size)
        refit = analyse_stack(
            tables if rows.all() and cols.all() else tables[:, rows][..., cols], k
        )
        values[batch] = refit.singular_values[:, :k]
        x, y = (side.standard.reshape(size, -1, k) for side in (refit.rows, refit.columns))
        sides = (
            (points[batch, : len(rows)], tables, rows, cols, refit.rows.mass, x, y),
            (
                points[batch, len(rows) :],
                tables.swapaxes(1, 2),
                cols,
                rows,
                refit.columns.mass,
                y,
                x,
            ),
        )
        for into, facing, is_active, over, mass, own, across in sides:
            drawn = mass.reshape(size, -1, 1) > 0
            into[:, is_active] = np.where(drawn, own * values[batch, None], np.nan)
            if not is_active.all():
                extra = facing[:, ~is_active][..., over]
                totals = extra.sum(axis=2, keepdims=True)
                into[:, ~is_active] = extra @ across / np.where(totals > 0, totals, np.nan)
    return values, points


def unsettled(replicates: Matrix, values: Matrix, fitted: Vector, k: int) -> Matrix:
    """The replicates, with their last of `k` axes turned freely towards the next if the two tie.

    A sample always parts two equal singular values, and its replicates then keep to its own
    choice between their axes. Axes that are mostly noise wander enough by themselves.
    """
    if min(values.shape[1], len(fitted)) <= k:
        return replicates
    pair, drawn = fitted[k - 1 : k + 1], values[:, k - 1 : k + 1]
    are_apart = pair[0] - pair[1] > _TIED * np.sqrt(drawn.var(axis=0).sum())
    if are_apart or (drawn**2).sum(axis=1).mean() > _MOSTLY_NOISE * (pair @ pair):
        return replicates
    angle = np.linspace(0, np.pi, len(values), endpoint=False)[:, None]
    turned = replicates[..., :k].copy()
    turned[..., -1] = turned[..., -1] * np.cos(angle) + replicates[..., k] * np.sin(angle)
    return turned


def confidence_ellipses(
    replicates: Matrix, points: Matrix, weights: Vector, plane: list[int], level: float
) -> tuple[Vector, Vector, Vector]:
    """Semi-major axis, semi-minor axis and angle around each point.

    Each replicate is turned to match the fit within the dimensions up to the plane's last. The
    radius is the replicates' own quantile, which holds better than χ²'s for light points.
    """
    k = max(plane) + 1
    turn = procrustes(np.nan_to_num(replicates[..., :k]), points[:, :k], weights)
    offsets = replicates[..., :k] @ turn[..., plane] - points[:, plane]
    drawn = ~np.isnan(offsets[..., 0])
    offsets[~drawn] = 0
    n_drawn = drawn.sum(axis=0)
    moments = offsets.transpose(1, 2, 0) @ offsets.transpose(1, 0, 2)
    variances, axes = np.linalg.eigh(moments / np.maximum(n_drawn, 1)[:, None, None])
    variances = np.maximum(variances, 1e-14 * variances[:, 1:] + 1e-300)
    squared = ((offsets.transpose(1, 0, 2) @ axes) ** 2 / variances[:, None]).sum(axis=2)
    ranked = np.sort(np.where(drawn.T, squared, np.inf), axis=1)
    at = np.minimum(np.ceil(level * (n_drawn + 1)).astype(int), n_drawn) - 1
    radius = np.where(n_drawn > 2, ranked[np.arange(len(points)), at], np.nan)
    minor, major = np.sqrt(variances * radius[:, None]).T
    angle = (np.arctan2(axes[:, 1, 1], axes[:, 0, 1]) + np.pi / 2) % np.pi - np.pi / 2
    return major, minor, angle


def eigenvalue_intervals(replicates: Matrix, values: Vector, level: float) -> Matrix:
    """(lower, upper). Reflected about the estimate, since resampling inflates singular values."""
    tails = np.quantile(replicates, [(1 + level) / 2, (1 - level) / 2], axis=0)
    lower, upper = np.clip(2 * values - tails, 0, 1)
    return np.asarray(np.square([lower, np.maximum(upper, values)]))
