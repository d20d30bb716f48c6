"""What a survey is worth in independent records, given its units and weights."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from polars_ca.arrays import Matrix
from polars_ca.core.answers import category_sums, indicator
from polars_ca.model.answers import Answers, RecordUnits


def category_sizes(answers: Answers, units: RecordUnits, scores: Callable[[], Matrix]) -> Matrix:
    """The independent records that the survey is worth for each category's mean on each axis.

    `scores()` gives the records' coordinates, which only records that share a unit need.
    """
    from scipy.sparse import csr_array

    weights = answers.record_weights
    total = weights.sum()
    if units.are_records or not len(answers.categories):
        return np.array([[total]])
    share = category_sums(answers.codes, answers.sizes, weights) / total
    if units.n_units == len(weights):
        squares = category_sums(answers.codes, answers.sizes, weights**2)
        variances = (squares * (1 - 2 * share) + share**2 * (weights @ weights))[:, None]
    else:
        marks, each, columns = indicator(answers.codes, answers.sizes), np.arange(len(weights)), []
        for score in scores().T:
            shares = weights * score / np.sqrt(weights @ score**2 / total)
            sums = csr_array((shares, (units.unit, each))) @ marks
            whole = np.bincount(units.unit, shares)
            squares = (sums * sums).sum(axis=0) - 2 * share * (sums.T @ whole)
            columns.append(squares + share**2 * (whole @ whole))
        variances = np.column_stack(columns)
    sizes = total**2 * (share * (1 - share))[:, None] / np.where(variances > 0, variances, np.nan)
    return np.asarray(np.maximum(sizes, 1))
