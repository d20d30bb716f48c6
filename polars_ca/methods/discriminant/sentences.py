"""A discriminant CA in plain sentences."""

from __future__ import annotations

from collections.abc import Callable

import polars as pl

from polars_ca.model.table import Table
from polars_ca.results import sentences
from polars_ca.results.table_sentences import INDEPENDENT, table_body
from polars_ca.results.table_tests import TableTests


def describe(
    tests: TableTests, table: Table, confusion: Callable[[], pl.DataFrame]
) -> pl.DataFrame:
    if tests.ordination.n_dims == 0:
        return sentences.as_frame([INDEPENDENT])
    opening = tests.verdict.opening(
        real="The groups differ in their answers more than chance would make them",
        noise="The groups differ in their answers no more than chance would make them",
        untested="The groups differ in their answers",
    )
    if tests.verdict.is_noise:
        return sentences.as_frame([("association", opening)])
    said = "association", f"{opening} {_hit_rate(confusion())}"
    return sentences.as_frame([said, *table_body(tests, table)])


def _hit_rate(confusion: pl.DataFrame) -> str:
    total = float(confusion["n"].sum())
    right = float(confusion.filter(pl.col("actual") == pl.col("predicted"))["n"].sum()) / total
    # Nearest-group assignment ignores group sizes, so chance follows the predictions' shares.
    actual = confusion.group_by(key="actual").agg(pl.col("n").sum())
    predicted = confusion.group_by(key="predicted").agg(pl.col("n").sum())
    both = actual.join(predicted, on="key")
    chance = float((both["n"] * both["n_right"]).sum()) / total**2
    return (
        f"In cross-validation the answers put {sentences.percent(right)} of the records in their "
        f"own group, where chance would put {sentences.percent(chance)}."
    )
