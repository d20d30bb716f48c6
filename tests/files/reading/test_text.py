"""Delimited text, read whole or scanned."""

import csv
import gzip
import re
import unicodedata

import polars as pl
import pytest

from polars_ca import CAError, CAWarning
from polars_ca.files.reading.entry import read
from tests.files.reading.saved_tables import LONG, WIDE, as_rows, as_text, saved, whole_and_scanned

WIDE_CSV, LONG_CSV = as_text(WIDE), as_text(LONG)


def grouped(thousands, ending=""):
    return lambda n: f"{n:,}".replace(",", thousands) + ending


SAME_TABLE = {
    "clean": WIDE_CSV,
    "utf-8 mark": WIDE_CSV.encode("utf-8-sig"),
    "utf-16": as_text(WIDE, "\t", "\r\n").encode("utf-16"),
    "utf-16 unmarked": WIDE_CSV.encode("utf-16-be"),
    "utf-32": WIDE_CSV.encode("utf-32"),
    "gzip": gzip.compress(WIDE_CSV.encode()),
    "decomposed accents": unicodedata.normalize("NFD", WIDE_CSV),
    "old Mac lines": as_text(WIDE, newline="\r"),
    "semicolons": as_text(WIDE, ";", "\r\n"),
    "bars": as_text(WIDE, "|"),
    "spaces": as_text(WIDE, " "),
    "declared separator": "sep=~\n" + as_text(WIDE, "~"),
    "markdown": "|" + as_text([WIDE[0], ["---"] * 4, *WIDE[1:]], "|", "\n").replace("\n", "|\n|"),
    "spaces before quotes": as_text(WIDE, quoting=csv.QUOTE_ALL).replace(",", ", "),
    "stray spaces": WIDE_CSV.replace(",", " ,\xa0").replace("Café ", "Café\xa0"),
    "colour codes": WIDE_CSV.replace("NA", "\x1b[32mNA\x1b[0m"),
    "trailing separators": WIDE_CSV.replace("\n", ",\n"),
    "blank lines": "\n" + WIDE_CSV.replace("NA,", "\n,,,\nNA,") + ",,,\n\n",
    "thousands commas": as_text(WIDE, number=grouped(",")),
    "thousands points": as_text(WIDE, ";", number=grouped(".")),
    "thousands apostrophes": as_text(WIDE, number=grouped("'")),
    "decimal commas": as_text(WIDE, ";", number=grouped(".", ",00")),
    "French money": as_text(WIDE, ";", number=grouped("\u202f", ",0 €")),
    "dollars": as_text(WIDE, number=lambda n: f"${n:,.2f}" if n else "$ -"),
    "percentages": as_text(WIDE, number=lambda n: f"{100 * n}%"),
    "exponents": as_text(WIDE, number=lambda n: f"{n:E}"),
    "full-width digits": WIDE_CSV.replace("500", "５００"),
    "blank for zero": WIDE_CSV.replace(",0\n", ",\n"),
    "dash for zero": WIDE_CSV.replace(",0\n", ",–\n"),
}


@pytest.mark.parametrize("kind", SAME_TABLE)
@whole_and_scanned
def test_a_table_reads_the_same_however_it_was_saved(load, kind):
    assert as_rows(load(SAME_TABLE[kind])) == WIDE


def test_counts_are_integers_and_labels_text(load):
    assert load(LONG_CSV).dtypes == [pl.String, pl.String, pl.Int64]


@pytest.mark.parametrize(
    ("page", "word"),
    [
        ("cp1252", "Café Müller"),
        ("cp1250", "Żółta łódź płynie"),
        ("cp1251", "Вкусный и недорогой"),
        ("cp932", "おいしいコーヒー"),
    ],
)
def test_a_guessed_code_page_is_announced_and_can_be_confirmed(load, page, word):
    content = f"brand;a;b\n{word};1;2\nx;3;4\n".encode(page)
    with pytest.warns(CAWarning, match=f"encoding=.*--encoding {page}"):
        assert load(content)["brand"][0] == word
    assert load(content, encoding=page)["brand"][0] == word


@pytest.mark.parametrize(
    ("above", "rows"),
    [
        ("Brand image\n\n", LONG),
        ("Brand image, wave 3, all\n\n", LONG),
        ("Details,,Values\n", LONG),
        ('"Image, wave 3",,\n,,\n', WIDE),
        ("# by: A, B, C, D\n", WIDE),
        ("Sum,Columns,\n", WIDE),
        ("Brand image, wave 3, all\n", WIDE),
    ],
)
@whole_and_scanned
def test_titles_are_skipped_with_a_warning(load, rows, above):
    with pytest.warns(CAWarning, match="above the header.*header_row=.*--header-row"):
        assert as_rows(load(above + as_text(rows))) == rows


