"""Deciding whether 1,200 and 1.200 are twelve hundred or one and a fifth."""

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading.options import DecimalMark, setting
from polars_ca.files.reading.raw_table import PLACE, RawTable
from polars_ca.findings import warn


def decimal_mark(numbers: pl.DataFrame, table: RawTable) -> DecimalMark:
    """The one decimal mark of a table, from the readings of its numbers."""
    point, comma = pl.col("point"), pl.col("comma")
    by_point, by_comma = numbers.filter(comma.is_null()), numbers.filter(point.is_null())
    doubtful = numbers.filter(point != comma)
    if by_point.height and by_comma.height:
        rare, usual = sorted((by_point, by_comma), key=lambda cells: cells["times"].sum())
        raise CAError(
            f"{_quote(rare, table)} and {usual['text'][0]!r} ({table.at(usual[PLACE][0])}) "
            "cannot have the same decimal mark.",
            f"write all numbers alike. If a column holds labels, name it in {setting('labels')}.",
        )
    proven: DecimalMark | None = "." if by_point.height else "," if by_comma.height else None
    if doubtful.is_empty():
        return proven or "."
    marks = set(doubtful["body"].str.extract("([.,])"))
    mark = proven if len(marks) > 1 else _judge(marks.pop(), proven, doubtful, numbers, table)
    if mark is None:
        first = doubtful.row(0, named=True)
        raise CAError(
            f"{_quote(doubtful, table)} could be {float(first['point']):g} or "
            f"{float(first['comma']):g}, and the other numbers do not settle it.",
            f"give {setting('decimal', '.')} for the first, or {setting('decimal', ',')} "
            "for the second.",
        )
    return mark


def _judge(
    seen: str,
    proven: DecimalMark | None,
    doubtful: pl.DataFrame,
    numbers: pl.DataFrame,
    table: RawTable,
) -> DecimalMark | None:
    """The decimal mark, given that `seen` stands before three digits in the doubtful cells."""
    beside = numbers.filter(pl.col("column").is_in(doubtful["column"].implode()))
    largest_bare = beside.select(pl.col("body").cast(pl.Int64, strict=False).max()).item() or 0
    # A format with three decimals would pad 500 as well, and one without would trim 1,200 to 1,2.
    beside_hundreds = 100 <= largest_bare < 1000
    grouped = beside_hundreds and doubtful["body"].str.ends_with("0").any()
    if proven:
        return None if grouped and proven == seen else proven
    if seen == ",":
        if not grouped and table.separator == ",":
            warn(
                f"{_quote(doubtful, table)} was read as {doubtful['point'][0]}. Confirm that with "
                f"{setting('decimal', '.')}, or give {setting('decimal', ',')} for decimal commas."
            )
        return "." if grouped or table.separator == "," else None
    if table.separator == ";":
        return "," if grouped else None
    return None if grouped or (beside_hundreds and table.separator not in (",", None)) else "."


def _quote(cells: pl.DataFrame, table: RawTable) -> str:
    first = cells.row(0, named=True)
    return f"{table.cell(first[PLACE], first['column'])}: {first['text']!r}"
