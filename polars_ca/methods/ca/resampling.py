"""A table's bootstrap samples, drawn by the same units as its test."""

from __future__ import annotations

import numpy as np

from polars_ca.arrays import dense
from polars_ca.core.resampling import bootstrap_table, record_sampler
from polars_ca.errors import CAError
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.results.bootstrap import Replicates
from polars_ca.results.choice import MANY_LINES, variation_of
from polars_ca.results.table_tests import OfCounts, OfEither, OfUnits, TableTests


def resample_table(
    tests: TableTests, table: Table, sample: Sample | None, n: int, seed: int
) -> Replicates:
    ordination, rng = tests.ordination, np.random.default_rng(seed)
    rows, cols = table.rows.active, table.columns.active
    if isinstance(tests, OfEither) and tests.as_amounts.variation.units_per_cell >= MANY_LINES:
        tests = tests.as_amounts
    if isinstance(tests, OfUnits) and sample and (units := variation_of(table.counts, sample)):
        draw = units.sampler(rng)
    elif sample and sample.kind == "units" and not isinstance(tests, OfCounts):
        reason, _, hint = tests.words.partition("; ")
        raise CAError(f"`bootstrap()` has no units to draw: {reason}.", f"{hint}.")
    else:
        scale = tests.n / ordination.n[0] if isinstance(tests, OfCounts) else 1.0
        draw = record_sampler(dense(table.counts), rows, cols, scale, rng)
    k = min(ordination.n_dims + 1, ordination.singular_values.shape[1])
    return Replicates(ordination, *bootstrap_table(draw, rows, cols, k, n))
