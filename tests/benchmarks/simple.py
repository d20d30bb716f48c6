"""Simple CA, from the long frame to coordinates, contributions and cos²."""

import numpy as np
import pandas as pd
import polars as pl
import prince
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, svds

from tests.benchmarks import workloads
from tests.benchmarks.harness import race, report
from tests.oracles import PUBLISHED


def with_polars_ca(data, *columns, n_dims=5, **options):
    fit = data.ca.fit(*columns, n_dims=n_dims, **options)
    fit.coordinates(), fit.contributions(), fit.cos2()
    return fit.eigenvalues().filter(pl.col("dim") <= n_dims)["eigenvalue"].to_numpy()


def with_prince(table):
    """prince finds the contributions as it fits."""
    model = prince.CA(n_components=5, random_state=0).fit(table)
    model.row_coordinates(table), model.column_coordinates(table)
    model.row_cosine_similarities(table), model.column_cosine_similarities(table)
    return model.eigenvalues_


def pivoted(frame, row="row", col="col"):
    return frame.pivot(index=row, columns=col, values="n").fillna(0)


def with_svds(frame):
    rows, cols = (pd.factorize(frame[key])[0].astype(np.int32) for key in ("row", "col"))
    p = sp.csr_array((np.full(len(rows), 1 / len(rows)), (rows, cols)))
    root_r, root_c = np.sqrt(p.sum(axis=1)), np.sqrt(p.sum(axis=0))
    scaled = (sp.diags_array(1 / root_r) @ p @ sp.diags_array(1 / root_c)).tocsr()
    centred = LinearOperator(
        p.shape,
        matvec=lambda v: scaled @ v.ravel() - root_r * (root_c @ v.ravel()),
        rmatvec=lambda u: scaled.T @ u.ravel() - root_c * (root_r @ u.ravel()),
        dtype=float,
    )
    return np.sort(svds(centred, 10, random_state=0)[1])[::-1] ** 2


def events():
    data = workloads.events()
    frame = data.to_pandas()

    def ours():
        return with_polars_ca(data, "row", "col")

    result = race(
        ours, lambda: with_prince(frame.groupby(["row", "col"]).size().unstack(fill_value=0)), 5
    )
    report("events", "pandas + prince", result, 3, 5)
    result = race(ours, lambda: data.lazy().group_by("row", "col").len().collect(), 5, rtol=None)
    report("events", "Polars' group_by alone", result, 1 / 0.6, 1 / 0.3)


def cells():
    data = workloads.cells()
    frame = data.to_pandas()
    result = race(
        lambda: with_polars_ca(data, "row", "col", "n"), lambda: with_prince(pivoted(frame))
    )
    report("cells", "pandas + prince", result, 6, 10)


def sparse():
    data = workloads.sparse()
    frame = data.to_pandas()
    result = race(lambda: with_polars_ca(data, "row", "col", n_dims=10), lambda: with_svds(frame))
    report("sparse", "pandas + svds", result, 2, 4)


def small():
    data = pl.read_csv(PUBLISHED / "letters.csv")
    frame = data.to_pandas()
    result = race(
        lambda: [with_polars_ca(data, "sample", "letter", "n") for _ in range(100)],
        lambda: [with_prince(pivoted(frame, "sample", "letter")) for _ in range(100)],
        5,
    )
    report("15 × 16, 100 times", "pandas + prince", result, 2, 5)


def groups():
    data = workloads.groups()
    frame = data.to_pandas()
    result = race(
        lambda: with_polars_ca(data, "row", "col", "n", by="market"),
        lambda: np.concatenate([with_prince(pivoted(part)) for _, part in frame.groupby("market")]),
    )
    report("groups", "a loop of pandas + prince", result, 100, 300)
