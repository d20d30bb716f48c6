"""Numbers as a reader sees them."""

from collections.abc import Callable
from typing import TypeAlias

Numeral: TypeAlias = Callable[[float], str]


def amount(value: float) -> str:
    """A count, a weight or an inertia: whole if it is, else to about four digits."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.4g}"


def decimal(value: float) -> str:
    return f"{value:z,.3f}".replace("-", "−")


def eigenvalue(value: float) -> str:
    return f"{value:.2e}" if 0 < value < 0.0001 else f"{value:.4f}"


def percent(value: float) -> str:
    return f"{value:z.1%}".replace("-", "−")


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"
