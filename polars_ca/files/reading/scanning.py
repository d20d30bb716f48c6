"""Scanning a large delimited file lazily, once it is known to be regular."""

import codecs
from itertools import islice

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading.delimited import find_separator, split_rows
from polars_ca.files.reading.footer import TAIL_ROWS, count_footer_rows
from polars_ca.files.reading.header import HEAD_ROWS, find_header
from polars_ca.files.reading.input_files import InputFile
from polars_ca.files.reading.layout import column_names, rows_in_range
from polars_ca.files.reading.options import ReadOptions
from polars_ca.files.reading.raw_table import PLACE, Origin, RawTable, numbered

SCANNED_FROM_BYTES = 2**19
"""Smaller files are read whole."""

_EXCERPT_BYTES = 2**20


class IrregularFileError(Exception):
    """The file has to be read whole. The message completes "because…"."""


def scan_delimited(source: InputFile, options: ReadOptions) -> RawTable:
    """A lazy scan that gives the same cells as reading the file whole."""
    if options.last_row is not None:
        raise IrregularFileError("its last row is given")
    text = utf8_start(source, options.encoding)
    separator = options.separator or find_separator(text, options.header_row)
    if separator == " " or not separator.isascii() or f'{separator} "' in text:
        raise IrregularFileError(
            "its separators are spaces, have spaces after them or are not ASCII"
        )
    # Polars counts records, not lines, which differ if a cell holds a line break.
    origin = Origin(source.name, "row")
    try:
        head = list(islice(rows_in_range(split_rows(text, separator, origin), options), HEAD_ROWS))
        header = find_header(head, origin, options.header_row)
    except CAError as error:
        raise IrregularFileError(f"its header is unclear ({error})") from None
    if not all(header.headings[1:]) or len(header.headings) < 2:
        raise IrregularFileError("a column has no heading")
    first_line = head[header.rows_taken].line
    _check_no_footer(source, separator, origin)
    _check_every_row_is_full(source, separator, first_line, len(header.headings))
    scan = pl.scan_csv(
        source.content,
        has_header=False,
        separator=separator,
        skip_lines=first_line - 1,
        infer_schema=False,
        glob=False,
    )
    filled = pl.any_horizontal(pl.exclude(PLACE).str.strip_chars() != "")
    frame = numbered(scan, first_line).filter(filled)
    try:
        # Polars stumbles over stray quotes that the other parsers take as they are.
        frame.select(pl.len()).collect(engine="streaming")
    except pl.exceptions.PolarsError as error:
        raise IrregularFileError(f"it is not regular CSV ({error})".splitlines()[0]) from None
    header.announce(origin)
    names = column_names(header.headings)
    return RawTable(frame, names, [origin], separator, row_names=not header.headings[0])


def utf8_start(source: InputFile, encoding: str | None) -> str:
    """The first whole lines of a file that Polars can scan."""
    start = source.excerpt(0, _EXCERPT_BYTES)
    if b"\0" in start or not codecs.lookup(encoding or "utf-8").name.startswith("utf-8"):
        raise IrregularFileError("it is not UTF-8")
    try:
        text = start[: start.rfind(b"\n") + 1].decode("utf-8-sig")
    except UnicodeDecodeError:
        raise IrregularFileError("it is not UTF-8") from None
    if not text or text.count("\r") != text.count("\r\n"):
        raise IrregularFileError("its lines do not end in line feeds")
    return text


def _check_no_footer(source: InputFile, separator: str, origin: Origin) -> None:
    end = source.excerpt(max(0, source.size - _EXCERPT_BYTES), _EXCERPT_BYTES)
    text = b"\n".join(end.split(b"\n")[1:][-TAIL_ROWS:]).decode(errors="replace")
    try:
        tail = list(rows_in_range(split_rows(text, separator, origin), ReadOptions()))
    except CAError:
        raise IrregularFileError("a quote is open near its end") from None
    if count_footer_rows(tail):
        raise IrregularFileError(f"it ends with a note or a total ({tail[-1].text!r})")


def _check_every_row_is_full(
    source: InputFile, separator: str, first_line: int, width: int
) -> None:
    """Polars pads short rows without a word; Arrow's reader refuses them."""
    import pyarrow as pa
    from pyarrow import csv

    names = [str(position) for position in range(width)]
    reading = csv.ReadOptions(skip_rows=first_line - 1, column_names=names, block_size=2**22)
    parsing = csv.ParseOptions(delimiter=separator, newlines_in_values=True)
    converting = csv.ConvertOptions(include_columns=["0"], column_types={"0": pa.binary()})
    content = source.content
    try:
        with (
            pa.BufferReader(content)
            if isinstance(content, bytes)
            else pa.OSFile(str(content)) as file
        ):
            for _ in csv.open_csv(file, reading, parsing, converting):
                pass
    except pa.ArrowInvalid as error:
        raise IrregularFileError(f"its rows differ in length ({error})") from None
