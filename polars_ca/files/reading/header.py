"""Finding the row of column names among the titles and notes at the top of a file."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import polars as pl

from polars_ca.errors import CAError, NoRecordsError, counted, first_few
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.raw_table import STORED, Origin
from polars_ca.files.reading.rows import Row, is_word, looks_numeric, numeric_columns, stub_of
from polars_ca.files.reading.spelling import tidied
from polars_ca.files.reading.subheadings import count_subheadings, joined
from polars_ca.findings import warn

_COMMENT = re.compile(r"(#+|//) |```")


@dataclass(frozen=True)
class Header:
    """The heading of each field ("" where it has none), and the rows above the data."""

    headings: Sequence[str]
    rows_taken: int
    titles: Sequence[Row] = ()
    subheadings: Sequence[Row] = ()
    """The rows under the first that were guessed to be headings too."""
    questions: Mapping[str, str] = field(default_factory=dict)

    def announce(self, origin: Origin) -> None:
        if self.titles:
            warn(
                f"{origin.name}: skipped {counted(len(self.titles), origin.unit)} above the "
                f"header: {first_few([row.text for row in self.titles])}. "
                f"To choose the header yourself, give {setting('header_row')}."
            )
        if self.subheadings:
            warn(
                f"{origin.name}: took {counted(len(self.subheadings), origin.unit)} under the "
                f"header as headings too: {first_few([row.text for row in self.subheadings])}. "
                f"Confirm that with {setting('header_lines', len(self.subheadings) + 1)}, or give "
                "1 if they are records."
            )


def find_header(head: Sequence[Row], origin: Origin, options: ReadOptions) -> Header:
    """The header among the first rows."""
    header_row, n_lines = options.header_row, options.header_lines
    if not head:
        raise NoRecordsError(f"{origin.name} is empty.", "save or export the table again.")
    if header_row == 0:
        return Header([f"column_{i + 1}" for i in range(max(len(row.cells) for row in head))], 0)
    if header_row is not None and head[0].line != header_row:
        raise CAError(f"{origin.at(header_row)} is empty, so it cannot be the header.")
    index = 0 if header_row else _header_index(head, origin)
    end = index + (n_lines or 1 + count_subheadings(head[index], head[index + 1 :]))
    if end >= len(head):
        message = f"{origin.name} has a header but no data: {head[index].text!r}."
        raise NoRecordsError(message, headings=_headings(head[index]))
    headings, titles = _headings(head[index]), head[:index]
    questions = {}
    if end > index + 1:
        headings, texts = joined([_headings(row) for row in head[index:end]])
        questions = {name: text for name, text in zip(headings, texts, strict=True) if text}
    elif _omits_row_names(head[index], head[index + 1 :]):
        headings = ["", *headings]
    elif titles and _repeated(headings):
        headings, titles = _under_groups(headings, _headings(titles[-1])), titles[:-1]
    if repeated := _repeated(headings):
        raise CAError(
            f"{origin.at(head[index].line)}: the header has {first_few(repeated)} more than once.",
            f"rename those columns or, if this is not the header, give {setting('header_row')}.",
        )
    return Header(headings, end, titles, () if n_lines else head[index + 1 : end], questions)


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
        if _completes(row, head[index + 1 :]):
            return index
        if _holds_data(cells, below):
            return _fullest_above(head[: index + 1], origin)
        stands_apart = head[index + 1].line > row.line + 1 and _heads_numbers(below[0], below[1:])
        names_columns = _covers(cells, below) or _heads_numbers(cells, below)
        if _omits_row_names(row, head[index + 1 :]) or (names_columns and not stands_apart):
            return index
    return max(range(len(head)), key=lambda index: len(filled[index]) > 1)


def _completes(top: Row, below: Sequence[Row]) -> bool:
    """Whether a row names columns that the headings under it leave blank, as a title does not."""
    count = count_subheadings(top, below) if below[0].line <= top.line + 1 else 0
    if not count:
        return False
    used = {position for row in below[count:] for position in row.filled}
    gaps = used.intersection(top.filled).difference(*(row.filled for row in below[:count]))
    if gaps == {min(used)}:
        # A title stands over an empty corner too.
        return bool(_repeated(_headings(below[0]))) and not stub_of(below[count:])
    return bool(gaps)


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


def _heads_numbers(cells: dict[int, str], below: Sequence[dict[int, str]]) -> bool:
    """Whether words stand over most columns of numbers, and the numbers start just below."""
    numeric = numeric_columns(below)
    headed = [i for i in numeric if is_word(cells.get(i, ""))]
    return 2 * len(headed) > len(numeric) and bool(numeric & numeric_columns(below[:1]))


def _holds_data(cells: dict[int, str], below: Sequence[dict[int, str]]) -> bool:
    """Numbers above numbers are data, unless they are years, a scale, or beside an empty corner."""
    corner = min(position for row in below for position in row)
    above_numbers = [cells[i] for i in sorted(numeric_columns(below) - {corner}) if i in cells]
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
