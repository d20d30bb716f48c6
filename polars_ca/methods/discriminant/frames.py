"""The frames that only a discriminant CA has."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import (
    Indices,
    Vector,
)
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination


def group_key(ordination: Ordination, which: Indices) -> pl.Series:
    return ordination.rows.points.keys[:, 0].extend_constant(None, 1)[which]


def confusion(
    ordination: Ordination, actual: Indices, predicted: Indices, weights: Vector
) -> pl.DataFrame:
    """Every pair of groups, and a null prediction where some records could not be placed."""
    size = len(ordination.rows.points)
    hint = "group `predict()` by the actual group instead."
    limits.check_size("`confusion()`", size * size, limits.FRAME_ROWS, "rows", hint)
    n = np.bincount(actual * (size + 1) + predicted % (size + 1), weights, size * (size + 1))
    row, col = np.divmod(np.arange(len(n)), size + 1)
    listed = (col < size) | (n > 0)
    pairs = {
        "actual": group_key(ordination, row[listed]),
        "predicted": group_key(ordination, col[listed]),
    }
    return frame(pairs | {"n": n[listed]})
