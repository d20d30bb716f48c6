"""`characterize`, `relate`, clusters and imputation on a large generated survey."""

import numpy as np
import polars as pl

from tests.benchmarks.harness import race, timed, verdict
from tests.segments import moods, with_skips


def main(scale):
    n, rng = int(500_000 * scale), np.random.default_rng(0)
    survey = moods(n, n_questions=20)
    questions, skipped = survey.columns, with_skips(survey)
    survey = survey.with_columns(age=rng.normal(45, 12, n), w=rng.lognormal(0, 0.5, n))
    fit = survey.ca.mca(questions[1:])

    def crosstabs():
        return [survey.group_by("q0", name).agg(pl.len()) for name in questions[1:]]

    found = race(lambda: survey.ca.characterize("q0", questions[1:]), crosstabs, rtol=None)
    figures = f"{found.ours:.3g} s, {1 / found.speedup:.3g}× Polars' crosstabs alone (at most 10×)"
    verdict(f"characterize, {n:,} records of 20 variables", figures, found.speedup >= 1 / 10)
    jobs = {
        "characterize, weighted": lambda: survey.ca.characterize("q0", weight="w"),
        "relate, a number and a category": lambda: fit.relate(survey, ["age", "q0"]),
        "cluster, consolidated": lambda: fit.cluster(k=4, consolidate=True),
        "MCA, a tenth of the answers imputed": lambda: skipped.ca.mca(questions, nulls="impute"),
    }
    for name, job in jobs.items():
        seconds, _ = timed(job)
        verdict(f"{name}, {n:,} records", f"{seconds:.3g} s (under 30)", seconds < 30)
