"""How a table's residuals vary from sample to sample, judged by each unit's share of them.

The residuals left by some axes are a sum over units, Σ z_u, so their inertia is Σ z_u · z_v.
Where nothing is left but noise, its mean comes from the terms with u = v and its variance from
the others. Matching a χ² to the two is Rao and Scott's (1984) second-order correction.
The shares are not centred, which keeps the level with few units.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polars_ca.arrays import (
    Counts,
    Indices,
    Matrix,
    Operand,
    Sparse,
    Vector,
    column_sums,
    dense,
    filled_cells,
    from_cells,
    row_sums,
    sparse,
)
from polars_ca.core.chance import FEWEST_UNITS, random_signs
from polars_ca.model.units import Units
from polars_ca.threads import slices

_EXACT_CELLS = 1_000
_PROBES, _PROBE_VALUES = 48, 20_000_000
_DENSE_FILL = 0.05
_BUNDLES = 4_000


@dataclass(frozen=True, eq=False)
class Variation(ABC):
    """`counts` has no empty row or column, wherever moments or variances are asked for."""

    counts: Counts

    @cached_property
    def n(self) -> float:
        return float(row_sums(self.counts).sum())

    @cached_property
    def masses(self) -> tuple[Vector, Vector]:
        return row_sums(self.counts) / self.n, column_sums(self.counts) / self.n

    def moments(self, x: Matrix, y: Matrix, rng: np.random.Generator) -> tuple[float, float]:
        """Mean and variance of the inertia beyond the axes with these standard coordinates."""
        x, y = (np.column_stack([np.ones(len(axes)), axes]) for axes in (x, y))
        own, crossed = self._products(x, y, rng)
        # The masses were estimated from the same units, which hides this much.
        of_rows, of_cols = self._margin_variances
        free = (1 - (x.shape[1] - 1) / (len(x) - 1)) * (1 - (y.shape[1] - 1) / (len(y) - 1))
        return own + of_rows * of_cols * free, 2 * max(crossed, 0)

    @abstractmethod
    def _products(self, x: Matrix, y: Matrix, rng: np.random.Generator) -> tuple[float, float]:
        """Σ z_u · z_u, and Σ (z_u · z_v)² over u ≠ v."""

    @property
    @abstractmethod
    def _margin_variances(self) -> tuple[float, float]:
        """Of the row masses and of the column masses, in the χ² metric."""

    @property
    @abstractmethod
    def units_per_cell(self) -> float:
        """The mean over the filled cells."""

    @property
    @abstractmethod
    def is_replicated(self) -> bool:
        """Whether there are units enough to compare, with several in some row and some column."""

    @abstractmethod
    def cell_variances(self, i: Indices, j: Indices) -> tuple[Vector, Vector]:
        """Of observed less expected in these cells, and the size of a unit's entry in each."""

    @abstractmethod
    def sampler(self, rng: np.random.Generator) -> Callable[[int], Matrix]:
        """Draws (size, rows, cols) of the table, from units resampled with replacement."""


