"""Verdicts of fits that ignored cells, or that set outliers aside by looking at the data."""

from functools import partial

import numpy as np
import polars as pl

import polars_ca
from tests.calibration.case import Case


def _shares(rng, shape, planted, spread=0.4):
    shares = np.outer(*(rng.lognormal(0, spread, size) for size in shape))
    if planted:
        shares *= np.exp(planted * np.outer(*(np.linspace(-1, 1, size) for size in shape)))
    return shares / shares.sum()


def stayers(n, rng, planted):
    """Those who move do so independently, and most do not move."""
    table = rng.poisson(n * _shares(rng, (8, 8), planted * (1 if n > 1000 else 2))) + 300 * np.eye(
        8
    )
    return _fit(table, ignore_cells="diagonal")


def wild_cell(rng, planted):
    table = rng.poisson(800 * _shares(rng, (6, 5), planted))
    table[1, 2], table[4, 0] = 5000, 0
    return _fit(table, ignore_cells=[(1, 2), (4, 0)])


def stray_pair(rng, planted):
    """A light row and a light column that belong together, beside the table."""
    table = np.pad(rng.poisson(1500 * _shares(rng, (12, 8), planted)), (0, 1))
    table[12, 8], table[12, 0], table[0, 8] = 20, 1, 1
    return _fit(table, outliers="supplementary")


def light_points(rng, planted):
    return _fit(rng.poisson(600 * _shares(rng, (10, 8), planted, 1.2)), outliers="supplementary")


def _fit(table, **remedy):
    """A table that the remedy refuses has no verdict to be wrong."""
    try:
        return polars_ca.fit_matrix(table, **remedy)
    except polars_ca.CAError:
        return 1.0


def broke_off(rng, planted):
    trait = rng.normal(size=(150, 1)) * planted
    answers = np.digitize(trait + 1.5 * rng.normal(size=(150, 6)), [-1, 1, 3]).astype(float)
    answers[:3, 2:] = np.nan
    return pl.DataFrame(answers).ca.mca(pl.all(), outliers="supplementary")


CASES = [
    Case("Ignored diagonal", "2,000 movers", partial(stayers, 2000)),
    Case("Ignored diagonal", "150 movers", partial(stayers, 150)),
    Case("Ignored cells", "a wild cell and a structural zero", wild_cell),
    Case("Outliers set aside", "a stray row and column", stray_pair),
    Case("Outliers set aside", "many light points", light_points),
    Case("Outliers set aside", "MCA, 3 of 150 records broke off", broke_off),
]
