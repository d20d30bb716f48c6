"""Crosstabs laid out for the eye: side by side, stacked, or with several lines for each label."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from polars_ca.errors import CAError, counted, first_few
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.raw_table import STORED, Origin
from polars_ca.files.reading.rows import Row, is_figure, is_word, stub_of
from polars_ca.files.reading.spelling import name_key
from polars_ca.findings import warn

_FRACTION = re.compile(r"%|[.,]\d{1,2}$|[.,]\d{4}|^\D?0[.,]")


def side_by_side(head: Sequence[Row]) -> list[range]:
    """The columns of each crosstab, if empty columns part several that have their own labels."""
    used = sorted({position for row in head for position in row.filled})
    starts = [right for left, right in pairwise(used) if right > left + 1]
    starts = [at for at in starts if _is_labels([row.cell(at) for row in head])]
    if not starts:
        return []
    spans = [range(*ends) for ends in pairwise([0, *starts, used[-1] + 1])]
    return spans if all(len(stub_of(list(within(head, span)))) == 1 for span in spans) else []


def _is_labels(cells: Sequence[str]) -> bool:
    labels = list(filter(None, cells))
    return len(set(labels)) == len(labels) > 1 and 2 * sum(map(is_figure, labels)) < len(labels) - 1


def within(rows: Iterable[Row], span: range) -> Iterator[Row]:
    parts = (Row(row.line, row.cells[span.start : span.stop]) for row in rows)
    return (part for part in parts if part.filled)


def chosen_beside(
    head: Sequence[Row], spans: Sequence[range], origin: Origin, options: ReadOptions
) -> range | None:
    """The table asked for, or the first with every named column. None if the names span several."""
    if options.block is not None:
        return spans[block_index(options.block, len(spans), origin)]
    tables = [list(within(head, span)) for span in spans]
    for number, table in enumerate(tables):
        cells = {"row", *(name_key(cell) for row in table[:10] for cell in row.cells)}
        if cells.issuperset(map(name_key, options.named)):
            others = [other[0].text for other in tables if other is not table]
            warn(
                f"{origin.name} has {len(tables)} tables side by side. Read {table[0].text!r}, and "
                f"not {first_few(others)}. Choose one as in {setting('block', 1 if number else 2)}."
            )
            return spans[number]
    return None


def block_index(block: int, n_blocks: int, origin: Origin) -> int:
    if block > n_blocks:
        raise CAError(
            f"{origin.name} has {counted(n_blocks, 'block')} of cells, so no block {block}.",
            f"if it has more, choose one with {setting('header_row')} and {setting('last_row')}.",
        )
    return block - 1


def later_tables(records: Sequence[Row], stub: Sequence[int]) -> list[int]:
    """Where each table with a header of its own starts, titles included, among these records."""
    starts: list[int] = []
    after_figures = 0
    for index, row in enumerate(records):
        cells = [cell for position, cell in row.filled.items() if position > stub[-1]]
        if not any(map(is_figure, cells)):
            continue
        between = records[after_figures:index]
        if after_figures and any(_is_header(other, stub) for other in between):
            starts.append(after_figures)
        after_figures = index + 1
    return starts


def _is_header(row: Row, stub: Sequence[int]) -> bool:
    words = [cell for position, cell in row.filled.items() if position > stub[-1] and is_word(cell)]
    return len(set(words)) > 1 and not all(re.fullmatch(r"[A-Z, ]{1,6}|\w", w) for w in words)


def one_line_a_label(records: Sequence[Row], stub: Sequence[int], origin: Origin) -> list[Row]:
    """Without the percentages and letters that stand under a line of counts."""
    labels = _without_statistic(records, stub)
    kept: list[Row] = []
    skipped = []
    for row in records:
        is_under_label = kept and any(map(kept[-1].cell, labels)) and not any(map(row.cell, labels))
        if is_under_label and _is_another_statistic(row, kept[-1], stub):
            skipped.append(row)
        else:
            kept.append(row)
    # One such line is more likely a total with no label, or a slip.
    if len(skipped) < 2:
        return list(records)
    warn(
        f"{origin.name}: of each label's lines, the first was read. Skipped "
        f"{counted(len(skipped), origin.unit)} of other statistics, such as {skipped[0].text!r}."
    )
    statistic = set(stub) - set(labels)
    return [
        Row(row.line, ["" if i in statistic else cell for i, cell in enumerate(row.cells)])
        for row in kept
    ]


def _without_statistic(records: Sequence[Row], stub: Sequence[int]) -> Sequence[int]:
    """The last column of labels may name the statistic: one name beside every other label."""
    beside_labels = {row.cell(stub[-1]) for row in records if any(map(row.cell, stub[:-1]))}
    return stub[:-1] if len(beside_labels) == 1 else stub


def _is_another_statistic(row: Row, above: Row, stub: Sequence[int]) -> bool:
    def kind(line: Row) -> str:
        figures = [c for i, c in line.filled.items() if i > stub[-1] and is_figure(c)]
        is_fraction = any(_FRACTION.search(cell) or cell.startswith(STORED) for cell in figures)
        is_percent = any("%" in cell for cell in figures)
        return "%" if is_percent else "fractions" if is_fraction else "counts" if figures else ""

    return kind(above) != "" and kind(row) != kind(above)


def one_stub(records: Sequence[Row], stub: Sequence[int]) -> list[Row] | None:
    """Group names that were merged down beside the labels, moved to lines of their own."""
    used = [position for position in stub if any(row.cell(position) for row in records)]
    if len(used) != 2 or all(row.cell(used[0]) for row in records):
        return None
    outer, inner = used
    rows = []
    for row in records:
        group, label = row.cell(outer), row.cell(inner)
        if group and label:
            rows.append(Row(row.line, [*[""] * inner, group, *[""] * (len(row.cells) - inner - 1)]))
        rows.append(Row(row.line, [*[""] * inner, label or group, *row.cells[inner + 1 :]]))
    return rows


def is_title(row: Row, stub: Sequence[int]) -> bool:
    return max(row.filled) <= stub[-1]


def titled_blocks(records: Sequence[Row], stub: Sequence[int]) -> list[Sequence[Row]]:
    """The blocks under one header. A lone label may also be a row of zeros, left blank."""
    starts = [
        index
        for index, (row, after) in enumerate(pairwise(records))
        if is_title(row, stub) and not is_title(after, stub)
    ]
    if len(starts) < 2 or starts[0] > 0:
        starts = [at for at in starts if at and records[at].line > records[at - 1].line + 1]
    return [records[start:end] for start, end in pairwise(sorted({0, *starts, len(records)}))]


def chosen_below(
    blocks: Sequence[Sequence[Row]], stub: Sequence[int], origin: Origin, block: int | None
) -> list[Row]:
    """The rows of the block asked for, or of all. A label that repeats gets its block's title."""
    if block is not None:
        blocks = [blocks[block_index(block, len(blocks), origin)]]
    else:
        warn(
            f"{origin.name} has {len(blocks)} blocks under one header: "
            f"{first_few([rows[0].text for rows in blocks])}. They were read as one table, in "
            f"which a respondent may count once in each. Choose one as in {setting('block', 1)}."
        )
    at = stub[-1]
    uses = Counter(row.cell(at) for rows in blocks for row in rows)
    kept = []
    for rows in blocks:
        title = rows[0].text if is_title(rows[0], stub) else ""
        for row in rows[bool(title) :]:
            label = f"{title} {row.cell(at)}" if uses[row.cell(at)] > 1 else row.cell(at)
            kept.append(Row(row.line, [*row.cells[:at], label, *row.cells[at + 1 :]]))
    return kept
