"""Telling the notes and the grand total under a table from its last records."""

import re
from collections.abc import Sequence

from polars_ca.files.reading.rows import Row, looks_numeric
from polars_ca.model.total_names import A_GRAND_TOTAL

TAIL_ROWS = 100
"""How many filled rows are looked at to find the end of the data."""

_CAPTION = re.compile(r"(?i)(sources?|notes?|base|quelle|fuente|fonte|bron)\s*[:：]")
_NOTE_MARK = re.compile(r"[*†‡©¹²³]|# |```|\(\d+ rows?\b")


def count_footer_rows(tail: Sequence[Row]) -> int:
    """How many of the last rows are not data."""
    end = len(tail)
    while end > 1 and _is_note(tail[end - 1], tail[: end - 1]):
        end -= 1
    if end > 1 and _is_total_of_records(tail[end - 1], tail[: end - 1]):
        end -= 1
    return len(tail) - end


def _is_note(row: Row, above: Sequence[Row]) -> bool:
    (position, first), *others = row.filled.items()
    records = [earlier for earlier in above if len(earlier.filled) > 1]
    if not records or any(record.filled.get(position) == first for record in records):
        return False
    if others:
        sparse = len(row.filled) < len(records[0].filled)
        wordy = not any(looks_numeric(cell) for _, cell in others)
        numbers_above = any(map(looks_numeric, records[0].filled.values()))
        marked = _CAPTION.match(first) or (_NOTE_MARK.match(first) and wordy)
        return bool(marked) and (sparse or (wordy and numbers_above))
    rows_between = sum(earlier.line > records[-1].line for earlier in above)
    after_gap = row.line - records[-1].line > rows_between + 1
    is_prose = first.count(" ") >= 3 or ": " in first
    return after_gap or is_prose or bool(_CAPTION.match(first) or _NOTE_MARK.match(first))


def _is_total_of_records(row: Row, above: Sequence[Row]) -> bool:
    """A long table's total leaves a key blank. A crosstab's is a margin, which the fit checks."""
    first, *others = row.filled.values()
    keys = {i for i, cell in above[-1].filled.items() if re.search(r"[^\W\d]", cell)}
    return (
        re.search(A_GRAND_TOTAL, first) is not None
        and all(map(looks_numeric, others))
        and bool(keys - set(row.filled))
    )
