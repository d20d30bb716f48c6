"""Run the cases, and print the tables of docs/accuracy.md."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from tests.calibration import every_case
from tests.calibration.case import Case, Regions

SAMPLES = 400
_HEADINGS = {
    Case: "| data | size | false findings | planted effects found |",
    Regions: "| population | size | ellipses | eigenvalue intervals |",
}


def _measure(n_samples, index):
    return every_case()[index].measure(n_samples)


def run(names=(), n_samples=SAMPLES, n_processes=1):
    """The names of the cases that are out of bounds."""
    cases, failed = every_case(), []
    # Thousands of tiny fits gain from processes, and lose by threads.
    os.environ.update(POLARS_MAX_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with ProcessPoolExecutor(n_processes, get_context("spawn")) as pool:
        for kind, heading in _HEADINGS.items():
            chosen = [
                index
                for index, case in enumerate(cases)
                if isinstance(case, kind)
                and any(name in f"{case.name}, {case.size}" for name in names or [""])
            ]
            if chosen:
                print(f"\n{heading}\n|---|---|---|---|")
            last = None
            results = pool.map(partial(_measure, n_samples), chosen)
            for case, (rates, holds) in zip((cases[i] for i in chosen), results, strict=True):
                name, last = "" if case.name == last else case.name, case.name
                print(f"| {name} | {case.size} | {rates[0]:.1%} | {rates[1]:.1%} |", flush=True)
                failed += [] if holds else [f"{case.name}, {case.size}"]
    return failed
