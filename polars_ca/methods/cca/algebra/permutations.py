"""Permutation tests of a CCA: the residuals of the reduced model change places among the sites.

Permuting the rows of the table is the same as permuting those of the narrow basis the other way.
So a batch of permutations is one product with the table, and every test is then read from small
(basis × basis) matrices of cross-products.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.core.residuals import Residuals
from polars_ca.methods.cca.algebra.regression import Regression

_VALUES_PER_BATCH = 500_000
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class PseudoF:
    """The statistics of some tests, under any order of the sites."""

    regression: Regression
    transposed: Residuals
    """Sᵀ"""
    parts: Sequence[Matrix] | None
    """The directions among the constraints that each test is of; None tests each axis."""

    @property
    def df(self) -> Indices:
        if self.parts is None:
            return np.ones(len(self.regression.singular_values), int)
        return np.array([part.shape[1] for part in self.parts], int)

    @property
    def inertia(self) -> Vector:
        regression = self.regression
        if self.parts is None:
            return regression.singular_values**2
        effects = regression.effects[:, regression.design.n_conditions :]
        return np.array([((effects @ part) ** 2).sum() for part in self.parts])

    @property
    def observed(self) -> Vector:
        return self._ratio(self.inertia, np.array(self.regression.residual_inertia))

    def permuted(self, orders: Indices) -> Matrix:
        """(orders, tests), where site `i` takes the residuals of site `order[i]`."""
        regression, design = self.regression, self.regression.design
        z = design.n_conditions
        moved = design.basis[np.argsort(orders, axis=1).T]
        shape, moved = moved.shape[1:], moved.reshape(len(moved), -1)
        effects = self.transposed @ moved
        if z:
            effects -= regression.effects[:, :z] @ (design.conditions.T @ moved)
        stack = np.ascontiguousarray(effects.T).reshape(*shape, -1)
        products = stack @ stack.swapaxes(1, 2)
        total = regression.total_inertia - regression.conditional_inertia
        if self.parts is None:
            overlap = (moved.T @ design.constraints).reshape(*shape, -1) @ regression.axes
            return self._by_axis(products, stack, overlap, total)
        among = products[:, z:, z:]
        explained = np.column_stack([((among @ p) * p).sum(axis=(1, 2)) for p in self.parts])
        return self._ratio(explained, (total - np.trace(products, axis1=1, axis2=2))[:, None])

    def _by_axis(self, products: Matrix, stack: Matrix, overlap: Matrix, total: float) -> Matrix:
        """Each axis against the first axis left when those before it join the conditions."""
        regression, z = self.regression, self.regression.design.n_conditions
        along = stack @ (regression.effects[:, z:] @ regression.axes)
        directions = np.linalg.qr(regression.axes, mode="complete").Q
        explained, unexplained = np.empty((2, len(stack), len(regression.singular_values)))
        for k, eigenvalue in enumerate(regression.singular_values**2):
            later = directions[:, k:]
            explained[:, k] = np.linalg.eigvalsh(later.T @ products[:, z:, z:] @ later)[:, -1]
            unexplained[:, k] = total - np.trace(products, axis1=1, axis2=2)
            # Taking an axis out of the residuals changes the cross-products by rank two.
            u, v = overlap[:, :, k, None], along[:, :, k, None]
            change = u * (v - eigenvalue / 2 * u).swapaxes(1, 2)
            products, total = products - change - change.swapaxes(1, 2), total - eigenvalue
        return self._ratio(explained, unexplained)

    def _ratio(self, explained: Matrix, unexplained: Matrix) -> Matrix:
        """NaN for a test with no degrees of freedom."""
        floor = 1e-15 * self.regression.total_inertia  # some permutation may fit perfectly
        error = np.maximum(unexplained, floor) / self.regression.design.residual_df
        return np.asarray(explained / np.where(self.df > 0, self.df, np.nan) / error)


def random_orders(strata: Indices, n: int, seed: int, batch: int) -> Iterator[Indices]:
    """`n` permutations that keep each site in its stratum, the same whatever the `batch`."""
    rng = np.random.default_rng(seed)
    places = np.argsort(np.argsort(strata, kind="stable"))
    for start in range(0, n, batch):
        draws = rng.random((min(batch, n - start), len(strata)))
        yield np.argsort(strata + draws / 2, axis=1)[:, places]


def exceedances(test: PseudoF, strata: Indices, n: int, seed: int) -> Iterator[tuple[int, Indices]]:
    """Batch by batch: its size, and how many of its statistics reach each observed one."""
    per_order = max(test.transposed.shape) * test.regression.design.basis.shape[1]
    bar = test.observed * (1 - _TIE) - _TIE
    for orders in random_orders(strata, n, seed, max(_VALUES_PER_BATCH // per_order, 1)):
        yield len(orders), (test.permuted(orders) >= bar).sum(axis=0)
