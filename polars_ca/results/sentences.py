"""Plain sentences about a map. Each is a template over numbers that a frame also gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Matrix
from polars_ca.errors import first_few
from polars_ca.model.table import SIDES
from polars_ca.results.ordination import Cloud, Ordination

Sentence: TypeAlias = tuple[str, str]

AXIS_ENDS = ("left", "right"), ("bottom", "top")
_OFTEN, _SELDOM = 2, 0.1
_CANDIDATE_CELLS = 30
_POORLY_SHOWN = 0.5
_NAMED_PER_END, _NAMED_CELLS = 3, 3
_ARCH_FIT, _ARCH_POINTS = 0.8, 7


def as_frame(sentences: Sequence[Sentence]) -> pl.DataFrame:
    return pl.DataFrame(list(sentences), {"topic": pl.String, "text": pl.String}, orient="row")


def percent(share: float) -> str:
    """Never 0% or 100% for what is neither."""
    if 1e-12 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def strength(correlation: float) -> str:
    """Cohen's conventional steps. Cramér's V would not do: it shrinks as a table grows."""
    steps = ((0.5, "strong"), (0.3, "moderate"), (0.1, "weak"))
    return next((word for floor, word in steps if correlation >= floor), "very weak")


def map_share(shares: Matrix, of_what: str = "the association") -> Sentence:
    if len(shares) == 1:
        return "map", f"The map's one dimension shows {percent(shares[0])} of {of_what}."
    caution = (
        " Most lies elsewhere, so check it against the table." if shares[:2].sum() < 0.5 else ""
    )
    return "map", (
        f"The map shows {percent(shares[:2].sum())} of {of_what}: {percent(shares[0])} on "
        f"dimension 1 and {percent(shares[1])} on dimension 2.{caution}"
    )


def _active_clouds(ordination: Ordination) -> list[Cloud]:
    clouds = (ordination.cloud(side) for side in SIDES)
    return [cloud.take(cloud.points.active) for cloud in clouds if len(cloud.points)]


def opposition(ordination: Ordination, dim: int) -> Sentence:
    """Names, at each end, the points that contribute more than average, or else the most."""
    ends = []
    for sign in (-1, 1):
        sides = []
        for cloud in _active_clouds(ordination):
            at_this_end = sign * ordination.coordinates(cloud, "row")[:, dim] > 0
            shares = ordination.contributions(cloud)[:, dim] * at_this_end
            leading = np.argsort(-shares.round(12), kind="stable")[:_NAMED_PER_END]
            named = max(1, int((shares[leading] > 1 / len(shares)).sum()))
            if at_this_end.any():
                sides.append(first_few(cloud.points.names[leading[:named]].to_list()))
        ends.append(" with ".join(sides) or "the centre")
    low, high = AXIS_ENDS[dim]
    text = f"Dimension {dim + 1} sets {ends[0]} ({low}) against {ends[1]} ({high})."
    return f"dimension {dim + 1}", text


def departures(
    observed: Matrix,
    expected: Matrix,
    beyond_chance: Callable[[Indices, Indices], Mask],
    row_names: pl.Series,
    col_names: pl.Series,
) -> Iterator[Sentence]:
    """The cells that add most to χ², in each direction. Those with nothing expected are skipped."""
    residuals = ((observed - expected) / np.sqrt(np.where(expected > 0, expected, np.inf))).ravel()
    for topic, sign in (("attraction", 1), ("repulsion", -1)):
        cells = np.flatnonzero(sign * residuals > 1e-9)
        strongest = cells[np.argsort(-sign * residuals[cells].round(12), kind="stable")]
        rows, cols = np.divmod(strongest[:_CANDIDATE_CELLS], observed.shape[1])
        named = np.flatnonzero(beyond_chance(rows, cols))[:_NAMED_CELLS] if len(rows) else rows
        for i, j in zip(rows[named].tolist(), cols[named].tolist(), strict=True):
            yield topic, _cell(row_names[i], col_names[j], observed[i, j], expected[i, j])


def _cell(row: str, col: str, observed: float, expected: float) -> str:
    ratio, figures = observed / expected, f"{figure(observed)} against {figure(expected)}"
    if observed == 0:
        return f"{row!r} never occurs with {col!r}, where {figure(expected)} were expected."
    if ratio <= _SELDOM:
        return f"{row!r} seldom occurs with {col!r} ({figures} expected)."
    if ratio >= _OFTEN:
        times = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
        return f"{row!r} and {col!r} occur together {times} times as often as expected ({figures})."
    word = "more" if ratio > 1 else "less"
    return f"{row!r} goes with {col!r} {percent(abs(ratio - 1))} {word} than expected ({figures})."


def figure(value: float) -> str:
    return (
        f"{value:,.0f}"
        if value >= 100
        else np.format_float_positional(value, 3, fractional=False, trim="-")
    )


def poorly_shown(ordination: Ordination) -> Iterator[Sentence]:
    clouds = [cloud.shown for cloud in (ordination.rows, ordination.columns) if len(cloud.points)]
    quality = np.concatenate([ordination.cos2(cloud)[:, :2].sum(axis=1) for cloud in clouds])
    poor = np.flatnonzero(quality < _POORLY_SHOWN)
    if len(poor):
        names = pl.concat([cloud.points.names for cloud in clouds])
        worst = names[poor[np.argsort(quality[poor], kind="stable")][:5]].to_list()
        yield (
            "poorly shown",
            (
                f"The map shows less than half of what sets {first_few(worst, len(poor))} apart. "
                "Do not read much into where they lie."
            ),
        )


def arch(ordination: Ordination, remedy: str = "") -> Iterator[Sentence]:
    """Dimension 2 as a parabola of dimension 1."""
    cloud = max(_active_clouds(ordination), key=lambda cloud: len(cloud.mass))
    if ordination.n_dims < 2 or len(cloud.mass) < _ARCH_POINTS or ordination.is_turned:
        return
    x, y = cloud.standard[:, :2].T
    weights = np.sqrt(cloud.mass)
    powers = np.vander(x, 3) * weights[:, None]
    fitted = powers @ np.linalg.lstsq(powers, y * weights)[0]
    explained = float(fitted @ fitted / (cloud.mass @ y**2))
    if explained >= _ARCH_FIT:
        yield (
            "arch",
            (
                f"The points form an arch: a parabola of dimension 1 explains {explained:.0%} of "
                "dimension 2. That is one gradient, bent. Read the order along the arch and not "
                f"dimension 2 by itself{remedy}."
            ),
        )
