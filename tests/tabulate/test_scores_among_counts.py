"""A score on a short scale is told from counts by its numbers alone."""

import numpy as np
import polars as pl
import pytest

from polars_ca import CAWarning
from polars_ca.tabulate.odd_columns import odd_parts


def generated(rng, n_rows, extra):
    sizes = rng.lognormal(0, 0.5, n_rows)
    counts = pl.DataFrame(rng.poisson(40 * sizes[:, None], (n_rows, 6)))
    return counts.insert_column(3, pl.Series("Q9", extra(sizes)))


def test_a_score_with_no_telling_name_is_named():
    rng = np.random.default_rng(0)
    wide = generated(rng, 12, lambda sizes: rng.integers(5, 9, len(sizes)))
    with pytest.warns(CAWarning, match="Counted 'Q9', which may be"):
        wide.with_columns(product=pl.Series(list("abcdefghijkl"))).ca.fit_table()


@pytest.mark.parametrize("n_rows", [6, 12, 40])
def test_small_counts_are_seldom_taken_for_a_score(n_rows):
    rng, keys = np.random.default_rng(0), pl.DataFrame({"row": range(n_rows)})
    tables = (generated(rng, n_rows, lambda sizes: rng.poisson(4 * sizes)) for _ in range(200))
    assert sum(any(f.kind == "not_counts" for f in odd_parts(t, keys)) for t in tables) <= 4
