"""Orthonormal bases for the conditions and constraints of a CCA, under the site masses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector
from polars_ca.stored import stored_as

_REDUNDANT = 1e-7
"""A standardized predictor adds nothing if this little of it is left by those before it."""
_CONSTANT = 1e-14


@stored_as("Design", "centre scale term kept basis loadings n_conditions")
@dataclass(frozen=True, eq=False)
class Design:
    """Predictors are the columns of the model: one for a number, one for each level of a factor."""

    centre: Vector
    scale: Vector
    """Weighted standard deviations; infinite for a constant, which standardizes to 0."""
    term: Indices
    """The term that each predictor belongs to. Conditions come first."""
    kept: Mask
    """Predictors that add to those before them. Each gives one column of `basis`."""
    basis: Matrix
    """(sites, kept), orthonormal and orthogonal to √r."""
    loadings: Matrix
    """(kept, predictors): the weighted, standardized predictors are `basis @ loadings`."""
    n_conditions: int
    """The leading columns of `basis` that span the conditions."""

    @property
    def conditions(self) -> Matrix:
        return self.basis[:, : self.n_conditions]

    @property
    def constraints(self) -> Matrix:
        return self.basis[:, self.n_conditions :]

    @property
    def residual_df(self) -> int:
        return len(self.basis) - int(self.kept.sum()) - 1

    def on_basis(self, predictors: Matrix) -> Matrix:
        """New sites' rows of `basis` / √r, as far as the leading `predictors` given reach."""
        at = np.flatnonzero(self.kept[: predictors.shape[1]])
        standardized = (predictors[:, at] - self.centre[at]) / self.scale[at]
        return np.asarray(standardized @ np.linalg.inv(self.loadings[: len(at), at]))

    def covariances(self, scores: Matrix, mass: Vector) -> Matrix:
        """Of each standardized predictor with each column of site scores: (predictors, dims)."""
        return self.loadings.T @ (self.basis.T @ (np.sqrt(mass)[:, None] * scores))

    def variance_inflation(self) -> Vector:
        """The diagonal of the inverse correlation matrix of the kept predictors; else NaN."""
        inflation = np.full(len(self.kept), np.nan)
        inflation[self.kept] = (np.linalg.inv(self.loadings[:, self.kept]) ** 2).sum(axis=1)
        return inflation

    @property
    def in_model(self) -> Mask:
        """Every predictor of each term that was not dropped whole."""
        return np.isin(self.term, self.term[self.kept])

    def marginal(self, term: int) -> tuple[Matrix, Matrix]:
        """Directions among the constraints: those of all other terms, and what this one adds."""
        others = self.in_model & (self.term != term)
        directions, strength, _ = np.linalg.svd(self.loadings[self.n_conditions :, others])
        rank = int((strength > _REDUNDANT).sum())
        return directions[:, :rank], directions[:, rank:]


def design_of(
    predictors: Matrix, mass: Vector, term: Indices, is_reference: Mask, n_condition_terms: int
) -> Design:
    """Orthogonalize the predictors in their order. A factor's reference level is never kept."""
    # Starting from one site's values keeps the digits of a variable with a large offset.
    shifted = predictors - predictors[0]
    reach = np.abs(shifted).max(axis=0)
    reach[reach <= _CONSTANT * np.abs(predictors[0])] = np.inf
    centre = mass @ shifted
    weighted = (shifted - centre) / reach * np.sqrt(mass)[:, None]
    spread = np.where(np.isinf(reach), 1.0, np.linalg.norm(weighted, axis=0))
    weighted /= spread

    found = np.empty((min(len(term) + 1, len(mass)), len(mass)))
    found[0], size = np.sqrt(mass), 1
    kept = np.zeros(len(term), bool)
    for j in np.flatnonzero(~is_reference):
        rest = weighted[:, j]
        for _ in range(2):  # the second pass clears the rounding error of the first
            rest = rest - (found[:size] @ rest) @ found[:size]
        if (length := np.linalg.norm(rest)) > _REDUNDANT:
            found[size], size, kept[j] = rest / length, size + 1, True
    basis = found[1:size].T.copy()
    n_conditions = int((term[kept] < n_condition_terms).sum())
    return Design(
        predictors[0] + centre, reach * spread, term, kept, basis, basis.T @ weighted, n_conditions
    )
