"""Parts of a wide table that hold numbers, but seem not to hold counts like the rest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, Matrix, is_whole
from polars_ca.errors import first_few
from polars_ca.findings import Finding
from polars_ca.model.points import labels_of
from polars_ca.options import Side

_FEWEST_NUMBERS = 3
_FEWEST_ROWS_NUMBERED = 5


def odd_parts(counts: pl.DataFrame, row_keys: pl.DataFrame) -> Iterator[Finding]:
    """`counts` has the columns that were taken as counts, in the table's order."""
    values = np.nan_to_num(counts.cast(pl.Float64).to_numpy(), posinf=0, neginf=0)
    if len(values) >= _FEWEST_ROWS_NUMBERED and (np.diff(values[:, 0]) == 1).all():
        message = (
            f"{counts.columns[0]!r} goes up by one each row, like an index or a year, but was "
            "counted. If it is no count, name it in `row`, or the counts in `columns`."
        )
        yield Finding("row_numbers", message, "column", (counts.columns[0],))
    sides: dict[Side, tuple[Matrix, pl.DataFrame]] = {
        "column": (values.T, pl.Series(counts.columns).to_frame()),
        "row": (values, row_keys),
    }
    for side, (lines, keys) in sides.items():
        if (odd := _in_another_unit(lines)).any():
            names = tuple(labels_of(keys.filter(odd), np.flatnonzero(odd)))
            message = (
                f"Some {side}s hold whole numbers and the others fractions, as if in two units: "
                f"see {first_few(names)}. Leave out any base, average, percentage or measurement "
                "that stands among the counts."
            )
            yield Finding("mixed_units", message, side, names)


def _in_another_unit(lines: Matrix) -> Mask:
    """The smaller camp, where every line is either all whole numbers or mostly fractions."""
    n_filled = np.count_nonzero(lines, axis=1)
    n_fractions = (~is_whole(lines)).sum(axis=1)
    telling = n_filled >= _FEWEST_NUMBERS
    whole, fractional = telling & (n_fractions == 0), telling & (2 * n_fractions > n_filled)
    if (telling & ~whole & ~fractional).any():
        return np.zeros(len(lines), bool)
    return np.asarray(whole if whole.sum() < fractional.sum() else fractional)
