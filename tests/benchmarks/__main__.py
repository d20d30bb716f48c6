"""`make bench`, or `python -m tests.benchmarks NAME...` for some. Fails on a missed target."""

import platform
import sys
from importlib.metadata import version

from tests.benchmarks import charts, coverage, ordination, scale, simple, surveys
from tests.benchmarks.harness import shortfalls

BENCHMARKS = {
    "events": simple.events,
    "cells": simple.cells,
    "sparse": simple.sparse,
    "small": simple.small,
    "groups": simple.groups,
    "survey": surveys.survey,
    "bootstrap": surveys.bootstrap,
    "clusters": surveys.clusters,
    "charts": charts.main,
    "ordination": ordination.main,
    "streams": scale.streams,
    "memory": scale.memory,
    "coverage": coverage.main,
}

if __name__ == "__main__":
    packages = ("polars", "numpy", "scipy", "pandas", "prince")
    print(f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in packages), sep=", ")
    for name in sys.argv[1:] or BENCHMARKS:
        BENCHMARKS[name]()
    sys.exit(f"Short of the target: {', '.join(shortfalls)}" if shortfalls else 0)