@dataclass(frozen=True, eq=False)
class AmongLines(Variation):
    """Each unit lies in one cell, so that the cells' sums of squares tell all that is needed."""

    squares: Counts

    @cached_property
    def _cells(self) -> tuple[Indices, Indices, Vector, Vector]:
        """Row, column, sum and sum of squares of each filled cell."""
        i, j, sums = filled_cells(self.counts)
        return i, j, sums, sums if self.squares is self.counts else _at(self.squares, i, j)

    def _products(self, x: Matrix, y: Matrix, rng: np.random.Generator) -> tuple[float, float]:
        i, j, sums, squares = self._cells
        q, (r, c) = self.squares / self.n**2, self.masses
        x2, y2 = (x**2).sum(axis=1), (y**2).sum(axis=1)
        own = squares / self.n**2 * (1 / r - x2)[i] * (1 / c - y2)[j]
        # A side's projector, squared entry by entry, is diag(d) + f fᵀ.
        d, e = (1 / r - 2 * x2) / r, (1 / c - 2 * y2) / c
        f, h = (np.einsum("pk,pl->pkl", a, a).reshape(len(a), -1) for a in (x, y))
        qh = q @ h
        every = (
            d @ ((q * q) @ e)
            + d @ (qh**2).sum(axis=1)
            + e @ ((q.T @ f) ** 2).sum(axis=1)
            + ((f.T @ qh) ** 2).sum()
        )
        # As if a cell's lines were equal: the least that their fourth powers can add up to.
        return float(own.sum()), float(every - own**2 @ (squares / sums**2))

    @cached_property
    def _margin_variances(self) -> tuple[float, float]:
        (r, c), scale = self.masses, self.n**-2
        of_rows, of_cols = row_sums(self.squares), column_sums(self.squares)
        return float(scale * of_rows @ (1 / r - 1)), float(scale * of_cols @ (1 / c - 1))

    @property
    def units_per_cell(self) -> float:
        *_, sums, squares = self._cells
        return float(np.mean(sums**2 / squares))

    @property
    def is_replicated(self) -> bool:
        return self.units_per_cell > 1 + 1e-9

    def cell_variances(self, i: Indices, j: Indices) -> tuple[Vector, Vector]:
        r, c = self.masses[0][i], self.masses[1][j]
        of_rows, of_cols = row_sums(self.squares), column_sums(self.squares)
        variances = (
            _at(self.squares, i, j) * (1 - 2 * r) * (1 - 2 * c)
            + of_rows[i] * (1 - 2 * r) * c**2
            + of_cols[j] * (1 - 2 * c) * r**2
            + of_rows.sum() * (r * c) ** 2
        )
        return variances, of_cols[j] / (self.n * c)

    def sampler(self, rng: np.random.Generator) -> Callable[[int], Matrix]:
        """A cell stands for as many equal lines as give it its sum and its sum of squares."""
        i, j, sums, squares = self._cells
        lines = sums**2 / squares
        total = max(round(lines.sum()), 1)

        def draw(size: int) -> Matrix:
            tables = np.zeros((size, *self.counts.shape))
            tables[:, i, j] = rng.multinomial(total, lines / lines.sum(), size) * (squares / sums)
            return tables

        return draw


