"""What the kernel promises as a whole: it is optional, and it changes no result."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import kernel, threads
from polars_ca.core import residuals
from polars_ca.kernel import twins
from tests.tables import assert_close


def generated(n_rows, n_cols, n):
    rng = np.random.default_rng(0)
    row = rng.integers(n_rows, size=n)
    col = np.clip(row / n_rows + rng.normal(0, 0.3, n), 0, 1) * (n_cols - 1)
    numbers = pl.DataFrame(
        {"row": row, "col": col.astype(int), "third": row % 5, "n": rng.random(n)}
    )
    return numbers.with_columns(pl.format("https://example.org/{}/index.html", "row").alias("row"))


FITS = {
    "dense": lambda: polars_ca.fit(generated(30, 20, 20_000), "row", "col", "n"),
    "sparse": lambda: polars_ca.fit(generated(900, 700, 20_000), "row", "col", n_dims=2),
    "survey": lambda: polars_ca.mca(generated(9, 7, 20_000), ["row", "col", "third"], weight="n"),
}


@pytest.mark.parametrize("name", FITS)
def test_a_fit_is_the_same_on_any_path_and_number_of_threads(compiled, monkeypatch, name):
    monkeypatch.setattr(residuals, "_CELLS_PER_BLOCK", 1_000)
    on_three = FITS[name]()
    monkeypatch.setenv("POLARS_MAX_THREADS", "1")
    on_one = FITS[name]()
    monkeypatch.setattr(kernel, "loops", twins)
    for fit in on_one, FITS[name]():
        assert_close(fit.rows(), on_three.rows())
        assert_close(fit.columns(), on_three.columns())


def test_nested_work_keeps_to_the_cap_on_threads(monkeypatch):
    monkeypatch.setattr(threads, "_cores", lambda: 8)
    monkeypatch.setenv("POLARS_MAX_THREADS", "2")

    def inner(_):
        return set(threads.in_threads(lambda _: threading.current_thread(), range(8)))

    assert len(set().union(*threads.in_threads(inner, range(8)))) <= 2


def test_ctrl_c_stops_the_kernel_between_pieces(compiled, monkeypatch):
    monkeypatch.setenv("POLARS_MAX_THREADS", "1")
    scan, calls = compiled.native.scan_keys, []

    def interrupted(*arguments):
        calls.append(len(arguments[2]))
        signal.raise_signal(signal.SIGINT)
        return scan(*arguments)

    monkeypatch.setattr(compiled.native, "scan_keys", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            polars_ca.fit(generated(5, 5, 20_000), "row", "col")
    finally:
        signal.signal(signal.SIGINT, before)
    assert calls == [compiled._KEYS_PER_PIECE]


def printed_by(program, **variables):
    environment = os.environ | {kernel.SWITCH: ""} | variables
    return subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)


VERSION = "from polars_ca.cli import main; main(['--version'])"


def test_the_version_names_the_path(compiled):
    assert "(C kernel)" in printed_by(VERSION)
    assert f"NumPy path: {kernel.SWITCH} is set" in printed_by(VERSION, **{kernel.SWITCH: "1"})
    missing = "import sys; sys.modules['polars_ca.kernel.native'] = None; "
    assert "NumPy path: the C kernel is not built" in printed_by(missing + VERSION)


OUT_OF_MEMORY = """
import os, resource, numpy as np, polars as pl
from polars_ca.kernel import native
keys = pl.Series(np.arange(4_000_000))
codes, firsts = np.full(len(keys), 2**32 - 1, np.uint32), np.empty(len(keys), np.int64)
table, stream = native.new_labels(1, 2), keys.__arrow_c_stream__()
used = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
resource.setrlimit(resource.RLIMIT_AS, (used + 2**24, resource.RLIM_INFINITY))
try:
    native.scan_keys(table, stream, codes, firsts)
except MemoryError:
    resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
    native.scan_keys(table, keys[:3].__arrow_c_stream__(), codes[-3:])
    print(*codes[-3:])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_a_failed_allocation_is_a_memory_error_and_spoils_nothing(compiled):
    assert printed_by(OUT_OF_MEMORY) == "0 1 2\n"
