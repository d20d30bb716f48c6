"""Workbooks, formats with types of their own, globs, and files too large to read whole."""

import datetime
import io
import zipfile
from pathlib import Path

import polars as pl
import pytest

from polars_ca import CAError, CAWarning
from polars_ca.files.reading import input_files as sources
from polars_ca.files.reading import scanning
from polars_ca.files.reading.entry import read, scan
from polars_ca.files.reading.options import ReadOptions
from tests.files.reading.saved_tables import (
    LONG,
    WIDE,
    as_frame,
    as_open_document,
    as_rows,
    as_text,
    as_workbook,
    saved,
)


@pytest.mark.parametrize("scanned_from", [0, 2**20])
@pytest.mark.parametrize("kind", ["parquet", "ipc", "ipc_stream", "ndjson", "json", "excel"])
def test_a_format_is_told_by_its_content(tmp_path, monkeypatch, kind, scanned_from):
    monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", scanned_from)
    content = io.BytesIO()
    getattr(as_frame(LONG), f"write_{kind}")(content)
    assert as_rows(read(saved(tmp_path, content.getvalue(), "export [1].dat"))) == LONG


@pytest.mark.parametrize("kind", ["parquet", "ipc", "ndjson", "excel"])
def test_a_cut_off_file_is_refused(tmp_path, kind):
    content = io.BytesIO()
    getattr(as_frame(LONG), f"write_{kind}")(content)
    with pytest.raises(CAError, match=r"table.csv cannot be (read|opened)"):
        read(saved(tmp_path, content.getvalue()[:-20]))


def test_stored_types_are_kept_and_text_is_tidied(tmp_path):
    day = datetime.date(2024, 1, 2)
    pl.DataFrame({"day": [day], "code": ["12 "], "n": ["1,200.5"]}).write_parquet(tmp_path / "t")
    assert read(tmp_path / "t", numbers="n").rows() == [(day, "12", 1200.5)]


def test_a_late_fraction_in_json_lines_is_not_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", 0)
    content = '{"a": "x", "n": 1}\n' * 500 + '{"a": "y", "n": 0.5, "b": "z"}\n'
    assert read(saved(tmp_path, content)).row(-1) == ("y", 0.5, "z")


def test_a_pivot_table_is_found_anywhere_on_its_sheet(tmp_path):
    rows = [["Sum of n", "Column Labels"], *WIDE[:-1], ["Brawndo", 300, 700, None]]
    with pytest.warns(CAWarning, match="above the header: 'Sum of n"):
        assert as_rows(read(saved(tmp_path, as_workbook({"Pivot": rows}, corner=(2, 1))))) == WIDE


def test_the_sheet_with_the_table_is_read(tmp_path):
    sheets = {"Notes": [["Read me"], ["Wave 3"]], "Old": LONG, "Data": WIDE}
    assert as_rows(read(saved(tmp_path, as_workbook(sheets, hidden=["Old"])))) == WIDE


def test_of_several_tables_the_first_is_read_with_a_warning(tmp_path):
    file = saved(tmp_path, as_workbook({"Wide": WIDE, "Long": LONG}))
    with pytest.warns(CAWarning, match="--sheet Long"):
        assert as_rows(read(file)) == WIDE
    assert as_rows(read(file, sheet="long")) == LONG
    with pytest.raises(CAError, match="did you mean 'Long'"):
        read(file, sheet="Lung")


def test_stored_numbers_are_exact_whatever_the_text_cells_look_like(tmp_path):
    rows = [["a", "b", "n"], ["x", 1.5, 1.234], ["y", "q", 1e-12], ["z", "r", "1.200,5"]]
    frame = read(saved(tmp_path, as_workbook({"Data": rows})))
    assert frame.rows() == [("x", "1.5", 1.234), ("y", "q", 1e-12), ("z", "r", 1200.5)]


def test_an_error_cell_is_not_zero(tmp_path):
    content = as_workbook({"Data": [*WIDE, ["Late", 1, "#DIV/0!", 2]]}, corner=(2, 1))
    with pytest.raises(CAError, match="sheet 'Data', row 9, column 'Aesthetic': '#DIV/0!'"):
        read(saved(tmp_path, content))


def test_a_formula_with_no_stored_result_gives_a_warning(tmp_path):
    content = as_workbook({"Data": [*WIDE, ["Late", 1, "=1+1", 2]]})
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new,
    ):
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"</f><v>0</v>", b"</f><v></v>"))
    with pytest.warns(CAWarning, match="never calculated"):
        read(tmp_path / "new.xlsx")


