"""The frames that only the fits of a square table have."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.methods.square.algebra.hypotheses import by_size
from polars_ca.methods.square.algebra.parts import off_diagonal
from polars_ca.methods.square.moves import Moves
from polars_ca.methods.square.ordination import SquareOrdination
from polars_ca.results.eigenvalues import eigenvalues as plain_eigenvalues
from polars_ca.results.frames import frame


def eigenvalues(ordination: SquareOrdination) -> pl.DataFrame:
    kinds = np.select([ordination.flows, ordination.inverse], ["flow", "inverse"], "direct")
    part = pl.Series("part", kinds.tolist(), pl.String)
    if ordination.is_turned and len(set(kinds[: ordination.n_dims])) > 1:
        part = part.scatter(np.arange(ordination.n_dims), "mixed")
    return plain_eigenvalues(ordination).with_columns(part)


def balances(moves: Moves) -> pl.DataFrame:
    stayed, moved = moves.counts.diagonal(), off_diagonal(moves.counts)
    outflow, inflow = moved.sum(axis=1), moved.sum(axis=0)
    began = stayed + outflow
    columns = {
        "stayed": stayed,
        "outflow": outflow,
        "inflow": inflow,
        "net": inflow - outflow,
        "retention": stayed / np.where(began > 0, began, np.nan),
    }
    return frame(columns, moves.table.rows.keys.get_columns())


def pairs(moves: Moves) -> pl.DataFrame:
    counts, labels = moves.counts, moves.table.rows.labels
    hint = "`balances()` sums them up for each label."
    limits.check_size("`pairs()`", counts.size - len(counts), limits.FRAME_ROWS, "rows", hint)
    i, j = np.nonzero(~np.eye(len(counts), dtype=bool))
    fitted = by_size(counts)
    outflow, inflow, expected = counts[i, j], counts[j, i], fitted[i, j] + fitted[j, i]
    return frame(
        {
            "label": labels[i],
            "other": labels[j],
            "outflow": outflow,
            "inflow": inflow,
            "net": inflow - outflow,
            "observed": outflow + inflow,
            "expected": expected,
            "indexed_residual": (outflow + inflow) / np.where(expected > 0, expected, np.nan) - 1,
        }
    )


def gains(moves: Moves) -> pl.DataFrame:
    """Those lines of `pairs` in which the label gains, with `net` alone."""
    net, labels = moves.counts.T - moves.counts, moves.table.rows.labels
    i, j = np.nonzero(net > 0)
    return frame({"label": labels[i], "other": labels[j], "net": net[i, j]})
