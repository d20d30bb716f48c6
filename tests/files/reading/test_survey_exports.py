"""One line for each respondent, as survey tools and R save it. All data is generated."""

import numpy as np
import polars as pl
import pytest

from polars_ca import CAError, CAWarning
from polars_ca.files.reading.rows import Row
from polars_ca.files.reading.subheadings import count_subheadings
from tests.files.reading.saved_tables import as_rows, as_text, as_workbook, whole_and_scanned

BRANDS, SCALE = ["Alpha", "Bravo", "Citrus"], ["Ja", "Nein", "Vielleicht"]
RECORDS = [[f"R_{i}", BRANDS[i % 3], SCALE[i // 3 % 3], 20 + i] for i in range(12)]
CODES = ["ResponseId", "Q1", "Q2", "Q3"]
QUESTIONS = ["Antwort-ID", "Welche Marke kaufen Sie?", "Ist sie günstig?", "Alter"]
IMPORT_IDS = [f'{{"ImportId":"QID{i}"}}' for i in range(4)]


@pytest.mark.parametrize("lines", [[QUESTIONS], [QUESTIONS, IMPORT_IDS], [["", *["回答"] * 3]]])
@pytest.mark.parametrize("save", [as_text, lambda rows: as_workbook({"Data": rows})])
@whole_and_scanned
def test_further_lines_of_headings_are_not_records(load, lines, save):
    content = save([CODES, *lines, *RECORDS])
    with pytest.warns(CAWarning, match=f"headings too.*--header-lines {len(lines) + 1}"):
        assert as_rows(load(content)) == [CODES, *RECORDS]
    assert load(content, header_lines=len(lines) + 1).height == 12
    assert load(content, header_lines=1, columns=["Q1", "Q2"]).height == 12 + len(lines)


def test_a_column_answers_to_its_question_and_can_be_called_by_it(load):
    questions = ["ID", "Which fit? - Alpha", "Which fit? - Bravo", "Your age"]
    content = as_text([CODES, questions, *RECORDS])
    called = load(content, header_lines=2, questions=True)
    assert called.columns == ["ResponseId", "Alpha", "Bravo", "Your age"]
    assert load(content, header_lines=2, columns=["your age", "Q1"]).row(0) == (20, "Alpha")


def test_a_question_over_several_columns_leaves_their_names_to_the_next_line(load):
    rows = [
        ["Respondent", "Collector", "Brand", "Drinks?", "", "", "Snacks?", ""],
        ["", "", "Response", "Tea", "Coffee", "Juice", "Nuts", "Fruit"],
    ]
    options = rows[1][3:]
    for i in range(12):
        rows.append([900 + i, 7, BRANDS[i % 3], *(o * ((i + len(o)) % 3 > 0) for o in options)])
    with pytest.warns(CAWarning, match="headings too"):
        frame = load(as_text(rows))
    assert (frame.columns, frame.height) == ([*rows[0][:3], *options], 12)


def test_a_first_record_is_hardly_ever_taken_for_a_heading():
    rng, taken = np.random.default_rng(0), 0
    for _ in range(300):
        n, width, n_levels = rng.choice([5, 20, 199]), rng.integers(2, 7), rng.choice([3, 30, 500])
        labels = np.array(
            ["".join(rng.choice(list("abcdef"), rng.integers(3, 12))) for _ in "x" * 40]
        )
        cells = labels[np.minimum(rng.zipf(1.6, (n, width)), n_levels) % 40]
        rows = [Row(i + 2, list(row)) for i, row in enumerate(cells)]
        taken += count_subheadings(Row(1, [f"q{j}" for j in range(width)]), rows) > 0
    assert taken == 0


@pytest.mark.parametrize("mark", [";", ",", ", ", "|", "\n"])
@whole_and_scanned
def test_several_answers_in_a_cell_are_noticed_and_can_be_split(load, mark):
    lists = [["Tea", "Coffee"], ["Tea"], [], ["Coffee", "Juice (any, all)"], ["Juice (any, all)"]]
    content = as_text([["age", "drinks"], *(["old", mark.join(picks)] for picks in lists * 2)])
    with pytest.warns(CAWarning, match="split=.*--split drinks"):
        assert load(content)["drinks"].dtype == pl.String
    assert load(content, labels="drinks").height == 10
    assert load(content, split="drinks")["drinks"].to_list() == lists * 2


def test_a_comma_inside_an_answer_does_not_split_it(load):
    cells = ["Cheap, but good, Modern", "Modern", "Cheap, but good", "Modern, Fun"]
    frame = load(as_text([["id", "q"], *enumerate(cells)]), split="q")
    assert set(frame["q"].explode(empty_as_null=False)) == {"Cheap, but good", "Modern", "Fun"}


def test_answers_are_split_where_told_and_merged_like_labels(load):
    content = "id,q\na,Tea / Coffee /\nb,tea / Tea\nc,Tea\n"
    frame = load(content, split="q", split_on="/", merge_case=True)
    assert frame["q"].to_list() == [["Tea", "Coffee"], ["Tea"], ["Tea"]]
    with pytest.raises(CAError, match="columns to split"):
        load(content, split_on="/")


def test_labels_with_parts_are_not_taken_for_several_answers(load):
    places = ["Paris, France", "Lyon, France", "Paris, Texas", "Yes", "Yes, often", "Yes, once"]
    assert load(as_text([["place", "n"], *([place, 1] for place in places)])).height == 6


@whole_and_scanned
def test_a_bare_na_is_missing_where_text_is_quoted(load):
    content = '"q","r","n"\n"DNA, NA",NA,1\nNA,"y",NA\n"b","x",3\n'
    assert load(content).rows() == [("DNA, NA", None, 1), (None, "y", None), ("b", "x", 3)]
    assert load(content.replace('"b"', '"NA"'))["q"].to_list() == ["DNA, NA", None, "NA"]
    assert load("q,r\nb,x\nNA,y\n")["q"].to_list() == ["b", "NA"]
