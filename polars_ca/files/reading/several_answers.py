"""Cells that list several answers, as forms save a question with boxes to tick."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from polars_ca.files.reading.options import setting
from polars_ca.findings import warn

# In order of trust. A comma with a space after it may be part of an answer, as may one in brackets.
_SEPARATORS = (";", r"\|", r"\r?\n", r",(?!\s)(?![^()]*\))", r",(?![^()]*\))")
_CELLS_JUDGED = 2_000


def answers_in(cells: Sequence[str], separator: str | None) -> list[list[str]]:
    """The distinct answers in each of a column's distinct cells."""
    found = (pattern for pattern in _SEPARATORS if any(re.search(pattern, c) for c in cells))
    pattern = re.escape(separator) if separator else next(found, _SEPARATORS[0])
    lists = [list(filter(None, map(str.strip, re.split(pattern, cell)))) for cell in cells]
    if pattern == _SEPARATORS[-1]:
        lists = _rejoined(lists)
    return [list(dict.fromkeys(answers)) for answers in lists]


def _rejoined(lists: Sequence[Sequence[str]]) -> list[list[str]]:
    """Mend "Cheap, but good": a piece in lower case that never stands without the one before."""
    uses = Counter(piece for pieces in lists for piece in pieces)
    pairs = Counter(pair for pieces in lists for pair in pairwise(pieces))
    mended: list[list[str]] = []
    for pieces in lists:
        answers = list(pieces[:1])
        for before, piece in pairwise(pieces):
            goes_on = piece[0].islower() and answers[-1][0].isupper()
            if goes_on and pairs[before, piece] == uses[piece] == uses[before]:
                answers[-1] += f", {piece}"
            else:
                answers.append(piece)
        mended.append(answers)
    return mended


def warn_if_several(cells: pl.Series, file: str, name: str) -> None:
    """Answers come alone or in any place, unlike the parts of "Paris, France"."""
    if cells.str.contains(r"[;|\n,]").sum() < 2:
        return
    judged = cells.drop_nulls().head(_CELLS_JUDGED).to_list()
    lists = answers_in(judged, None)
    places = Counter(piece for piece, _ in {(p, i) for ps in lists for i, p in enumerate(ps)})
    free = {pieces[0] for pieces in lists if len(pieces) == 1}
    free |= {piece for piece, n_places in places.items() if n_places > 1}
    several = {cell: pieces for cell, pieces in zip(judged, lists, strict=True) if len(pieces) > 1}
    likely = [cell for cell, pieces in several.items() if len(free.intersection(pieces)) > 1]
    if len(likely) > 1 and 2 * len(likely) >= len(several):
        warn(
            f"{file}, column {name!r}: cells such as {likely[0][:80]!r} seem to list several "
            f"answers, but each was read as one label. Part them with {setting('split', name)}, "
            f"or keep them whole with {setting('labels', [name])}."
        )
