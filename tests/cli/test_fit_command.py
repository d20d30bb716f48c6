"""From a file and flags to the fit that the library gives."""

import io
import sys

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca.files.reading import scanning
from tests.files.reading.saved_tables import LONG, WIDE, as_frame, as_text, as_workbook, saved
from tests.oracles import SHARED

KEYS = ("--row", "brand", "--col", "attribute", "--count", "n")
COORDINATES = ("--print", "coordinates")
MESSY = SHARED / "messy"


def points(frame):
    return frame.drop("variable").sort("side", "label")


@pytest.fixture(scope="module")
def clean():
    return points(polars_ca.fit(as_frame(LONG), *LONG[0]).coordinates())


def test_the_default_output_is_the_fits_summary(run, tmp_path):
    result = run("fit", saved(tmp_path, as_text(LONG)), *KEYS)
    assert (result.status, result.err) == (0, "")
    summary = f"{polars_ca.fit(as_frame(LONG), *LONG[0])}\nThe pattern is unlikely to be chance"
    assert result.out.startswith(summary)


def test_totals_titles_and_blanks_give_the_clean_result_and_warn_on_stderr(run, tmp_path, clean):
    body = [[*row[:-1], row[-1] or None, sum(row[1:])] for row in WIDE[1:]]
    total = ["Total", 5700, 12900, 11000, 29600]
    rows = [["Image"], [], [None, *WIDE[0][1:], "Total"], *body, total, [], ["Source: panel"]]
    for content in (as_text(rows), as_workbook({"Data": rows})):
        result = run("fit", saved(tmp_path, content), *COORDINATES)
        assert_frame_equal(points(result.frame), clean)
        assert result.err.count("polars-ca: warning:") == 4


@pytest.mark.parametrize("scanned_from", [0, 2**20])
def test_column_names_match_in_any_case(run, tmp_path, clean, monkeypatch, scanned_from):
    monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", scanned_from)
    rows = [["Brand ", "ATTRIBUTE", "N", "unused"], *([*row, "1,5"] for row in LONG[1:])]
    result = run("fit", saved(tmp_path, as_text(rows)), *KEYS, *COORDINATES)
    assert_frame_equal(points(result.frame), clean)


@pytest.mark.parametrize("kind", ["csv", "parquet", "excel"])
def test_standard_input_takes_any_format(run, monkeypatch, clean, kind):
    content = io.BytesIO()
    getattr(as_frame(WIDE), f"write_{kind}")(content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content.getvalue())))
    assert_frame_equal(points(run("fit", "-", *COORDINATES).frame), clean)


@pytest.mark.skipif(not MESSY.is_dir(), reason="../shared/messy is absent")
def test_the_messy_samples_give_their_stated_results(run, clean):
    for file in [*MESSY.glob("wide_*"), MESSY / "long_clean.csv", MESSY / "long_typed.csv"]:
        flags = KEYS if file.name.startswith("long") else ()
        assert_frame_equal(points(run("fit", file, *flags, *COORDINATES).frame), clean)
    bad = run("fit", MESSY / "long_bad_count.csv", *KEYS)
    assert bad.status == 1
    assert "line 11, column 'n': '12o0'" in bad.err
    twins = (MESSY / "long_case_twins.csv", *KEYS, *COORDINATES)
    assert all(
        word in run("fit", *twins).err for word in ("'Brawndo'", "'brawndo'", "--merge-case")
    )
    assert_frame_equal(points(run("fit", *twins, "--merge-case").frame), clean)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--n-dims 1", {"n_dims": 1}),
        ("--n-dims all", {"n_dims": None}),
        ("--supplementary-rows NA 007", {"supplementary_rows": ["NA", "007"]}),
        ("--supplementary-cols Tasty", {"supplementary_cols": ["Tasty"]}),
        ("--subset-rows NA 007", {"subset_rows": ["NA", "007"]}),
        ("--subset-cols Tasty Aesthetic", {"subset_cols": ["Tasty", "Aesthetic"]}),
        ("--aggregate mean", {"aggregate": "mean"}),
        ("--by wave", {"by": "wave"}),
    ],
)
def test_flags_reach_the_fit(run, tmp_path, flags, options):
    long = as_frame(LONG)
    data = pl.concat([long.with_columns(wave=2), long[1:].with_columns(pl.col("n") + 900, wave=10)])
    data.write_csv(tmp_path / "t.csv")
    result = run("fit", "t.csv", *KEYS, *flags.split(), "--scaling", "standard", *COORDINATES)
    expected = polars_ca.fit(data, *LONG[0], **options).coordinates("standard")
    assert_frame_equal(result.frame, expected, check_dtypes=False)


