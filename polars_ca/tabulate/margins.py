"""Totals that were saved with a table, and would count everything twice."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Mask, Vector, column_sums, dense
from polars_ca.findings import Finding
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import SIDES, Table, other
from polars_ca.options import Side

PLAIN_TOTAL_NAMES = ["total", "totals", "grand total", "sum", "all", "net", "overall"]
"""The names looked for among rows that stay in their engine."""

_TOTALS = r"(grand|sub|row|col|column)?[ _-]?(totals?|sum|totale|totaal|gesamt|summe|insgesamt)"
_BASES = r"((un)?weighted )?(base|sample size|(total )?respondents)( n| size| ?[:(=].*)?"
_SIZES = r"((un)?weighted |column |row |total )?(n|sample)"
_NAME = (
    rf"(?i)^[\W_]*({_TOTALS}|all|net|overall|{_BASES})([\W_]|$)|[\W_](total|net)[\W_]*$"
    rf"|^[\W_]*{_SIZES}[\W_]*$"
)
_PERHAPS_A_BASE = re.compile(rf"(?i)[\W_]*{_SIZES}[\W_]*")
_BASE_OVER_LARGEST = 1.2
_FEW_LABELS = 100
_ROUNDING = 0.02  # at most, as a share of the total
_SURELY_A_TOTAL = re.compile(rf"[\W_]*((?i:{_TOTALS}|{_BASES})[\W_]*|NET\b.*)")
_NET = re.compile(r"[\W_]*((?i:net)[\W_]*|NET\b.*)")


def may_hold_margins(recipe: Recipe) -> bool:
    """Only a table of counts can. Among raw records, "net" and "all" are labels like any other."""
    return recipe.margins == "auto" and (recipe.layout != "long" or recipe.count is not None)


def without_margins(table: Table, pooled: Side | None = None) -> tuple[Table, list[Finding]]:
    """Drop each point whose name says total and whose numbers agree.

    On the `pooled` side, one point stands for all that have no such name.
    """
    keep, findings = [], []
    for side in SIDES:
        margin, suspect = _margins(table, side, fewest_parts=1 if side == pooled else 2)
        keep.append(~margin)
        if margin.any():
            message = (
                f"Dropped the {side} {{}}: it is a margin of the other {side}s. "
                "To show it on the map, make it supplementary."
            )
            findings.append(table.finding("margin", side, margin, message))
        if suspect.any():
            message = (
                f"The {side} {{}} is named like a total or a base but is not the sum of the "
                "others, so it was kept. If it is a total, filter it out or make it "
                "supplementary."
            )
            findings.append(table.finding("suspected_margin", side, suspect, message))
    return table.take(*keep), findings


def _margins(table: Table, side: Side, fewest_parts: int) -> tuple[Mask, Mask]:
    points = table.points(side)
    margin, suspect = np.zeros((2, len(points)), bool)
    counts: Counts | None = None
    keys = points.keys.get_columns()
    for key in keys:
        if key.dtype not in (pl.String, pl.Enum, pl.Categorical):
            continue
        text = key.alias("key").cast(pl.String)
        named = _named_like_totals(text)
        if not named.any():
            continue
        counts = table.facing(side) if counts is None else counts
        across = np.flatnonzero(~table.points(other(side)).supplementary)
        for family in _families([k for k in keys if k is not key], points.group, named):
            candidates = family[named[family] & ~points.supplementary[family]]
            labels = text[candidates].to_list()
            # Totals may or may not take in the supplementary points and other total-like names.
            parts = family[~named[family]]
            active = family[~points.supplementary[family]]
            sets = [parts, parts[~points.supplementary[parts]], active, family]
            sums = [column_sums(counts[members])[across] for members in sets]
            for point, label in zip(candidates, labels, strict=True):
                own = dense(counts[point : point + 1])[0, across]
                margin[point] |= any(
                    _is_sum(own, total - own * (i > 1), len(members) - (i > 1))
                    for i, (members, total) in enumerate(zip(sets, sums, strict=True))
                    if len(members) - (i > 1) >= fewest_parts
                )
                if _NET.fullmatch(label) and len(parts) > 1:
                    margin[point] |= _is_union(own, _largest(counts[parts])[across], sums[0])
                # "N" may be a letter or a compass point, so its numbers must look like a base too.
                if _PERHAPS_A_BASE.fullmatch(label) and len(parts) > 1:
                    largest = _largest(counts[parts])[across]
                    suspect[point] |= bool((own > _BASE_OVER_LARGEST * largest).all())
                suspect[point] |= bool(_SURELY_A_TOTAL.fullmatch(label))
    return margin, suspect & ~margin


def _named_like_totals(text: pl.Series) -> Mask:
    if len(text) > _FEW_LABELS:
        return text.str.contains(_NAME).fill_null(False).to_numpy()
    # Starting a Polars query would take longer than the search.
    search = re.compile(_NAME).search
    return np.array([bool(label and search(label)) for label in text.to_list()], bool)


def _families(other_keys: list[pl.Series], group: Indices, named: Mask) -> Iterator[Indices]:
    """Points that differ in one key only, for each such set that holds a total-like name."""
    if not other_keys and not group.any():
        return iter([np.arange(len(named))])
    columns = {str(i): key for i, key in enumerate(other_keys)}
    frame = pl.DataFrame({**columns, "group": group, "named": named}).with_row_index("at")
    families = frame.group_by(*columns, "group").agg("at", pl.col("named").any()).filter("named")
    return (members.to_numpy() for members in families["at"])


def _is_sum(own: Vector, total: Vector, n_parts: int) -> bool:
    """Equal, give or take the rounding of printed figures."""
    if not own.any() or (np.abs(own - total) > (_ROUNDING + 1e-6) * own).any():
        return False
    digits = next((d for d in range(7) if np.allclose(own, own.round(d), rtol=1e-12, atol=0)), 9)
    rounding = np.minimum(0.5 * (n_parts + 1) * 10.0**-digits, _ROUNDING * own)
    return bool((np.abs(own - total) <= rounding + 1e-6 * own).all())


def _is_union(own: Vector, largest: Vector, total: Vector) -> bool:
    """A NET counts those who gave any of the answers: from the largest of them to their sum."""
    return bool(((largest <= own) & (own <= total)).all())


def _largest(counts: Counts) -> Vector:
    """Each column's largest cell."""
    largest = counts.max(axis=0)
    return np.ravel(largest if isinstance(largest, np.ndarray) else largest.toarray())
