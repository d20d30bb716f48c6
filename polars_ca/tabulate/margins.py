"""Totals that were saved with a table, and would count everything twice.

`margin_rule` says what a margin is. This finds the points to ask it about, and whom each totals.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Mask, Vector, column_sums, dense
from polars_ca.findings import Finding
from polars_ca.model.key_values import kind_of
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import SIDES, Table, other
from polars_ca.model.total_names import SURELY_A_TOTAL
from polars_ca.options import Side
from polars_ca.tabulate.margin_rule import (
    Others,
    Ruling,
    Sum,
    is_named_like_total,
    judge,
    may_total,
)

Rulings: TypeAlias = dict[Ruling, Mask]

_HEAVIEST_JUDGED = 100
_MESSAGES: dict[Ruling, str] = {
    "margin": "Dropped the {side} {{}}: it is a margin of the other {side}s. To show it on the "
    'map, make it supplementary; if it is no total, pass `margins="keep"`.',
    "suspected_margin": "The {side} {{}} is named like a total or a base but is not the sum of the "
    "others, so it was kept. If it is a total, filter it out or make it supplementary; if not, "
    'pass `margins="keep"`.',
}


@dataclass(frozen=True)
class Totalling:
    """One way to total a side: over some of its keys, for each value of the others."""

    over: list[int]
    candidates: Mask
    """The points that are named as such a total would be."""
    named: Mask
    """The points with a name like a total's in any of those keys."""
    names: pl.Series
    """Each candidate's name, in the first of those keys that is like a total."""


def may_hold_margins(recipe: Recipe) -> bool:
    """Only a table of counts can. Among raw records, "net" and "all" are labels like any other."""
    return recipe.margins == "auto" and (recipe.layout != "long" or recipe.count is not None)


def with_margins_found(recipe: Recipe, findings: Iterable[Finding]) -> Recipe:
    labels = [label for finding in findings if finding.kind == "margin" for label in finding.labels]
    return replace(recipe, margins_found=tuple(dict.fromkeys(labels))) if labels else recipe


def unexpected(findings: Iterable[Finding], recipe: Recipe) -> list[Finding]:
    """Of what new data was found to hold, all but the margins that the fit had dropped too."""
    known = set(recipe.margins_found)
    return [
        f for f in findings if not (f.kind == "unseen" and f.labels and known.issuperset(f.labels))
    ]


def without_margins(table: Table) -> tuple[Table, list[Finding]]:
    found = {side: rulings(table, side) for side in SIDES}
    findings = [finding for side in SIDES for finding in reported(table, side, found[side])]
    return table.take(*(~found[side]["margin"] for side in SIDES)), findings


def rulings(table: Table, side: Side) -> Rulings:
    points = table.points(side)
    judged = (
        pair for totalling in totallings(points.keys) for pair in _judged(table, side, totalling)
    )
    return gathered(judged, len(points))


def gathered(judged: Iterator[tuple[int, Ruling | None]], n_points: int) -> Rulings:
    """A point is a margin if it is one in any way."""
    found = {ruling: np.zeros(n_points, bool) for ruling in _MESSAGES}
    for point, ruling in judged:
        if ruling is not None:
            found[ruling][point] = True
    found["suspected_margin"] &= ~found["margin"]
    return found


def reported(table: Table, side: Side, found: Rulings) -> Iterator[Finding]:
    for ruling, which in found.items():
        if which.any():
            yield table.finding(ruling, side, which, _MESSAGES[ruling].format(side=side))


def totallings(keys: pl.DataFrame) -> Iterator[Totalling]:
    """Over each key alone, as in ("North", "Total"); and over several, as in ("All", "")."""
    named = np.column_stack([is_named_like_total(key) for key in keys])
    if not named.any():
        return
    if keys.width == 1:
        yield Totalling([0], named[:, 0], named[:, 0], keys.to_series())
        return
    open_ended = named | np.column_stack([_is_blank(key) for key in keys])
    alone = {(int(k),) for k in np.flatnonzero(named.any(axis=0))}
    patterns = np.unique(open_ended[named.any(axis=1)], axis=0)
    together = {tuple(np.flatnonzero(pattern).tolist()) for pattern in patterns}
    for over in map(list, sorted(alone | together)):
        is_named = np.asarray(named[:, over].any(axis=1))
        texts = {str(k): _only(keys[:, k], named[:, k]) for k in over if named[:, k].any()}
        names = pl.DataFrame(texts).select(pl.coalesce(*texts))
        yield Totalling(over, open_ended[:, over].all(axis=1) & is_named, is_named, names[:, 0])


def _only(key: pl.Series, which: Mask) -> pl.Series:
    return key.cast(pl.String).set(pl.Series(~which), None)


def _is_blank(key: pl.Series) -> Mask:
    blank = key.cast(pl.String).fill_null("") == "" if kind_of(key.dtype) == "text" else None
    return (key.is_null() if blank is None else blank).to_numpy()


def _judged(table: Table, side: Side, totalling: Totalling) -> Iterator[tuple[int, Ruling | None]]:
    points, counts = table.points(side), table.facing(side)
    across = ~table.points(other(side)).supplementary
    is_plain, is_active = ~totalling.named, ~points.supplementary
    is_sure = is_named_like_total(totalling.names, SURELY_A_TOTAL)
    weight = counts @ across.astype(float)

    def added(members: Indices) -> Sum:
        return Sum(column_sums(counts[members])[across], len(members))

    def own(point: int) -> Vector:
        return dense(counts[point : point + 1])[0, across]

    for family in _families(points.keys, points.group, totalling):
        plain, active = family[is_plain[family]], family[is_active[family]]
        surely_totalled = _largest(counts[plain[is_active[plain]]])[across]
        candidates = _worth_judging(active[totalling.candidates[active]], weight, is_sure)
        candidates = [p for p in candidates if is_sure[p] or may_total(own(p), surely_totalled)]
        if not candidates:
            continue
        # A total may or may not take in the supplementary points, and others named like totals.
        sums = added(plain), added(plain[is_active[plain]]), added(active), added(family)
        largest = _largest(counts[plain])[across]
        for point in candidates:
            cells = own(point)
            variants = [sums[1], sums[2].without(cells), sums[3].without(cells)]
            yield point, judge(totalling.names[point], cells, Others(sums[0], largest, variants))


def _families(keys: pl.DataFrame, group: Indices, totalling: Totalling) -> Iterator[Indices]:
    """The points that differ only in the keys being totalled, wherever one is a candidate."""
    fixed = {str(k): key for k, key in enumerate(keys) if k not in totalling.over}
    if not fixed and not group.any():
        return iter([np.arange(len(group))])
    frame = pl.DataFrame({**fixed, "group": group, "candidate": totalling.candidates})
    families = frame.with_row_index().group_by(*fixed, "group").agg("index", pl.any("candidate"))
    return (members.to_numpy() for members in families.filter("candidate")["index"])


def _worth_judging(candidates: Indices, weight: np.ndarray, is_sure: Mask) -> list[int]:
    """A million addresses may end in ".net", but a margin outweighs nearly every other point."""
    heaviest = candidates[np.argsort(-weight[candidates], kind="stable")[:_HEAVIEST_JUDGED]]
    return sorted({*heaviest.tolist(), *candidates[is_sure[candidates]].tolist()})


def _largest(counts: Counts) -> np.ndarray:
    """Each column's largest cell."""
    if counts.shape[0] == 0:
        return np.zeros(counts.shape[1])
    largest = counts.max(axis=0)
    return np.ravel(largest if isinstance(largest, np.ndarray) else largest.toarray())