def test_blank_labels_follow_the_nulls_flag(run, tmp_path):
    file = saved(tmp_path, as_text(LONG).replace("NA,", ","))
    assert "(missing)" in run("fit", file, *KEYS, "--nulls", "label", *COORDINATES).out
    assert run("fit", file, *KEYS, "--nulls", "raise").status == 1


def test_numbers_as_labels_sort_as_numbers_and_can_be_named(run, tmp_path):
    file = saved(tmp_path, "age,drink,n\n10,a,30\n10,b,9\n9,a,10\n9,b,20\n2,a,5\n2,b,25\n")
    flags = "--row age --col drink --count n --supplementary-rows 9 --print rows"
    rows = run("fit", file, *flags.split()).frame
    assert rows.select("age", "supplementary").rows() == [(2, False), (9, True), (10, False)]


@pytest.mark.parametrize(
    "content",
    [
        as_text(LONG),
        "brand,year,n\na,2020,1\na,2021,5\nb,2020,4\nb,2021,2\n",
        "a,b,c\n5,1,2\n9,4,1\n",
    ],
    ids=["text keys", "numeric key", "no labels"],
)
def test_a_table_that_may_be_long_is_not_taken_for_a_wide_one(run, tmp_path, content):
    result = run("fit", saved(tmp_path, content))
    assert (result.status, result.out) == (1, "")
    assert "--row R --col C" in result.err


def test_repeated_rows_add_up_if_the_table_is_said_to_be_wide(run, tmp_path, clean):
    file = saved(tmp_path, as_text(WIDE + WIDE[1:]))
    assert_frame_equal(points(run("fit", file, "--wide", *COORDINATES).frame), clean)


@pytest.mark.parametrize("heading", ["", "id"])
def test_an_index_and_remarks_are_left_out_with_a_warning(run, tmp_path, clean, heading):
    rows = [[heading, *WIDE[0], "remark"], *([i, *row, "ok"] for i, row in enumerate(WIDE[1:]))]
    result = run("fit", saved(tmp_path, as_text(rows)), *COORDINATES)
    assert_frame_equal(points(result.frame), clean)
    assert "'remark'" in result.err
    assert "numbers the rows" in result.err


def test_years_label_the_rows_of_a_table_with_no_text(run, tmp_path):
    file = saved(tmp_path, "year,a,b\n2020,10,25\n2021,30,9\n2022,15,15\n")
    assert run("fit", file, "--print", "rows").frame["year"].to_list() == [2020, 2021, 2022]


def test_a_garbled_column_of_counts_is_not_left_out(run, tmp_path):
    file = saved(tmp_path, "brand,a,b,c\nx,10,20,<5\ny,30,4,<5\nz,5,6,7\n")
    assert "--numbers" in run("fit", file).err
    assert "line 2, column 'c': '<5'" in run("fit", file, "--numbers", "c").err
    table = run("fit", file, "--columns", "b", "a", "--print", "table").frame
    assert table.columns == ["brand", "b", "a"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("missing.csv", 1, "There is no file missing.csv"),
        ("table.csv --row brnd --col attribute", 1, "did you mean 'brand'"),
        ("table.csv --col attribute", 1, "both --row and --col"),
        ("table.csv --row brand", 1, "two or more columns of numbers"),
        ("table.csv --row n --col brand --count attribute", 1, "'Tasty' is not a number"),
        ("table.csv --row brand --col attribute --subset-rows Nope", 1, "'Nope'"),
        ("table.csv --n-dims 0", 2, "a number from 1 up"),
        ("table.csv --print nothing", 2, "coordinates"),
    ],
)
def test_bad_input_gives_one_message_and_a_failing_status(run, tmp_path, words, status, message):
    saved(tmp_path, as_text(LONG))
    result = run("fit", *words.split())
    assert (result.status, result.out, result.err.count("error:")) == (status, "", 1)
    assert message in result.err
