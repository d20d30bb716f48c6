"""The frames that only a FAMD has."""

from __future__ import annotations

import numpy as np
import polars as pl
import polars.selectors as cs

from polars_ca.arrays import Matrix
from polars_ca.methods.famd.algebra import Numbers
from polars_ca.methods.famd.ordination import MixedOrdination, variable_of_columns
from polars_ca.model.answers import Answers
from polars_ca.results.frames import dim_columns, frame


def correlations(ordination: MixedOrdination, numbers: Numbers) -> pl.DataFrame:
    names = pl.Series(numbers.names, dtype=pl.String)
    return frame({"variable": names} | dim_columns(ordination.correlations))


def with_numbers(points: pl.DataFrame, numbers: Numbers, values: Matrix) -> pl.DataFrame:
    """A frame of points by dimension, and then a line for each number, which has no label."""
    keys = {
        "side": pl.Series(["column"] * len(numbers.names), dtype=pl.String),
        "variable": pl.Series(numbers.names, dtype=pl.String),
        "supplementary": numbers.supplementary,
    }
    return pl.concat([points, frame(keys | dim_columns(values))], how="diagonal")


def groups(
    ordination: MixedOrdination, answers: Answers, numbers: Numbers, members: pl.DataFrame | None
) -> pl.DataFrame:
    categories = ordination.columns
    weights = np.append(ordination.number_weights, ordination.category_weights)
    variance = np.append(np.ones(len(numbers.names)), 1 - categories.mass)
    shares = np.vstack([ordination.number_contributions, ordination.contributions(categories)])
    columns = {
        "variable": variable_of_columns(answers, numbers),
        "weight": weights,
        "inertia_share": weights * variance / ordination.total_inertia[0],
    }
    active = frame(columns | dim_columns(shares)).filter(weights > 0)
    if members is None:
        members = active.select("variable", group="variable").unique(maintain_order=True)
    return (
        members.join(active, on="variable", maintain_order="left_right")
        .group_by("group", maintain_order=True)
        .agg(
            pl.col("variable").n_unique().cast(pl.Int64).alias("n_variables"),
            pl.col("weight").first(),
            (cs.by_name("inertia_share") | cs.starts_with("dim_")).sum().clip(upper_bound=1),
        )
    )
