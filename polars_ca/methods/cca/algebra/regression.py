"""Canonical correspondence analysis: project S on to the constraints, then decompose it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from polars_ca.arrays import Counts, Matrix, Vector, column_sums, row_sums
from polars_ca.core.analysis import Analysis, Solved
from polars_ca.core.decomposition import ZERO, Decomposition, decompose
from polars_ca.core.residuals import Residuals, standardized_residuals
from polars_ca.methods.cca.algebra.design import Design
from polars_ca.stored import stored_as

_ROUNDING = 1e-13
"""A difference of inertias is zero if it is below this share of the total."""


@stored_as("Regression", "design effects axes singular_values total_inertia unweighted_sum")
@dataclass(frozen=True, eq=False)
class Regression:
    """The standardized residuals S, regressed on the basis Q of a design."""

    design: Design
    effects: Matrix
    """SᵀQ: (columns, basis)."""
    axes: Matrix
    """Every constrained axis as a direction among the constraints: (constraints, rank)."""
    singular_values: Vector
    total_inertia: float
    unweighted_sum: float
    """‖1ᵀS‖², which the mean over permutations needs."""

    @property
    def conditional_inertia(self) -> float:
        return self._unless_rounding((self.effects[:, : self.design.n_conditions] ** 2).sum())

    @property
    def constrained_inertia(self) -> float:
        return float(self.singular_values @ self.singular_values)

    @property
    def residual_inertia(self) -> float:
        left = self.total_inertia - self.conditional_inertia - self.constrained_inertia
        return self._unless_rounding(left) if self.design.residual_df else 0.0

    def _unless_rounding(self, inertia: float) -> float:
        return float(inertia) if inertia > _ROUNDING * self.total_inertia > 0 else 0.0

    def adjusted_r2(self) -> float:
        """The adjusted R² of the whole model less that of the conditions alone."""
        if not (self.total_inertia and self.design.residual_df):
            return np.nan
        return self._adjusted(self.effects.shape[1]) - self._adjusted(self.design.n_conditions)

    def _adjusted(self, k: int) -> float:
        """Of the first `k` basis columns, against their mean fit over all permutations of sites.

        Averaged over permutations, a projector has one value on its diagonal and one off it, so
        the mean needs no sampling.
        """
        n, total = len(self.design.basis), self.total_inertia
        off_diagonal = ((self.design.basis[:, :k].sum(axis=0) ** 2).sum() - k) / (n * (n - 1))
        by_chance = (k / n - off_diagonal) * total + off_diagonal * self.unweighted_sum
        return float(1 - (total - (self.effects[:, :k] ** 2).sum()) / (total - by_chance))


@dataclass(frozen=True, eq=False)
class Constrained:
    analysis: Analysis
    """Its rows are the LC scores: linear combinations of the constraints."""
    wa: Matrix
    """The sites as weighted averages of the species, in standard coordinates."""
    partial_distance: Vector
    """Each site's squared distance from the profile that the conditions predict for it."""
    regression: Regression


def masses(counts: Counts) -> tuple[float, Vector, Vector]:
    """The grand total, and the row and column masses."""
    totals = row_sums(counts)
    n = float(totals.sum())
    return n, totals / n, column_sums(counts) / n


def constrain(counts: Counts, design: Design, n_dims: int | None) -> Constrained:
    """CCA. Only a (constraints, columns) matrix is decomposed; S is just multiplied."""
    n, r, c = masses(counts)
    residuals = standardized_residuals(counts, n, r, c)
    transposed, z = residuals.T, design.n_conditions
    products = transposed @ np.column_stack([design.basis, np.ones(len(r))])
    effects, sums = products[:, :-1], products[:, -1]
    axes = _all_axes(effects[:, z:].T)
    left, right = axes.left[:, :n_dims], axes.right[:, :n_dims]
    row_inertia, column_inertia = _row_inertia(residuals), _row_inertia(transposed)
    noise = ZERO**2 if isinstance(residuals, np.ndarray) else _ROUNDING
    total = float(row_inertia.sum()) if row_inertia.sum() > noise else 0.0
    partial = _without(residuals, design.conditions, effects[:, :z])
    analysis = Analysis(
        _solved(r, design.constraints @ left, row_inertia),
        _solved(c, right, column_inertia),
        axes.values[None],
        np.array([total]),
        np.array([n]),
    )
    return Constrained(
        analysis,
        partial @ right / axes.values[:n_dims] / np.sqrt(r)[:, None],
        (_row_inertia(partial) if z else row_inertia) / r,
        Regression(design, effects, axes.left, axes.values, total, float(sums @ sums)),
    )


def analyse_residuals(counts: Counts, regression: Regression, n_dims: int | None) -> Analysis:
    """CA of what neither the conditions nor the constraints explain."""
    n, r, c = masses(counts)
    design, total = regression.design, regression.residual_inertia
    left_over = _without(standardized_residuals(counts, n, r, c), design.basis, regression.effects)
    max_rank = min(design.residual_df, len(c) - 1)
    axes = decompose(left_over, n_dims, max_rank=max_rank) if total else _no_axes(counts.shape)
    return Analysis(
        _solved(r, axes.left, _row_inertia(left_over)),
        _solved(c, axes.right, _row_inertia(left_over.T)),
        axes.values[None],
        np.array([total]),
        np.array([n]),
    )


def _all_axes(fitted: Matrix) -> Decomposition:
    return decompose(fitted, None) if len(fitted) else _no_axes(fitted.shape)


def _no_axes(shape: tuple[int, ...]) -> Decomposition:
    return Decomposition(np.empty(0), np.empty((shape[0], 0)), np.empty((shape[1], 0)))


def _solved(mass: Vector, vectors: Matrix, inertia: Vector) -> Solved:
    return Solved(mass, vectors / np.sqrt(mass)[:, None], inertia / mass)


def _without(residuals: Residuals, basis: Matrix, effects: Matrix) -> Residuals:
    """S − Q QᵀS. A sparse table stays sparse: the projection joins its low-rank part."""
    if basis.shape[1] == 0:
        return residuals
    if isinstance(residuals, np.ndarray):
        return residuals - basis @ effects.T
    left, right = np.hstack([residuals.left, basis]), np.hstack([residuals.right, effects])
    return replace(residuals, left=left, right=right)


def _row_inertia(residuals: Residuals) -> Vector:
    """Each row's sum of squares."""
    if isinstance(residuals, np.ndarray):
        return np.asarray(np.einsum("ij,ij->i", residuals, residuals))
    s = residuals
    filled = s.row_scale**2 * (s.counts.power(2) @ s.col_scale**2)
    # With S = A − L Rᵀ, the rest of ‖Aᵢ − Lᵢ Rᵀ‖² is −Lᵢ · (2 Sᵢ R + Lᵢ RᵀR).
    rest = 2 * (s @ s.right) + s.left @ (s.right.T @ s.right)
    return np.asarray(np.maximum(filled - np.einsum("ij,ij->i", s.left, rest), 0))
