"""What sets each group apart, as a frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Indices
from polars_ca.core import contrasts
from polars_ca.core.contrasts import Contrast, Lines
from polars_ca.model.points import repeated
from polars_ca.model.variables import Number, Variable
from polars_ca.results.frames import frame


def characteristics(
    groups: pl.Series, group: Indices, variables: Sequence[Variable], lines: Lines
) -> pl.DataFrame:
    """`group` is each line's place among the `groups`. Within each, the highest `v_test` leads."""
    from scipy.special import ndtr

    labels = pl.concat([variable.labels for variable in variables])
    names = pl.concat([repeated(variable.name, len(variable.labels)) for variable in variables])
    hint = "leave out variables with very many levels, or take fewer groups."
    limits.check_size("`characterize`", len(groups) * len(labels), limits.FRAME_ROWS, "rows", hint)
    parts = [_contrast(group, len(groups), variable, lines) for variable in variables]
    v_test = np.hstack([part.v_test for part in parts])
    column = np.argsort(-v_test.round(6), axis=1, kind="stable").ravel()
    row = np.repeat(np.arange(len(groups)), len(labels))
    columns = {
        "variable": names[column],
        "label": labels[column],
        "within": np.hstack([part.within for part in parts])[row, column],
        "overall": np.hstack([part.overall for part in parts])[row, column],
        "v_test": v_test[row, column],
        "p_value": 2 * ndtr(-np.abs(v_test[row, column])),
    }
    return frame(columns, [groups[row]])


def _contrast(group: Indices, n_groups: int, variable: Variable, lines: Lines) -> Contrast:
    if not (used := variable.known & (lines.mass > 0)).all():
        group, variable, lines = group[used], variable.take(used), lines.take(used)
    if isinstance(variable, Number):
        return contrasts.of_number(group, n_groups, variable.values, lines)
    return contrasts.of_levels(group, n_groups, variable.values, len(variable.labels), lines)
