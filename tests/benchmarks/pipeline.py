"""`augment` of 200M Parquet records into `sink_parquet`, beside a join written by hand.

`python -m tests.benchmarks.pipeline SCALE` runs it on that share of the records.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl
import psutil

from tests.benchmarks.harness import MEGABYTE, peak_growth, verdict
from tests.benchmarks.scale import alone, write

COPIES = 10


def sunk(job, path):
    """Seconds, and the whole process's peak."""
    one, data = pl.scan_parquet(path), pl.scan_parquet([path] * COPIES)
    fit = one.head(500_000).ca.mca(["row", "col"]) if job == "MCA" else one.ca.fit("row", "col")

    def augmented():
        if job != "by hand":
            return fit.augment(data)
        scores = fit.rows().select("row", "^dim_.*$").lazy()
        return data.join(scores, "row", "left", maintain_order="left")

    before, out = psutil.Process().memory_info().rss / MEGABYTE, path.with_stem("out")
    seconds, growth = peak_growth(lambda: augmented().sink_parquet(out))
    assert pl.scan_parquet(out).select(pl.len()).collect().equals(data.select(pl.len()).collect())
    out.unlink()
    return seconds, before + growth


def main(scale=1.0):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.parquet"
        alone(write, "events", scale, path)
        hand_seconds, hand_peak = alone(sunk, "by hand", path)
        for job in ("CA", "MCA"):
            seconds, peak = alone(sunk, job, path)
            figures = (
                f"{seconds:.3g} s, {peak:.0f} MB; a join of the fitted rows by hand: "
                f"{hand_seconds:.3g} s, {hand_peak:.0f} MB"
            )
            verdict(f"{job} augment of {20 * COPIES * scale:g}M records", figures, peak < 1024)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
