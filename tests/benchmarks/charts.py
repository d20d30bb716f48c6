"""Building crowded maps, up to the specification that a browser would draw."""

import numpy as np

import polars_ca
from polars_ca import charts
from tests.benchmarks.harness import timed, verdict
from tests.charts.generated import scattered, survey


def main():
    points = scattered(300)
    seconds = min(timed(lambda: charts.map(points, labels="all"))[0] for _ in range(3))
    verdict("a map with 300 labels", f"{seconds:.3g} s (under 1 s)", seconds < 1)
    fit = polars_ca.fit_matrix(1 + np.random.default_rng(7).poisson(5, (200_000, 4)))
    seconds = min(timed(lambda: fit.plot.map().to_dict())[0] for _ in range(3))
    verdict("a map of 200,000 rows", f"{seconds:.3g} s (seconds)", seconds < 10)
    people = survey(500_000).with_row_index("id")
    mca = polars_ca.mca(people, ["q1", "q2", "often"], id="id", supplementary=["age"])
    grouped = {"join": people, "color": "region", "shape": "q1", "spread": True}
    seconds = min(timed(lambda: mca.plot.map(**grouped).to_dict())[0] for _ in range(3))
    verdict("500,000 respondents in groups", f"{seconds:.3g} s (seconds)", seconds < 10)
