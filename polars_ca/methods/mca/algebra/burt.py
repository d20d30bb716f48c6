"""The CA of the Burt table, and its corrections."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Counts, Indices, Mask, Matrix, Vector, dense, row_sums, submatrix
from polars_ca.core.analysis import Solved, analyse, spread
from polars_ca.core.decomposition import ZERO
from polars_ca.core.orientation import orient
from polars_ca.core.residuals import dense_residuals
from polars_ca.methods.mca.algebra import MCAMethod
from polars_ca.progress import progress

JOINT_CATEGORIES = 1_000
"""Categories in joint correspondence analysis, which decomposes its table many times."""
JOINT_ITERATIONS = 5_000
_JOINT_SETTLED = 1e-12


@dataclass(frozen=True)
class BurtAnalysis:
    categories: Solved
    singular_values: Vector
    total_inertia: float
    adjusted_values: Vector
    """Greenacre's singular value for each known dimension; NaN where it has none."""
    adjusted_total: float
    all_adjusted_known: bool
    settled: bool = True


def analyse_burt(
    burt: Counts, variable: Indices, inside: Mask, method: MCAMethod, n_dims: int | None
) -> BurtAnalysis:
    """`burt` has no empty category. Those not `inside` the subset only give the masses."""
    n_variables = len(np.unique(variable))
    totals = row_sums(burt)
    mass = totals / totals.sum()
    between = _between_variables(burt, variable, mass, inside)
    inflation = n_variables / (n_variables - 1)
    adjusted_total = inflation * float(mass @ between)
    # 1, unless gaps were filled with parts of answers, which Greenacre's formula does not allow.
    purity = n_variables * burt.diagonal() / totals
    if method == "joint" or (
        method == "adjusted" and not (inside.all() and np.allclose(purity, 1))
    ):
        categories, values, settled = _refitted(burt, variable, mass, inside, method, n_dims)
        if method == "joint":
            total = float(mass @ categories.squared_distance)
            unknown = np.full(len(values), np.nan)
            return BurtAnalysis(categories, values, total, unknown, adjusted_total, False, settled)
        categories = replace(categories, squared_distance=inflation * between)
        return BurtAnalysis(categories, values, adjusted_total, values, adjusted_total, True)

    rank = len(mass) - n_variables
    plain = analyse(burt, n_dims, (inside, inside), max_rank=max(rank, 1))
    categories, mu = plain.columns, plain.singular_values[0]
    excess = inflation * (mu - 1 / n_variables)
    adjusted = np.where(excess > ZERO, excess, 0)
    complete = inside.sum() <= limits.ALL_EIGENVALUES_SIDE or not adjusted.all()
    values, distance = mu, categories.squared_distance
    if method == "indicator":
        values, distance = np.sqrt(mu), inside * np.maximum(purity / (n_variables * mass) - 1, 0)
    elif method == "adjusted":
        values = adjusted = adjusted[adjusted > 0]
        distance = inflation * between
    categories = Solved(mass, categories.standard[:, : len(values)], distance)
    return BurtAnalysis(
        categories, values, float(mass @ distance), adjusted, adjusted_total, complete
    )


def _between_variables(burt: Counts, variable: Indices, mass: Vector, inside: Mask) -> Vector:
    """Each category's squared distance in the Burt table, its own variable's block left out."""
    totals = row_sums(burt)
    if isinstance(burt, np.ndarray):
        offsets = burt / totals[:, None] - mass
        others = variable[:, None] != variable
        return np.asarray(inside * ((offsets**2 * others) @ (inside / mass)))
    off_diagonal = burt.copy()
    off_diagonal.setdiag(0)
    linear = np.asarray(off_diagonal @ inside.astype(float)) / totals
    squares = np.asarray(off_diagonal.power(2) @ (inside / mass)) / totals**2
    other_mass = mass[inside].sum() - np.bincount(variable, mass * inside)[variable]
    return np.asarray(inside * np.maximum(squares - 2 * linear + other_mass, 0))


def _refitted(
    burt: Counts,
    variable: Indices,
    mass: Vector,
    inside: Mask,
    method: MCAMethod,
    n_dims: int | None,
) -> tuple[Solved, Vector, bool]:
    """The methods that replace the diagonal blocks, and so need the table written out."""
    limit = JOINT_CATEGORIES if method == "joint" else limits.FULL_DECOMPOSITION_SIDE
    hint = 'pool rare levels, or use `method="indicator"` and read its `greenacre_share`.'
    limits.check_size(f"This {method} analysis", int(inside.sum()), limit, "categories", hint)
    part, c = dense(submatrix(burt, inside, inside)), mass[inside]
    own = variable[inside, None] == variable[inside]
    n, n_variables = float(burt.sum()), len(np.unique(variable))
    k, settled = n_dims or len(c), True
    if method == "joint":
        residuals = dense_residuals(part, n, c, c)
        settled = _settle_diagonal_blocks(residuals, own, k)
    else:
        residuals = dense_residuals(part * ~own, n * (1 - 1 / n_variables), c, c)
    values, vectors = _positive_part(residuals)
    _, vectors = orient(values[None], vectors[None].copy(), vectors[None], k)
    distance = np.einsum("ij,ij->i", residuals, residuals) / c
    solved = Solved(
        mass, spread(vectors[0] / np.sqrt(c)[:, None], inside), spread(distance, inside)
    )
    return solved, values[:k] if method == "joint" else values, settled


def _positive_part(symmetric: Matrix) -> tuple[Vector, Matrix]:
    values, vectors = np.linalg.eigh(symmetric)
    positive = np.flatnonzero(values > ZERO)[::-1]
    return values[positive], vectors[:, positive]


def _settle_diagonal_blocks(residuals: Matrix, own: Mask, k: int) -> bool:
    """Replace them, in place, by their own rank-`k` fit until that changes nothing."""
    with progress("Joint analysis", "iterations") as advance:
        for _ in range(JOINT_ITERATIONS):
            values, vectors = _positive_part(residuals)
            fitted = ((vectors[:, :k] * values[:k]) @ vectors[:, :k].T)[own]
            change = np.abs(fitted - residuals[own]).max()
            residuals[own] = fitted
            if change < _JOINT_SETTLED:
                return True
            advance(1)
    return False
