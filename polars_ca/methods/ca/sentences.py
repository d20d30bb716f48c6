"""A simple CA in plain sentences."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from polars_ca.findings import Finding
from polars_ca.model.table import Table
from polars_ca.results import sentences
from polars_ca.results.diagnostics import REMEDIES
from polars_ca.results.summary import table_summary
from polars_ca.results.table_sentences import INDEPENDENT, table_body
from polars_ca.results.table_tests import TableTests

_ARCH_REMEDY = "; for sites and species, `dca` straightens it"


def describe(tests: TableTests, table: Table, findings: Sequence[Finding]) -> pl.DataFrame:
    ordination = tests.ordination
    if ordination.n_dims == 0:
        return sentences.as_frame([INDEPENDENT])
    cramers_v = table_summary(ordination, np.array([False]), None)["cramers_v"].item()
    correlation, verdict = ordination.singular_values[0, 0], tests.verdict
    size = (
        f"The association is {sentences.strength(correlation)} (canonical correlation "
        f"{correlation:.2f}, Cramér's V {cramers_v:.2f})"
    )
    opening = verdict.opening(
        real=f"{size} and unlikely to be chance",
        noise="The rows differ no more than chance would make them",
        untested=size,
    )
    advised = [f.message for f in findings if f.kind == "outlier"]
    remedy = next((r for r in REMEDIES.values() if any(r in text for text in advised)), None)
    body = [] if verdict.is_noise else table_body(tests, table, _ARCH_REMEDY, remedy)
    square = [(f.kind, f.message) for f in findings if f.kind == "square" and not verdict.is_noise]
    return sentences.as_frame([("association", opening), *body, *square])
