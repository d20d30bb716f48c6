"""What the report says, before any chart is drawn; and how its file is written."""

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca.fits.outline import sections
from polars_ca.report.blocks import Figure, Note, Sentences, TextTable
from tests.tables import fit_long, generated, long, quietly


def blocks(fit, kind):
    return [b for part in fit._outline().sections for b in part.blocks if isinstance(b, kind)]


def table(fit, title):
    return next(block for block in blocks(fit, TextTable) if block.title.startswith(title))


def lines(listed):
    return list(zip(*(column.cells for column in listed.columns), strict=True))


def test_the_reading_comes_first_and_loses_no_sentence():
    fit = fit_long(generated())
    headings = [section.heading for section in fit._outline().sections]
    assert headings == [
        "Reading",
        "Maps",
        "Dimensions",
        "Residuals",
        "Contributions",
        "Clusters",
        "Tables",
    ]
    reading, _ = blocks(fit, Sentences)
    said = [reading.lead, *(text for _, texts in reading.topics for text in texts)]
    assert said == fit.describe()["text"].to_list()


def test_a_table_of_points_holds_numbers_known_in_closed_form():
    # Both rows lie 0.5 from the centre, on the only dimension.
    fit = polars_ca.fit_matrix([[30, 10], [10, 30]], ["a", "b"], ["x", "y"])
    assert lines(table(fit, "Rows")) == [
        ("a", "50.0%", "0.500", "50.0%", "100.0%"),
        ("b", "50.0%", "−0.500", "50.0%", "100.0%"),
    ]
    assert lines(table(fit, "The data")) == [("a", "30", "10"), ("b", "10", "30")]
    assert lines(table(fit, "Eigenvalues")) == [("1", "0.2500", "100.0%", "100.0%")]


def test_a_turned_fit_is_reported_on_its_turned_axes():
    turned = fit_long(generated()).focus("c001")
    line = next(line for line in lines(table(turned, "Columns")) if line[0] == "c001")
    assert (line[3], line[-1]) == ("0.000", "100.0%")


def test_a_large_fit_shows_its_top_points_and_says_so():
    counts = generated(120, 20)
    fit = fit_long(counts, supplementary_rows=["r000"])
    rows = table(fit, "Rows")
    active = fit.rows().filter(~pl.col("supplementary"))
    inertia = pl.col("mass") * (pl.col("dim_1") ** 2 + pl.col("dim_2") ** 2)
    top = active.sort(inertia, descending=True)["row"].head(30).to_list()
    assert rows.columns[0].cells == [*top, "r000 (supplementary)"]
    assert "The 30 largest contributors of 119 points are shown." in rows.caption

    data = table(fit, "The data")
    heaviest = sorted(np.argsort(-counts.sum(axis=0))[:13])
    assert [column.heading for column in data.columns[1:]] == [f"c{j:03}" for j in heaviest]
    assert "30 largest of 120 rows" in data.caption
    assert "13 largest of 20 columns" in data.caption


def test_a_table_with_too_many_cells_is_never_listed(monkeypatch):
    monkeypatch.setattr(sections, "MOST_CELLS", 34)
    for method in ("cells", "table"):
        monkeypatch.setattr(polars_ca.CA, method, lambda _: pytest.fail("listed"))
    notes = blocks(fit_long(generated(7, 5)), Note)
    assert ["the table has 35 cells" in note.text for note in notes] == [True, True]


def test_a_fit_with_no_dimensions_says_why_it_has_no_charts():
    with quietly():
        fit = fit_long([[20, 40], [30, 60]])
    assert blocks(fit, Figure) == []
    assert "no dimensions" in blocks(fit, Note)[0].text
    assert fit._outline().findings == [("No inertia", fit.diagnostics()["message"].item())]


def test_a_fit_without_its_rows_shows_the_columns_and_says_why():
    fit = fit_long(long(generated()).lazy(), collect_rows=False)
    assert "collect_rows=False" in blocks(fit, Note)[0].text
    assert [listed.title for listed in blocks(fit, TextTable)] == ["Eigenvalues", "Columns: col"]


def test_many_groups_are_all_compared_and_the_first_told_in_full():
    waves = pl.concat(long(generated(4, 3, seed)).with_columns(wave=seed) for seed in range(8))
    with quietly():
        fit = fit_long(waves, by="wave")
    headings = [section.heading for section in fit._outline().sections]
    assert headings[2:] == [f"wave: {wave}" for wave in range(6)]
    assert table(fit, "The groups").columns[0].cells == list("01234567")
    assert "first 6 of 8 groups" in blocks(fit, Note)[0].text


def test_groups_that_their_answers_give_away_are_all_assigned_rightly():
    answers = pl.DataFrame({"group": ["a"] * 10 + ["b"] * 20, "q": ["x"] * 10 + ["y"] * 20})
    with quietly():
        fit = polars_ca.discriminant(answers, ["q"], "group")
    assert lines(table(fit, "How well")) == [("a", "10", "100.0%", "–"), ("b", "20", "100.0%", "–")]


@pytest.mark.parametrize("name", ["mass", "label", "dim_1", "^.*$", "pH"])
def test_a_key_column_may_have_any_name(name):
    data = long(generated()).rename({"row": name})
    fit = polars_ca.fit(data, name, "col", "n")
    with quietly():
        assert lines(table(fit, "The data"))[0] == ("r000", *map(str, generated()[0]))
        assert fit._outline().title.endswith(f"{name[1:]} by col")


def test_a_failed_report_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def failing(*_, **__):
        raise ValueError("no renderer")

    monkeypatch.setattr("vl_convert.vegalite_to_svg", failing)
    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(ValueError, match="no renderer"):
        fit_long(generated()).report(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, "old")]


def test_a_bad_folder_or_title_is_refused_by_name(tmp_path):
    fit = fit_long(generated())
    with pytest.raises(polars_ca.CAError, match="folder does not exist"):
        fit.report(tmp_path / "absent" / "report.html")
    with pytest.raises(polars_ca.CAError, match="`title` must be"):
        fit.report(tmp_path / "report.html", title=3)
