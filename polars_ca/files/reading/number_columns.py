"""Turning the columns that hold numbers into numbers."""

import polars as pl

from polars_ca.errors import CAError, counted, first_few
from polars_ca.files.reading.decimal_mark import decimal_mark
from polars_ca.files.reading.numerals import is_number, is_word
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.raw_table import PLACE, RawTable
from polars_ca.files.reading.vocabulary import replacements
from polars_ca.findings import warn


def number_columns(
    words: pl.DataFrame, table: RawTable, options: ReadOptions, crosstab: bool
) -> dict[str, pl.Expr]:
    """An expression for each column of `words`: Int64 if all its cells are whole, else Float64."""
    _refuse_words(words.filter(is_word()), table, options, "is not a number")
    mark = options.decimal or decimal_mark(words.filter(is_number()), table)
    value = pl.col("value")
    words = words.with_columns(value=pl.col("point" if mark == "." else "comma"))
    misfits = words.filter(is_number() & value.is_null())
    _refuse_words(misfits, table, options, f"is not a number with the decimal mark {mark!r}")
    _warn_of_currencies(words, table)
    _warn_of_marks(words, table)
    is_count = ~pl.col("column").is_in(table.columns_named(options.measures))
    if options.percent is None:
        nonzero = words.filter(value.cast(pl.Float64) != 0)
        _check_percent_signs(nonzero, table, one_unit=is_count & pl.lit(crosstab))
    if crosstab and options.blanks is None:
        _warn_if_not_counts(words.filter(is_count), table)

    blank = pl.col("text").is_null() & pl.lit(crosstab)
    zero = is_count & (blank | (pl.col("dash") & pl.lit(options.blanks != "null")))
    hundredth = pl.col("percent") & pl.lit(options.percent != "number")
    words = words.with_columns(
        value=pl.when(zero)
        .then(pl.lit("0"))
        .when(hundredth)
        .then((value.cast(pl.Float64) / 100).cast(pl.String))
        .otherwise(value)
    )
    mended = replacements(words, "value")
    whole = words.group_by("column").agg(value.str.contains(r"^-?[0-9]{1,18}$").all())
    return {
        column: mended.get(column, pl.col(column)).cast(pl.Int64 if is_whole else pl.Float64)
        for column, is_whole in whole.iter_rows()
    }


def _refuse_words(cells: pl.DataFrame, table: RawTable, options: ReadOptions, fault: str) -> None:
    if cells.is_empty():
        return
    first = cells.row(0, named=True)
    name, more = table.names[int(first["column"])], int(cells["times"].sum()) - 1
    hint = "correct the cell"
    if name not in options.numbers:
        hint += f" or, if the column holds labels, give {setting('labels', [name])}"
    if not table.typed:
        hint += f". Rows outside {setting('header_row')} and {setting('last_row')} are skipped"
    raise CAError(
        f"{table.cell(first[PLACE], first['column'])}: {first['text'][:80]!r} {fault}"
        + (f", and the same goes for {counted(more, 'more cell')}." if more else "."),
        f"{hint}.",
    )


def _warn_of_currencies(words: pl.DataFrame, table: RawTable) -> None:
    currencies = words["currency"].drop_nulls().unique(maintain_order=True)
    if len(currencies) > 1:
        warn(
            f"{table.name} mixes the currencies {first_few(currencies.to_list())}. "
            "The signs were dropped, and nothing was converted."
        )


def _warn_of_marks(words: pl.DataFrame, table: RawTable) -> None:
    outcomes = {
        "letters or marks after a number were dropped": pl.col("flag").is_not_null() & is_number(),
        "the sign for a withheld figure was read as missing, not as zero,": pl.col("withheld"),
    }
    for outcome, marked in outcomes.items():
        if (cells := words.filter(marked)).height:
            warn(
                f"{table.cell(cells[PLACE][0], cells['column'][0])}: {outcome} "
                f"in {counted(int(cells['times'].sum()), 'cell')}: "
                f"{first_few(cells['text'].unique(maintain_order=True).to_list())}."
            )


def _check_percent_signs(numbers: pl.DataFrame, table: RawTable, one_unit: pl.Expr) -> None:
    """Beside 12%, a bare 15 may be 15% or a count. In a crosstab, all columns share one unit."""
    percent = pl.col("percent")
    signed = percent.any().over("column") | (one_unit & (percent & one_unit).any())
    bare = numbers.filter(signed & ~percent)
    if bare.height:
        first = bare.row(0, named=True)
        raise CAError(
            f"{table.cell(first[PLACE], first['column'])}: {first['text']!r} has no percent "
            "sign, but other cells do.",
            f"give {setting('percent', 'number')} to read 12% as 12, or "
            f"{setting('percent', 'fraction')} to read it as 0.12.",
        )


def _warn_if_not_counts(words: pl.DataFrame, table: RawTable) -> None:
    """A blank count is zero, but a blank measurement is more likely unknown."""
    value = pl.col("value").cast(pl.Float64)
    blanks = words.filter(pl.col("text").is_null())
    measured = words.filter(~pl.col("percent") & ((value < 0) | (value != value.floor())))
    if blanks.height and measured.height:
        warn(
            f"{table.cell(blanks[PLACE][0], blanks['column'][0])}: this and any other blank cell "
            f"was read as zero. Confirm that with {setting('blanks', 'zero')}, or give "
            f"{setting('blanks', 'null')} if the values are unknown."
        )
