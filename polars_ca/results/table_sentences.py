"""The sentences that a map of one table earns, in the order in which to read them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from polars_ca.arrays import Mask, dense, submatrix
from polars_ca.model.table import Table
from polars_ca.results import sentences
from polars_ca.results.diagnostics import suspects
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.results.sentences import Sentence

_SEARCHED_POINTS = 1_500
NOTHING = "There is nothing to read: any pattern on the map could be noise."
INDEPENDENT = "association", "Every row has the same profile. There is nothing to read."


def table_body(
    ordination: Ordination, table: Table, sample_size: float | None
) -> Iterator[Sentence]:
    yield sentences.map_share(
        ordination.axis_inertia[0, : ordination.n_dims] / ordination.total_inertia[0]
    )
    yield from (sentences.opposition(ordination, dim) for dim in range(min(ordination.n_dims, 2)))
    rows, cols = heaviest(ordination.rows), heaviest(ordination.columns)
    observed = dense(submatrix(table.counts, rows, cols))
    r, c = ordination.rows.mass[rows], ordination.columns.mass[cols]
    expected = ordination.n[0] * np.outer(r, c)
    eligible = beyond_chance(observed / ordination.n[0], r, c, sample_size)
    searched_all = (
        observed.size
        == ordination.rows.points.active.sum() * ordination.columns.points.active.sum()
    )
    names = table.rows.names.filter(rows), table.columns.names.filter(cols)
    yield from sentences.departures(observed, expected, eligible, *names)
    if not searched_all:
        yield (
            "search",
            f"Only the {_SEARCHED_POINTS:,} heaviest rows and columns were searched for these.",
        )
    yield from sentences.poorly_shown(ordination)
    yield from ((found.kind, found.message) for found in suspects(ordination, table) if found.warns)
    yield from sentences.arch(ordination)


def heaviest(cloud: Cloud) -> Mask:
    chosen = np.zeros(len(cloud.mass), bool)
    chosen[np.argsort(-cloud.mass * cloud.points.active, kind="stable")[:_SEARCHED_POINTS]] = True
    return chosen & cloud.points.active


def beyond_chance(p: np.ndarray, r: np.ndarray, c: np.ndarray, sample_size: float | None) -> Mask:
    """Cells whose adjusted residual passes ±2; all of them where that cannot be known."""
    if sample_size is None:
        return np.ones(p.shape, bool)
    return np.asarray(
        sample_size * (p - np.outer(r, c)) ** 2 > 4 * np.outer(r * (1 - r), c * (1 - c))
    )
