"""Finding the row of column names among the titles and notes at the top of a file."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import polars as pl

from polars_ca.errors import CAError, counted, first_few
from polars_ca.files.reading.numerals import MISSING
from polars_ca.files.reading.options import setting
from polars_ca.files.reading.raw_table import STORED, Origin
from polars_ca.files.reading.spelling import tidied
from polars_ca.findings import warn

HEAD_ROWS = 200
"""How many filled rows are looked at to find the header."""

_NUMBER = re.compile(rf"{STORED}?[-+(]?[$€£¥]? ?[.,]?\d[\d.,'\s]*([eE][-+]?\d+)? ?[%$€£¥)]?")
_COMMENT = re.compile(r"(#+|//) |```")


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


@dataclass(frozen=True)
class Header:
    """The heading of each field ("" where it has none), and the rows above the data."""

    headings: Sequence[str]
    rows_taken: int
    titles: Sequence[Row] = ()

    def announce(self, origin: Origin) -> None:
        if self.titles:
            warn(
                f"{origin.name}: skipped {counted(len(self.titles), origin.unit)} above the "
                f"header: {first_few([row.text for row in self.titles])}. "
                f"To choose the header yourself, give {setting('header_row')}."
            )


def looks_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def find_header(head: Sequence[Row], origin: Origin, header_row: int | None) -> Header:
    """The header among the first rows; `header_row` is its line, or 0 if there is none."""
    if not head:
        raise CAError(f"{origin.name} is empty.", "save or export the table again.")
    if header_row == 0:
        return Header([f"column_{i + 1}" for i in range(max(len(row.cells) for row in head))], 0)
    if header_row is not None and head[0].line != header_row:
        raise CAError(f"{origin.at(header_row)} is empty, so it cannot be the header.")
    index = 0 if header_row else _header_index(head, origin)
    if index + 1 == len(head):
        raise CAError(f"{origin.name} has a header but no data: {head[index].text!r}.")
    headings, titles = _headings(head[index]), head[:index]
    if _omits_row_names(head[index], head[index + 1 :]):
        headings = ["", *headings]
    elif titles and _repeated(headings):
        headings, titles = _under_groups(headings, _headings(titles[-1])), titles[:-1]
    if repeated := _repeated(headings):
        raise CAError(
            f"{origin.at(head[index].line)}: the header has {first_few(repeated)} more than once.",
            f"rename those columns or, if this is not the header, give {setting('header_row')}.",
        )
    return Header(headings, index + 1, titles)


def _headings(row: Row) -> list[str]:
    cells = pl.DataFrame({"cell": row.cells}, schema={"cell": pl.String})
    return cells.select(tidied(pl.col("cell")).fill_null("")).to_series().to_list()


def _repeated(headings: Sequence[str]) -> list[str]:
    return [heading for heading, times in Counter(headings).items() if heading and times > 1]


def _under_groups(headings: Sequence[str], groups: Sequence[str]) -> list[str]:
    """Join a two-row header, in which a group's name stands over its first column only."""
    padded = ["", *groups[1:], *[""] * len(headings)]
    spread: Iterator[str] = accumulate(padded, lambda last, group: group or last)
    return [
        f"{group} {heading}".strip() if heading else ""
        for heading, group in zip(headings, spread, strict=False)
    ]


def _omits_row_names(header: Row, body: Sequence[Row]) -> bool:
    """R's write.table gives every row a distinct name, and the header no field for it."""
    width = len(header.cells)
    rows = [row for row in body if len(row.cells) > 1]
    return (
        len(header.filled) == width
        and all(len(row.cells) == width + 1 for row in rows)
        and any(row.cells[-1].strip() for row in rows)
        and len({row.cells[0] for row in rows}) == len(rows)
        and not _heads_numbers(rows[0].filled, [row.filled for row in rows[1:]])
    )


def _header_index(head: Sequence[Row], origin: Origin) -> int:
    """The first row that names the columns filled below it, stopping short of any numbers."""
    filled = [row.filled for row in head]
    for index, row in enumerate(head[:-1]):
        cells, below = filled[index], filled[index + 1 :]
        if len(cells) < 2 or _COMMENT.match(row.text):
            continue
        if _holds_data(cells, below):
            return _fullest_above(head[: index + 1], origin)
        stands_apart = head[index + 1].line > row.line + 1 and _heads_numbers(below[0], below[1:])
        names_columns = _covers(cells, below) or _heads_numbers(cells, below)
        if _omits_row_names(row, head[index + 1 :]) or (names_columns and not stands_apart):
            return index
    return max(range(len(head)), key=lambda index: len(filled[index]) > 1)


def _fullest_above(rows: Sequence[Row], origin: Origin) -> int:
    *above, data = rows
    fullest = max(reversed(range(len(above))), key=lambda i: len(above[i].filled), default=None)
    if fullest is None or len(above[fullest].filled) < 2:
        raise CAError(
            f"{origin.at(data.line)} should be the header, but looks like data: {data.text!r}.",
            f"if these are the column names, give {setting('header_row', data.line)}; "
            f"if the file has none, {setting('header_row', 0)}.",
        )
    return fullest


def _covers(cells: dict[int, str], below: Sequence[dict[int, str]]) -> bool:
    uses = Counter(position for row in below for position in row)
    used = {position for position, times in uses.items() if times >= min(2, len(below))}
    unnamed = used - set(cells) - {min(uses)}
    return len(unnamed) <= len(used) // 5


def _numeric_columns(rows: Sequence[dict[int, str]]) -> set[int]:
    votes: Counter[int] = Counter()
    for row in rows[:20]:
        votes.update({i: 1 if looks_numeric(cell) else -1 for i, cell in row.items()})
    return {position for position, vote in votes.items() if vote > 0}


def _is_word(cell: str) -> bool:
    has_letter = re.search(r"[^\W\d]", cell) is not None
    return has_letter and not looks_numeric(cell) and not re.search(MISSING, cell)


def _heads_numbers(cells: dict[int, str], below: Sequence[dict[int, str]]) -> bool:
    """Whether words stand over most columns of numbers, and the numbers start just below."""
    numeric = _numeric_columns(below)
    headed = [i for i in numeric if _is_word(cells.get(i, ""))]
    return 2 * len(headed) > len(numeric) and bool(numeric & _numeric_columns(below[:1]))


def _holds_data(cells: dict[int, str], below: Sequence[dict[int, str]]) -> bool:
    """Numbers above numbers are data, unless they are years, a scale, or beside an empty corner."""
    corner = min(position for row in below for position in row)
    above_numbers = [cells[i] for i in sorted(_numeric_columns(below) - {corner}) if i in cells]
    numbers = [cell.lstrip(STORED) for cell in above_numbers if looks_numeric(cell)]
    words = [cell for cell in above_numbers if re.search(r"\w", cell) and not looks_numeric(cell)]
    if corner not in cells or not numbers or words:
        return False
    if len(numbers) < 2 or not all(re.fullmatch(r"[0-9]{1,9}", number) for number in numbers):
        return True
    steps = {int(right) - int(left) for left, right in pairwise(numbers)}
    in_order = min(steps) > 0 or max(steps) < 0
    years = all(1800 <= int(number) <= 2100 for number in numbers)
    return not (in_order and (years or steps <= {1, -1} or (len(steps) == 1 and len(numbers) > 3)))