@pytest.mark.parametrize(
    "below",
    [
        "\nPanel\n",
        "Source: panel,,\n",
        "Note: small, weighted\n",
        "* rounded\n",
        "Total,,29600\n",
        "Gesamt:,,29600\n",
    ],
)
@whole_and_scanned
def test_footnotes_and_a_grand_total_are_skipped_with_a_warning(load, below):
    with pytest.warns(CAWarning, match="below the table.*last_row=.*--last-row"):
        assert as_rows(load(LONG_CSV + below)) == LONG


def test_a_last_record_with_missing_answers_is_not_a_footnote(load):
    assert load("q1,q2\nyes,a\nno,b\nmaybe,\n").row(-1) == ("maybe", None)


def test_the_rows_of_the_table_can_be_given(load):
    content = f"a,b,c,d\n1,2,3,4\n{WIDE_CSV}Base,1,2,3\n"
    assert as_rows(load(content, header_row=3, last_row=8)) == WIDE


def test_r_row_names_become_the_first_column(load):
    content = as_text([WIDE[0][1:], *WIDE[1:]], " ", number=int, quoting=csv.QUOTE_NONNUMERIC)
    assert as_rows(load(content)) == [["row", *WIDE[0][1:]], *WIDE[1:]]


def test_group_names_are_joined_to_repeated_headings(load):
    frame = load(",Men,,Women,\nbrand,young,old,young,old\na,1,2,3,4\nb,5,6,7,8\n")
    assert frame.columns == ["brand", "Men young", "Men old", "Women young", "Women old"]


@pytest.mark.parametrize(
    "header", ["brand,2019,2021,2024", "brand,1,2,3", "brand,1,2,3+", ",5,9,7"]
)
def test_numbers_can_be_headings(load, header):
    assert load(f"{header}\na,1,2,3\nb,4,5,6\n").columns[1:] == header.split(",")[1:]


@whole_and_scanned
def test_a_file_without_a_header_is_not_read_as_if_it_had_one(load):
    with pytest.raises(CAError, match=r"looks like data(.|\n)*--header-row 0"):
        load(as_text(WIDE[1:]))
    assert as_rows(load(as_text(WIDE[1:]), header_row=0))[1:] == WIDE[1:]


@whole_and_scanned
def test_names_that_polars_takes_for_patterns_are_plain_names(load):
    assert as_rows(load("place,*,^a$\nx,1,2\ny,3,4\n"))[:2] == [["place", "*", "^a$"], ["x", 1, 2]]


def test_named_columns_match_in_any_case_and_take_the_given_spelling(load):
    content = as_text([["Brand ", " ATTRIBUTE", "N"], *LONG[1:]])
    assert as_rows(load(content, columns=LONG[0])) == LONG


def test_labels_that_look_like_numbers_stay_as_written(load):
    content = "code,version,n\n007,1.10,1\n7,1.1,2\n"
    assert load(content, labels="version").rows() == [("007", "1.10", 1), ("7", "1.1", 2)]
    assert load("children,a,b\n1,1,2\n2,3,4\n3+,5,6\n")["children"].to_list() == ["1", "2", "3+"]


@whole_and_scanned
def test_quotes_and_line_breaks_inside_labels_are_kept(load):
    content = 'size,kind,n\n12" pizza,"a, b",1\nslice,"two\nlines",2\n'
    assert load(content).rows() == [('12" pizza', "a, b", 1), ("slice", "two\nlines", 2)]


def test_unknown_numbers_are_null_and_accountants_negatives_stay_negative(load):
    content = "a,b,n\n\nx,p,n/a\nx,q,\ny,p,($1.50)\ny,q,−2\nz,p,3-\nz,q,-\n"
    assert load(content)["n"].to_list() == [None, None, -1.5, -2, -3, 0]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1 200,500", 1200.5), ("1,00,000", 1e5), ("5.", 5), (".5", 0.5), ("+7", 7), ("007", 7)],
)
def test_rarer_spellings_of_numbers_are_read(load, cell, value):
    assert load(f"a;b;n\nx;p;{cell}\ny;q;500\n", numbers="n")["n"].to_list() == [value, 500]


def test_cells_that_repeat_their_heading_are_not_a_second_header(load):
    assert load("Tea,Milk\nTea,Milk\nTea,\n,Milk\n").height == 3


def test_true_and_false_are_booleans(load):
    assert load("a,b,ok\nx,p,TRUE\ny,q,false\nz,r,\n")["ok"].to_list() == [True, False, None]


def test_a_blank_among_measurements_is_not_silently_zero(load):
    content = "site,pH,depth\na,6.5,1\nb,,2\n"
    with pytest.warns(CAWarning, match="column 'pH'.*--blanks null"):
        assert load(content)["pH"].to_list() == [6.5, 0]
    assert load(content, blanks="null")["pH"].to_list() == [6.5, None]


