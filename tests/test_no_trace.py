"""A call changes no setting, holds no frame, and warns at the user's own line."""

import contextlib
import gc
import os
import subprocess
import sys
import threading
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from unittest.mock import patch

import altair as alt
import polars as pl
import pytest

import polars_ca
from polars_ca import CAWarning
from polars_ca.findings import silenced, warn
from tests.tables import assert_close, fit_long, generated, long, quietly
from tests.ways import WAYS, gathered

CELLS = long(generated()).with_columns(wet=pl.col("row").rank("dense"))
HOLED = CELLS.with_columns(pl.col("row").replace("r000", None))


OVERLAPPING = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from polars_ca.core.blas import one_blas_thread

def threads():
    return [lib["num_threads"] for lib in threadpool_info() if lib["user_api"] == "blas"]

before, first, second = threads(), one_blas_thread(), one_blas_thread()
with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
    one.submit(first.__enter__).result()
    assert set(one.submit(threads).result()) <= {1}
    other.submit(second.__enter__).result()
    one.submit(first.__exit__, None, None, None).result()
    other.submit(second.__exit__, None, None, None).result()
    assert threads() == before, (threads(), before)
"""


def test_blas_gets_its_threads_back_from_threads_that_overlap():
    """In a process of its own, since this one's BLAS may have started with one thread."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", OVERLAPPING], env=environment, check=True)


def test_silence_is_one_threads_own():
    with silenced(), ThreadPoolExecutor(1) as pool:
        warn("unheard")
        assert isinstance(pool.submit(warn, "heard").exception(), CAWarning)


def test_no_setting_is_changed_even_while_a_report_is_made():
    fit = fit_long(CELLS)
    fit.report(BytesIO())  # Libraries may add filters when they are first imported.

    def settings():
        transformers = alt.data_transformers
        return str((alt.theme.active, transformers.active, transformers.options, warnings.filters))

    with alt.theme.enable("dark"):
        before, seen, done = settings(), set(), threading.Event()

        def watch():
            while not done.wait(0.001):
                seen.add(settings())

        with ThreadPoolExecutor(1) as pool:
            pool.submit(watch)
            try:
                fit.report(BytesIO())
            finally:
                done.set()
    assert seen == {before}


@pytest.mark.parametrize("way", ["eager", "lazy", "pandas"])
def test_a_warning_points_at_the_users_line_under_pipe(way):
    with pytest.warns(CAWarning, match="Left out") as caught:
        WAYS[way](HOLED).pipe(polars_ca.fit, "row", "col", "n")
    assert [warning.filename for warning in caught] == [__file__]


def test_a_stand_in_for_stderr_needs_no_isatty():
    with contextlib.redirect_stderr(object()), patch("polars_ca.progress.DELAY_SECONDS", -1):
        assert fit_long(CELLS).rows().height == 7


CALLS = {
    "fit": lambda day: day.ca.fit("row", "col", "n"),
    "rows left behind": lambda day: day.ca.fit("row", "col", "n", collect_rows=False),
    "mca": lambda day: day.ca.mca(["row", "col"], weight="n"),
    "discriminant": lambda day: day.ca.discriminant("col", "row", weight="n"),
    "cca": lambda day: day.ca.cca("row", "col", "n", constraints="wet"),
    "dca": lambda day: day.ca.dca("row", "col", "n"),
}


@pytest.mark.parametrize("make", [CELLS.clone, CELLS.lazy], ids=["eager", "lazy"])
@pytest.mark.parametrize("call", CALLS)
def test_a_frame_is_freed_at_once(call, make):
    day = make()
    held = weakref.ref(day)
    gc.disable()
    try:
        with quietly():
            fit = CALLS[call](day)
            fit.transform(day)
        del day
        assert held() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("call", ["fit", "discriminant"])
def test_a_fits_labels_do_not_keep_the_frames_text(call):
    day = pl.concat([CELLS] * 300).with_columns(pl.col("row") + ", a label of some length")
    with quietly():
        labels = CALLS[call](day.rechunk()).rows()["row"]
    held = labels.to_arrow(compat_level=pl.CompatLevel.newest()).get_total_buffer_size()
    assert held < 1_000


def test_the_namespace_holds_a_temporary_and_sees_changes_in_place():
    assert CELLS.clone().ca.fit("row", "col", "n").rows().height == 7
    day = CELLS.clone()
    namespace = day.ca
    day.extend(CELLS.with_columns(pl.col("row") + "b"))
    assert namespace.fit("row", "col", "n").rows().height == 14


@pytest.mark.parametrize("way", ["eager", "lazy", "pandas", "duckdb"])
@pytest.mark.parametrize("dtype", [pl.Int8, pl.UInt32, pl.Int64, pl.Float32])
def test_sums_never_overflow_a_narrow_dtype(way, dtype):
    unit = {pl.Int8: 2, pl.UInt32: 2**26, pl.Int64: 2**57, pl.Float32: 2.0**121}[dtype]
    once = CELLS.with_columns((pl.col("n") * unit).cast(dtype))
    data = WAYS[way](pl.concat([once] * 5))
    with quietly():
        fit = polars_ca.fit(data, "row", "col", "n", collect_rows=way == "eager")
    assert fit.summary()["n"].item() == pytest.approx(5.0 * unit * CELLS["n"].sum())
    scores = gathered(fit.transform(data)).sort("row")
    assert_close(scores, fit_long(CELLS).rows())
