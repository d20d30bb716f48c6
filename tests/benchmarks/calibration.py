"""The rates of docs/accuracy.md. `python -m tests.calibration NAME` runs some of its cases."""

from polars_ca.threads import n_threads
from tests.benchmarks.harness import verdict
from tests.calibration.suite import run


def main():
    failed = run(n_processes=n_threads())
    verdict("calibration", "; ".join(failed) or "every case is within its bounds", not failed)