@dataclass(frozen=True, eq=False)
class AmongUnits(Variation):
    """A unit may fill any cells."""

    units: Units

    def _sums(self, x: Matrix, y: Matrix) -> tuple[Vector, Sparse, Vector]:
        """z_u · z_v = Σ a_u a_v scale + Σ (a_u L)(a_v L) signs, for amounts a: scale, L, signs."""
        units, (r, c) = self.units, self.masses
        cells = np.flatnonzero(units.in_table)
        i, j, k = units.rows[cells], units.cols[cells], x.shape[1]
        scale = np.zeros(len(units.rows))
        scale[cells] = 1 / (self.n**2 * r[i] * c[j])
        axes, sides = np.arange(k), k * (len(r) + len(c))
        both = np.broadcast_to(sides + np.arange(k * k), (len(cells), k * k))
        places = np.hstack([i[:, None] * k + axes, (len(r) + j[:, None]) * k + axes, both])
        products = (x[i, :, None] * y[j, None, :]).reshape(len(cells), -1)
        values = np.hstack([y[j] / np.sqrt(r[i, None]), x[i] / np.sqrt(c[j, None]), products])
        shape = len(scale), sides + k * k
        at = np.repeat(cells, places.shape[1])
        sums = from_cells(at, places.ravel(), values.ravel() / self.n, shape)
        return scale, sums, np.where(np.arange(shape[1]) < sides, -1.0, 1.0)

    def _products(self, x: Matrix, y: Matrix, rng: np.random.Generator) -> tuple[float, float]:
        units, copies = self.units, self.units.copies
        scale, sums, signs = self._sums(x, y)
        own = np.concatenate(
            [
                (block * block) @ scale + (summed * summed) @ signs
                for _, block in units.blocks()
                for summed in [block @ (sums.toarray() if isinstance(block, np.ndarray) else sums)]
            ]
        )

        def metric(tables: Matrix) -> Matrix:
            return np.asarray(scale[:, None] * tables + sums @ (signs[:, None] * (sums.T @ tables)))

        if len(scale) <= _EXACT_CELLS:
            product = metric(self._cross_products)
            return float(copies @ own), float((product * product.T).sum() - copies @ own**2)
        # Too many cells to cross: the mean square of the products' action on random signs.
        total, roots = 0.0, np.sqrt(copies)[:, None]
        for part in slices(_PROBES, max(1, _PROBE_VALUES // max(len(scale), len(units)))):
            probes = random_signs(units.order, len(units), part.stop - part.start, rng)
            image = roots * units.times(metric(units.summed(roots * probes)))
            total += float(((image - (copies * own)[:, None] * probes) ** 2).sum())
        return float(copies @ own), total / _PROBES + float(copies * (copies - 1) @ own**2)

    @cached_property
    def _cross_products(self) -> Matrix:
        """Σ a_u a_uᵀ: (cells, cells)."""
        total = np.zeros((len(self.units.rows),) * 2)
        for part, block in self.units.blocks():
            if not isinstance(block, np.ndarray) and block.nnz > _DENSE_FILL * np.prod(block.shape):
                block = block.toarray()
            if self.units.repeats is not None:
                block = block * np.sqrt(self.units.repeats[part, None])
            total += dense(block.T @ block)
        return total

    @cached_property
    def _sides(self) -> list[tuple[float, Vector, Vector]]:
        """For rows, then columns: the masses' variance, and each one's units and sum of squares."""
        units, found = self.units, []
        for mass, places in zip(self.masses, (units.rows, units.cols), strict=True):
            into = _marks(np.where(units.in_table, places, -1), len(mass))
            held, squares, totals = np.zeros(len(mass)), np.zeros(len(mass)), 0.0
            for part, block in units.blocks():
                margins = block @ (into.toarray() if isinstance(block, np.ndarray) else into)
                held += (margins > 0).T @ units.copies[part]
                squares += (margins * margins).T @ units.copies[part]
                totals += float(units.copies[part] @ row_sums(margins) ** 2)
            found.append((float(squares @ (1 / mass) - totals) / self.n**2, held, squares))
        return found

    @property
    def _margin_variances(self) -> tuple[float, float]:
        return self._sides[0][0], self._sides[1][0]

    @cached_property
    def _by_cell(self) -> Matrix:
        """Each cell's sum and sum of squares."""
        total = np.zeros((2, len(self.units.rows)))
        for part, block in self.units.blocks():
            total += [
                block.T @ self.units.copies[part],
                (block * block).T @ self.units.copies[part],
            ]
        return np.asarray(total * self.units.in_table)

    @property
    def units_per_cell(self) -> float:
        sums, squares = self._by_cell[:, self._by_cell[0] > 0]
        return float(np.mean(sums**2 / squares))

    @property
    def is_replicated(self) -> bool:
        n_units = self.units.copies @ (
            self.units.times(self.units.in_table[:, None].astype(float))[:, 0] > 0
        )
        return bool(n_units >= FEWEST_UNITS) and all(held.max() > 1 for _, held, _ in self._sides)

    def cell_variances(self, i: Indices, j: Indices) -> tuple[Vector, Vector]:
        units, (r, c) = self.units, self.masses
        in_row = _marks(np.where(units.in_table, units.rows, -1), len(r))[:, i]
        in_col = _marks(np.where(units.in_table, units.cols, -1), len(c))[:, j]
        contrasts = sparse(in_row * in_col - in_col * r[i] - in_row * c[j])
        variances, inside = np.zeros(len(i)), units.in_table.astype(float)
        for part, block in units.blocks():
            shares = dense(block @ contrasts) + np.outer(block @ inside, r[i] * c[j])
            variances += units.copies[part] @ shares**2
        return variances, (in_col.T @ self._by_cell[1]) / (self.n * c[j])

    def sampler(self, rng: np.random.Generator) -> Callable[[int], Matrix]:
        """Very many units are first dealt into bundles, whose sums vary as much as theirs do."""
        units, order = self.units, self.units.order
        assert units.repeats is None
        n = min(len(order), _BUNDLES)
        bundle = np.full(len(units), -1)
        bundle[order] = rng.permutation(len(order)) % n
        into, cells = _marks(bundle, n), np.flatnonzero(units.in_table)
        bundles: Operand = sum(sparse(into[part].T @ block) for part, block in units.blocks())
        amounts = bundles.tocsc()[:, cells].T

        def draw(size: int) -> Matrix:
            picks = rng.integers(n, size=(size, n)) * size + np.arange(size)[:, None]
            times = np.bincount(picks.ravel(), minlength=n * size).reshape(n, size)
            tables = np.zeros((size, *self.counts.shape))
            by_cell = np.moveaxis(tables, 0, -1)
            np.add.at(by_cell, (units.rows[cells], units.cols[cells]), amounts @ times)
            return tables

        return draw


def _marks(places: Indices, size: int) -> Sparse:
    """(items, size), with a 1 at each item's place; none for −1."""
    items = np.flatnonzero(places >= 0)
    return from_cells(items, places[items], np.ones(len(items)), (len(places), size))


def _at(table: Counts, i: Indices, j: Indices) -> Vector:
    return np.asarray(table[i, j], float).ravel()
