"""What an explorer is given, and the compact records in which the page holds it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from polars_ca.charts.layout.text import shortened
from polars_ca.charts.style import inert

LINES = 6
"""Of the panel, for more and again for less."""
SHADES = "abcdefghijklmnopqrstuvwxy"
"""A cell's colour is one letter, from far less to far more. Any other letter marks no cell."""
NAME_ROOM = 150
_LONGEST_NAME = 600
_FULL_COLOUR_FROM = 0.98


@dataclass(frozen=True)
class Wording:
    """What the panel calls the table of one kind of fit."""

    title: str = ""
    more: str = "More than expected"
    less: str = "Less than expected"
    basis: str = "Its cells in the table, against what the totals predict."
    formula: str = "(observed − expected) / √expected"
    prompt: str = "Click a point to see what it has more and less of."
    nothing: str = "The table has no cell in which this point differs from what is expected."


@dataclass(frozen=True)
class View:
    """One analysis: the fit, or one of its groups."""

    name: str
    points: pl.DataFrame
    """Point keys, `name`, `mass`, `dim_*`, any `cos2_*`, and `of`, the size of its whole side.

    The lists `others`, `observed`, `expected`, `residual` and `ratio` are a point's panel; `faced`
    holds its residual with each point here of the other side, or of its own if there is no other.
    """
    axes: dict[int, str]


def colour_limit(points: pl.DataFrame) -> float:
    """One for the whole chart, so that a point with small residuals looks it."""
    sizes = np.abs(np.concatenate([faced.to_numpy() for faced in points["faced"]]))
    sizes = sizes[sizes > 0]
    return float(f"{np.quantile(sizes, _FULL_COLOUR_FROM):.2g}") if len(sizes) else 1.0


def records(points: pl.DataFrame, dims: Sequence[int], limit: float) -> list[dict[str, Any]]:
    """`at` and `cos2` have a number for each of `dims`."""
    place = pl.int_range(pl.len()).over("group", "side")
    has_quality = f"cos2_{dims[0]}" in points.columns
    return [
        {
            "id": number,
            **{name: point[name] for name in ("group", "side", "place", "rank")},
            "name": inert(shortened(point["name"], 11, _LONGEST_NAME)),
            "series": inert(point["series"]),
            "mass": _rounded(point["mass"], 3),
            "at": [_rounded(point[f"dim_{dim}"], 5) for dim in dims],
            "cos2": [_rounded(point[f"cos2_{dim}"], 3) for dim in dims] if has_quality else [],
            "shades": _shades(point["faced"], limit),
            "others": [inert(shortened(name, 11, NAME_ROOM)) for name in point["others"]],
            "observed": [_rounded(value, 10) for value in point["observed"]],
            "expected": [_rounded(value, 10 if value > 1e4 else 5) for value in point["expected"]],
            "residual": [_rounded(value, 4) for value in point["residual"]],
            "ratio": [_rounded(value, 4) for value in point["ratio"]],
        }
        for number, point in enumerate(points.with_columns(place=place).iter_rows(named=True))
    ]


def _rounded(value: float | None, digits: int) -> float | None:
    if value is None or not np.isfinite(value):
        return None
    short = float(f"{value:.{digits}g}")
    return int(short) if short.is_integer() and abs(short) < 1e15 else short


def _shades(residuals: list[float], limit: float) -> str:
    middle = len(SHADES) // 2
    levels = np.round(np.clip(np.array(residuals) / limit, -1, 1) * middle) + middle
    letters = np.nan_to_num(levels + ord(SHADES[0]), nan=ord("-"))
    return bytes(letters.astype(np.uint8)).decode()
