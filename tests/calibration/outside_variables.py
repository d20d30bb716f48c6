"""`relate`, `characterize`, and the verdict of an MCA whose gaps were filled."""

from functools import partial

import numpy as np
import polars as pl

import polars_ca
from tests.calibration.case import Case
from tests.segments import moods, with_skips


def related(rng, planted, *, n, kind):
    """Row totals span three orders of magnitude. `kind` says what the outside variable is."""
    place, size = rng.normal(size=n), np.clip(rng.lognormal(0, 1.6, n), 0.05, 50)
    shares = np.exp(0.7 * np.outer(place, np.linspace(-1, 1, 8)))
    counts = [
        rng.multinomial(round(100 * s), p / p.sum()) for s, p in zip(size, shares, strict=True)
    ]
    fit, noise = polars_ca.fit_matrix(np.array(counts)), rng.normal(size=n)
    if kind == "the row's total":
        noise = size / size.std()
    elif kind == "a mean of the row's records":
        noise /= np.sqrt(1 + size)
    values = 4 * planted * place + noise
    outside = pl.Series(values).qcut(3) if kind == "a category" else values
    env = fit.rows()[:, :1].with_columns(x=outside)
    return fit.relate(env, permutations=199, seed=int(rng.integers(2**31)))["p_value"][0]


def characterized(rng, planted, *, n, lines, weighted, share):
    """Units differ in their group and in their leaning. `share` is a level's; None, a number."""
    inside, weight = rng.random(n) < 0.35, rng.lognormal(0, 0.7 * weighted, n)
    unit = np.repeat(np.arange(n), rng.integers(1, lines + 1, n))
    felt = (rng.normal(size=n) + 2.5 * planted * inside)[unit] + rng.normal(size=len(unit))
    values = felt if share is None else felt > np.quantile(felt, 1 - share)
    data = pl.DataFrame({"g": inside[unit], "x": values, "w": weight[unit], "who": unit})
    return polars_ca.characterize(data, "g", "x", weight="w", id="who")["p_value"][0]


def imputed(rng, planted, *, n, share):
    seed = int(rng.integers(2**31))
    survey = with_skips(moods(n, seed, 6, strength=planted), share, seed)
    return survey.ca.mca(survey.columns, nulls="impute", n_dims=2)


CASES = [
    *(
        Case("relate, uneven masses", f"{n} rows, {kind}", partial(related, n=n, kind=kind))
        for n, kind in [
            (30, "a number"),
            (200, "a number"),
            (60, "a category"),
            (60, "the row's total"),
            (60, "a mean of the row's records"),
        ]
    ),
    *(
        Case("characterize", size, partial(characterized, n=n, lines=m, weighted=w, share=share))
        for size, n, m, w, share in [
            ("100 records, a level", 100, 1, False, 0.4),
            ("300 weighted records, a level", 300, 1, True, 0.4),
            ("1,000 weighted records, a rare level", 1000, 1, True, 0.03),
            ("40 units of up to 8 lines, a number", 40, 8, False, None),
            ("150 weighted units of up to 8 lines, a level", 150, 8, True, 0.3),
        ]
    ),
    Case("MCA, imputed", "300 records, each skips half", partial(imputed, n=300, share=1)),
]
