"""Whether the groups differ in their answers. Each record fills a cell for each variable."""

from __future__ import annotations

import numpy as np

from polars_ca.arrays import Indices
from polars_ca.core.answers import indicator
from polars_ca.core.linearised import AmongUnits
from polars_ca.model.answers import Answers, RecordUnits
from polars_ca.model.table import Table
from polars_ca.model.units import Units
from polars_ca.results.ordination import Ordination
from polars_ca.results.table_tests import OfUnits, TableTests, Untested
from polars_ca.results.verdict import as_worth
from polars_ca.tabulate.units import units_of_lines


def tests_for(
    ordination: Ordination,
    table: Table,
    answers: Answers,
    membership: Indices,
    units: RecordUnits,
    effective_n: float | None,
    seed: int,
) -> TableTests:
    marks, weights = indicator(answers.codes, answers.sizes).tocoo(), answers.record_weights
    record, category = marks.row, marks.col
    if units.are_records:
        held = units_of_lines(table, record, membership[record], category, marks.data, None)
        held, n = Units(held.rows, held.cols, held.amounts, None, answers.weights), weights.sum()
    else:
        unit = units.unit[record]
        held = units_of_lines(table, unit, membership[record], category, weights[record], None)
        n = weights.sum() ** 2 / (np.bincount(units.unit, weights) ** 2).sum()
    variation = AmongUnits(table.counts, held)
    if not variation.is_replicated:
        why = "the groups hold too few units to compare; fit several independent records of each"
        return Untested(ordination, table.counts, why, seed)
    if effective_n is None:
        return OfUnits(ordination, table.counts, units.assumes, seed, variation)
    words = as_worth(effective_n, "survey")
    return OfUnits(ordination, table.counts, words, seed, variation, float(n) / effective_n)
