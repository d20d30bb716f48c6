"""Numbers as a reader sees them."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import polars as pl

Numeral: TypeAlias = Callable[[float], str]


def amount(value: float) -> str:
    """A count, a weight or an inertia: whole if it is, else to about four digits."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.4g}"


def decimal(value: float) -> str:
    return f"{value:z,.3f}".replace("-", "−")


def eigenvalue(value: float) -> str:
    return f"{value:.2e}" if 0 < value < 0.0001 else f"{value:.4f}"


def percent(value: float, decimals: int = 1) -> str:
    return f"{value:z.{decimals}%}".replace("-", "−")


def percent_among(shares: pl.Series) -> Numeral:
    """Percentages with decimals enough to tell these apart, however small they all are."""
    largest = max(shares.drop_nulls(), default=0) or 1
    return partial(percent, decimals=max(1, -1 - math.floor(math.log10(largest))))


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"
