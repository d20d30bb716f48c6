"""What each point of a map has, against what it was expected to have, in its fit's own table."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix, dense
from polars_ca.charts.explorer import Wording
from polars_ca.core.answers import burt_table
from polars_ca.model.answers import Answers
from polars_ca.model.keys import positions
from polars_ca.model.points import Points
from polars_ca.model.table import SIDES, Table, other
from polars_ca.options import Side


class Cells(NamedTuple):
    """Each is (some points, all that they are compared on). A NaN residual marks no such cell."""

    observed: Matrix
    expected: Matrix
    residual: Matrix
    ratio: Matrix

    @classmethod
    def of(cls, observed: Matrix, expected: Matrix, variance: Matrix | None = None) -> "Cells":
        """With Pearson's residuals, unless a `variance` takes the place of `expected` in them."""
        positive = np.where(expected > 0, expected, np.nan)
        spread = np.sqrt(positive if variance is None else variance)
        return cls(observed, expected, (observed - expected) / spread, observed / positive)


@dataclass(frozen=True)
class Comparison:
    """Of the points of one side."""

    others: pl.Series
    """The names of what they are compared on: first the points that they face, in their order."""
    cells: Callable[[Indices], Cells]
    """For the points at these places among those shown."""
    faces_points: bool = True
    """Whether any of the `others` is on the map."""


@dataclass(frozen=True)
class Compared:
    """With one side alone, its points face each other."""

    sides: dict[Side, Comparison]
    wording: Wording = field(default_factory=Wording)


def of_table(
    table: Table,
    *,
    observed: Table | None = None,
    explained: tuple[Matrix, Matrix] | None = None,
    wording: Wording | None = None,
) -> Compared:
    """Against the totals, which supplementary points have no part in.

    A cell in which `table` differs from `observed` was ignored. The product of `explained`, one
    factor for each side, is the part of the standardized residuals that is expected too.
    """
    inside = {side: (~table.points(side).supplementary).astype(float) for side in SIDES}
    totals = {side: table.facing(side) @ inside[other(side)] for side in SIDES}
    n = totals["row"] @ inside["row"]

    def facing(side: Side) -> Comparison:
        own, faced = (np.flatnonzero(table.points(s).shown) for s in (side, other(side)))
        counts = table.facing(side)
        as_given = counts if observed is None else observed.facing(side)

        def cells(places: Indices) -> Cells:
            at = own[places]
            found = dense(counts[at])[:, faced]
            chance = np.outer(totals[side][at], totals[other(side)][faced] / n)
            if as_given is not counts:
                chance[dense(as_given[at])[:, faced] != found] = np.nan
            if explained is None:
                return Cells.of(found, chance)
            left, right = explained if side == "row" else explained[::-1]
            fitted = chance + np.sqrt(n * chance) * (left[at] @ right[faced].T)
            return Cells.of(found, fitted, chance)

        return Comparison(table.points(other(side)).names.gather(faced), cells)

    return Compared({side: facing(side) for side in SIDES}, wording or Wording())


def of_pairs(labels: pl.Series, observed: Matrix, expected: Matrix, wording: Wording) -> Compared:
    """Of points that face each other. None is compared with itself."""

    def cells(at: Indices) -> Cells:
        itself = at[:, None] == np.arange(len(labels))
        return Cells.of(observed[at], np.where(itself, np.nan, expected[at]))

    return Compared({"row": Comparison(labels, cells)}, wording)


def in_burt_table(answers: Answers, shown: Points) -> Comparison:
    """Each category in its cross table with every other variable, over those who answered both."""
    burt = burt_table(answers.codes, answers.sizes, answers.weights)
    variable, place = answers.variable, positions(shown.keys, answers.categories.keys)
    members = (variable[:, None] == np.arange(len(answers.sizes))).astype(float)
    margins = np.asarray(burt @ members)
    totals = members.T @ margins
    np.fill_diagonal(totals, 0)
    totals[totals == 0] = np.nan

    def cells(places: Indices) -> Cells:
        at = place[places]
        own, faced = variable[at], variable[place]
        expected = margins[at][:, faced] * margins[place][:, own].T / totals[own][:, faced]
        # The levels that only outlying records hold are on the map, but not in the table.
        expected[(at < 0)[:, None] | (place < 0)] = np.nan
        return Cells.of(dense(burt[at])[:, place], expected)

    return Comparison(shown.names, cells)


CATEGORIES = Wording(
    title="Multiple correspondence analysis",
    basis="Its records in each category of the other variables, against what the totals predict.",
)
