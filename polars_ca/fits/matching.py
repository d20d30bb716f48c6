"""Matching a frame of the user's to a fit's rows: by their keys, or else by position."""

import polars as pl

from polars_ca.errors import CAError, counted
from polars_ca.model.answers import INDEX

_DROPPED_LINES = ["null_key", "null_count"]


def own_keys(side: pl.DataFrame) -> pl.DataFrame:
    """The user's columns of `rows()` or `columns()`."""
    return side[:, : side.columns.index("supplementary")]


def check_line_count(
    what: str, n_lines: int, rows: pl.DataFrame, diagnostics: pl.DataFrame
) -> None:
    """Records with no `id` are known by their line in the fitted data."""
    n_read = int(rows[INDEX].to_numpy().max()) + 1
    # Records that the fit dropped may have been the last ones.
    may_be_longer = diagnostics["kind"].is_in(_DROPPED_LINES).any()
    if n_lines < n_read or (n_lines > n_read and not may_be_longer):
        raise CAError(
            f"{what} has {counted(n_lines, 'line')}, but the fit read {n_read:,}, and with no "
            f"{INDEX!r} column they are matched by position.",
            "pass the records in the order in which they were fitted, or fit with `id`.",
        )
