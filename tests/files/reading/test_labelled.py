"""SPSS and Stata files."""

import sys

import polars as pl
import pyreadstat
import pytest

from polars_ca import CAError, CAWarning, read
from polars_ca.files.reading import labelled

SCALE = {1: "Never", 2: "Often", 3: "Always", 9: "Refused"}
ANSWERS = pl.DataFrame({"q1": [3, 1, 2, 9], "q2": [1, 4, 7, 4], "w": [0.5, 1, 1.5, 1]})


@pytest.fixture(params=["sav", "zsav", "dta", "old dta"])
def file(request, tmp_path):
    path = tmp_path / "export"
    about = {
        "column_labels": {"q1": "How often?"},
        "variable_value_labels": {"q1": SCALE, "q2": {1: "Poor", 7: "Good"}},
    }
    if request.param.endswith("sav"):
        pyreadstat.write_sav(ANSWERS, path, compress=request.param == "zsav", **about)
    else:
        pyreadstat.write_dta(ANSWERS, path, version=10 if "old" in request.param else 15, **about)
    return path


def test_values_come_under_their_labels_in_the_order_of_their_codes(file):
    frame = read(file)
    assert frame.row(0) == ("Always", "Poor", 0.5)
    assert frame.dtypes[:2] == [pl.Enum(list(SCALE.values())), pl.Enum(["Poor", "4", "Good"])]
    assert read(file, numbers="q2")["q2"].to_list() == [1, 4, 7, 4]
    assert read(file, questions=True).columns == ["How often?", "q2", "w"]


def test_user_missing_values_are_null(tmp_path):
    about = {"variable_value_labels": {"q1": SCALE}, "missing_ranges": {"q1": [9], "q2": [7]}}
    pyreadstat.write_sav(ANSWERS, tmp_path / "a.sav", **about)
    frame = read(tmp_path / "a.sav")
    assert (frame["q1"][3], frame["q2"].to_list()) == (None, [1, 4, None, 4])


def test_a_code_among_amounts_gives_a_warning(tmp_path):
    ages = pl.DataFrame({"age": [*range(20, 60), 99], "n": 1})
    pyreadstat.write_sav(ages, tmp_path / "a.sav", variable_value_labels={"age": {99: "Refused"}})
    with pytest.warns(CAWarning, match="99 = Refused"):
        assert read(tmp_path / "a.sav")["age"].dtype == pl.Int64


def test_waves_that_use_different_labels_are_stacked(tmp_path):
    for wave, rows in enumerate((ANSWERS[:2], ANSWERS[2:])):
        pyreadstat.write_sav(rows, tmp_path / f"{wave}.sav", variable_value_labels={"q1": SCALE})
    assert read(tmp_path / "*.sav")["q1"].to_list() == ["Always", "Never", "Often", "Refused"]


def test_a_cut_off_or_vast_file_is_refused(file, monkeypatch):
    whole = file.read_bytes()
    file.write_bytes(whole[:150])
    with pytest.raises(CAError, match="cannot be opened"):
        read(file)
    file.write_bytes(whole)
    monkeypatch.setattr(labelled, "SHEET_CELLS", 11)
    with pytest.raises(CAError, match="12 cells; the limit is 11"):
        read(file)


def test_without_the_extra_the_error_says_what_to_install(file, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(CAError, match=r"polars-ca\[spss\]"):
        read(file)
