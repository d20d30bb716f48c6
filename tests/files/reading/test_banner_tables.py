"""Crosstabs as tabulation programs and statistical offices lay them out."""

import pytest

from polars_ca import CAError, CAWarning
from polars_ca.findings import heard_by
from tests.files.reading.saved_tables import as_rows, as_text, as_workbook

REGIONS = ["North", "South", "West"]
COUNTS = [["Alpha", 50, 20, 10], ["Bravo", 15, 60, 22], ["Citrus", 30, 12, 70]]
SHOPS = [["Shop", 40, 50, 60], ["Online", 55, 42, 42]]


@pytest.fixture(params=[as_text, lambda rows: as_workbook({"Data": rows})], ids=["csv", "xlsx"])
def table(request, load):
    """The rows that are read from these, and all the warnings as one text."""

    def read(rows, **options):
        width, said = max(map(len, rows)), []
        padded = [[*row, *[None] * (width - len(row))] for row in rows]
        with heard_by(said.append):
            return as_rows(load(request.param(padded), **options)), " ".join(said)

    return read


def test_headings_merged_down_and_across_name_each_column(table):
    top = [["Brand", "Total", "Sex", None, "Age"], [None, None, "Men", "Women", "Young", "Old"]]
    body = [["Alpha", 70, 50, 20, 39, 31], ["Bravo", 75, 15, 60, 63, 12]]
    assert table([["Table 1"], *top, *body])[0] == [["Brand", "Total", *top[1][2:]], *body]


def test_a_banners_total_is_a_margin_of_each_of_its_groups(load):
    banner = load("brand,Total,Men,Women,Young,Old\na,70,50,20,39,31\nb,75,15,60,63,12\n")
    with pytest.warns(CAWarning, match="Dropped the column 'Total'"):
        assert banner.ca.fit_table().columns().height == 4


def test_three_lines_of_headings_are_joined_where_the_last_repeats(table):
    top = [
        ["Brand", "Total", "Spring", None, None, None],
        [None, None, "Men", None, "Women"],
        [None, None, "young", "old", "young", "old"],
    ]
    rows, _ = table([*top, ["a", 10, 1, 2, 3, 4], ["b", 26, 5, 6, 7, 8]])
    assert rows[0][1:4] == ["Total", "Spring Men young", "Spring Men old"]


def test_a_line_of_column_letters_is_a_heading(table):
    assert table([["brand", *REGIONS], [None, "(A)", "(B)", "(C)"], *COUNTS])[0][1:] == COUNTS


@pytest.mark.parametrize("with_percentages", [False, True])
def test_an_spss_crosstab_gives_its_counts(table, with_percentages):
    gap = [None] * (2 + with_percentages)
    rows = [
        ["brand * region Crosstabulation"],
        [*gap, "region", None, None, "Total"],
        gap + REGIONS,
    ]
    for label, *counts in [*COUNTS, [None, 95, 92, 102]]:
        outer = {"Alpha": "brand", None: "Total"}.get(label)
        rows.append([outer, label, *["Anzahl"] * with_percentages, *counts, sum(counts)])
        if with_percentages:
            rows.append([None, None, "% in region", *[f"{n / 3:.1f}%" for n in counts], "9.0%"])
    read, _ = table(rows)
    assert [row[:4] for row in read[:4]] == [["brand", *REGIONS], *COUNTS]


def test_codes_and_years_can_be_the_headings_under_a_group(table):
    rows = [[None, None, "year", None, None, "Total"], [None, None, 2023, 2024, 2025]]
    rows += [["brand" * (i == 0), i + 1, *line[1:], sum(line[1:])] for i, line in enumerate(COUNTS)]
    assert table(rows)[0][:2] == [["brand", "2023", "2024", "2025", "Total"], [1, 50, 20, 10, 80]]


def test_a_column_of_provisional_figures_holds_numbers(table):
    rows = [["geo", 2019, 2020, 2021], ["AT", 50, "20 p", ":"], ["BE", 15, "60 p", ": c"]]
    assert table(rows)[0][1:] == [["AT", 50, 20, None], ["BE", 15, 60, None]]


def test_percentages_and_letters_under_the_counts_are_skipped(table):
    rows = [["brand", *REGIONS]]
    for line in COUNTS:
        rows += [line, [None, *(f"{n}%" for n in line[1:])], [None, "BC", None, "A"]]
    read, said = table(rows)
    assert read[1:] == COUNTS
    assert "6 " in said
    assert "other statistics" in said


@pytest.mark.parametrize("cell", ["50 p", "50 BC", "50 B,C", "50*", "50 (e)", "50↑", "50 bep"])
def test_a_flag_after_a_number_is_dropped_with_a_warning(table, cell):
    read, said = table([["brand", *REGIONS], ["Alpha", cell, 20, 10], *COUNTS[1:]])
    assert read[1:] == COUNTS
    assert f"dropped in 1 cell: {cell!r}" in said


