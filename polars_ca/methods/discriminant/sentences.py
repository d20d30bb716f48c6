"""A discriminant CA in plain sentences."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.model.answers import Answers
from polars_ca.model.table import Table
from polars_ca.results import sentences
from polars_ca.results.ordination import Ordination
from polars_ca.results.table_sentences import (
    INDEPENDENT,
    NOTHING,
    table_body,
)


def describe(
    ordination: Ordination, table: Table, answers: Answers, confusion: pl.DataFrame
) -> pl.DataFrame:
    if ordination.n_dims == 0:
        return sentences.as_frame([INDEPENDENT])
    total = float(confusion["n"].sum())
    right = float(confusion.filter(pl.col("actual") == pl.col("predicted"))["n"].sum()) / total
    # Nearest-group assignment ignores group sizes, so chance follows the predictions' shares.
    actual = confusion.group_by(key="actual").agg(pl.col("n").sum())
    predicted = confusion.group_by(key="predicted").agg(pl.col("n").sum())
    both = actual.join(predicted, on="key")
    chance = float((both["n"] * both["n_right"]).sum()) / total**2
    text = (
        f"In cross-validation the answers put {right:.0%} of the records in their own group, "
        f"where chance would put {chance:.0%}."
    )
    if right - chance < 2 * np.sqrt(chance * (1 - chance) / answers.sample_size):
        return sentences.as_frame([("association", f"{text} {NOTHING}")])
    return sentences.as_frame([("association", text), *table_body(ordination, table, None)])
