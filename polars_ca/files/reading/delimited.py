"""From delimited text to rows of cells.

Python's `csv` splits the rows, because it takes ragged lines and stray quotes and knows each
row's line. Files too large for that are scanned by Polars, in `scanning`.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from polars_ca.errors import CAError
from polars_ca.files.reading.raw_table import Origin
from polars_ca.files.reading.rows import HEAD_ROWS, Row, looks_numeric

# In a tie the earlier one wins: commas are common inside the fields of the other kinds.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_SAMPLE_CHARACTERS = 2**20


def find_separator(text: str, header_row: int | None) -> str:
    """The separator that the file declares, or else the one that splits it most evenly."""
    if declared := _DECLARED.match(text):
        return declared[1]
    skipped = max((header_row or 1) - 1, 0)
    lines = list(islice(_lines(text[:_SAMPLE_CHARACTERS]), skipped, skipped + HEAD_ROWS))
    scores = {separator: _evenness(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return " " if _evenness(lines, " ") > 3 * scores[best] else best


def _evenness(lines: list[str], separator: str) -> float:
    """Rows of the commonest width, each worth more if no other separator is left in its fields."""
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        rows = [line.split(separator) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width = max(widths, key=widths.__getitem__, default=None)
    others = set(_SEPARATORS) - {separator}
    score = 0.0
    for fields in (row[:20] for row in rows if len(row) == width):
        whole = sum(others.isdisjoint(field) or looks_numeric(field) for field in fields)
        score += 0.5 + whole / len(fields)
    return score


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in _LINE.finditer(text))


def split_rows(text: str, separator: str, origin: Origin) -> Iterator[Row]:
    """Every row, with the line on which it starts."""
    pending: list[str] = []

    def remembered() -> Iterator[str]:
        for line in _lines(_DECLARED.sub("", text, 1) if _DECLARED.match(text) else text):
            pending.append(line)
            yield line.strip(" \r\n") + "\n" if separator == " " else line

    line = 1
    try:
        for cells in csv.reader(remembered(), delimiter=separator, skipinitialspace=True):
            if len(pending) > 1 or (cells and cells[-1].endswith("\n")):
                # Read leniently, a quote that is never closed swallows the lines after it.
                list(csv.reader(pending, delimiter=separator, skipinitialspace=True, strict=True))
            yield Row(line, cells)
            line += len(pending)
            pending.clear()
    except csv.Error:
        raise CAError(
            f"{origin.at(line)} opens a quote that is not closed, or has a field of more than "
            f"{csv.field_size_limit():,} characters: {pending[0].strip()[:80]!r}.",
            'close the quote, and write a quote inside a quoted field twice ("").',
        ) from None
