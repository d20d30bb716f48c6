"""Time and memory as the input grows. Each job has a process of its own, for a clean peak."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import polars as pl
import psutil

import polars_ca
from tests.benchmarks import workloads
from tests.benchmarks.harness import MEGABYTE, duration, on_path, peak_growth, require, row, timed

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
    if name == "events" and scale > 1:  # Shuffling so many takes longer than all the rest.
        data = pl.concat([workloads.events(scale / 10)] * 10)
    else:
        data = getattr(workloads, name)(scale)
    data.write_parquet(path) if path.suffix == ".parquet" else data.write_ipc(path)


def in_memory(name, path):
    data = pl.read_ipc(path.read_bytes()) if path.stat().st_size < 2**30 else pl.read_ipc(path)
    data.select(pl.all().hash().max())  # Touch every page, so that the input is not counted.

    def job(data=data):
        fit = IN_MEMORY[name](data)
        fit.rows(), fit.columns()

    # Leave out imports and first use, which would flatter the smaller input's ratio.
    timed(lambda: job(getattr(workloads, name)(0.005)))
    seconds, growth = peak_growth(job)
    return min(seconds, *(timed(job)[0] for _ in range(2 if seconds < 5 else 1))), growth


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


def tenfold(scale):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.arrow"
        for name in IN_MEMORY:
            runs = []
            for size in (scale, 10 * scale):
                alone(write, name, size, path)
                runs.append(alone(in_memory, name, path))
            (short, low), (long, high) = runs
            ratio = f"{long / short:.1f}"
            row(
                f"`{name}`",
                duration(short),
                f"{low:,.0f} MB",
                duration(long),
                f"{high:,.0f} MB",
                ratio,
            )
            require(long <= 12 * short, f"ten times `{name}`: over twelve times as long")
            require(low < 1024, f"`{name}`: over 1 GB")


def _stream(scale, *readers):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.parquet"
        alone(write, "events", scale, path)
        for reader in readers:
            kind, _, way = reader.partition(", on the ")
            with on_path(way or "C kernel"):
                (short, low), (long, high) = (alone(streamed, kind, path, n) for n in (1, 10))
            row(reader, duration(short), f"{low:.0f} MB", duration(long), f"{high:.0f} MB")
            require(high < 512, f"Parquet as {reader}: over 512 MB")
            require(
                long <= 12 * short or "DuckDB" in reader, f"{reader}: over twelve times as long"
            )


def streams(scale):
    _stream(scale, "LazyFrame", "LazyFrame, on the NumPy path", "Dataset", "RecordBatchReader")


def engines(scale):
    _stream(scale, "DuckDB", "DuckDB, `collect_rows=False`")
