"""From the rows of a text file or a sheet to the table among them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, dropwhile, islice, takewhile

import polars as pl

from polars_ca.errors import CAError, counted, first_few
from polars_ca.files.reading import crosstabs
from polars_ca.files.reading.footer import TAIL_ROWS, count_footer_rows
from polars_ca.files.reading.header import Header, find_header
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.raw_table import PLACE, Origin, RawTable
from polars_ca.files.reading.rows import HEAD_ROWS, Row, stub_of
from polars_ca.findings import warn

_BATCH_CELLS = 500_000
_LAID_OUT_CELLS = 200_000
"""A larger table was not laid out for the eye, and is searched for blocks only on request."""


def rows_in_range(rows: Iterable[Row], options: ReadOptions) -> Iterator[Row]:
    """The rows from `header_row` to `last_row`, without blank ones and ruled lines."""
    first, last = options.header_row, options.last_row
    if first:
        rows = dropwhile(lambda row: row.line < first, rows)
    if last:
        rows = takewhile(lambda row: row.line <= last, rows)
    for row in rows:
        text = "".join(row.cells).strip()
        if text and not (text[0] in ":-=" and _is_ruled(row)):
            yield row


def _is_ruled(row: Row) -> bool:
    return all(not cell.strip(":-=+ ") and len(cell) > 2 for cell in row.filled.values())


def table_among(
    rows: Iterable[Row], origin: Origin, options: ReadOptions, separator: str | None = None
) -> RawTable:
    """The table without its titles, footnotes and empty columns."""
    header, records = _header_and_records(rows_in_range(rows, options), origin, options)
    header.announce(origin)
    width = len(header.headings)
    fitted = _of_width(records, header.headings, origin)
    schema = {PLACE: pl.Int64, **{str(position): pl.String for position in range(width)}}
    batches = iter(lambda: list(islice(fitted, 1 + _BATCH_CELLS // width)), [])
    frame = pl.concat(pl.DataFrame(batch, schema, orient="row") for batch in batches)
    return replace(_named(frame, header.headings, origin, separator), questions=header.questions)


def _header_and_records(
    rows: Iterator[Row], origin: Origin, options: ReadOptions
) -> tuple[Header, Iterable[Row]]:
    head = list(islice(rows, HEAD_ROWS))
    spans = crosstabs.side_by_side(head)
    if spans and (span := crosstabs.chosen_beside(head, spans, origin, options)):
        rows, options = crosstabs.within(chain(head, rows), span), replace(options, block=None)
        head = list(islice(rows, HEAD_ROWS))
    header = find_header(head, origin, options)
    records = head[header.rows_taken :]
    stub = stub_of(records)
    if stub:
        # Labels may be numbers too, but have no heading.
        stub += range(stub[-1] + 1, next((i for i, h in enumerate(header.headings) if h), 0))
        records += islice(rows, None if options.block else _LAID_OUT_CELLS // len(header.headings))
        if (beyond := next(rows, None)) is None:
            return _crosstab(header, records, stub, origin, options)
        records.append(beyond)
    crosstabs.block_index(options.block or 1, 1, origin)
    return header, _without_footer(chain(records, rows), origin, options)


def _crosstab(
    header: Header, records: list[Row], stub: Sequence[int], origin: Origin, options: ReadOptions
) -> tuple[Header, Iterable[Row]]:
    if starts := crosstabs.later_tables(records, stub):
        if options.block is None:
            again = [row for row in records[starts[0] :] if len(row.filled) > 1][:1]
            is_same = [*again[0].filled.values()] == [*filter(None, header.headings)]
            raise CAError(
                f"{origin.at(again[0].line)} {'repeats the' if is_same else 'is another'} header, "
                f"so there are {len(starts) + 1} tables: {again[0].text!r}.",
                f"choose one as in {setting('block', 2)}, or with {setting('header_row')} and "
                f"{setting('last_row')}.",
            )
        index = crosstabs.block_index(options.block, len(starts) + 1, origin)
        start, end = [0, *starts, len(records)][index : index + 2]
        records, options = records[start:end], replace(options, block=None)
        if index:
            return _header_and_records(iter(records), origin, replace(options, header_row=None))
    records = crosstabs.one_line_a_label(records, stub, origin)
    records = list(_without_footer(iter(records), origin, options))
    if not any(header.headings[: stub[-1] + 1]) and (rows := crosstabs.one_stub(records, stub)):
        records, stub = rows, [min(rows[0].filled)]
        if sum(crosstabs.is_title(row, stub) for row in rows) == 1 and len(rows[0].filled) == 1:
            # The one group's name is that of the variable.
            name, at = records.pop(0).text, stub[0]
            header = replace(header, headings=[*[""] * at, name, *header.headings[at + 1 :]])
    blocks = crosstabs.titled_blocks(records, stub)
    if len(blocks) > 1:
        return header, crosstabs.chosen_below(blocks, stub, origin, options.block)
    crosstabs.block_index(options.block or 1, 1, origin)
    return header, records


def _without_footer(records: Iterator[Row], origin: Origin, options: ReadOptions) -> Iterator[Row]:
    tail: list[Row] = []
    while batch := list(islice(records, 10 * TAIL_ROWS)):
        tail += batch
        yield from tail[:-TAIL_ROWS]
        tail = tail[-TAIL_ROWS:]
    end = len(tail) - (0 if options.last_row else count_footer_rows(tail))
    yield from tail[:end]
    if footer := tail[end:]:
        warn(
            f"{origin.name}: skipped {counted(len(footer), origin.unit)} below the table: "
            f"{first_few([row.text for row in footer])}. "
            f"To choose its end yourself, give {setting('last_row')}."
        )


def _of_width(
    records: Iterable[Row], headings: Sequence[str], origin: Origin
) -> Iterator[tuple[object, ...]]:
    """Each record's line and cells. A field too many means that the others may have moved."""
    width = len(headings)
    named = max((i + 1 for i, heading in enumerate(headings) if heading), default=width)
    short: list[int] = []
    for row in records:
        cells = row.cells
        if len(cells) > width and max(row.filled, default=0) >= named:
            raise CAError(
                f"{origin.at(row.line)} has {len(cells)} fields, but the header has {width}: "
                f"{row.text!r}.",
                "put quotes around a value that holds the separator. If the file was misjudged, "
                f"give {setting('separator')}, {setting('header_row')} or {setting('last_row')}.",
            )
        if len(cells) < named:
            short.append(row.line)
        yield (row.line, *cells[:width], *[""] * (width - len(cells)))
    if short:
        warn(
            f"{origin.name}: {counted(len(short), 'line')} with fewer fields than the header "
            f"(line {first_few(short)}). The last cells were taken as blank; "
            "check that the file was not cut off."
        )


def _named(
    frame: pl.DataFrame, headings: Sequence[str], origin: Origin, separator: str | None
) -> RawTable:
    kept = [
        position
        for position, heading in enumerate(headings)
        if heading or (frame[str(position)].str.strip_chars() != "").any()
    ]
    if len(kept) < 2:
        raise CAError(
            f"{origin.name} has only one column.",
            f"if it has more, give {setting('separator')} or {setting('header_row')}.",
        )
    names = column_names([headings[position] for position in kept])
    unnamed = [name for name, i in zip(names[1:], kept[1:], strict=True) if not headings[i]]
    if unnamed:
        warn(f"{origin.name}: cells with no heading above them are called {first_few(unnamed)}.")
    renamed = frame.select(PLACE, *(pl.col(str(old)).alias(str(i)) for i, old in enumerate(kept)))
    return RawTable(renamed.lazy(), names, [origin], separator, row_names=not headings[kept[0]])


def column_names(headings: Sequence[str]) -> list[str]:
    """The headings, with a name for each column that has none."""
    names = []
    for position, heading in enumerate(headings):
        name = heading or (f"column_{position + 1}" if position else "row")
        while not heading and name in headings:
            name += "_"
        names.append(name)
    return names
