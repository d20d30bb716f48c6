"""The sentences that a map of one table earns, in the order in which to read them."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from polars_ca.arrays import Indices, Mask, dense, submatrix
from polars_ca.model.table import Table
from polars_ca.results import sentences
from polars_ca.results.diagnostics import suspects
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.results.sentences import Sentence
from polars_ca.results.table_tests import TableTests
from polars_ca.results.verdict import NOTHING as NOTHING
from polars_ca.results.verdict import noise_note

_SEARCHED_POINTS = 1_500
INDEPENDENT = "association", "Every row has the same profile, so there is nothing to read."
_TURNED = " A turned axis has no test of its own, so it could be noise."


def table_body(
    tests: TableTests, table: Table, arch_remedy: str = "", outlier_remedy: str | None = None
) -> Iterator[Sentence]:
    ordination = tests.ordination
    yield sentences.map_share(
        ordination.axis_inertia[0, : ordination.n_dims] / ordination.total_inertia[0]
    )
    yield from axes(ordination, tests.axis_p)
    rows, cols = heaviest(ordination.rows), heaviest(ordination.columns)
    observed = dense(submatrix(table.counts, rows, cols))
    expected = ordination.n[0] * np.outer(ordination.rows.mass[rows], ordination.columns.mass[cols])
    row_at, col_at = (
        np.flatnonzero(chosen[~points.supplementary])
        for chosen, points in ((rows, table.rows), (cols, table.columns))
    )

    def beyond_chance(i: Indices, j: Indices) -> Mask:
        return tests.beyond_chance(row_at[i], col_at[j])

    names = table.rows.names.filter(rows), table.columns.names.filter(cols)
    named = list(sentences.departures(observed, expected, beyond_chance, *names))
    yield from named
    if named and observed.size < table.rows.active.sum() * table.columns.active.sum():
        yield (
            "search",
            f"Only the {_SEARCHED_POINTS:,} heaviest rows and columns were searched for these.",
        )
    yield from sentences.poorly_shown(ordination)
    suspect = suspects(ordination, table, *([outlier_remedy] if outlier_remedy else []))
    yield from ((found.kind, found.message) for found in suspect if found.warns)
    yield from sentences.arch(ordination, arch_remedy)


def axes(
    ordination: Ordination, p_value_of: Callable[[int], float], n_dims: int = 2
) -> Iterator[Sentence]:
    """What each axis of the map opposes, and whether it could be noise. NaN is no test."""
    for dim in range(min(ordination.n_dims, n_dims)):
        topic, text = sentences.opposition(ordination, dim)
        yield topic, text + (_TURNED if ordination.is_turned else noise_note(p_value_of(dim)))


def heaviest(cloud: Cloud) -> Mask:
    chosen = np.zeros(len(cloud.mass), bool)
    chosen[np.argsort(-cloud.mass * cloud.points.active, kind="stable")[:_SEARCHED_POINTS]] = True
    return chosen & cloud.points.active
