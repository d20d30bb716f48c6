"""From a sheet of an Excel or OpenDocument workbook to rows of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.files.reading.input_files import InputFile, check_fits_memory
from polars_ca.files.reading.options import setting
from polars_ca.files.reading.raw_table import STORED, Origin
from polars_ca.files.reading.rows import Row
from polars_ca.files.reading.spelling import positions_of
from polars_ca.findings import warn
from polars_ca.limits import check_size

if TYPE_CHECKING:
    from fastexcel import ExcelReader

SHEET_CELLS = 50_000_000
"""The rectangle that a sheet spans. The parser allocates all of it, however little is filled."""

_SPAN = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_UNCALCULATED = re.compile(rb'(?<!t="str")><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_ODS_TAG = re.compile(rb"<table:(?:covered-)?(table|table-row|table-cell)((?:\s[^>]*)?)/?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")
_ERROR_CELLS = {"NA": "#N/A", "Div0": "#DIV/0!", "Name": "#NAME?"}


def sheet_rows(source: InputFile, sheet: str | None) -> tuple[Iterator[Row], Origin]:
    """The rows of the named sheet, or of the first visible one that holds a table."""
    import fastexcel

    data = source.whole()
    try:
        if data.startswith(b"PK"):
            _inspect_archive(data, source.name)
        book = fastexcel.read_excel(data)
        name = _choose_sheet(book, sheet, source.name)
        return _rows(book, name), Origin(f"{source.name}, sheet {name!r}", "row")
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise CAError(
            f"{source.name} cannot be opened as a workbook: {str(error).splitlines()[0]}.",
            "it may be cut off, locked by a password, or another kind of archive. Save it again.",
        ) from None


def _inspect_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_fits_memory(f"{name}, unpacked,", sum(part.file_size for part in archive.infolist()))
        for part in archive.namelist():
            if part.startswith("xl/worksheets/") and part.endswith(".xml"):
                _inspect_sheet(archive.read(part), name)
            elif part == "content.xml":
                _inspect_open_document(archive.read(part), name)


def _inspect_open_document(xml: bytes, name: str) -> None:
    """A few bytes can repeat a row a million times. Only repeats up to a filled cell take room."""
    row = column = height = width = 0
    for tag, attributes in _ODS_TAG.findall(xml):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"table":
            row = height = width = 0
        elif tag == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value-type=" in attributes:
                height, width = row, max(width, column)
                hint = "delete the stray cells far from the table, or save as CSV."
                check_size(f"A sheet of {name}", height * width, SHEET_CELLS, "cells", hint)


def _inspect_sheet(xml: bytes, name: str) -> None:
    if span := _SPAN.search(xml, 0, 4096):
        width = sum((letter - 64) * 26**power for power, letter in enumerate(span[1][::-1]))
        hint = (
            f"delete the stray cells as far out as {(span[1] + span[2]).decode()}, or save as CSV."
        )
        check_size(f"A sheet of {name}", width * int(span[2]), SHEET_CELLS, "cells", hint)
    if b"</f>" in xml and _UNCALCULATED.search(xml):
        warn(
            f"{name} has formulas that were never calculated, and these are read as blank. "
            "Open it in a spreadsheet program and save it again."
        )


def _choose_sheet(book: "ExcelReader", sheet: str | None, file: str) -> str:
    names = book.sheet_names
    if sheet is not None:
        return names[positions_of([sheet], names, file, "sheet")[0]]
    if len(names) == 1:
        return names[0]
    tables = [name for name in names if _shows_a_table(book, name)] or names[:1]
    if len(tables) > 1:
        warn(
            f"{file}: read the sheet {tables[0]!r}, and not {first_few(tables[1:])}. "
            f"Choose one as in {setting('sheet', tables[1])}."
        )
    return tables[0]


def _shows_a_table(book: "ExcelReader", name: str) -> bool:
    sheet = book.load_sheet(name, header_row=None, dtypes="string")
    return sheet.visible == "visible" and sheet.width > 1 and sheet.height > 1


def _rows(book: "ExcelReader", name: str) -> Iterator[Row]:
    """Loaded twice: as text, numbers are rounded to nine decimals; as numbers, text is lost."""
    as_text = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if not as_text.width:
        return iter(())
    batch, errors = as_text.to_arrow_with_errors()
    texts = pl.DataFrame(batch)
    numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = [_cells(*pair) for pair in zip(texts, numbers, strict=True)]
    # An error cell would otherwise pass for a blank one, and so for zero.
    for error in errors.errors if errors else ():
        row, column = error.offset_position
        kind = re.sub(r".*Error\((\w+)\).*", r"\1", error.detail)
        columns[column][row] = _ERROR_CELLS.get(kind, f"#{kind.upper()}!")
    return (Row(line, cells) for line, cells in enumerate(zip(*columns, strict=True), start=1))


def _cells(texts: pl.Series, numbers: pl.Series) -> list[str]:
    text, number = pl.col("text"), pl.col("number")
    # The parser also turns text such as 007 or 1.200 into numbers; these must stay as written.
    is_number = text.str.contains(r"^-?(0|[1-9]\d*)(\.\d*[1-9])?$")
    cell = (
        pl.when(is_number & (number != number.floor()))
        .then(STORED + number.cast(pl.String))
        .otherwise(text.str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1").fill_null(""))
    )
    return pl.DataFrame({"text": texts, "number": numbers}).select(cell).to_series().to_list()
