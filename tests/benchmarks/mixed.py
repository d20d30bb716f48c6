"""FAMD."""

import numpy as np
import polars as pl
import prince

from tests.benchmarks.harness import race, report


def records(n):
    """Generated: 10 numbers, and 10 variables of 3 to 8 levels, that follow three factors."""
    rng = np.random.default_rng(7)
    scores = rng.normal(size=(n, 3)) @ rng.normal(size=(3, 20)) + rng.normal(size=(n, 20))
    numbers = {f"x{j}": scores[:, j] for j in range(10)}
    bands = (scores[:, 10:].argsort(axis=0).argsort(axis=0) * (3 + np.arange(10) % 6)) // n
    levels = {f"q{j}": "level " + pl.Series(bands[:, j]).cast(str) for j in range(10)}
    return pl.DataFrame(numbers | levels)


def main(n=500_000):
    data = records(n)
    frame = data.to_pandas()

    def with_polars_ca():
        fit = data.ca.famd(pl.all())
        fit.rows(), fit.columns(), fit.correlations()
        return fit.eigenvalues()["eigenvalue"].head(5).to_numpy()

    def with_prince(**options):
        model = prince.FAMD(n_components=5, random_state=0, **options).fit(frame)
        model.row_coordinates(frame)
        return model.eigenvalues_

    # prince is timed as it comes, with a randomized SVD. Its exact engine checks the eigenvalues.
    np.testing.assert_allclose(with_polars_ca(), with_prince(engine="scipy"), rtol=1e-6)
    result = race(with_polars_ca, with_prince, rtol=None)
    report(f"FAMD of {n:,} records", "prince", result, 20)
