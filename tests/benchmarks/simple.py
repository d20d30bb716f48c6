"""Simple CA, from the long frame to coordinates, contributions and cos²."""

import subprocess
import sys
import tempfile
import uuid
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import prince
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, svds
from threadpoolctl import threadpool_limits

from tests.benchmarks import workloads
from tests.benchmarks.harness import (
    EVERY_TURN,
    PATHS,
    OwnClock,
    Peer,
    compare,
    duration,
    on_path,
    require,
    row,
    timed,
)
from tests.oracles import PUBLISHED

KEYS = ["row", "col"]
ENGINES = "streaming", "in-memory"


def with_polars_ca(data, *columns, n_dims=5, **options):
    fit = data.ca.fit(*columns, n_dims=n_dims, **options)
    fit.coordinates(), fit.contributions(), fit.cos2()
    return fit.eigenvalues().filter(pl.col("dim") <= n_dims)["eigenvalue"].to_numpy()


def with_prince(table):
    """prince finds the contributions as it fits. It is spared its copy and its checks."""
    model = prince.CA(n_components=5, copy=False, check_input=False, random_state=0).fit(table)
    model.row_coordinates(table), model.column_coordinates(table)
    model.row_cosine_similarities(table), model.column_cosine_similarities(table)
    return model.eigenvalues_


def pivoted(frame, keys=KEYS):
    return frame.pivot(index=keys[0], columns=keys[1], values="n").fillna(0)


def unstacked(frame, keys=KEYS):
    return frame.groupby(keys, sort=False)["n"].sum().unstack(fill_value=0)


def reshaping_then_prince(job, floor):
    """`job` takes one of pandas' ways to make cells wide."""
    setups = {"`pivot`": partial(job, pivoted), "`unstack`": partial(job, unstacked)}
    return Peer("pandas + prince", setups, floor)


def counting_then_prince(data, floor=None):
    frame = data.to_pandas()

    def job():
        return with_prince(frame.groupby(KEYS, sort=False).size().unstack(fill_value=0))

    return Peer("pandas + prince", {"": job}, floor)


def grouping_alone(data, floor=None):
    query = data.lazy().group_by(KEYS).len()
    setups = {engine: partial(query.collect, engine=engine) for engine in ENGINES}
    return Peer("Polars' lazy `group_by` alone", setups, floor, rtol=None)


def events(scale):
    data = workloads.events(scale)
    compare("`events`", partial(with_polars_ca, data, *KEYS), grouping_alone(data, 1 / 0.18))
    # Generated labels all point into one small buffer. Those of a file each have their own bytes.
    data = pl.read_csv(data.write_csv().encode())
    ours = partial(with_polars_ca, data, *KEYS)
    compare("`events`, read from a CSV", ours, counting_then_prince(data, 7))


def long_labels(scale):
    data, rng = workloads.events(scale), np.random.default_rng(8)
    spellings = {
        "URLs": lambda label: f"https://example.org/{label.replace(' ', '/')}/index.html?ref=home",
        "UUIDs": lambda _: str(uuid.UUID(bytes=rng.bytes(16), version=4)),
    }
    for name, spelt in spellings.items():
        labels = {key: {old: spelt(old) for old in data[key].unique().sort()} for key in KEYS}
        # Adding nothing gives each record its own bytes, as reading a file does.
        long = data.select(pl.col(key).replace_strict(labels[key]) + "" for key in KEYS)
        ours = partial(with_polars_ca, long, *KEYS)
        compare(f"`events`, labelled by {name}", ours, counting_then_prince(long))


def parquet(scale):
    with tempfile.TemporaryDirectory() as folder, duckdb.connect() as connection:
        path = str(Path(folder, "events.parquet"))
        workloads.events(scale).write_parquet(path)
        connection.execute("SET enable_progress_bar = false")

        def in_duckdb():
            counted = connection.read_parquet(path).aggregate('"row", col, count(*) AS n')
            return with_prince(pivoted(counted.df()))

        def in_polars(engine):
            counted = pl.scan_parquet(path).group_by(KEYS).len("n").collect(engine=engine)
            return with_prince(pivoted(counted.to_pandas()))

        compare(
            "`events`, from a Parquet file",
            lambda: with_polars_ca(pl.scan_parquet(path), *KEYS),
            Peer("DuckDB's grouping + prince", {"": in_duckdb}),
            Peer("Polars' grouping + prince", {e: partial(in_polars, e) for e in ENGINES}),
        )


