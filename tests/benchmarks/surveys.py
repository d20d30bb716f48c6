"""MCA and resampling."""

import numpy as np
import pandas as pd
import polars as pl
import prince

import polars_ca
from tests.benchmarks import workloads
from tests.benchmarks.harness import Peer, compare, duration, require, row, timed


def with_polars_ca(data):
    fit = data.ca.mca(pl.all())
    fit.rows(), fit.columns()
    return fit.eigenvalues()["eigenvalue"].head(5).to_numpy()


def with_prince(frame, **options):
    model = prince.MCA(n_components=5, copy=False, check_input=False, random_state=0, **options)
    model.fit(frame).row_coordinates(frame)
    return model.eigenvalues_


def survey(scale):
    data = workloads.survey(scale)
    frame = data.to_pandas()
    # prince's faster solver is randomized, and good to three digits here. Its other one is exact.
    np.testing.assert_allclose(with_polars_ca(data), with_prince(frame, engine="scipy"), rtol=1e-6)
    setups = {
        "from categoricals": lambda: with_prince(frame.astype("category")),
        "from dummies": lambda: with_prince(pd.get_dummies(frame, dtype=float), one_hot=False),
    }
    compare("`survey`, MCA", lambda: with_polars_ca(data), Peer("prince", setups, 60, rtol=1e-2))
    # Here each answer has its own copy of its text, which is slower to look up.
    read = pl.read_csv(data.write_csv().encode())
    fastest = Peer("prince", {"from categoricals": setups["from categoricals"]}, rtol=1e-2)
    compare("`survey`, read from a CSV", lambda: with_polars_ca(read), fastest)


def bootstrap(_):
    rng = np.random.default_rng(6)
    table = rng.poisson(30 * np.exp(0.3 * rng.normal(size=(30, 3)) @ rng.normal(size=(3, 20))))
    fit = polars_ca.fit_matrix(table)

    def ours():
        fit.bootstrap(999).ellipses()

    def loop():
        for sample in rng.multinomial(table.sum(), table.ravel() / table.sum(), 999):
            model = prince.CA(n_components=5, copy=False, check_input=False, random_state=0)
            model.fit(pd.DataFrame(sample.reshape(table.shape)))

    peer = Peer("A loop of prince fits", {"": loop}, 20, rtol=None)
    compare("999 replicates of 30 × 20, with ellipses", ours, peer)


def clusters(scale):
    seconds, _ = timed(workloads.cells(scale).ca.fit("row", "col", "n").cluster)
    row("Clustering the rows of `cells`", duration(seconds))
    require(seconds < 10, "clustering: over 10 s")
