"""How the variables of records lie along the axes, from their categories' means.

`share` is each category's share of the records. `means` are (categories, dims), in standard
deviations of the records.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, Matrix, Vector
from polars_ca.model.answers import Answers
from polars_ca.results import point_frames
from polars_ca.results.frames import dim_columns, frame
from polars_ca.results.ordination import Ordination


def variables_frame(
    answers: Answers,
    share: Vector,
    means: Matrix,
    numbers: Sequence[str],
    correlations: Matrix,
    are_supplementary: Mask,
) -> pl.DataFrame:
    """Each categorical variable's η², and then the correlations of the `numbers`."""
    firsts = np.cumsum(answers.sizes) - answers.sizes
    eta2 = np.add.reduceat(share[:, None] * means**2, firsts)
    columns = {
        "variable": pl.Series([*answers.categories.variables[firsts], *numbers]),
        "supplementary": np.append(answers.categories.supplementary[firsts], are_supplementary),
        "measure": pl.Series(["eta2"] * len(eta2) + ["correlation"] * len(correlations)),
    }
    return frame(columns | dim_columns(np.clip(np.vstack([eta2, correlations]), -1, 1)))


def v_tests_frame(
    ordination: Ordination, share: Vector, means: Matrix, n: Matrix | float
) -> pl.DataFrame:
    """How far each category's mean lies from what a random draw of its size would give.

    `n` is what the sample is worth in records, for all or for each category and axis.
    """
    odds = share / np.where(share < 1 - 1e-12, 1 - share, np.nan)
    z = (means * np.sqrt(np.maximum(n - 1, 0) * odds[:, None]))[ordination.columns.points.shown]
    return point_frames.by_dimension(ordination, "column", lambda *_: z)
