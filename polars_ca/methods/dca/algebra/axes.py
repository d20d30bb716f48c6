"""Detrended correspondence analysis: each axis is the best with no trend along those before."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Counts, Indices, Mask, Matrix, Vector, column_sums, rescaled, squared
from polars_ca.core.analysis import Analysis
from polars_ca.core.blas import one_blas_thread
from polars_ca.core.lanczos import leading_eigenvectors
from polars_ca.core.orientation import axis_signs, orient
from polars_ca.methods.dca.algebra.segments import detrended, segment_of
from polars_ca.methods.dca.algebra.turnover import Sites, in_turnover_units

N_AXES = 4

_RARE_FRACTION = 1 / 5
_SEPARATION = 0.999
"""Above this eigenvalue the sites hold next to no spread of species, so turnover has no unit."""
_NOTHING_LEFT = 1e-12
_MAX_PRODUCTS = 20_000


@dataclass(frozen=True, eq=False)
class Detrended:
    """Scores are (points, dims) with weighted mean 0. A site is at the mean of its species."""

    rows: Matrix
    columns: Matrix
    decorana_values: Vector
    has_unit: Mask
    """Which axes are in units of turnover; the others are in standard coordinates."""


def rare_species_weights(counts: Counts) -> Vector:
    """1 for common species; below a fifth of the top frequency, in proportion to frequency.

    Frequency is Hill's N₂, the effective number of sites that a species occurs in.
    """
    frequency = column_sums(counts) ** 2 / column_sums(squared(counts))
    return np.asarray(np.minimum(frequency / (_RARE_FRACTION * frequency.max()), 1))


def weighted_columns(counts: Counts, weights: Vector) -> Counts:
    if isinstance(counts, np.ndarray):
        return counts * weights
    return rescaled(counts, np.ones(counts.shape[0]), weights)


def detrend(counts: Counts, plain: Analysis, n_segments: int, cycles: int) -> Detrended:
    """DCA, from the first axis of the table's `plain` CA. Axes that do not exist are left out."""
    r, c = plain.rows.mass, plain.columns.mass
    sites = Sites.of(counts)
    rows, columns = np.zeros((len(r), N_AXES)), np.zeros((len(c), N_AXES))
    values: list[float] = []
    has_unit: list[bool] = []
    earlier: list[Indices] = []
    for axis in range(_most_axes(plain)):
        species = _next_axis(sites, plain, earlier) if axis else plain.columns.standard[:, 0]
        if species is None:
            break
        scores = sites.mean(species)
        values.append(float(r @ (scores * detrended(scores, r, earlier))))
        has_unit.append(bool(r @ scores**2 <= _SEPARATION))
        if has_unit[-1]:
            species = in_turnover_units(sites, species, cycles)
        species = species - c @ species
        columns[:, axis] = species * axis_signs((np.sqrt(c) * species)[:, None]).item()
        rows[:, axis] = sites.mean(columns[:, axis])
        earlier.append(segment_of(rows[:, axis], n_segments))
    k = len(values)
    return Detrended(rows[:, :k], columns[:, :k], np.array(values), np.array(has_unit, bool))


def _most_axes(plain: Analysis) -> int:
    """No more than the table's rank, where the analysis accounts for all of its inertia."""
    values = plain.singular_values[0]
    is_complete = values @ values >= plain.total_inertia[0] * (1 - 1e-12)
    return min(len(values), N_AXES) if is_complete else N_AXES


def _next_axis(sites: Sites, plain: Analysis, earlier: Sequence[Indices]) -> Vector | None:
    """The standard species scores that reciprocal averaging with detrending converges to.

    A round of averaging is a symmetric linear map, so Lanczos finds its fixed point to working
    precision, where plain iteration would stop at a tolerance that depends on the start.
    """
    r, root_c = plain.rows.mass, np.sqrt(plain.columns.mass)

    def one_round(v: Vector) -> Vector:
        scores = detrended(sites.mean(v / root_c), r, earlier)
        return np.asarray(sites.counts.T @ scores / (plain.n[0] * root_c))

    probe = np.random.default_rng(0).standard_normal(len(root_c))
    if np.linalg.norm(one_round(probe)) <= _NOTHING_LEFT * plain.singular_values[0, 0]:
        return None
    # Between sparse products the BLAS work is tiny, and waking its threads costs far more.
    with nullcontext() if isinstance(sites.counts, np.ndarray) else one_blas_thread():
        vectors = leading_eigenvectors(one_round, len(root_c), 1, _MAX_PRODUCTS)
    values = np.sqrt(np.abs([v @ one_round(v) for v in vectors.T]))
    _, chosen = orient(values[None], vectors[None].copy(), vectors[None], 1)
    return np.asarray(chosen[0, :, 0] / root_c)
