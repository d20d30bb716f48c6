"""The table itself: wide, and cell by cell."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import dense
from polars_ca.core.scalings import divided_or_zero
from polars_ca.model.table import Table
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination


def n_cells(table: Table) -> int:
    """Cells, zeros too, over all groups."""
    rows, cols = (
        np.bincount(points.group[points.shown], minlength=table.n_groups)
        for points in (table.rows, table.columns)
    )
    return int(rows @ cols)


def check_cells(what: str, table: Table, limit: int) -> None:
    hint = "group the long data by row and column for the filled cells, or fit fewer labels."
    limits.check_size(what, n_cells(table), limit, "cells", hint)


def wide_table(table: Table) -> pl.DataFrame:
    shown = table.take(table.rows.shown, table.columns.shown)
    counts = dense(shown.counts)
    columns = dict(zip(shown.columns.names, counts.T, strict=True))
    return frame(columns, shown.rows.keys.get_columns())


def cells(ordination: Ordination, table: Table, n_dims: int) -> pl.DataFrame:
    rows, columns = (
        cloud.take(cloud.points.active) for cloud in (ordination.rows, ordination.columns)
    )
    observed = dense(table.take(table.rows.active, table.columns.active).counts)
    n, r, c = ordination.n[0], rows.mass[:, None], columns.mass
    proportion, independent = observed / n, r * c
    residual = proportion - independent
    standardized = residual / np.sqrt(independent)
    principal = ordination.coordinates(rows, "row", "row_principal")[:, :n_dims]
    fitted_indexed = (
        principal @ ordination.coordinates(columns, "column", "row_principal")[:, :n_dims].T
    )
    total = ordination.total_inertia[0] or np.nan
    measures = {
        "observed": observed,
        "expected": n * independent,
        "proportion": proportion,
        "residual": residual,
        "indexed_residual": residual / independent,
        "standardized_residual": standardized,
        "adjusted_residual": divided_or_zero(standardized * np.sqrt(n), np.sqrt((1 - r) * (1 - c))),
        "row_profile": proportion / r,
        "col_profile": proportion / c,
        "inertia_share": standardized**2 / total,
        "fitted": n * independent * (1 + fitted_indexed),
        "fitted_indexed_residual": fitted_indexed,
    }
    row, col = np.divmod(np.arange(observed.size), observed.shape[1])
    labels = {"row_label": rows.points.names[row], "col_label": columns.points.names[col]}
    return frame(labels | {name: values.ravel() for name, values in measures.items()})
