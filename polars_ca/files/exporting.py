"""Writing frames for people, whose spreadsheet program must not run a label as a formula."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl
import polars.selectors as cs

from polars_ca.errors import CAError, first_few
from polars_ca.findings import warn
from polars_ca.limits import check_size
from polars_ca.model.labels import as_text

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
CELL_CHARACTERS = 32_767
CELL_DIGITS = 15


def without_formulas(frames: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """The frames with an apostrophe before each label or heading that could start a formula."""
    guarded, changed = {}, {}
    for name, frame in frames.items():
        texts = flattened(frame)
        headings = pl.Series(texts.columns)
        for cells in (headings, *texts.select(cs.string())):
            changed.update(dict.fromkeys(cells.filter(_could_be_formula(cells))))
        guarded[name] = texts.with_columns(_guarded(cells) for cells in texts.select(cs.string()))
        guarded[name].columns = _guarded(headings).to_list()
    if changed:
        warn(
            f"An apostrophe was put before {first_few(list(changed))}, which a spreadsheet would "
            "run as a formula. Give --exact-labels to write labels unchanged."
        )
    return guarded


def _could_be_formula(cells: pl.Series) -> pl.Series:
    return cells.str.contains(r"^\s*[=+\-@]") & ~cells.str.contains(r"^-[0-9]+(\.[0-9]+)?$")


def _guarded(cells: pl.Series) -> pl.Series:
    return ("'" + cells).zip_with(_could_be_formula(cells), cells).alias(cells.name)


def flattened(frame: pl.DataFrame) -> pl.DataFrame:
    """Categories, lists, spans and the like as text, which is all that a cell can hold."""

    def spelled(column: pl.Series) -> pl.Series:
        if isinstance(column.dtype, pl.List) and not column.dtype.inner.is_nested():
            return column.cast(pl.List(pl.String)).list.join("; ")
        return as_text(column)

    kinds = cs.categorical() | cs.enum() | cs.nested() | cs.duration() | cs.binary()
    return frame.with_columns(map(spelled, frame.select(kinds)))


def write_workbook(frames: Mapping[str, pl.DataFrame], path: Path) -> None:
    """One sheet for each frame. Text is stored as text, so labels need no apostrophe."""
    try:
        import xlsxwriter  # type: ignore[import-untyped]
    except ImportError:
        raise CAError("Writing Excel needs XlsxWriter.", "pip install xlsxwriter") from None

    sheets = {name: _sheet_cells(name, frame) for name, frame in frames.items()}
    options = {"constant_memory": True, "nan_inf_to_errors": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            # Left to itself, XlsxWriter takes "=1" and "{=1}" for formulas.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, frame.width - 1, 16)
            sheet.write_row(0, 0, frame.columns, bold)
            for row, cells in enumerate(frame.iter_rows(), start=1):
                sheet.write_row(row, 0, cells)


def _sheet_cells(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    cells = flattened(frame)
    cells = cells.with_columns(map(as_text, cells.select(cs.temporal())))
    exact = cells.select(cs.integer() | cs.decimal())
    cells = cells.with_columns(column.cast(pl.String) for column in exact if _is_long(column))
    longest = max(
        (text.str.len_chars().top_k(1).sum() for text in cells.select(cs.string())), default=0
    )
    for size, limit, unit in (
        (cells.height + 1, SHEET_ROWS, "rows"),
        (cells.width, SHEET_COLUMNS, "columns"),
        (int(longest), CELL_CHARACTERS, "characters in a cell"),
    ):
        check_size(f"The sheet {name!r}", size, limit, unit, "choose --format csv or parquet.")
    return cells


def _is_long(numbers: pl.Series) -> bool:
    """Whether a spreadsheet would round any of these, and so merge two IDs."""
    digits = numbers.cast(pl.String).str.replace(r"(\.[0-9]*?)0+$", "${1}")
    return bool((digits.str.count_matches("[0-9]") > CELL_DIGITS).any())
