"""Whether a point is a margin: its name must say so, and its numbers must agree.

| its name | and its numbers | so it is |
|---|---|---|
| like a total | the sum of the others | a margin |
| surely a total | the sum of each of several sets of the others, as in a banner | a margin |
| NET | between the largest of the others and their sum | a margin |
| surely a total or a base | anything else | a suspect |
| "net" or "n", which may be a word or a letter | those of a NET, or of a base | a suspect |
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, Vector
from polars_ca.model.key_values import kind_of
from polars_ca.model.total_names import (
    A_NET,
    LIKE_A_TOTAL,
    PERHAPS_A_BASE,
    PERHAPS_A_NET,
    SURELY_A_TOTAL,
)

Ruling: TypeAlias = Literal["margin", "suspected_margin"]

_BASE_OVER_LARGEST = 1.2
_MOST_ROUNDING = 0.02  # as a share of the total
_FLOAT_ERROR = 1e-6
_FEW_LABELS = 100


@dataclass(frozen=True)
class Sum:
    """Some points added up, cell by cell."""

    cells: Vector
    n_points: int

    def without(self, own: Vector) -> Sum:
        return Sum(self.cells - own, self.n_points - 1)


@dataclass(frozen=True)
class Others:
    """The points that a total would stand for."""

    plain: Sum
    """Those with no name like a total's."""
    largest: Vector
    """The largest of their cells."""
    variants: Sequence[Sum]
    """Other sets that it may add up: with the brand called "All", say."""


def judge(name: str, own: Vector, others: Others) -> Ruling | None:
    """What a point is whose `name` is like a total's, given its `own` cells."""
    if any(_is_sum(own, parts) for parts in (others.plain, *others.variants)):
        return "margin"
    if re.search(SURELY_A_TOTAL, name) and _is_sum_of_each_set(own, others.plain):
        return "margin"
    if re.search(A_NET, name) and _is_union(own, others):
        return "margin"
    if re.search(PERHAPS_A_NET, name) and _is_union(own, others):
        return "suspected_margin"
    if re.search(PERHAPS_A_BASE, name) and _is_base(own, others):
        return "suspected_margin"
    return "suspected_margin" if re.search(SURELY_A_TOTAL, name) else None


def may_total(own: Vector, largest: Vector) -> bool:
    """A sum, a NET or a base is no smaller than any cell that it stands for, rounding apart."""
    return bool((own * (1 + 2 * _MOST_ROUNDING) >= largest).all())


def is_named_like_total(key: pl.Series, pattern: str = LIKE_A_TOTAL) -> Mask:
    if kind_of(key.dtype) != "text":
        return np.zeros(len(key), bool)
    if len(key) > _FEW_LABELS:
        return key.cast(pl.String).str.contains(pattern).fill_null(False).to_numpy()
    # Starting a Polars query would take longer than the search.
    search = re.compile(pattern).search
    return np.array([bool(name and search(name)) for name in key.to_list()], bool)


def _is_sum(own: Vector, parts: Sum) -> bool:
    """Equal, give or take half of the last printed digit for each figure."""
    gap = np.abs(own - parts.cells) - _FLOAT_ERROR * own
    if parts.n_points < 2 or not own.any() or (gap > _MOST_ROUNDING * own).any():
        return False
    return bool((gap <= (parts.n_points + 1) * 0.5 * _last_digit(own)).all())


def _is_sum_of_each_set(own: Vector, parts: Sum) -> bool:
    """Beside men, women, young and old, the others add up to twice the total."""
    n_sets = round(parts.cells.sum() / own.sum()) if own.any() else 0
    return 2 <= n_sets <= parts.n_points // 2 and _is_sum(own * n_sets, parts)


def _last_digit(figures: Vector) -> float:
    """1 for whole numbers, 0.1 for figures with one decimal, and next to nothing if unrounded."""
    for decimals in range(7):
        if np.allclose(figures, figures.round(decimals), rtol=1e-12, atol=0):
            return 10.0**-decimals
    return 1e-9


def _is_union(own: Vector, others: Others) -> bool:
    """A NET counts those who gave any of the answers: from the largest of them to their sum."""
    plain = others.plain
    return plain.n_points > 1 and bool(((others.largest <= own) & (own <= plain.cells)).all())


def _is_base(own: Vector, others: Others) -> bool:
    return others.plain.n_points > 1 and bool((own > _BASE_OVER_LARGEST * others.largest).all())
