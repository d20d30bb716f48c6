"""P-values from random draws, or from a statistic's mean and variance under chance."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.threads import slices

PLAIN = 0.005
"""Drawing stops at a p-value this small."""
FEWEST_UNITS = 5
"""With fewer, not even the plainest pattern could pass a test of units."""

_MOST_DRAWS, _PLAIN_DRAWS, _FEWEST_DRAWS = 999, 199, 20
_WORK = 100_000_000
"""Values touched over all draws, past which there are fewer draws and a coarser p-value."""
_BATCH_VALUES = 1_000_000
_FLIPS, _FEWEST_FLIPS = 200, 40
_TIE, _ROUNDING = 1e-10, 1e-20


def sequential_p(observed: float, draw: Callable[[int], Vector], cost: float) -> float:
    """The share of chance's statistics that reach `observed`, from as few draws as will tell.

    `draw(size)` gives that many, at about `cost` values each. Stopping at a set number of
    exceedances keeps the level exact (Besag and Clifford 1991).
    """
    most = int(np.clip(_WORK // max(cost, 1), _FEWEST_DRAWS, _MOST_DRAWS))
    enough = max(1, (most + 1) // 50)
    bar, reached, done = observed - _TIE * abs(observed) - _ROUNDING, 0, 0
    while done < most:
        stop = _PLAIN_DRAWS if done < _PLAIN_DRAWS < most else most
        size = int(min(stop - done, max(2 * enough, 2 * done), max(1, _BATCH_VALUES // cost)))
        counts = reached + np.cumsum(draw(size) >= bar)
        if counts[-1] >= enough:
            return enough / (done + 1 + int(np.argmax(counts >= enough)))
        reached, done = int(counts[-1]), done + size
        if done == _PLAIN_DRAWS and not reached:
            break
    return max((reached + 1) / (done + 1), PLAIN)


class Remembered:
    """Draws that several statistics are held against, each made once."""

    def __init__(self, draw: Callable[[int], Vector], cost: float) -> None:
        self._draw, self._cost, self._drawn = draw, cost, np.empty(0)

    def p_value(self, observed: float) -> float:
        used = 0

        def draw(size: int) -> Vector:
            nonlocal used
            used += size
            if (missing := used - len(self._drawn)) > 0:
                self._drawn = np.append(self._drawn, self._draw(missing))
            return self._drawn[used - size : used]

        return sequential_p(observed, draw, self._cost)


def bounded_p(observed: float, mean: float, variance: float) -> float:
    """The most that the p-value can be, whatever the distribution: Cantelli's inequality."""
    return variance / (variance + (observed - mean) ** 2) if observed > mean * (1 + _TIE) else 1.0


def matched_p(observed: float, mean: float, variance: float) -> float:
    """From the multiple of a χ² that has this mean and variance (Satterthwaite 1946)."""
    from scipy.special import chdtrc

    if not (mean > 0 and variance > 1e-14 * mean**2):
        return 1.0
    return float(chdtrc(2 * mean**2 / variance, 2 * mean * observed / variance))


def random_signs(order: Indices, n_units: int, size: int, rng: np.random.Generator) -> Matrix:
    """(units, size), dealt to the units in this `order`; 0 for those that it leaves out."""
    signs = np.zeros((n_units, size))
    signs[order] = 2.0 * rng.integers(2, size=(size, len(order)), dtype=np.int8).T - 1
    return signs


def flipped_p(
    observed: float,
    statistic: Callable[[Matrix], Vector],
    n_units: int,
    cost: float,
    rng: np.random.Generator,
) -> float:
    """Rao and Scott's test of |Σ z_u|², whose moments come from giving each unit a random sign.

    `statistic` takes signs (units, size) and gives |Σ sign_u z_u|² for each column.
    """
    n = int(np.clip(_WORK // max(cost, 1), _FEWEST_FLIPS, _FLIPS))
    every = np.arange(n_units)
    batches = slices(n, max(1, int(_BATCH_VALUES // max(cost, 1))))
    flipped = np.concatenate(
        [statistic(random_signs(every, n_units, b.stop - b.start, rng)) for b in batches]
    )
    # The mean is itself an estimate, which adds to the variance.
    return matched_p(observed, float(flipped.mean()), float(flipped.var(ddof=1)) * (1 + 1 / n))
