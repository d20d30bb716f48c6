"""SPSS and Stata files, whose numbers are codes with labels."""

import io
from collections import Counter
from collections.abc import Mapping
from typing import Any, Literal

import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.files.reading.input_files import InputFile
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.spelling import name_key
from polars_ca.files.reading.workbooks import SHEET_CELLS
from polars_ca.findings import warn
from polars_ca.limits import check_size

_SCALE_POINTS = 20


def read_labelled(
    source: InputFile, kind: Literal["SPSS", "Stata"], options: ReadOptions
) -> tuple[pl.DataFrame, dict[str, str]]:
    """The records under their value labels, and each variable's own label."""
    frame, about = _records(source, kind, options.encoding)
    questions = {name: text for name, text in about.column_names_to_labels.items() if text}
    as_codes = set(map(name_key, options.numbers))
    columns = []
    for column in map(_whole_if_possible, frame):
        names = {name_key(column.name), name_key(questions.get(column.name, column.name))}
        labels = {} if names & as_codes else about.variable_value_labels.get(column.name, {})
        columns.append(_under_labels(column, labels, source.name) if labels else column)
    return pl.DataFrame(columns), questions


def _records(source: InputFile, kind: str, encoding: str | None) -> tuple[pl.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError:
        raise CAError(
            f"{source.name} is in {kind}'s format, which needs the package pyreadstat.",
            'install it with `pip install "polars-ca[spss]"`, or save the data as CSV.',
        ) from None
    data = source.whole()
    reader: Any = pyreadstat.read_sav if kind == "SPSS" else pyreadstat.read_dta

    def parsed(**part: Any) -> Any:
        return reader(io.BytesIO(data), encoding=encoding, output_format="polars", **part)

    try:
        _, about = parsed(metadataonly=True)
        width = max(about.number_columns, 1)
        hint = "save the variables that you need, or save as CSV or Parquet, which have no limit."
        check_size(source.name, (about.number_rows or 0) * width, SHEET_CELLS, "cells", hint)
        # A compressed file need not say how many records it has.
        frame, about = parsed(row_limit=0 if about.number_rows else SHEET_CELLS // width + 1)
        check_size(source.name, frame.height * width, SHEET_CELLS, "cells or more", hint)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise CAError(
            f"{source.name} cannot be opened in {kind}'s format: {error}.",
            f"if it is cut off, save it again. For an old code page, give {setting('encoding')}.",
        ) from None
    return frame, about


def _whole_if_possible(column: pl.Series) -> pl.Series:
    """SPSS stores every number as a float."""
    if not column.dtype.is_float():
        return column
    column = column.fill_nan(None)
    whole = column.cast(pl.Int64, strict=False)
    return whole if whole.eq_missing(column).all() else column


def _under_labels(column: pl.Series, labels: Mapping[Any, str], file: str) -> pl.Series:
    """An Enum in the order of the codes. A scale may have labels at its ends alone."""
    if column.dtype == pl.String:
        column = column.replace("", None)
    codes = column.drop_nulls().unique().sort().to_list()
    labelled = [code for code in codes if labels.get(code, "").strip()]
    if not labelled:
        return column
    if len(codes) - len(labelled) > _SCALE_POINTS:
        warn(
            f"{file}, column {column.name!r} was read as numbers, though some are codes: "
            f"{first_few([f'{code} = {labels[code]}' for code in labelled])}. Declare them "
            f"missing in the file, or confirm with {setting('numbers', [column.name])}."
        )
        return column
    texts = [labels.get(code, "").strip() or str(code) for code in codes]
    uses = Counter(texts)
    texts = [f"{t} ({code})" if uses[t] > 1 else t for code, t in zip(codes, texts, strict=True)]
    return column.replace_strict(codes, texts, default=None, return_dtype=pl.Enum(texts))
