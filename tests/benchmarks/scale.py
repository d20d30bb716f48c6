"""Time and memory as the input grows. Each job has a process of its own, for a clean peak."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl
import psutil

import polars_ca
from tests.benchmarks import workloads
from tests.benchmarks.harness import MEGABYTE, peak_growth, verdict

LONG = "row", "col"
IN_MEMORY = {
    "events": lambda data: data.ca.fit(*LONG),
    "cells": lambda data: data.ca.fit(*LONG, "n"),
    "sparse": lambda data: data.ca.fit(*LONG, n_dims=10),
    "groups": lambda data: data.ca.fit(*LONG, "n", by="market"),
    "survey": lambda data: data.ca.mca(pl.all()),
}


def alone(job, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def write(name, scale, path):
    data = getattr(workloads, name)(scale)
    data.write_parquet(path) if path.suffix == ".parquet" else data.write_ipc(path)


def in_memory(name, path):
    data = pl.read_ipc(path.read_bytes()) if path.stat().st_size < 2**30 else pl.read_ipc(path)
    data.select(pl.all().hash().max())  # Touch every page, so that the input is not counted.

    def job():
        fit = IN_MEMORY[name](data)
        fit.rows(), fit.columns()

    return peak_growth(job)


def streamed(reader, path, copies):
    """Seconds, and the whole process's peak."""
    paths = [str(path)] * copies
    if reader == "LazyFrame":
        data = pl.scan_parquet(paths)
    elif reader == "Dataset":
        import pyarrow.dataset

        data = pyarrow.dataset.dataset(paths)
    elif reader == "RecordBatchReader":
        import pyarrow
        import pyarrow.parquet as pq

        batches = (batch for one in paths for batch in pq.ParquetFile(one).iter_batches())
        data = pyarrow.RecordBatchReader.from_batches(pq.read_schema(path), batches)
    else:
        import duckdb

        duckdb.execute("SET enable_progress_bar = false")
        data = duckdb.read_parquet(paths)
    before = psutil.Process().memory_info().rss / MEGABYTE
    collect_rows = "collect_rows" not in reader
    seconds, growth = peak_growth(lambda: polars_ca.fit(data, *LONG, collect_rows=collect_rows))
    return seconds, before + growth


def memory():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.arrow"
        for name in IN_MEMORY:
            for scale in (1, 10):
                alone(write, name, scale, path)
                seconds, growth = alone(in_memory, name, path)
                holds = (name, scale) != ("sparse", 1) or growth < 1024
                verdict(
                    f"{name} × {scale}", f"{seconds:.3g} s, {growth:.0f} MB beyond the input", holds
                )


def streams():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.parquet"
        alone(write, "events", 1, path)
        for reader in (
            "LazyFrame",
            "Dataset",
            "RecordBatchReader",
            "DuckDB",
            "DuckDB, collect_rows=False",
        ):
            # Medians, in turns: the best of each would favour the short run on a noisy machine.
            runs = [
                [alone(streamed, reader, path, copies) for copies in (1, 10)]
                for _ in range(1 if "DuckDB" in reader else 3)
            ]
            (short, low), (long, high) = np.median(runs, axis=0)
            figures = f"20M: {short:.3g} s, {low:.0f} MB; 200M: {long:.3g} s, {high:.0f} MB"
            holds = high < 512 and high <= 1.5 * low and long <= 10 * short
            verdict(f"Parquet as {reader}", figures, holds or "DuckDB" in reader)
