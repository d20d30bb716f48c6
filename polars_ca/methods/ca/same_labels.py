"""Noticing a table of moves among one set of labels, whose diagonal makes the map."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from polars_ca.findings import Finding
from polars_ca.model.keys import positions
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.results.ordination import Ordination
from polars_ca.results.sentences import percent

_FEWEST, _SHARED = 3, 0.75
_OF_THE_INERTIA, _OVER_ITS_DUE, _DEPARTURE = 0.3, 1.8, 0.25


def same_labels(ordination: Ordination, table: Table, recipe: Recipe) -> Iterator[Finding]:
    rows, columns = table.rows, table.columns
    fewer, more = sorted((len(rows), len(columns)))
    is_numbered = recipe.layout == "matrix" and rows.keys.dtypes[0].is_integer()
    unlike = fewer < _SHARED * more or rows.keys.width != columns.keys.width
    if unlike or is_numbered or table.groups is not None or not ordination.n_dims:
        return
    at = positions(rows.keys, columns.keys)
    i = np.flatnonzero((at >= 0) & rows.active & columns.active[at])
    if len(i) < max(_FEWEST, _SHARED * more):
        return
    observed = np.asarray(table.counts[i, at[i]]) / ordination.n[0]
    expected = ordination.rows.mass[i] * ordination.columns.mass[at[i]]
    share = float(((observed - expected) ** 2 / expected).sum() / ordination.total_inertia[0])
    departs = abs(observed.sum() / expected.sum() - 1) >= _DEPARTURE
    if departs and share >= max(_OF_THE_INERTIA, _OVER_ITS_DUE / len(i)):
        message = (
            f"Rows and columns have the same labels, and the diagonal makes {percent(share)} of "
            "the inertia. If the table holds moves, such as switching or migration, `fit_square` "
            "shows who trades with whom and who gains from whom."
        )
        yield Finding("square", message)