def test_a_sheet_with_a_far_stray_cell_is_refused_before_it_is_allocated(tmp_path):
    rows = [*WIDE, *[[]] * 5_000, [None] * 16_000 + ["x"]]
    with pytest.raises(CAError, match="the limit is 50,000,000"):
        read(saved(tmp_path, as_workbook({"Data": rows})))


def test_an_old_excel_workbook_is_read():
    with pytest.warns(CAWarning, match="above the header: 'Generated data'"):
        assert as_rows(read(Path(__file__).with_name("wide.xls"))) == WIDE


def test_an_open_document_is_read_unless_it_spans_too_many_cells(tmp_path):
    def repeated(cell):
        return (
            '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            f'table:number-columns-repeated="1000" {cell}/></table:table-row>'
        )

    assert as_rows(read(saved(tmp_path, as_open_document(WIDE, repeated(""))))) == WIDE
    vast = as_open_document(WIDE, repeated('office:value-type="float" office:value="1"'))
    with pytest.raises(CAError, match="the limit is 50,000,000"):
        read(saved(tmp_path, vast))


def test_a_glob_matches_columns_by_name_and_names_the_file_at_fault(tmp_path):
    saved(tmp_path, as_text(LONG[:7]), "1.csv")
    second = as_text([["N", "Attribute", "Brand"], *(row[::-1] for row in LONG[7:])], ";")
    saved(tmp_path, second, "2.csv")
    assert as_rows(read(tmp_path / "*.csv")) == LONG
    saved(tmp_path, second.replace("1200", "12o0"), "2.csv")
    with pytest.raises(CAError, match=r"2\.csv, line 5, column 'n'"):
        read(tmp_path / "*.csv")
    saved(tmp_path, as_text([[*row, "x"] for row in LONG]), "2.csv")
    with pytest.raises(CAError, match="same columns"):
        read(tmp_path / "*.csv")


def test_a_glob_gives_the_keys_of_partition_folders(tmp_path):
    for wave in (1, 2):
        (tmp_path / f"wave={wave}").mkdir()
        as_frame(LONG).write_parquet(tmp_path / f"wave={wave}" / "part.parquet")
    assert read(tmp_path / "**" / "*.parquet")["wave"].to_list() == [1] * 15 + [2] * 15


def test_a_path_that_is_no_file_is_explained(tmp_path):
    saved(tmp_path, "", "brands.csv")
    with pytest.raises(CAError, match=r"no file(.|\n)*'brands.csv'"):
        read(tmp_path / "brand.csv")
    with pytest.raises(CAError, match="is a folder"):
        read(tmp_path)


@pytest.fixture
def too_large(monkeypatch):
    """A file that cannot be read whole, with 3,000 plain records before the given ending."""
    monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", 0)
    monkeypatch.setattr(sources, "IN_MEMORY_BYTES", 1_000)
    return lambda ending: as_text(LONG[:1] + LONG[1:] * 200) + ending + as_text(LONG[1:] * 10)


def test_a_large_file_is_scanned_and_mended_to_its_end(tmp_path, too_large):
    frame = scan(saved(tmp_path, too_large('NA ,Tasty,"1,000.5"\n')), ReadOptions())
    assert "csv scan" in frame.explain().lower()
    assert frame.collect().row(3_000) == ("NA", "Tasty", 1000.5)


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("NA,Tasty,12o0\n", "row 3002, column 'n': '12o0'"),
        ("NA,Tasty,1,200\n", "rows differ in length(.|\n)*limit"),
        ("NA,Tasty\n", "rows differ in length"),
        ("brand,attribute,n\n", "row 3002 repeats the header"),
    ],
)
def test_a_fault_deep_in_a_large_file_is_found(tmp_path, too_large, ending, message):
    with pytest.raises(CAError, match=message):
        scan(saved(tmp_path, too_large(ending)), ReadOptions(columns=["brand", "n"]))


def test_a_code_page_that_shows_late_in_a_large_file_is_still_read(tmp_path, monkeypatch):
    monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", 0)
    monkeypatch.setattr(scanning, "_EXCERPT_BYTES", 100)
    content = ("a,b,n\n" + "x,p,1\n" * 100 + "Café,q,2\n").encode("cp1252")
    with pytest.warns(CAWarning, match="cp1252"):
        assert read(saved(tmp_path, content)).row(-1) == ("Café", "q", 2)
