"""Two-way tables of every kind. A planted effect ties each half of the rows to half the columns."""

from functools import partial

import numpy as np
import polars as pl

import polars_ca
from tests.calibration.case import Case


def zipf(size, exponent):
    weights = 1 / np.arange(1, size + 1) ** exponent
    return weights / weights.sum()


def pattern(shape):
    return np.outer(*(np.where(np.arange(size) % 2, 1, -1) for size in shape))


def shares(shape, effect, exponent=0.5):
    p = np.outer(*(zipf(size, exponent) for size in shape)) * (1 + effect * pattern(shape))
    return p / p.sum()


def choices(rng, p):
    """One for each line of the probabilities."""
    return (rng.random((len(p), 1)) * p.sum(axis=1, keepdims=True) > p.cumsum(axis=1)).sum(axis=1)


def counts(shape, n, effect, exponent, rng, planted):
    p = shares(shape, effect * planted, exponent)
    return polars_ca.fit_matrix(rng.multinomial(n, p.ravel()).reshape(shape), n_dims=1)


def transactions(n, effect, rng, planted, shape=(6, 5)):
    """Some products cost far more than others."""
    p = shares(shape, effect * planted)
    store, product = np.divmod(rng.choice(p.size, n, p=p.ravel()), shape[1])
    euros = rng.lognormal(1 + product / 2, 1)
    return pl.DataFrame({"store": store, "product": product, "euros": euros})


def whole_amounts(n, effect, rng, planted):
    sales = transactions(n, effect, rng, planted).with_columns(pl.col("euros").ceil())
    return polars_ca.fit(sales, "store", "product", "euros")


def amounts(n, effect, rng, planted):
    return polars_ca.fit(transactions(n, effect, rng, planted), "store", "product", "euros")


def weighted_lines(shape, n, effect, rng, planted):
    """The first row was undersampled, and is weighted up."""
    p = shares(shape, effect * planted) / np.append(4, np.ones(shape[0] - 1))[:, None]
    row, col = np.divmod(rng.choice(p.size, n, p=p.ravel() / p.sum()), shape[1])
    weight = rng.lognormal(0, 0.6, n) * np.where(row, 1, 4)
    return polars_ca.fit(pl.DataFrame({"r": row, "c": col, "w": weight}), "r", "c", weight="w")


def purchases(p, n_units, rng, weighted=False):
    """Customers keep to one store, have tastes of their own, and buy unequally often."""
    store = rng.choice(len(p), n_units, p=p.sum(axis=1))
    tastes = rng.gamma(4 * (p / p.sum(axis=1, keepdims=True))[store]) + 1e-300
    who = np.repeat(np.arange(n_units), 1 + rng.geometric(1 / 6, n_units))
    weight = rng.lognormal(0, 0.5 * weighted, n_units)[who]
    return pl.DataFrame({"who": who, "r": store[who], "c": choices(rng, tastes[who]), "w": weight})


def customers(shape, n_units, effect, weighted, rng, planted):
    bought = purchases(shares(shape, effect * planted), n_units, rng, weighted)
    return polars_ca.fit(bought, "r", "c", id="who", weight="w" if weighted else None, n_dims=1)


def ticked(p, n_units, rng):
    """Respondents differ in how much they tick, and have favourite rows and columns."""
    own = (rng.uniform(0.6, 1.4, (n_units, *s)) for s in ((1, 1), (len(p), 1), (1, p.shape[1])))
    ticks = rng.random((n_units, *p.shape)) < p * next(own) * next(own) * next(own)
    who, row, col = np.nonzero(ticks)
    return pl.DataFrame({"who": who, "r": row, "c": col})


def grid(shape, n_units, effect, rng, planted):
    p = shares(shape, effect * planted, 0.3)
    return polars_ca.fit(ticked(0.35 * p / p.max(), n_units, rng), "r", "c", id="who", n_dims=1)


def pick_any(n, effect, rng, planted):
    group, p = rng.integers(4, size=n), 1.5 * shares((4, 8), effect * planted)
    p /= p.sum(axis=1, keepdims=True) / 1.5
    picked = rng.random((n, 8)) < p[group] * rng.uniform(0.4, 1.6, (n, 1))
    items = [np.flatnonzero(line).tolist() for line in picked]
    return polars_ca.fit(pl.DataFrame({"group": group, "items": items}), "group", "items")


