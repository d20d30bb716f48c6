"""MCA and resampling."""

import numpy as np
import pandas as pd
import polars as pl
import prince

import polars_ca
from tests.benchmarks import workloads
from tests.benchmarks.harness import race, report, timed, verdict


def with_polars_ca(data):
    fit = data.ca.mca(pl.all())
    fit.rows(), fit.columns()
    return fit.eigenvalues()["eigenvalue"].head(5).to_numpy()


def survey():
    data = workloads.survey()
    frame = data.to_pandas()

    def with_prince(**options):
        model = prince.MCA(n_components=5, random_state=0, **options).fit(frame)
        model.row_coordinates(frame)
        return model.eigenvalues_

    # prince is timed as it comes, but its default SVD is randomized and good to four digits
    # here. The eigenvalues are checked against its exact engine.
    np.testing.assert_allclose(with_polars_ca(data), with_prince(engine="scipy"), rtol=1e-6)
    result = race(lambda: with_polars_ca(data), with_prince, rtol=None)
    report("survey", "prince", result, 25, 50)
    larger = workloads.survey(10)
    result = race(lambda: with_polars_ca(data), lambda: with_polars_ca(larger), rtol=None)
    figures = (
        f"{result.theirs:.3g} s against {result.ours:.3g} s: {result.speedup:.3g}× (at most 12×)"
    )
    verdict("survey, ten times the records", figures, result.speedup <= 12)


def bootstrap():
    rng = np.random.default_rng(6)
    table = rng.poisson(30 * np.exp(0.3 * rng.normal(size=(30, 3)) @ rng.normal(size=(3, 20))))
    fit = polars_ca.fit_matrix(table)

    def with_prince():
        for sample in rng.multinomial(table.sum(), table.ravel() / table.sum(), 999):
            prince.CA(n_components=5, random_state=0).fit(pd.DataFrame(sample.reshape(table.shape)))

    result = race(lambda: fit.bootstrap(999).ellipses(), with_prince, 5, rtol=None)
    report("999 replicates of 30 × 20, with ellipses", "a loop of prince fits", result, 20)


def clusters():
    fit = workloads.cells().ca.fit("row", "col", "n")
    seconds, _ = timed(fit.cluster)
    verdict("clustering 5,000 rows of 1,000 columns", f"{seconds:.3g} s (seconds)", seconds < 10)