@pytest.mark.parametrize(
    ("separator", "cells"),
    [
        (";", ["1,200", "3,450"]),
        (";", ["1.234", "5"]),
        (",", ["1.200", "500"]),
        ("\t", ["1,234", "7"]),
    ],
)
def test_an_ambiguous_mark_is_refused_until_it_is_given(load, separator, cells):
    content = as_text([["a", "b", "n"], ["x", "p", cells[0]], ["y", "q", cells[1]]], separator)
    with pytest.raises(CAError, match=r"2, column 'n'.*could be(.|\n)*decimal=.*--decimal"):
        load(content)
    readings = sorted(load(content, decimal=mark)["n"][0] for mark in ".,")
    assert readings[1] == pytest.approx(1000 * readings[0])


def test_three_decimals_in_a_plain_csv_are_decimals(load):
    assert load("a,b,n\nx,p,1.234\ny,q,2.500\n")["n"].to_list() == [1.234, 2.5]


def test_unproven_thousands_commas_in_a_plain_csv_are_announced(load):
    with pytest.warns(CAWarning, match="read as 1234.*--decimal ,"):
        assert load('a,b,n\nx,p,"1,234"\ny,q,5\n')["n"].to_list() == [1234, 5]


def test_one_mistyped_number_does_not_turn_thousands_into_decimals(load):
    with pytest.raises(CAError, match="--decimal"):
        load(as_text(LONG, number=grouped(",")).replace("1,800", "1,80"))


def test_a_percent_sign_on_some_cells_only_must_be_settled(load):
    content = "brand,a,b\nx,12%,88%\ny,15,85\n"
    with pytest.raises(CAError, match="--percent number"):
        load(content)
    assert load(content, percent="number")["a"].to_list() == [12, 15]


def test_labels_that_differ_in_case_are_kept_apart_until_told(load):
    content = LONG_CSV.replace("Brawndo", "brawndo", 1)
    with pytest.warns(CAWarning, match="'Brawndo', 'brawndo'.*merge_case=True.*--merge-case"):
        assert load(content)["brand"].n_unique() == 6
    assert load(content, merge_case=False)["brand"].n_unique() == 6
    assert as_rows(load(content, merge_case=True)) == LONG


def test_columns_that_differ_in_case_are_added_up_when_told(load):
    content = "shop,Coke,Tea,coke\na,1,2,3\nb,4,5,6\n"
    with pytest.warns(CAWarning, match="header: 'Coke', 'coke'"):
        assert load(content).width == 4
    assert as_rows(load(content, merge_case=True))[:2] == [["shop", "Coke", "Tea"], ["a", 4, 2]]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (WIDE_CSV[:-5], "fewer fields than the header .line 6"),
        ("brand,a,,c\nx,1,2,3\ny,4,5,6\n", "no heading.*column_3"),
        ("brand,a,b\nx,$1,2\ny,€4,5\n", "mixes the currencies"),
    ],
)
@whole_and_scanned
def test_suspect_tables_give_a_warning(load, content, warning):
    with pytest.warns(CAWarning, match=warning):
        load(content)


REFUSED = {
    "11, column 'n': '12o0' is not a number": LONG_CSV.replace("1200", "12o0"),
    "line 11 has 4 fields, but the header has 3": LONG_CSV.replace("1200", "1,200"),
    "line 3 opens a quote that is not closed": WIDE_CSV.replace("Müller", '"Müller'),
    "line 6 opens a quote that is not closed": WIDE_CSV.replace(",0\n", ',"0\n'),
    "line 3: the byte 0xFC is not utf-8": WIDE_CSV.encode().replace("ü".encode(), b"\xfc"),
    "8 repeats the header": f"{WIDE_CSV}\n{WIDE_CSV}",
    "cannot have the same decimal mark": "a;b;n\nx;p;1,5\ny;q;2.5\n",
    "'a' more than once": "brand,a,a\nx,1,2\ny,3,4\n",
    "has a header but no data": "brand,a,b\n",
    "only one column": "brand\nx\ny\n",
    "is empty": "\n \n",
    "binary data": bytes(range(1, 256)) * 4,
    "not in a format that can be read": "<html><table>",
    "damaged gzip": gzip.compress(WIDE_CSV.encode())[:-20],
}


@pytest.mark.parametrize("message", REFUSED)
@whole_and_scanned
def test_a_broken_file_is_refused_with_its_cause(load, message):
    with pytest.raises(CAError, match=re.escape(message)):
        load(REFUSED[message])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["brnd"]}, "did you mean 'brand'"),
        ({"encoding": "klingon"}, "no text encoding"),
        ({"separator": ";;"}, "one character"),
        ({"decimal": "comma"}, "`decimal` option"),
        ({"header_row": -1}, "whole number"),
        ({"sheet": "Data"}, "not a workbook"),
        ({"labels": "n", "numbers": "n"}, "both labels and numbers"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, options, message):
    with pytest.raises(CAError, match=message):
        read(saved(tmp_path, LONG_CSV), **options)
