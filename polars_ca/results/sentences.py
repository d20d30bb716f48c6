"""Plain sentences about a map. Each is a template over numbers that a frame also gives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, Matrix
from polars_ca.errors import first_few
from polars_ca.model.table import SIDES
from polars_ca.results.ordination import Cloud, Ordination

Sentence: TypeAlias = tuple[str, str]

SIGNIFICANT = 0.05
_POORLY_SHOWN = 0.5
_NAMED_PER_END, _NAMED_CELLS = 3, 3
_ARCH_FIT, _ARCH_POINTS = 0.8, 7


def as_frame(sentences: Sequence[Sentence]) -> pl.DataFrame:
    return pl.DataFrame(list(sentences), {"topic": pl.String, "text": pl.String}, orient="row")


def p_phrase(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def strength(correlation: float) -> str:
    """Cohen's conventional steps. Cramér's V would not do: it shrinks as a table grows."""
    steps = ((0.5, "strong"), (0.3, "moderate"), (0.1, "weak"))
    return next((word for floor, word in steps if correlation >= floor), "very weak")


def map_share(shares: Matrix, of_what: str = "the association") -> Sentence:
    if len(shares) == 1:
        return "map", f"The map's one dimension shows {shares[0]:.0%} of {of_what}."
    caution = (
        " Most lies elsewhere, so check it against the table." if shares[:2].sum() < 0.5 else ""
    )
    return "map", (
        f"The map shows {shares[:2].sum():.0%} of {of_what}: {shares[0]:.0%} on dimension 1 and "
        f"{shares[1]:.0%} on dimension 2.{caution}"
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
    low, high = (("left", "right"), ("bottom", "top"))[dim]
    text = f"Dimension {dim + 1} sets {ends[0]} ({low}) against {ends[1]} ({high})."
    return f"dimension {dim + 1}", text


def departures(
    observed: Matrix,
    expected: Matrix,
    eligible: Mask,
    row_names: pl.Series,
    col_names: pl.Series,
) -> Iterator[Sentence]:
    """The cells that add most to χ², in each direction."""
    residuals = np.where(eligible, (observed - expected) / np.sqrt(expected), 0).ravel()
    for topic, sign, word in (("attraction", 1, "more"), ("repulsion", -1, "less")):
        cells = np.flatnonzero(sign * residuals > 1e-9)
        strongest = cells[np.argsort(-sign * residuals[cells].round(12), kind="stable")]
        for cell in strongest[:_NAMED_CELLS]:
            i, j = divmod(int(cell), observed.shape[1])
            yield (
                topic,
                (
                    f"{row_names[i]!r} goes with {col_names[j]!r} "
                    f"{abs(observed[i, j] / expected[i, j] - 1):,.0%} {word} than expected "
                    f"({_figure(observed[i, j])} against {_figure(expected[i, j])})."
                ),
            )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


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


def arch(ordination: Ordination) -> Iterator[Sentence]:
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
                "dimension 2 by itself; for sites and species, `dca` straightens it."
            ),
        )
