from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats

from polars_ca.core import linearised
from polars_ca.core.analysis import analyse
from polars_ca.core.chance import sequential_p
from polars_ca.core.linearised import AmongLines, AmongUnits
from polars_ca.core.shuffling import chi2_moments
from polars_ca.core.trades import PresenceTest
from polars_ca.model.units import Units

RNG = np.random.default_rng(0)
SHAPE = 4, 5
CELLS = np.divmod(np.arange(20), 5)
AMOUNTS = RNG.poisson(0.6, (60, 20)).astype(float)
WEIGHTS = RNG.lognormal(size=60)


def by_definition(amounts, k):
    """Σ z_u · z_u and Σ (z_u · z_v)² over u ≠ v, with the axes that give the shares z."""
    tables = amounts.reshape(-1, *SHAPE)
    solved = analyse(tables.sum(axis=0), None)
    axes, projectors = [], []
    for side in (solved.rows, solved.columns):
        axes.append(np.column_stack([np.ones(len(side.mass)), side.standard[:, :k]]))
        basis = axes[-1] * np.sqrt(side.mass)[:, None]
        projectors.append((np.eye(len(basis)) - basis @ basis.T) / np.sqrt(side.mass))
    z = (projectors[0] @ tables @ projectors[1].T / tables.sum()).reshape(len(tables), -1)
    products = z @ z.T
    return axes, (np.trace(products), (products**2).sum() - (products.diagonal() ** 2).sum())


@pytest.mark.parametrize("k", [0, 2])
@pytest.mark.parametrize("packed", [False, True])
def test_the_units_moments_are_those_of_their_definition(k, packed, monkeypatch):
    amounts = AMOUNTS > 0 if packed else AMOUNTS
    held = np.packbits(amounts, axis=1) if packed else sparse.csr_array(amounts)
    axes, expected = by_definition(amounts * WEIGHTS[:, None], k)
    among = AmongUnits((WEIGHTS @ amounts).reshape(SHAPE), Units(*CELLS, held, WEIGHTS))
    assert_allclose(among._products(*axes, RNG), expected)
    monkeypatch.setattr(linearised, "_EXACT_CELLS", 0)
    monkeypatch.setattr(linearised, "_PROBES", 2_000)
    assert_allclose(among._products(*axes, RNG), expected, rtol=0.08)


@pytest.mark.parametrize("k", [0, 1])
def test_sums_of_squares_and_repeats_stand_for_their_lines(k):
    size, repeats = RNG.lognormal(size=20), RNG.integers(1, 6, 20)
    lines = np.repeat(np.diag(size), repeats, axis=0)
    table, (axes, expected) = lines.sum(axis=0).reshape(SHAPE), by_definition(lines, k)
    squared = AmongLines(table, (lines**2).sum(axis=0).reshape(SHAPE))
    repeated = AmongUnits(
        table, Units(*CELLS, sparse.csr_array(np.diag(size)), None, repeats * 1.0)
    )
    for among in (squared, repeated):
        assert_allclose(among._products(*axes, RNG), expected)
    assert_allclose(squared.cell_variances(*CELLS), repeated.cell_variances(*CELLS))
    assert_allclose(squared._margin_variances, repeated._margin_variances)


def test_the_moments_of_chi_square_are_those_of_every_shuffle():
    rows, cols = np.array([1, 2, 4]), np.array([1, 3, 3])
    expected, row = np.outer(rows, cols).ravel() / 7, np.repeat(range(3), rows)
    tables = [
        np.bincount(3 * row + c, minlength=9) for c in set(permutations([0, 1, 1, 1, 2, 2, 2]))
    ]
    chi2 = ((np.array(tables) - expected) ** 2 / expected).sum(axis=1)
    assert_allclose(chi2_moments(rows, cols), (chi2.mean(), chi2.var()))


@pytest.mark.parametrize("cost", [1, 10**9])
def test_stopping_early_keeps_the_level(cost):
    rng = np.random.default_rng(1)
    p_values = np.array([sequential_p(x, rng.random, cost) for x in rng.random(3_000)])
    assert stats.binomtest(int((p_values < 0.05).sum()), 3_000, 0.049).pvalue > 0.001


def test_trades_keep_the_totals_and_reach_every_table_equally():
    table = np.array([[1.0, 1, 0], [1, 0, 0], [0, 1, 1]])
    test = PresenceTest(table, 1, np.random.default_rng(0))
    rows = np.tile(np.nonzero(table.T)[1], (2_000, 1))
    drawn = np.zeros((2_000, 3, 3))
    np.add.at(
        drawn,
        (np.arange(2_000)[:, None], test._traded(test._traded(test._traded(rows))), test._cols),
        1,
    )
    tables, seen = np.unique(drawn, axis=0, return_counts=True)
    assert (len(tables), tables.max()) == (5, 1)
    assert (tables.sum(axis=2) == table.sum(axis=1)).all()
    assert stats.chisquare(seen).pvalue > 0.001
