"""Missing answers as gaps, to be filled, rather than as a category."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.errors import CAError
from polars_ca.model.answers import Answers
from polars_ca.tabulate.records import Records, narrow


def with_gaps(records: Records, n_active: int) -> Records:
    """The active variables lose their null level, whose records take the code past the last."""
    levels, codes = list(records.levels), list(records.codes)
    for i in range(n_active):
        is_answer = levels[i].is_not_null().to_numpy()
        size = int(is_answer.sum())
        levels[i] = levels[i].filter(is_answer)
        codes[i] = narrow(np.where(is_answer, np.cumsum(is_answer) - 1, size), size).take(codes[i])
        counts = True if records.weights is None else records.weights > 0
        if len(codes[i]) and np.any(counts) and not (counts & (codes[i] < size)).any():
            raise CAError(
                f"{levels[i].name!r} is null in every record, so there is nothing to fill it from.",
                "leave it out.",
            )
    return replace(records, levels=levels, codes=codes)


def expecting_gaps(levels: pl.DataFrame, answers: Answers) -> pl.DataFrame:
    """A codebook's `levels`, in which a null is a gap of any active variable."""
    sizes = answers.active_codes[1]
    names = answers.categories.variables[np.cumsum(sizes) - sizes]
    gaps = pl.DataFrame({"variable": names, "text": None, "code": sizes})
    return pl.concat([levels, gaps], how="diagonal_relaxed")
