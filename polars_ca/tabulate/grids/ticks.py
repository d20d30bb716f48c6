"""Which of a grid's values are ticks."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Mask
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.tabulate.grids.pattern import Pairs

_YES = {
    "1",
    "yes",
    "y",
    "checked",
    "selected",
    "ticked",
    "x",
    "✓",
    "✔",
    "ja",
    "oui",
    "sí",
    "si",
    "sim",
}
_NO = {"0", "no", "n", "-", "unchecked", "not selected", "nein", "nee", "non", "não"}
_BLANK = {"", "na", "n/a", "#n/a", "nan", "null", "#null!", "."}
_SAME = {"true": "1", "false": "0"}
_NEGATION = re.compile(r"no to:? ?|(not|no|non|nicht|niet) |un")
_VALUES_SHOWN = 12


def spelling(value: object) -> str:
    """One text for 1, 1.0, "1" and True, and for "Yes" and "yes ". A blank has none."""
    text = "" if value is None else re.sub(r"^(-?\d+)[.,]0*$", r"\1", str(value).strip().casefold())
    return "" if text in _BLANK else _SAME.get(text, text)


@dataclass(frozen=True)
class Ticks:
    """The distinct values of each column, and the spellings that are ticks."""

    values: Mapping[str, pl.Series]
    picked: Collection[str]

    @classmethod
    def of(cls, grid: pl.DataFrame, pairs: Pairs, picked: Sequence[str] | None) -> Ticks:
        for name, dtype in grid.schema.items():
            if dtype.is_nested() or dtype == pl.Object:
                raise CAError(
                    f"{name!r} holds {dtype}, not ticks.",
                    "if its cells name what was picked, give it in `columns`, with no `pattern`.",
                )
        values = {column.name: _distinct(column) for column in grid}
        return cls(values, _plain(values, pairs) if picked is None else set(map(spelling, picked)))

    @property
    def spellings(self) -> set[str]:
        return {spelling(value) for values in self.values.values() for value in values}

    def ticked(self, column: pl.Series) -> Mask:
        return self._holds(column, self.picked)

    def blank(self, column: pl.Series) -> Mask:
        return np.asarray(self._holds(column, {""}) | column.is_null().to_numpy())

    def _holds(self, column: pl.Series, spellings: Collection[str]) -> Mask:
        values = self.values[column.name].drop_nulls()
        wanted = values.filter([spelling(value) in spellings for value in values])
        found = column.is_in(wanted.implode()) if len(wanted) != 1 else column == wanted
        mask: Mask = found.fill_null(False).to_numpy()
        return mask

    def check_picked(self, picked: Sequence[str]) -> Iterator[Finding]:
        """A slip in a value that the user named would lose its ticks."""
        seen = self.spellings - {""}
        if absent := [value for value in picked if spelling(value) not in seen]:
            message = f"No cell holds {first_few(absent)}. The grid holds {_shown(self.values)}."
            if len(absent) == len(picked):
                raise CAError(message, "give `picked=` (--picked) some of these values.")
            yield Finding("unused_pick", message)


def _distinct(column: pl.Series) -> pl.Series:
    if column.dtype.is_integer():
        ends: set[Any] = {column.min(), column.max()}
        if None not in ends and max(ends) - min(ends) < 2:
            return pl.Series([*ends, None] if column.has_nulls() else [*ends], dtype=column.dtype)
    found = column.unique()
    # A copy, since `unique` may keep a buffer as long as the column.
    return found[np.arange(len(found))]


def _plain(values: Mapping[str, pl.Series], pairs: Pairs) -> set[str]:
    """The ticks, where the values leave no doubt."""
    enough = {name: found.head(_VALUES_SHOWN) for name, found in values.items()}
    held = {name: set(map(spelling, found)) - {""} for name, found in enough.items()}
    every = set[str]().union(*held.values())
    denials = {v for v in every if (start := _NEGATION.match(v)) and v[start.end() :] in every}
    if all(len(found) < _VALUES_SHOWN for found in enough.values()):
        if every - denials <= _YES | _NO:
            return every & _YES
        # The option's own text or code, against a blank. Among codes, 0 may be one of a scale.
        is_text = not any(re.fullmatch(r"-?[\d.]+", value) for value in every - {"0"})
        marks = {
            name: found - denials - ({"0"} if is_text else set()) for name, found in held.items()
        }
        if every.isdisjoint(_NO - {"0"}) and _follow_the_options(marks, pairs):
            return set[str]().union(*marks.values())
    raise CAError(
        f"It is not plain which values are ticks: the grid holds {_shown(values)}.",
        "name them in `picked=` (--picked): 1 where 2 means no, or 4 and 5 for the top two boxes.",
    )


def _follow_the_options(marks: Mapping[str, set[str]], pairs: Pairs) -> bool:
    """Whether each column has one mark, which is its own, its row's or its column's."""
    if any(len(found) > 1 for found in marks.values()):
        return False
    marked = {pairs[name]: mark for name, found in marks.items() for mark in found}
    n_marks = len(set(marked.values()))
    return n_marks in (1, len(marked)) or any(
        n_marks
        == len({pair[side] for pair in marked})
        == len({(p[side], m) for p, m in marked.items()})
        for side in (0, 1)
    )


def _shown(values: Mapping[str, pl.Series]) -> str:
    distinct: dict[str, Any] = {
        spelling(value): value for found in values.values() for value in found.sort().head(100)
    }
    distinct.pop("", None)
    in_order = sorted(distinct.values(), key=lambda v: (1, v) if isinstance(v, str) else (0, v))
    more = " and more" if len(in_order) > _VALUES_SHOWN else ""
    return (", ".join(map(repr, in_order[:_VALUES_SHOWN])) or "only blanks") + more
