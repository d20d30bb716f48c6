"""Reading a table as people save it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import polars as pl

from polars_ca.errors import CAError, NoRecordsError, first_few
from polars_ca.files.reading.column_types import with_types
from polars_ca.files.reading.formats import open_table
from polars_ca.files.reading.input_files import find_sources
from polars_ca.files.reading.options import Blanks, DecimalMark, Percent, ReadOptions
from polars_ca.files.reading.raw_table import RawTable, stacked
from polars_ca.findings import warn
from polars_ca.options import one_or_many


def read(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    labels: str | Sequence[str] = (),
    numbers: str | Sequence[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    last_row: int | None = None,
    decimal: DecimalMark | None = None,
    blanks: Blanks | None = None,
    percent: Percent | None = None,
    merge_case: bool | None = None,
    header_lines: int | None = None,
    block: int | None = None,
    split: str | Sequence[str] = (),
    split_on: str | None = None,
    questions: bool = False,
) -> pl.DataFrame:
    """Read a CSV, Excel, SPSS, Stata, Parquet, Arrow or JSON Lines table into a clean frame.

    The encoding, separator, header and number format are found from the file. Whatever is skipped
    or guessed gives a `CAWarning`; what cannot be told gives a `CAError`. Both name the keyword
    that settles the matter.

    Parameters
    ----------
    path
        A file, a glob of files with the same columns, or "-" for standard input.
    columns
        Read only these. Here and in `labels` and `numbers`, a name matches whatever its letter
        case and spacing in the file, and the frame spells it as given.
    labels, numbers
        Columns to keep as text, and columns that must hold numbers.
    sheet
        A workbook's sheet, by name. By default, the first that holds a table.
    encoding, separator
        Of a text file, such as "cp1250" and ";".
    header_row, last_row
        The lines of the header (0 if there is none) and of the last record, counting from 1.
    decimal
        The decimal mark. The other one separates thousands.
    blanks
        Whether blank cells and dashes among numbers are "zero" or "null". By default dashes are
        zero, and blanks are too if the table has just one column of labels, as a crosstab does.
    percent
        Whether 12% is the "fraction" 0.12 (the default) or the "number" 12.
    merge_case
        Whether labels such as "Coke" and "coke" are one. By default they are not, with a warning.
    header_lines
        How many lines the header has, such as a survey's codes and then its questions.
    block
        Which of several crosstabs to read, side by side or stacked, counting from 1.
    split, split_on
        Columns whose cells list several answers, to read as Lists, and the text between answers.
    questions
        Whether columns with names like Q5 are called by their question, where the file has it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "sales.csv")
    ...     _ = file.write_text("brand;Tea;Coffee\\nNA;1.200,50 €;-\\n007;3,25 €;4 €", "utf-16")
    ...     read(file).rows()
    [('NA', 1200.5, 0), ('007', 3.25, 4)]
    """
    options = ReadOptions(
        columns=None if columns is None else one_or_many(columns),
        labels=one_or_many(labels),
        numbers=one_or_many(numbers),
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        header_row=header_row,
        last_row=last_row,
        decimal=decimal,
        blanks=blanks,
        percent=percent,
        merge_case=merge_case,
        header_lines=header_lines,
        block=block,
        split=one_or_many(split),
        split_on=split_on,
        questions=questions,
        single_answers=one_or_many(labels),
    )
    frame = scan(path, options)
    with _explained(path):
        return frame.collect()


def scan(path: str | os.PathLike[str], options: ReadOptions) -> pl.LazyFrame:
    """What `read` collects. Every cell has been checked, but a large file is not in memory."""
    return typed(cells_of(path, options), options)


def cells_of(path: str | os.PathLike[str], options: ReadOptions) -> RawTable:
    """The first half of `scan`, for a caller that picks its columns from those of the file."""
    with _explained(path):
        tables, empty = [], []
        for source in find_sources(path):
            try:
                with _explained(source.name):
                    tables.append(open_table(source, options))
            except NoRecordsError as error:
                empty.append((source.name, error))
        if not tables:
            raise empty[0][1]
        if empty:
            warn(f"There are no records in {first_few([name for name, _ in empty])}.")
        return stacked(tables)


def typed(table: RawTable, options: ReadOptions) -> pl.LazyFrame:
    with _explained(table.name):
        return with_types(table, options)


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = getattr(error, "strerror", None) or str(error).strip().partition("\n")[0]
        raise CAError(f"{path} cannot be read: {cause[:300]}") from error
