"""What the explorer compares a FAMD's points on: numbers too, against their means."""

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.charts.explorer import Wording
from polars_ca.core.answers import category_sums
from polars_ca.fits.plots.comparisons import Cells, Compared, Comparison, in_burt_table
from polars_ca.methods.famd.algebra import Numbers
from polars_ca.model.answers import Answers
from polars_ca.model.keys import positions
from polars_ca.model.points import Points

_TITLE = "Numbers and categories"


def of_categories(answers: Answers, numbers: Numbers, shown: Points) -> Compared:
    """A mean's residual is in standard errors, which puts it on the scale of a count's."""
    counted = in_burt_table(answers, shown)
    place = positions(shown.keys, answers.categories.keys)
    means, sizes = np.empty((2, len(shown), len(numbers.names)))
    for k, values in enumerate(numbers.values):
        weights = answers.record_weights * np.isfinite(values)
        size, total = (
            category_sums(answers.codes, answers.sizes, terms)[place]
            for terms in (weights, weights * np.nan_to_num(values))
        )
        means[:, k], sizes[:, k] = total / np.where(size > 0, size, np.nan), size

    def cells(at: Indices) -> Cells:
        averaged = _against_means(means[at], numbers, sizes[at])
        return Cells(*map(np.hstack, zip(counted.cells(at), averaged, strict=True)))

    names = pl.Series([f"mean {name}" for name in numbers.names], dtype=pl.String)
    wording = Wording(
        title=_TITLE,
        basis="Its records in each other category, against what the totals predict, and its mean "
        "of each number, against that of all records.",
        formula=f"{Wording.formula}, or a mean's difference in SD × √records",
    )
    return Compared({"column": Comparison(pl.concat([counted.others, names]), cells)}, wording)


def of_records(numbers: Numbers) -> Compared:
    """For a fit of numbers alone."""
    wording = Wording(
        title=_TITLE,
        more="Above the mean",
        less="Below the mean",
        basis="Its numbers, against their means.",
        formula="(value − mean) / SD",
    )
    comparison = Comparison(
        pl.Series(numbers.names, dtype=pl.String),
        lambda at: _against_means(numbers.values[:, at].T, numbers, np.ones(1)),
        faces_points=False,
    )
    return Compared({"row": comparison}, wording)


def _against_means(values: np.ndarray, numbers: Numbers, sizes: np.ndarray) -> Cells:
    residual = (values - numbers.mean) / numbers.deviation * np.sqrt(sizes)
    no_ratio = np.full(values.shape, np.nan)
    return Cells(values, np.broadcast_to(numbers.mean, values.shape), residual, no_ratio)
