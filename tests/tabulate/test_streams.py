"""Data that is read once, a batch at a time."""

import io
import signal
import subprocess
import sys
from unittest.mock import patch

import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
from polars.io.plugins import register_io_source

import polars_ca
from polars_ca import CAError
from tests.tables import assert_same_fit, fit_long, generated, long

CELLS = long(generated()).with_columns(unused=pl.lit("x"), part=pl.int_range(pl.len()) % 3)


def reader():
    table = CELLS.to_arrow()
    return pa.RecordBatchReader.from_batches(table.schema, iter(table.to_batches(4)))


def test_a_reader_is_read_once():
    stream = reader()
    assert_same_fit(polars_ca.fit(stream, "row", "col", "n"), fit_long(CELLS))
    with pytest.raises(CAError, match="no records"):
        polars_ca.fit(stream, "row", "col", "n")
    with pytest.raises(CAError, match="a stream has none"):
        polars_ca.fit(reader(), "row", "col", "n", collect_rows=False)


def test_a_dataset_keeps_its_partitions_and_its_filter(tmp_path):
    ds.write_dataset(
        CELLS.to_arrow(),
        tmp_path,
        format="parquet",
        partitioning=["row"],
        partitioning_flavor="hive",
    )
    dataset = ds.dataset(tmp_path, partitioning="hive")
    assert_same_fit(polars_ca.fit(dataset, "row", "col", "n"), fit_long(CELLS))
    filtered = dataset.filter((ds.field("row") != "r001") & (ds.field("col") != "c001"))
    expected = fit_long(CELLS.filter(pl.col("row") != "r001", pl.col("col") != "c001"))
    assert_same_fit(polars_ca.fit(filtered, "row", "col", "n"), expected)
    assert_same_fit(polars_ca.fit(ds.dataset(CELLS.to_arrow()), "row", "col", "n"), fit_long(CELLS))


def test_a_lazy_frame_is_scanned_once_for_the_columns_needed():
    asked = []

    def source(columns, *_):
        asked.append(sorted(columns))
        yield CELLS[columns]

    fit_long(register_io_source(source, schema=CELLS.schema))
    assert asked == [["col", "n", "row"]]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "delay", "shown"),
    [(Terminal, -1, True), (Terminal, 600, False), (io.StringIO, -1, False)],
)
def test_progress_shows_for_long_work_in_a_terminal_only(stream, delay, shown):
    with patch("polars_ca.progress.DELAY_SECONDS", delay), patch("sys.stderr", stream()) as stderr:
        fit_long(CELLS.lazy())
    assert ("Counting" in stderr.getvalue()) == shown
    assert shown or not stderr.getvalue()


# It speaks after a batch: Polars 1.38 panics if interrupted while it first binds to NumPy.
ENDLESS = """
import signal, polars as pl, polars_ca
from polars_ca.tabulate import long
signal.signal(signal.SIGINT, signal.default_int_handler)
add = long._Counter.add
long._Counter.add = lambda *arguments: (add(*arguments), print("counting", flush=True))
try:
    pl.scan_parquet([{path!r}] * 20_000).ca.fit("row", "col")
except KeyboardInterrupt:
    print("stopped")
"""


def test_ctrl_c_stops_a_scan_that_would_take_hours(tmp_path):
    path = str(tmp_path / "part.parquet")
    pl.select(row=pl.int_range(2_000_000) % 7, col=pl.int_range(2_000_000) % 5).write_parquet(path)
    command = [sys.executable, "-c", ENDLESS.format(path=path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "counting\n"
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (output.split()[-1], process.returncode) == ("stopped", 0)
