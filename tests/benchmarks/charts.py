"""Building crowded maps, up to the specification that a browser would draw."""

import numpy as np

import polars_ca
from polars_ca import charts
from tests.benchmarks.harness import timed, verdict
from tests.charts.generated import scattered


def main():
    points = scattered(300)
    seconds = min(timed(lambda: charts.map(points, labels="all"))[0] for _ in range(3))
    verdict("a map with 300 labels", f"{seconds:.3g} s (under 1 s)", seconds < 1)
    fit = polars_ca.fit_matrix(1 + np.random.default_rng(7).poisson(5, (200_000, 4)))
    seconds = min(timed(lambda: fit.plot.map().to_dict())[0] for _ in range(3))
    verdict("a map of 200,000 rows", f"{seconds:.3g} s (seconds)", seconds < 10)
