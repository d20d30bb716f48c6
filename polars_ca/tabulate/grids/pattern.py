"""Finding a grid's columns by their names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from polars_ca.errors import CAError, first_few

EXAMPLE = "Q5_(?P<brand>[^_]+)_(?P<attribute>.+)"

Pairs = dict[str, tuple[str, str]]
"""The row and the column point of each column of ticks."""


def key_names(pattern: str) -> tuple[str, str]:
    try:
        groups = re.compile(pattern).groupindex
    except (re.error, TypeError) as error:
        raise CAError(
            f"The pattern {pattern!r} is no regular expression: {error}.",
            f"write it like {EXAMPLE!r}.",
        ) from None
    if len(groups) != 2:
        raise CAError(
            f"The pattern needs two named groups, but {pattern!r} has {len(groups)}.",
            f"name the row and then the column, as in {EXAMPLE!r}.",
        )
    row, col = sorted(groups, key=groups.__getitem__)
    return row, col


def matching(pattern: str, names: Sequence[str]) -> Pairs:
    """The names that match whole or, if none does, those that match in part."""
    keys, compiled = key_names(pattern), re.compile(pattern)
    for find in (compiled.fullmatch, compiled.search):
        found = {name: match.group(*keys) for name in names if (match := find(name))}
        pairs = {
            name: (row.strip(), col.strip()) for name, (row, col) in found.items() if row and col
        }
        if pairs:
            return pairs
    return {}


def no_match(pattern: str, names: Sequence[str]) -> CAError:
    """Shows the names that start most like the pattern, and then those of the largest family."""
    stems = [re.split(r"[\W_]", name)[0] for name in names]
    family, start = Counter(stems), pattern.lstrip("^").casefold()
    ranks = {
        name: (
            -sum(start.startswith(name[:n].casefold()) for n in range(1, len(name) + 1)),
            -family[stem],
        )
        for name, stem in zip(names, stems, strict=True)
    }
    return CAError(
        f"The pattern {pattern!r} matches no column.",
        f"the columns have names such as {first_few(sorted(names, key=ranks.__getitem__))}.",
    )


def check_one_column_a_pair(pairs: Pairs) -> None:
    first: dict[tuple[str, str], str] = {}
    for name, pair in pairs.items():
        if first.setdefault(pair, name) != name:
            raise CAError(
                f"The columns {first[pair]!r} and {name!r} both stand for {pair}.",
                "narrow the pattern to one question, or take their difference into a group.",
            )
