"""The frame with one row for a whole fit."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Mask
from polars_ca.results.frames import frame, group_keys
from polars_ca.results.ordination import Ordination


def sizes(ordination: Ordination) -> dict[str, Any]:
    """The columns that every kind of summary begins with, for each group, skipped or not."""
    n_rows, n_cols = (
        np.bincount(points.group[points.active], minlength=len(ordination.n))
        for points in (ordination.rows.points, ordination.columns.points)
    )
    return {
        "n": ordination.n,
        "n_rows": n_rows,
        "n_cols": n_cols,
        "n_dims": ordination.ranks,
        "total_inertia": ordination.total_inertia,
    }


def table_summary(
    ordination: Ordination, testable: Mask, effective_n: float | None, n_rows_elsewhere: int = 0
) -> pl.DataFrame:
    from scipy.special import chdtrc

    which = ordination.fitted_groups
    columns = {name: values[which] for name, values in sizes(ordination).items()}
    columns["n_rows"] += n_rows_elsewhere
    n_rows, n_cols, inertia = columns["n_rows"], columns["n_cols"], columns["total_inertia"]
    chi2, df = (effective_n or columns["n"]) * inertia, (n_rows - 1) * (n_cols - 1)
    columns |= {
        "chi2": chi2,
        "df": df,
        "p_value": np.where(testable[which], chdtrc(df, chi2), np.nan),
        "cramers_v": np.sqrt(np.minimum(inertia / (np.minimum(n_rows, n_cols) - 1), 1)),
    }
    return frame(columns, group_keys(ordination.groups, which))
