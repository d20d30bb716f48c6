"""Ordinations that only simple CA makes: of a table's samples, and of its cross-products."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.arrays import dense
from polars_ca.model.points import Points
from polars_ca.model.table import Table
from polars_ca.results.fitting import ordinate
from polars_ca.results.ordination import Cloud, Ordination


def from_cross_products(products: Table, row_keys: pl.DataFrame, n_dims: int | None) -> Ordination:
    """Their CA has the table's standard coordinates, and its eigenvalues as singular values."""
    squared = ordinate(products, n_dims)
    columns, n = squared.columns, squared.n[0]
    points = columns.points
    distance = np.maximum(dense(products.counts).diagonal() / (n * columns.mass**2) - 1, 0)
    distance[distance < 1e-13] = 0
    total = float(columns.mass[points.active] @ distance[points.active]) if squared.n_dims else 0.0
    no_rows = Cloud(Points.of(row_keys), np.empty(0), np.empty((0, squared.n_dims)), np.empty(0))
    columns = replace(columns, squared_distance=distance)
    values = np.sqrt(squared.singular_values)
    return Ordination(no_rows, columns, values, np.array([total]), squared.n)
