"""Survey exports on the command line."""

import polars as pl
import pyreadstat
import pytest

from tests.files.reading.saved_tables import as_text, as_workbook, saved
from tests.grids import PATTERN, SURVEY, TICKS
from tests.oracles import SHARED
from tests.tables import assert_close

SAMPLES = SHARED / "messy" / "surveys"
TABLE = SURVEY.ca.fit_grid(pattern=PATTERN, weight="weight").table()
GRID = SURVEY.select("weight", TICKS)
CODES = {name: f"Q5_{int(name[4]) + 1}_{int(name[7]) + 1}" for name in GRID.columns[1:]}
QUESTIONS = {code: f"Which fit? - {name[3:5]} - {name[6:]}" for name, code in CODES.items()}
BY_CODE = ("--pattern", r"Q5_(?P<brand>\d+)_(?P<attribute>\d+)")
WEIGHTED = ("--weight", "weight", "--print", "table")


def test_a_workbook_becomes_a_report_that_keeps_the_readers_warnings(run, tmp_path):
    rows = [["Generated survey"], [], GRID.columns, *GRID.rows()]
    file = saved(tmp_path, as_workbook({"Data": rows}), "survey.xlsx")
    result = run(
        "grid", file, "--pattern", PATTERN, *WEIGHTED, "--report", "out.html", "--out", "o"
    )
    assert_close(result.frame, TABLE)
    page = (tmp_path / "out.html").read_text()
    assert all(words in page for words in ("above the header", "Ellipses", "respondent"))
    assert "file_reading" in pl.read_csv(tmp_path / "o" / "diagnostics.csv")["kind"]


@pytest.mark.parametrize("pattern", [BY_CODE[1], r"(?P<brand>b\d) - (?P<attribute>.+)"])
def test_numbered_columns_take_their_labels_from_the_questions(run, tmp_path, pattern):
    rows = [["weight", *QUESTIONS], ["Weight", *QUESTIONS.values()], *GRID.rows()]
    file = saved(tmp_path, as_text(rows))
    assert_close(run("grid", file, "--pattern", pattern, *WEIGHTED, "--save", "g.ca").frame, TABLE)
    assert_close(
        run("score", "g.ca", file).frame[:, :3],
        run("grid", file, "--pattern", pattern, *WEIGHTED[:3], "rows").frame[:, :3],
    )


@pytest.mark.parametrize("picked", ["1", "Fits"])
def test_an_spss_grid_is_picked_by_code_or_by_label(run, tmp_path, picked):
    labels = {code: {1: "Fits", 2: "Does not fit"} for code in QUESTIONS}
    coded = GRID.with_columns(TICKS.as_expr() * -1 + 2).rename(CODES)
    pyreadstat.write_sav(coded, "s.sav", column_labels=QUESTIONS, variable_value_labels=labels)
    assert "'Does not fit', 'Fits'" in run("grid", "s.sav", *BY_CODE).err
    assert_close(run("grid", "s.sav", *BY_CODE, "--picked", picked, *WEIGHTED).frame, TABLE)


def test_cells_that_list_brands_are_split(run, tmp_path):
    file = saved(tmp_path, "id,fun,safe\n1,a;b,b\n2,a,\n3,a,b;a\n")
    both = ("fun", "safe")
    table = run("grid", file, "--columns", *both, "--split", *both, "--print", "table").frame
    assert table.rows() == [("a", 3, 1), ("b", 1, 2)]
    variables = run("mca", file, "--id", "id", "--split", *both, "--print", "variables").frame
    assert variables["variable"].to_list() == ["fun: a", "fun: b", "safe: a", "safe: b"]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Kunde", [100, 107, 107, 121, 128, 135]),
        ("plz", [80331, 10115, 50667, 20095, 70173, 60311]),
        ("StoreID", [7, 3, 9, 4, 12, 5]),
        ("liking", [7, 3, 9, 4, 7, 5]),
    ],
)
def test_a_column_that_is_no_count_is_not_counted_in_silence(run, tmp_path, heading, values):
    rows = [[f"r{i}", value, 9 + i % 3, 20 - 2 * i, 5 + i] for i, value in enumerate(values)]
    result = run("fit", saved(tmp_path, as_text([["row", heading, *"abc"], *rows])))
    assert f"Counted {heading!r}" in result.err


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="../shared/messy is absent")
@pytest.mark.parametrize(
    ("words", "shape", "said"),
    [
        ("qualtrics.csv --row Q1 --col Q2", (3, 3, 30), ""),
        ("surveymonkey.csv --row Brand --col Value", (3, 3, 30), ""),
        ("forms_multiselect.csv --row Age --col Drinks", (3, 7, 40), "--split"),
        ("forms_multiselect.csv --row Age --col Drinks --split Drinks", (3, 3, 80), ""),
        ("labels.sav --row region --col brand", (3, 3, 60), ""),
        ("labels.dta --row region --col brand", (3, 3, 60), ""),
        ("cata_id_column.csv --row product --wide", (3, 5, 5236), "'respondent', 'liking'"),
        (
            "cata_id_column.csv --row product --id respondent --columns Sweet Sour Crisp",
            (3, 3, 45),
            "",
        ),
        ("code_column.csv", (3, 4, 935), "'code'"),
        ("biom_numeric_ids.txt", (4, 3, 110), "'taxonomy'"),
        ("merged_banner.xlsx", (3, 4, 374), "'Total'"),
        ("spss_crosstab.xlsx", (3, 3, 289), ""),
        ("sig_letters.csv", (3, 3, 3), "dropped"),
        ("eurostat_colon.tsv", (3, 4, 306), "missing"),
        ("star_cells.csv", (3, 4, 306), "missing"),
        ("side_by_side.xlsx --row brand", (3, 3, 289), "shop"),
        ("stacked_one_header.xlsx", (5, 3, 578), "--block"),
    ],
)
def test_the_sample_exports_give_their_stated_results(run, words, shape, said):
    file, *flags = words.split()
    result = run("fit", SAMPLES / file, *flags, "--print", "summary")
    assert result.frame.select("n_rows", "n_cols", "n").row(0) == pytest.approx(shape)
    assert said in result.err
