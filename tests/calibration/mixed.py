"""FAMD's verdict, on generated records."""

from functools import partial

import numpy as np
import polars as pl

from tests.calibration.case import Case

VARIABLES = ["x0", "x1", "x2", "q0", "q1"]


def records(rng, planted, n, skewed=False):
    scores = rng.normal(size=(n, 5)) + planted * rng.normal(size=(n, 1))
    numbers = np.exp(1.5 * scores[:, :3]) if skewed else scores[:, :3]
    levels = np.digitize(scores[:, 3:], [0, 1.5, 2] if skewed else [-0.5, 0.5]).astype(str)
    return pl.DataFrame([*numbers.T, *levels.T], VARIABLES, orient="col")


def plain(rng, planted, n, skewed=False):
    return records(rng, planted, n, skewed).ca.famd(VARIABLES)


def weighted(rng, planted):
    """Records with a high x0 and x1 are drawn less often, and weigh more."""
    data = records(rng, planted, 600)
    chance = np.where((data["x0"] > 0) & (data["x1"] > 0), 0.15, 0.6)
    drawn = data.with_columns(w=1 / chance).filter(rng.random(600) < chance)
    return drawn.ca.famd(VARIABLES, weight="w")


def repeated(rng, planted):
    data = records(rng, planted, 80).with_row_index("who")[np.repeat(np.arange(80), 4)]
    again = (pl.col(name) + rng.normal(0, 0.3, 320) for name in VARIABLES[:3])
    return data.with_columns(again).ca.famd(VARIABLES, id="who")


def with_gaps(rng, planted):
    answered = pl.Series(rng.random(200) < 0.5)
    data = records(rng, planted, 200).with_columns(pl.when(answered).then(pl.col(VARIABLES[:3])))
    return data.ca.famd(VARIABLES)


CASES = [
    Case("FAMD", "50 records", partial(plain, n=50)),
    Case("FAMD, skewed numbers and rare levels", "150 records", partial(plain, n=150, skewed=True)),
    Case("FAMD, sampling weights", "300 records", weighted),
    Case("FAMD, 4 records to an id", "80 ids", repeated),
    Case("FAMD, half the records without numbers", "200 records", with_gaps),
]
