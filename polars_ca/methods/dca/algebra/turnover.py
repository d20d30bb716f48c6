"""Rescaling of an axis into units of species turnover (Hill and Gauch 1980).

One unit is the standard deviation of the species scores within a site. Rescaling stretches and
shrinks parts of the axis until that holds all along it. The constants below are those with which
the results equal vegan's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Counts, Vector, row_sums, squared
from polars_ca.core.orientation import first_largest
from polars_ca.methods.dca.algebra.segments import segment_of

_UNIT_SEGMENTS = 20
_SEGMENTS_PER_UNIT = 5
_FEWEST_SEGMENTS, _MOST_SEGMENTS = 10, 45
_SMOOTHING_PASSES = 3
_VARIANCE_RIDGE = 0.2
"""Over the axis length, this is added to each variance, so no segment is stretched without end."""
_ROUNDING = 1e-13
_LEAST_DIVERSITY = 1e-4
"""What a site with a single species counts for."""
_TRACE = 2.0**-100
"""Such a site's sum of squares. It moves no score, but decides whether its segment is a gap."""
_GAP = _TRACE / 2
"""No more variance than this is a gap: a lone site of total 1 fills one, and of total 2 not."""


@dataclass(frozen=True, eq=False)
class Sites:
    """The table, with what every cycle of rescaling needs from it."""

    counts: Counts
    totals: Vector
    diversity: Vector
    """1 − Σp²: the share of the true variance that a site's few species are expected to show."""

    @classmethod
    def of(cls, counts: Counts) -> Sites:
        totals = row_sums(counts)
        return cls(counts, totals, 1 - row_sums(squared(counts)) / totals**2)

    def mean(self, species: Vector) -> Vector:
        sums: Vector = np.asarray(self.counts @ species)
        return sums / self.totals

    def mean_and_variance(self, species: Vector) -> tuple[Vector, Vector]:
        """Each site's weighted mean and variance of the species scores."""
        mean = self.mean(species)
        variance = self.mean(species**2) - mean**2
        # Smoothing counts the segments with no variance, so rounding error must not fill one.
        return mean, np.where(variance > _ROUNDING * np.ptp(mean) ** 2, variance, 0.0)


def in_turnover_units(sites: Sites, species: Vector, cycles: int) -> Vector:
    """Species scores, up to sign, after `cycles` of rescaling; with 0, only the unit changes."""
    # Smoothing treats the two ends unlike, so the axis first gets a direction of its own.
    species = species * np.sign(species[first_largest(np.abs(species))])
    mean, variance = sites.mean_and_variance(species)
    if cycles == 0:
        return species / float(np.sqrt(np.average(variance, weights=sites.totals)))
    for _ in range(cycles):
        unit = _unit(sites, mean, variance)
        species = _evened(sites, species / unit, mean / unit, variance / unit**2)
        mean, variance = sites.mean_and_variance(species)
    return species / _unit(sites, mean, variance)


def _unit(sites: Sites, mean: Vector, variance: Vector) -> float:
    """The within-site standard deviation, with every part of the axis counting alike."""
    return float(np.sqrt(_local_variance(sites, mean, variance, _UNIT_SEGMENTS).mean()))


def _evened(sites: Sites, species: Vector, mean: Vector, variance: Vector) -> Vector:
    """Species scores once each segment's width is in inverse proportion to its local spread."""
    length = float(np.ptp(mean))
    whole_segments = int(round(_SEGMENTS_PER_UNIT * length, 7))
    n_segments = min(max(whole_segments + 1, _FEWEST_SEGMENTS), _MOST_SEGMENTS)
    local = _local_variance(sites, mean, variance, n_segments)
    width = 1 / np.sqrt(local + _VARIANCE_RIDGE / length)
    width *= length / width.sum()
    position = (species - mean.min()) / length * n_segments
    # Species beyond the outermost sites continue the end segments.
    segment = np.clip(np.floor(position), 0, n_segments - 1).astype(np.intp)
    evened: Vector = np.cumsum(width)[segment] - width[segment] * (segment + 1 - position)
    return evened


def _local_variance(sites: Sites, mean: Vector, variance: Vector, n_segments: int) -> Vector:
    """The smoothed within-site variance in each segment of the axis."""
    segment = segment_of(mean, n_segments)
    variance = np.maximum(variance, _TRACE / sites.totals)
    weight = np.maximum(sites.diversity, _LEAST_DIVERSITY)
    spreads, weights = (np.asarray(np.bincount(segment, v), float) for v in (variance, weight))
    return _smoothed(spreads) / _smoothed(weights)


def _smoothed(values: Vector) -> Vector:
    """Running (1, 2, 1) means: until no segment is a gap, and then a few more."""
    passes_left = _SMOOTHING_PASSES
    for _ in range(len(values) + _SMOOTHING_PASSES):
        # As in vegan, a gap in the lowest two segments earns no further pass.
        passes_left = _SMOOTHING_PASSES if (values[2:] <= _GAP).any() else passes_left - 1
        padded = np.concatenate([values[:1], values, values[-1:]])
        values = (padded[:-2] + 2 * values + padded[2:]) / 4
        if not passes_left:
            break
    return values
