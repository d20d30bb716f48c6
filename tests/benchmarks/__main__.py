"""`make bench`, or `python -m tests.benchmarks [--scale SHARE] [NAME...]`.

Prints the Markdown rows of docs/performance.md, and fails where a figure has
fallen behind what the benchmark requires. A small `--scale` only shows that everything runs.
"""

import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

# Each name's module and function. Those of the first set take the scale.
SCALED = {
    "events": "simple.events",
    "labels": "simple.long_labels",
    "parquet": "simple.parquet",
    "cells": "simple.cells",
    "sparse": "simple.sparse",
    "small": "simple.small",
    "groups": "simple.groups",
    "survey": "surveys.survey",
    "grid": "grids.main",
    "bootstrap": "surveys.bootstrap",
    "ordination": "ordination.main",
    "command": "simple.command",
    "clusters": "surveys.clusters",
    "meaning": "meaning.main",
    "report": "report.main",
    "tenfold": "scale.tenfold",
    "streams": "scale.streams",
    "engines": "scale.engines",
    "pipeline": "pipeline.main",
    "verdicts": "verdicts.main",
}
BENCHMARKS = SCALED | {
    "famd": "mixed.main",
    "charts": "charts.main",
    "calibration": "calibration.main",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--scale", type=float, default=1.0)
    args = parser.parse_args()
    if unknown := set(args.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    # A cap on BLAS would hold back the peers most. It must go before NumPy loads.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.pop(name, None)
    from tests.benchmarks.harness import shortfalls

    packages = ("polars", "numpy", "scipy", "pandas", "prince", "duckdb")
    print(f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in packages), sep=", ")
    for name in args.names or BENCHMARKS:
        module, function = BENCHMARKS[name].split(".")
        run = getattr(import_module(f"tests.benchmarks.{module}"), function)
        run(args.scale) if name in SCALED else run()
    if shortfalls and args.scale == 1:
        sys.exit("\n".join(f"SHORT {what}" for what in shortfalls))


if __name__ == "__main__":
    main()
