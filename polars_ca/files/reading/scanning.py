"""Scanning a large delimited file lazily, once it is known to be regular."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading.delimited import find_separator, split_rows
from polars_ca.files.reading.footer import TAIL_ROWS, count_footer_rows
from polars_ca.files.reading.header import Header, find_header
from polars_ca.files.reading.input_files import InputFile
from polars_ca.files.reading.layout import column_names, rows_in_range
from polars_ca.files.reading.options import ReadOptions
from polars_ca.files.reading.quoting import quotes_its_text
from polars_ca.files.reading.raw_table import NO_VALUE, PLACE, Origin, RawTable, numbered
from polars_ca.files.reading.rows import HEAD_ROWS

SCANNED_FROM_BYTES = 2**19
"""Smaller files are read whole."""

_EXCERPT_BYTES = 2**20


class IrregularFileError(Exception):
    """The file has to be read whole. The message completes "because…"."""


@dataclass(frozen=True)
class DelimitedFile:
    """A file whose first and last lines show nothing against scanning it."""

    source: InputFile
    origin: Origin
    separator: str
    header: Header
    first_line: int
    quotes_its_text: bool

    @classmethod
    def of(cls, source: InputFile, options: ReadOptions) -> Self:
        if options.last_row is not None or options.block is not None:
            raise IrregularFileError("its last row or its block is given")
        text = utf8_start(source, options.encoding)
        separator = options.separator or find_separator(text, options.header_row)
        if separator == " " or not separator.isascii() or f'{separator} "' in text:
            raise IrregularFileError(
                "its separators are spaces, have spaces after them or are not ASCII"
            )
        # Polars counts records, not lines, which differ if a cell holds a line break.
        origin = Origin(source.name, "row")
        try:
            rows = rows_in_range(split_rows(text, separator, origin), options)
            head = list(islice(rows, HEAD_ROWS))
            header = find_header(head, origin, options)
        except CAError as error:
            raise IrregularFileError(f"its header is unclear ({error})") from None
        if not all(header.headings[1:]) or len(header.headings) < 2:
            raise IrregularFileError("a column has no heading")
        _check_no_footer(source, separator, origin)
        first_line = head[header.rows_taken].line
        return cls(source, origin, separator, header, first_line, quotes_its_text(text))

    def scan(self, integers: Sequence[str] = ()) -> pl.LazyFrame:
        """The cells as text, in columns that are called by their position."""
        columns = map(str, range(len(self.header.headings)))
        return pl.scan_csv(
            self.source.content,
            has_header=False,
            separator=self.separator,
            skip_lines=self.first_line - 1,
            schema={column: pl.Int64 if column in integers else pl.String for column in columns},
            glob=False,
        )

    def unchecked_table(self) -> RawTable:
        filled = pl.any_horizontal(pl.exclude(PLACE).str.strip_chars() != "")
        return RawTable(
            numbered(self.scan(), self.first_line).filter(filled),
            column_names(self.header.headings),
            [self.origin],
            self.separator,
            row_names=not self.header.headings[0],
            questions=self.header.questions,
        )

    def check_every_row_is_full(self) -> None:
        width = len(self.header.headings)
        _check_every_row_is_full(self.source, self.separator, self.first_line, width)


def is_large_csv(source: InputFile) -> bool:
    is_text = source.size >= SCANNED_FROM_BYTES and source.format() == "text"
    return is_text and not source.excerpt(0, 64).lstrip().startswith((b"{", b"[", b"\x1f\x8b"))


def scan_delimited(source: InputFile, options: ReadOptions) -> RawTable:
    """A lazy scan that gives the same cells as reading the file whole."""
    file = DelimitedFile.of(source, options)
    file.check_every_row_is_full()
    table = file.unchecked_table()
    try:
        # Polars stumbles over stray quotes that the other parsers take as they are.
        table.frame.select(pl.len()).collect(engine="streaming")
    except pl.exceptions.PolarsError as error:
        raise IrregularFileError(f"it is not regular CSV ({error})".splitlines()[0]) from None
    if file.quotes_its_text and _has_only_bare_na(source):
        marked = table.frame.with_columns(pl.exclude(PLACE).replace("NA", NO_VALUE))
        table = replace(table, frame=marked)
    file.header.announce(file.origin)
    return table


def _has_only_bare_na(source: InputFile) -> bool:
    """Polars does not say whether a cell was in quotes, so it cannot scan a file with both."""
    bare = quoted = False
    for start in range(0, source.size, _EXCERPT_BYTES):
        block = source.excerpt(start, _EXCERPT_BYTES + 4)
        quoted = quoted or b'"NA"' in block
        bare = bare or re.search(rb"NA(?<=[\n,;\t|]NA)[\r\n,;\t|]", block) is not None
    if bare and quoted:
        raise IrregularFileError("NA is a label in some cells and a missing value in others")
    return not quoted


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
