"""Headings of several lines: a banner's groups, or a survey's codes above its questions."""

import re
from collections import Counter
from collections.abc import Sequence

from polars_ca.files.reading.rows import Row, is_figure, is_word

_MOST_LINES = 3
_SIGNS_NEEDED = 3


def count_subheadings(top: Row, below: Sequence[Row]) -> int:
    """How many of the rows under `top` are unlike the records that follow, and so headings too."""
    for count in range(min(_MOST_LINES, len(below) - 2), 0, -1):
        signs = []
        for row in below[:count]:
            signs.append(_signs(row, top, below[count:]))
            if signs[-1] < _SIGNS_NEEDED - 1:
                break
        else:
            if sum(signs) >= _SIGNS_NEEDED * count:
                return count
    return 0


def _signs(row: Row, top: Row, records: Sequence[Row]) -> int:
    """How many things mark a row as headings; none if a cell is like those of the records."""
    filled = row.filled
    if len(filled) < 2:
        return 0
    # With no label, and under a group's name, even numbers are headings: years, or codes.
    is_unlabelled = min(records[0].filled, default=0) < min(filled)
    fills_a_group = is_unlabelled and not filled.keys() <= top.filled.keys()
    signs = int(len(set(filled.values())) == 1 and is_word(filled[min(filled)]))
    for position in range(len(row.cells)):
        cell = row.cell(position)
        column = Counter(filter(None, (record.cell(position) for record in records)))
        if not cell:
            names_records = len(column) == len(records)
            signs += names_records and bool(top.cell(position))
        elif set(column) <= {cell}:
            # A column of ticks repeats its option's text, which then tells nothing.
            signs += position > 0 and not top.cell(position)
        elif cell in column or _is_like_its_numbers(cell, column):
            if not (fills_a_group and is_figure(cell)):
                return 0
            signs += 1
        else:
            signs += _signs_of_a_heading(cell, column)
    return signs


def _is_like_its_numbers(cell: str, column: Counter[str]) -> bool:
    is_value = is_figure(cell) or not is_word(cell)
    return is_value and 2 * sum(map(is_figure, column)) > len(column)


def _signs_of_a_heading(cell: str, column: Counter[str]) -> int:
    """In how many ways a cell stands out from those below it, none of which equals it."""
    # By Good and Turing's estimate, a record is this likely to bring a new value.
    novelty = (list(column.values()).count(1) + 1) / (column.total() + 1)
    longer = len(cell) > 2 * max(map(len, column))
    with_digits = sum(times for other, times in column.items() if re.search(r"\d", other))
    lacks_digits = with_digits > 0.8 * column.total() and not re.search(r"\d", cell)
    over_numbers = all(map(is_figure, column))
    return (novelty <= 0.2) + (longer or lacks_digits or over_numbers)


def joined(lines: Sequence[Sequence[str]]) -> tuple[list[str], list[str]]:
    """Each column's name, and the text that stands under that name.

    A heading of one column names it. A heading of several is a group, whose columns are named by
    the line below, with the group's name in front if that is needed to tell them apart.
    """
    paths = _paths(lines)
    uses = Counter(path[:depth] for path in paths for depth in range(1, len(path) + 1))
    cuts = [
        next((depth for depth in range(1, len(path)) if uses[path[:depth]] == 1), len(path))
        for path in paths
    ]
    own = [path[:cut] for path, cut in zip(paths, cuts, strict=True)]
    ends = Counter(path[-1:] for path in own)
    unclear = {path[:1] for path in own if ends[path[-1:]] > 1}
    names = [" ".join(path if path[:1] in unclear else path[-1:]) for path in own]
    return names, ["".join(path[cut : cut + 1]) for path, cut in zip(paths, cuts, strict=True)]


def _paths(lines: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """Each column's headings from the top. A merged cell is written in its first column only."""
    paths, left = [], [""] * len(lines)
    for position in range(max(map(len, lines))):
        cells = ["".join(line[position : position + 1]) for line in lines]
        first = next((level for level, cell in enumerate(cells) if cell), None)
        if first is not None and any(left[first:]):
            cells[:first] = left[:first]
        paths.append(tuple(filter(None, cells)))
        left = cells
    return paths
