"""A report on the letters, in a new process: the first time, and then again."""

import tempfile
from pathlib import Path

import polars as pl

from tests.benchmarks.harness import duration, row, timed
from tests.benchmarks.scale import alone
from tests.oracles import PUBLISHED


def reported():
    fit = pl.read_csv(PUBLISHED / "letters.csv").ca.fit("sample", "letter", "n")
    with tempfile.TemporaryDirectory() as folder:
        return [timed(lambda: fit.report(Path(folder, "letters.html")))[0] for _ in range(4)]


def main(_):
    first, *later = alone(reported)
    row("A report on the letters, the first in a process", duration(first))
    row("The next such report", duration(min(later)))
