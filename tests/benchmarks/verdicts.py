"""`test()` at scale: it must take seconds, in memory that grows only with the records."""

import numpy as np
import polars as pl

import polars_ca
from tests.benchmarks import workloads
from tests.benchmarks.harness import peak_growth, timed, verdict

_MOST_SECONDS, _MOST_BYTES_PER_LINE, _OVERHEAD_MB = 30, 150, 200


def units(scale):
    """A million weighted customers, with three purchases each in a 20 × 30 table."""
    rng, n = np.random.default_rng(7), int(1_000_000 * scale)
    who = np.repeat(np.arange(n), 3)
    keys = {"row": rng.integers(20, size=n)[who], "col": rng.integers(30, size=3 * n)}
    return pl.DataFrame({"who": who, **keys, "w": rng.lognormal(0, 0.5, n)[who]})


def noise(scale):
    return workloads.sparse(scale).with_columns(pl.col("col").shuffle(0))


def main(scale=1.0):
    for name, make, design in (
        ("a million units", units, {"id": "who", "weight": "w"}),
        ("sparse", workloads.sparse, {}),
        ("sparse, shuffled to noise", noise, {}),
    ):
        data = make(scale)
        # The verdict needs one axis at most, and the axes of noise are slow to part.
        _, fit = timed(lambda d=data, how=design: polars_ca.fit(d, "row", "col", n_dims=1, **how))
        seconds, megabytes = peak_growth(fit.test)
        room = _OVERHEAD_MB + _MOST_BYTES_PER_LINE * data.height / 2**20
        figures = f"{seconds:.1f} s and {megabytes:,.0f} MB for {data.height:,} lines"
        verdict(f"test() on {name}", figures, seconds <= _MOST_SECONDS and megabytes <= room)
