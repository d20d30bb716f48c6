"""Pseudo-F when the predictors change places, and the table and its masses stay put.

Permuting residuals assumes that a site's χ² residuals are as variable whatever its total. Clumped
species break that. Here the predictors, cleared of the terms that a test holds fixed, are permuted
and weighted afresh, which assumes no such thing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.methods.cca.algebra.permutations import PseudoF

_COLLAPSED = 1e-10


@dataclass(frozen=True, eq=False)
class ReweightedPseudoF(PseudoF):
    mass: Vector
    held: Sequence[Matrix]
    """For each test, the directions among the constraints that act as conditions."""

    def permuted(self, orders: Indices) -> Matrix:
        """(orders, tests), where site `i` takes the predictors of site `order[i]`."""
        explained, unexplained = np.zeros((2, len(orders), len(self.held)))
        for k in np.flatnonzero(self.df):
            explained[:, k], unexplained[:, k] = self._one_test(orders, int(k))
        return self._ratio(explained, unexplained)

    def _one_test(self, orders: Indices, k: int) -> tuple[Vector, Vector]:
        regression, design, held = self.regression, self.regression.design, self.held[k]
        root_r = np.sqrt(self.mass)[:, None]
        free = np.linalg.qr(held, mode="complete").Q[:, held.shape[1] :]
        fixed = np.hstack([root_r, design.conditions, design.constraints @ held])
        moved = (design.constraints @ free / root_r)[orders.T].reshape(len(root_r), -1) * root_r
        moved -= fixed @ (fixed.T @ moved)
        shape = len(orders), free.shape[1], -1
        stacks = (side.T.reshape(shape) for side in (moved, self.transposed @ moved))
        gram, products = (stack @ stack.swapaxes(1, 2) for stack in stacks)
        whole = _eigenvalues(products, gram)
        if self.parts is None:
            explained = whole[:, -1]
        else:
            part = free.T @ self.parts[k]
            explained = _eigenvalues(part.T @ products @ part, part.T @ gram @ part).sum(axis=1)
        to_explain = ((regression.effects[:, design.n_conditions :] @ free) ** 2).sum()
        return explained, regression.residual_inertia + to_explain - whole.sum(axis=1)


def _eigenvalues(products: Matrix, gram: Matrix) -> Matrix:
    """Of the fit by predictors with this `gram`, which a permutation can make collinear."""
    lengths, directions = np.linalg.eigh(gram)
    whitening = directions / np.sqrt(np.where(lengths > _COLLAPSED, lengths, np.inf))[:, None, :]
    return np.asarray(np.linalg.eigvalsh(whitening.swapaxes(1, 2) @ products @ whitening))
