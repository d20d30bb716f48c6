"""Tests of whether a table's pattern is more than chance."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.core.resampling import permutation_p_value
from polars_ca.errors import CAError
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination
from polars_ca.results.summary import sizes
from polars_ca.results.table_tests import TableTests

_PERMUTED_RECORDS = 2**31 - 1


def require_principal_axes(what: str, ordination: Ordination) -> None:
    if ordination.is_turned:
        raise CAError(
            f"{what} is about the principal axes, which `focus` or `align` has turned.",
            "call it on the fit as it was before; `align(..., rotate=False)` keeps the axes.",
        )


def dimension_test(tests: TableTests) -> pl.DataFrame:
    dims = np.flatnonzero(tests.ordination.singular_values[0]).tolist()
    statistic, p_value = np.array([tests.dimension(k) for k in dims], float).reshape(-1, 2).T
    dim, df = (np.array(values, int) for values in (dims, [tests.df(k) for k in dims]))
    return frame({"dim": dim + 1, "statistic": statistic, "df": df, "p_value": p_value})


def check_resampling(what: str, ordination: Ordination) -> None:
    size = sizes(ordination)
    hint = "pool rare labels, or rely on `test()` and `dimension_test()`, which suit large tables."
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
