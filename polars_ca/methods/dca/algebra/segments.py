"""Equal segments of an axis, and the removal of a trend along them (Hill and Gauch 1980)."""

from collections.abc import Sequence

import numpy as np

from polars_ca.arrays import Indices, Vector

_BLOCK = 3
"""Neighbouring segments that share one local mean."""


def segment_of(scores: Vector, n_segments: int) -> Indices:
    """The segment, of `n_segments` equal ones between the extremes, that holds each score."""
    position = (scores - scores.min()) / np.ptp(scores) * n_segments
    # Regular designs put sites exactly on a boundary: rounding noise must not pick their side.
    return np.asarray(np.minimum(np.round(position, 7), n_segments - 1), np.intp)


def without_trend(scores: Vector, mass: Vector, segment: Indices) -> Vector:
    """Scores less their local mean along one earlier axis.

    The segments can be grouped into blocks of three in three ways. The local mean averages the
    three block means, so it has no large steps, and the map is symmetric under `mass`.
    """
    totals, masses = np.bincount(segment, mass * scores), np.bincount(segment, mass)
    trend = np.zeros(len(masses))
    for offset in range(_BLOCK):
        block = (np.arange(len(masses)) + offset) // _BLOCK
        block_mass = np.bincount(block, masses)
        trend += (np.bincount(block, totals) / np.where(block_mass > 0, block_mass, 1.0))[block]
    return scores - trend[segment] / _BLOCK


def detrended(scores: Vector, mass: Vector, earlier: Sequence[Indices]) -> Vector:
    """Centred scores with no trend along the `earlier` axes, each given by its segments."""
    scores = scores - mass @ scores
    # There and back (1, 2, 3, 2, 1) keeps the whole map symmetric, so its eigenvalues are real.
    for segment in [*earlier, *earlier[-2::-1]]:
        scores = without_trend(scores, mass, segment)
    return scores