def presences(shape, fill, width, rng, planted):
    """Sites differ in richness and species in range. The effect is a gradient."""
    odds = np.outer(*(rng.lognormal(0, 0.6, size) for size in shape))
    apart = np.subtract.outer(*(np.linspace(0, 1, size) for size in shape))
    odds *= np.exp(-planted * (apart / width) ** 2)
    odds *= fill / odds.mean()
    return polars_ca.fit_matrix(rng.random(shape) < odds / (1 + odds), n_dims=1)


def second_axis(make, rng, planted):
    """The p-value of dimension 2, under a first dimension that is real."""
    shape = (8, 6) if make is not None else (60, 40)
    second = np.outer(*(np.where(np.arange(size) // 2 % 2, 1, -1) for size in shape))
    p = shares(shape, 0) * (1 + 0.55 * pattern(shape) + 0.4 * planted * second)
    p /= p.sum()
    if make is None:
        fit = polars_ca.fit_matrix(rng.multinomial(2_300, p.ravel()).reshape(shape), n_dims=1)
    else:
        fit = make(p, rng)
    return fit.dimension_test()["p_value"][1]


def _records(p, rng):
    return polars_ca.fit_matrix(rng.multinomial(1_000, p.ravel()).reshape(p.shape), n_dims=1)


def _customers(p, rng):
    return polars_ca.fit(purchases(p, 400, rng), "r", "c", id="who", n_dims=1)


CASES = [
    Case("Ample counts", "6 × 5, 1,000 records", partial(counts, (6, 5), 1_000, 0.2, 0.5)),
    Case("Ample counts", "30 × 20, 20,000", partial(counts, (30, 20), 20_000, 0.1, 0.5)),
    Case("Thin counts", "3 × 3, 30 records", partial(counts, (3, 3), 30, 0.95, 0.5)),
    Case("Thin counts", "12 × 8, 200", partial(counts, (12, 8), 200, 0.6, 0.5)),
    Case(
        "Thin counts", "150 × 200, 3,000, long tails", partial(counts, (150, 200), 3_000, 0.5, 1.2)
    ),
    Case("Presences", "20 × 15", partial(presences, (20, 15), 0.6, 0.2)),
    Case("Presences", "60 × 40, rare species", partial(presences, (60, 40), 0.06, 0.1)),
    Case("Whole amounts, undeclared", "300 lines", partial(whole_amounts, 300, 0.7)),
    Case("Whole amounts, undeclared", "3,000", partial(whole_amounts, 3_000, 0.3)),
    Case("Amounts with cents", "3,000 lines", partial(amounts, 3_000, 0.3)),
    Case("Weighted lines", "4 × 3, 100 lines", partial(weighted_lines, (4, 3), 100, 0.8)),
    Case("Weighted lines", "20 × 30, 1,000", partial(weighted_lines, (20, 30), 1_000, 0.7)),
    Case("Customers by `id`", "3 × 4, 20 units", partial(customers, (3, 4), 20, 0.95, False)),
    Case("Customers by `id`", "6 × 5, 40", partial(customers, (6, 5), 40, 0.8, False)),
    Case("Customers by `id`", "6 × 5, 100, weighted", partial(customers, (6, 5), 100, 0.6, True)),
    Case("Customers by `id`", "40 × 50, 400", partial(customers, (40, 50), 400, 0.7, False)),
    Case("Ticks by `id`", "5 × 6, 40 units", partial(grid, (5, 6), 40, 0.5)),
    Case("Ticks by `id`", "12 × 10, 400", partial(grid, (12, 10), 400, 0.15)),
    Case("Pick-any lists", "100 lines", partial(pick_any, 100, 0.6)),
    Case("Dimension 2", "8 × 6, 1,000 records", partial(second_axis, _records)),
    Case("Dimension 2", "60 × 40, 2,300 records", partial(second_axis, None)),
    Case("Dimension 2", "8 × 6, 400 units", partial(second_axis, _customers)),
]
