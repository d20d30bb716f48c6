"""The three verdicts on a square table, on generated moves."""

from functools import partial

import numpy as np
import polars as pl

from tests.calibration.case import Case


def shares(part, k, planted):
    """Each part's noise has the patterns that its test is not about."""
    size, half, (i, j) = np.linspace(1, 3, k), np.arange(k) % 2, np.indices((k, k))
    partners, loyal = 1 + 3 * (half[i] == half[j]), 1 + 5 * (i == j)
    table = {
        "whole": np.outer(size, size) * partners**planted,
        "partners": np.outer(size, size[::-1]) * loyal * partners**planted,
        "flow": np.outer(size, size) * loyal * partners * (1 + 3 * planted * (i < j)),
    }[part]
    return table.ravel() / table.sum()


def tested(part, k, cells, **design):
    data = pl.DataFrame({"was": cells // k, "now": cells % k} | design)
    fit = data.ca.fit_square("was", "now", **{name: name for name in design})
    return {"whole": fit, "partners": fit.symmetric(), "flow": fit.flow()}[part]


def counted(part, k, n, rng, planted):
    return tested(part, k, rng.choice(k * k, n, p=shares(part, k, planted)))


def weighted(part, rng, planted):
    cells = rng.choice(36, 1_500, p=shares(part, 6, planted))
    return tested(part, 6, cells, weight=rng.lognormal(0, 0.8, 1_500))


def repeated(part, rng, planted):
    """Each household's three members mostly make the same move."""
    cells = rng.choice(36, (700, 3), p=shares(part, 6, planted))
    cells = np.where(rng.random((700, 3)) < 0.8, cells[:, :1], cells)
    return tested(part, 6, cells.ravel(), id=np.repeat(np.arange(700), 3))


CASES = [
    Case(f"Square table, {part}{design}", size, make)
    for part in ("whole", "partners", "flow")
    for design, size, make in (
        ("", "6 labels, 3,000 moves", partial(counted, part, 6, 3_000)),
        (", thin", "14 labels, 600 moves", partial(counted, part, 14, 600)),
        (", sampling weights", "6 labels, 1,500 moves", partial(weighted, part)),
        (", 3 moves to an id", "6 labels, 700 ids", partial(repeated, part)),
    )
]