@pytest.mark.parametrize("cell", ["50 k", "50 bn", "5o", "50 apples"])
def test_what_may_change_a_number_is_no_flag(table, cell):
    with pytest.raises(CAError, match="is not a number"):
        table([["brand", *REGIONS], ["Alpha", cell, 20, 10], *COUNTS[1:]])


def test_labels_that_look_like_flagged_numbers_or_withheld_cells_stay_labels(load):
    rows = [["item", "size", "stars", "n"], ["a", "5 kg", "*", 1], ["b", "9 kg", "**", 2]]
    assert as_rows(load(as_text(rows))) == rows


@pytest.mark.parametrize("cell", ["*", "**", ":", ": c"])
def test_a_withheld_cell_is_missing_and_not_zero(load, cell):
    with pytest.warns(CAWarning, match="line 2, column 'North'.*missing"):
        frame = load(as_text([["brand", *REGIONS], ["Alpha", cell, 20, 10], *COUNTS[1:]]))
    assert frame["North"].to_list() == [None, 15, 30]


def test_of_tables_side_by_side_one_is_read(table):
    left, right = [["brand", *REGIONS], *COUNTS], [["shop", *REGIONS], *SHOPS, []]
    rows = [[*ours, None, *theirs] for ours, theirs in zip(left, right, strict=True)]
    read, said = table(rows)
    assert (read, "--block 2" in said) == (left, True)
    assert table(rows, block=2) == (right[:-1], "")
    assert table(rows, labels="shop")[0] == right[:-1]
    with pytest.raises(CAError, match="2 blocks of cells, so no block 3"):
        table(rows, block=3)


def test_an_empty_column_inside_a_table_parts_nothing(table):
    rows = [["brand", *REGIONS], *COUNTS]
    assert table([[*row[:3], None, row[3]] for row in rows]) == (rows, "")


def test_blocks_under_one_header_are_announced_and_can_be_chosen(table):
    rows = [["row", *REGIONS], ["Brand"], *COUNTS, ["Where"], *SHOPS, ["Alpha", 1, 2, 3]]
    read, said = table(rows)
    assert [row[0] for row in read[1:]] == [
        "Brand Alpha",
        "Bravo",
        "Citrus",
        "Shop",
        "Online",
        "Where Alpha",
    ]
    assert "2 blocks under one header: 'Brand', 'Where'" in said
    assert table(rows, block=1) == ([rows[0], *COUNTS], "")


def test_a_row_of_blank_zeros_is_no_title(table):
    read, said = table([["brand", *REGIONS], COUNTS[0], ["Delta"], *COUNTS[1:]])
    assert (read[2], said) == (["Delta", 0, 0, 0], "")


def test_stacked_tables_with_their_own_headers_must_be_chosen_from(table):
    first, second = [["brand", *REGIONS], *COUNTS], [["shop", "Young", "Middle", "Old"], *SHOPS]
    rows = [*first, [], ["Table 2"], *second]
    with pytest.raises(CAError, match=r"7 is another header(.|\n)*--block 2"):
        table(rows)
    assert [table(rows, block=block)[0] for block in (1, 2)] == [first, second]


@pytest.mark.parametrize("cell", ["50a", "50BC", "50a,b", "50_a", "50ᵃ", "50aB", "50b*", "50 a,b"])
def test_letters_glued_to_a_count_are_dropped_with_a_warning(table, cell):
    read, said = table([["brand", *REGIONS], ["Alpha", cell, 20, 10], *COUNTS[1:]])
    assert read[1:] == COUNTS
    assert f"dropped in 1 cell: {cell!r}" in said


@pytest.mark.parametrize("letters", [("a", "b", "ab"), ("BC", "A", "AB"), (" a", " b", " a,b")])
def test_every_count_may_have_a_letter(table, letters):
    rows = [[label, *map("{}{}".format, counts, letters)] for label, *counts in COUNTS]
    assert table([["brand", *REGIONS], *rows])[0][1:] == COUNTS


@pytest.mark.parametrize("cell", ["50k", "50M", "5l", "5O", "50kg", "50s", "5a0"])
def test_a_magnitude_or_a_slip_is_no_glued_flag(table, cell):
    with pytest.raises(CAError, match="is not a number"):
        table([["brand", *REGIONS], ["Alpha", cell, 20, 10], *COUNTS[1:]])


@pytest.mark.parametrize(
    "rows",
    [
        [["class", "1a", "1b", "2a"], ["3a", 5, 6, 9], ["3b", 7, 1, 2], ["4", 8, 3, 3]],
        [["pupil", "room", "n"], ["x", "12a", 5], ["y", "14b", 7], ["z", "15", 8]],
        [["pupil", "was", "is"], ["x", "5a", "6a"], ["y", "5b", "6b"], ["z", "5a", "6b"]],
    ],
)
def test_codes_that_end_in_a_letter_stay_labels(table, rows):
    assert table(rows) == (rows, "")


def test_a_column_named_in_numbers_loses_its_letters(table):
    rows = [["shop", "brand", "n"], ["x", "p", "12a"], ["x", "q", "14b"], ["y", "p", "15a"]]
    assert [row[2] for row in table(rows, numbers="n")[0][1:]] == [12, 14, 15]
