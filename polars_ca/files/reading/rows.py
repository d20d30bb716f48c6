"""A row of cells, and what its cells look like before any is parsed."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from polars_ca.files.reading.numerals import FLAG, GLUED_FLAG, MISSING, WITHHELD
from polars_ca.files.reading.raw_table import STORED

HEAD_ROWS = 200
"""How many filled rows are looked at to find the header."""

_NUMBER = re.compile(rf"{STORED}?[-+(]?[$€£¥]? ?[.,]?\d[\d.,'\s]*([eE][-+]?\d+)? ?[%$€£¥)]?")


class Row(NamedTuple):
    """A row that is not blank, with the line on which it starts."""

    line: int
    cells: Sequence[str]

    @property
    def filled(self) -> dict[int, str]:
        return {i: text for i, cell in enumerate(self.cells) if (text := cell.strip(" \t\xa0"))}

    @property
    def text(self) -> str:
        return ", ".join(self.filled.values()).replace(STORED, "")[:80]

    def cell(self, position: int) -> str:
        return self.cells[position].strip(" \t\xa0") if position < len(self.cells) else ""


def looks_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_figure(cell: str) -> bool:
    """A number, perhaps with a flag after it, or the sign for one that is withheld."""
    bare = re.sub(GLUED_FLAG, r"\1", re.sub(FLAG, r"\1\2", cell))
    return looks_numeric(bare) or re.search(WITHHELD, cell) is not None


def is_word(cell: str) -> bool:
    has_letter = re.search(r"[^\W\d]", cell) is not None
    return has_letter and not looks_numeric(cell) and not re.search(MISSING, cell.lstrip(STORED))


def numeric_columns(rows: Sequence[dict[int, str]]) -> set[int]:
    votes: Counter[int] = Counter()
    for row in rows[:20]:
        votes.update({i: 1 if is_figure(cell) else -1 for i, cell in row.items()})
    return {position for position, vote in votes.items() if vote > 0}


def stub_of(rows: Sequence[Row]) -> list[int]:
    """The columns of labels, if two or more of figures follow them and nothing else does."""
    votes: Counter[int] = Counter()
    for row in rows[:20]:
        # Letters that mark significance may have a line of their own, and so a minority counts.
        for i, cell in row.filled.items():
            votes[i] += -1 if is_word(cell) and not (i and is_figure(cell)) else 2
    used = sorted(votes)
    stub = [position for position in used if votes[position] <= 0]
    return stub if used[: len(stub)] == stub and len(used) > len(stub) + 1 else []
