"""Opening one file with the reader that its format needs."""

import glob
import io
import re
from dataclasses import replace

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading import input_files as sources
from polars_ca.files.reading import scanning
from polars_ca.files.reading.decoding import decode
from polars_ca.files.reading.delimited import find_separator, split_rows
from polars_ca.files.reading.input_files import InputFile
from polars_ca.files.reading.labelled import read_labelled
from polars_ca.files.reading.layout import table_among
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.quoting import with_missing_marked
from polars_ca.files.reading.raw_table import Origin, RawTable, numbered
from polars_ca.files.reading.workbooks import sheet_rows

_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')


def open_table(source: InputFile, options: ReadOptions) -> RawTable:
    """The file's cells, scanned lazily where its format and size allow."""
    kind = source.format()
    if kind == "workbook":
        return table_among(*sheet_rows(source, options.sheet), options)
    if options.sheet is not None:
        raise CAError(f"{source.name} is not a workbook.", f"leave out {setting('sheet')}.")
    if kind == "text":
        return _open_text(source, options)
    if kind == "SPSS" or kind == "Stata":
        records, questions = read_labelled(source, kind, options)
        return replace(_typed(records.lazy(), source, options), questions=questions)
    if kind == "parquet":
        scan = pl.scan_parquet(source.content, glob=False, hive_partitioning=source.globbed)
    elif kind == "arrow":
        scan = pl.scan_ipc(source.content, glob=False, hive_partitioning=source.globbed)
    else:
        scan = pl.read_ipc_stream(source.whole()).lazy()
    return _typed(scan, source, options)


def _typed(scan: pl.LazyFrame, source: InputFile, options: ReadOptions) -> RawTable:
    for keyword in ("separator", "header_row", "last_row", "header_lines", "block"):
        if getattr(options, keyword) is not None:
            raise CAError(
                f"{source.name} holds records with named fields, not rows of cells.",
                f"leave out {setting(keyword)}.",
            )
    names = scan.collect_schema().names()
    return RawTable(numbered(scan, 1), names, [Origin(source.name, "record")], typed=True)


def _open_text(source: InputFile, options: ReadOptions) -> RawTable:
    if source.size >= scanning.SCANNED_FROM_BYTES:
        try:
            return _scan_text(source, options)
        except scanning.IrregularFileError as reason:
            sources.check_fits_memory(f"Because {reason}, {source.name}", source.size)
    text = decode(source.whole(), source.name, options.encoding)
    if json := _JSON.match(text):
        read_json = pl.read_json if json[1] else pl.read_ndjson
        records = read_json(io.BytesIO(text.encode()), infer_schema_length=None)
        return _typed(records.lazy(), source, options)
    origin = Origin(source.name)
    separator = options.separator or find_separator(text, options.header_row)
    rows = split_rows(with_missing_marked(text), separator, origin)
    return table_among(rows, origin, options, separator)


def _scan_text(source: InputFile, options: ReadOptions) -> RawTable:
    json = _JSON.match(scanning.utf8_start(source, options.encoding))
    if not json:
        return scanning.scan_delimited(source, options)
    if json[1] or not source.excerpt(0, 1).isascii():
        raise scanning.IrregularFileError("it is one JSON array or has a byte-order mark")
    # Types inferred from the first records alone would lose later fields and fractions.
    content = source.content
    literal = content if isinstance(content, bytes) else glob.escape(str(content))
    schema = pl.scan_ndjson(literal, infer_schema_length=None).collect_schema()
    return _typed(pl.scan_ndjson(literal, schema=schema), source, options)
