"""A generated survey, in which 240 respondents tick five words for four brands."""

import numpy as np
import polars as pl
import polars.selectors as cs

PATTERN = r"Q5_(?P<brand>[^_]+)_(?P<attribute>.+)"
TICKS = cs.starts_with("Q5_")


def _survey():
    rng, who = np.random.default_rng(16), np.arange(240)
    chances = rng.uniform(0.2, 0.7, (4, 5)) * rng.uniform(0.6, 1.4, (240, 4, 1))
    ticks = (rng.random((240, 4, 5)) < chances).astype(np.int64)
    return pl.DataFrame(
        {
            "who": who,
            "household": who // 3,
            "year": 2025 + who % 2,
            "market": who // 15,
            "weight": rng.lognormal(0, 0.4, 80).round(4)[who // 3],
            **{f"Q5_b{i}_w{j}": ticks[:, i, j] for i, j in np.ndindex(4, 5)},
        }
    )


SURVEY = _survey()