def command(scale):
    """Whole processes, with their start-up."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "events.csv"))
        workloads.events(scale).write_csv(path)
        script = (
            "import sys, polars as pl, polars_ca; "
            "print(pl.scan_csv(sys.argv[1]).ca.fit('row', 'col').eigenvalues())"
        )
        options = ["--row", "row", "--col", "col", "--print", "eigenvalues"]
        programs = ["-m", "polars_ca", "fit", path, *options], ["-c", script, path]
        run = partial(subprocess.run, check=True, capture_output=True)
        for way in PATHS:
            with on_path(way):
                rounds = [
                    [timed(partial(run, [sys.executable, *p]))[0] for p in programs]
                    for _ in range(3)
                ]
            ours, scripted = np.min(rounds, axis=0)
            row(way, duration(ours), duration(scripted), f"{ours / scripted:.2f}")
            holds = way != PATHS[0] or ours <= 1.5 * scripted
            require(holds, "the command: over 1.5 times the script's time")


def cells(scale):
    data = workloads.cells(scale)
    frame = data.to_pandas()
    peer = reshaping_then_prince(lambda wide: with_prince(wide(frame)), 9)
    compare("`cells`", partial(with_polars_ca, data, *KEYS, "n"), peer)


def with_arpack(frame, tol=0, blas_threads=None):
    rows, cols = (pd.factorize(frame[key])[0].astype(np.int32) for key in KEYS)
    p = sp.csr_array((np.full(len(rows), 1 / len(rows)), (rows, cols)))
    root_r, root_c = np.sqrt(p.sum(axis=1)), np.sqrt(p.sum(axis=0))
    p.data /= np.repeat(root_r, np.diff(p.indptr)) * root_c[p.indices]
    centred = LinearOperator(
        p.shape,
        matvec=lambda v: p @ v.ravel() - root_r * (root_c * v.ravel()).sum(),
        rmatvec=lambda u: p.T @ u.ravel() - root_c * (root_r * u.ravel()).sum(),
        dtype=float,
    )
    with threadpool_limits(blas_threads, "blas"):
        return np.sort(svds(centred, 10, tol=tol, random_state=0)[1])[::-1] ** 2


def sparse(scale):
    data = workloads.sparse(scale)
    job = partial(with_arpack, data.to_pandas())
    # `svds` squares its tolerance: this is as precise as our own solver, and no more.
    setups = {"one BLAS thread": partial(job, 1e-5, 1), "all BLAS threads": partial(job, 1e-5)}
    tuned = Peer("pandas + ARPACK, tuned", setups)
    ours = partial(with_polars_ca, data, *KEYS, n_dims=10)
    plain = Peer("pandas + ARPACK, as it comes", {"": job}, 4)
    compare("`sparse`", ours, plain, tuned, seconds_each=EVERY_TURN)


def small(_):
    data, keys = pl.read_csv(PUBLISHED / "letters.csv"), ["sample", "letter"]
    frame = data.to_pandas()

    def mean_of_100(job):
        seconds, results = timed(lambda: [job() for _ in range(100)])
        return OwnClock(seconds / 100, results[0])

    peer = reshaping_then_prince(
        lambda wide: mean_of_100(lambda: with_prince(wide(frame, keys))), 2
    )
    compare("The letters", lambda: mean_of_100(lambda: with_polars_ca(data, *keys, "n")), peer)


def groups(scale):
    data = workloads.groups(scale)
    frame = data.to_pandas()

    def loop():
        return np.concatenate([with_prince(pivoted(part)) for _, part in frame.groupby("market")])

    ours = partial(with_polars_ca, data, *KEYS, "n", by="market")
    compare("`groups`", ours, Peer("A loop of pandas + prince", {"": loop}, 100))
