"""How often 95% ellipses and eigenvalue intervals hold the population's own."""

from functools import partial

import numpy as np
import polars as pl

import polars_ca
from tests.calibration.case import Case, Regions
from tests.calibration.tables import purchases
from tests.populations import coverage, coverage_of, population, with_singular_values

REPLICATES = 199


def of_records(name, p, n):
    size = f"{p.shape[0]} × {p.shape[1]}, {n:,} records"
    return Regions(name, size, partial(coverage, p, n, n_replicates=REPLICATES))


def of_customers(n_units, n_samples):
    p = population(5, 6)

    def sample(rng):
        return polars_ca.fit(purchases(p, n_units, rng), "r", "c", id="who", n_dims=2)

    return coverage_of(polars_ca.fit_matrix(p, n_dims=2), sample, n_samples, REPLICATES)


def of_amounts(n_samples):
    p = population(6, 5)

    def sample(rng):
        row, col = np.divmod(rng.choice(p.size, 3_000, p=p.ravel()), 5)
        sales = pl.DataFrame({"r": row, "c": col, "euros": rng.lognormal(2, 0.8, 3_000)})
        return polars_ca.fit(sales, "r", "c", weight="euros", n_dims=2)

    return coverage_of(polars_ca.fit_matrix(p, n_dims=2), sample, n_samples, REPLICATES)


def brand_grid(n, rng, effect=1.0):
    """Weighted respondents tick 8 words for 6 brands, with habits of their own."""
    fixed = np.random.default_rng(6)
    image = fixed.normal(0, 0.7, (6, 2)) @ fixed.normal(0, 0.7, (2, 8))
    habits = sum(rng.normal(size=(n, *shape)) for shape in ((1, 1), (6, 1), (1, 8)))
    who, row, col = np.nonzero(
        rng.random((n, 6, 8)) * (1 + np.exp(1 - effect * image - habits)) < 1
    )
    ticks = pl.DataFrame({"who": who, "r": row, "c": col, "w": rng.lognormal(0, 0.6, n)[who]})
    return polars_ca.fit(ticks, "r", "c", id="who", weight="w", n_dims=2)


def of_grid(n_samples):
    truth = brand_grid(100_000, np.random.default_rng(1))
    return coverage_of(truth, partial(brand_grid, 400), n_samples, REPLICATES)


CASES = [
    Case(
        "Brand grid", "400 weighted units", lambda rng, planted: brand_grid(400, rng, planted / 2)
    ),
    of_records("Two clear dimensions", population(6, 5), 2_000),
    of_records("Two clear dimensions", population(12, 8), 5_000),
    of_records("Three records a cell", population(12, 8), 300),
    of_records("One record a cell", population(12, 8), 100),
    of_records("Dimension 3 equals dimension 2", with_singular_values(0.25, 0.12, 0.12), 5_000),
    of_records("Dimension 2 is lost in noise", with_singular_values(0.25, 0.02, 0.015), 2_000),
    Regions("Amounts as weights", "6 × 5, 3,000 lines", of_amounts),
    Regions("Customers by `id`", "5 × 6, 100 units", partial(of_customers, 100)),
    Regions("Brand grid", "6 × 8, 400 weighted units", of_grid),
]
