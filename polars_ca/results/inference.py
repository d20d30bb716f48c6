"""Tests of whether a table's pattern is more than chance."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.core.resampling import permutation_p_value
from polars_ca.errors import CAError
from polars_ca.results.frames import frame, group_keys
from polars_ca.results.ordination import Ordination
from polars_ca.results.summary import sizes

_PERMUTED_RECORDS = 2**31 - 1


def require_principal_axes(what: str, ordination: Ordination) -> None:
    if ordination.is_turned:
        raise CAError(
            f"{what} is about the principal axes, which `focus` or `align` has turned.",
            "call it on the fit as it was before; `align(..., rotate=False)` keeps the axes.",
        )


def dimension_test(ordination: Ordination, effective_n: float | None) -> pl.DataFrame:
    from scipy.special import chdtrc

    eigenvalues, size = ordination.singular_values**2, sizes(ordination)
    unknown = np.maximum(ordination.total_inertia - eigenvalues.sum(axis=1), 0)
    unknown[np.minimum(size["n_rows"], size["n_cols"]) <= limits.ALL_EIGENVALUES_SIDE] = 0
    remaining = eigenvalues[:, ::-1].cumsum(axis=1)[:, ::-1] + unknown[:, None]
    group, k = np.nonzero(eigenvalues)
    statistic = (effective_n or ordination.n[group]) * remaining[group, k]
    df = (size["n_rows"][group] - k - 1) * (size["n_cols"][group] - k - 1)
    columns = {"dim": k + 1, "statistic": statistic, "df": df, "p_value": chdtrc(df, statistic)}
    return frame(columns, group_keys(ordination.groups, group))


def check_resampling(what: str, ordination: Ordination) -> None:
    size = sizes(ordination)
    hint = "pool rare labels, or rely on `dimension_test()`, which suits large tables."
    cells = int((size["n_rows"] * size["n_cols"]).max())
    limits.check_size(what, cells, limits.RESAMPLED_CELLS, "cells", hint)


def permutation_test(
    ordination: Ordination, n: int, seed: int, effective_n: float | None
) -> pl.DataFrame:
    r, c = (cloud.mass[cloud.points.active] for cloud in (ordination.rows, ordination.columns))
    total, inertia = round(effective_n or ordination.n[0]), ordination.total_inertia[0]
    hint = "`summary()` is accurate for counts this large."
    limits.check_size("`permutation_test()`", total, _PERMUTED_RECORDS, "records", hint)
    p_value = permutation_p_value(r, c, total, inertia, n, np.random.default_rng(seed))
    return frame({"statistic": [total * inertia], "p_value": [p_value]})
