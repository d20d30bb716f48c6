"""A variable that describes records or points: a number, or a category."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Vector
from polars_ca.model.answers import Answers

CLUSTER = "cluster"
MADE_TO_DIFFER = (
    "Clusters are made to differ, so p-values for the variables that made them are no test."
)


@dataclass(frozen=True, eq=False)
class Number:
    name: str
    values: Vector

    @property
    def known(self) -> Mask:
        return np.isfinite(self.values)

    @property
    def labels(self) -> pl.Series:
        """In a frame it has one row, with no label."""
        return pl.Series([None], dtype=pl.String)

    def take(self, which: Mask | Indices) -> Number:
        return Number(self.name, self.values[which])


@dataclass(frozen=True, eq=False)
class Category:
    name: str
    values: Indices
    """Each record's place among the `labels`; their number marks a gap."""
    labels: pl.Series

    @property
    def known(self) -> Mask:
        return np.asarray(self.values < len(self.labels))

    def take(self, which: Mask | Indices) -> Category:
        return Category(self.name, self.values[which], self.labels)


Variable = Number | Category


def varies(variable: Variable) -> bool:
    values = variable.values[variable.known]
    return len(values) > 0 and bool(values.min() < values.max())


def categories_of(answers: Answers) -> list[Category]:
    points, firsts = answers.categories, np.cumsum(answers.sizes) - answers.sizes
    return [
        Category(points.variables[first], codes, points.labels.slice(first, size))
        for codes, first, size in zip(
            answers.codes, firsts.tolist(), answers.sizes.tolist(), strict=True
        )
    ]


def figures(*values: float, are_shares: bool) -> list[str]:
    """Shares or means as a reader sees them, with digits enough to tell them apart."""
    for more in range(4):
        texts = [_share(value, more) if are_shares else _mean(value, more) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _share(value: float, more: int) -> str:
    is_near_an_end = 0 < min(value, 1 - value) < 0.01
    return f"{value:.{max(more, int(is_near_an_end))}%}"


def _mean(value: float, more: int) -> str:
    return f"{value:z,.{more}f}" if 100 <= abs(value) < 1e9 else f"{value:z.{3 + more}g}"
