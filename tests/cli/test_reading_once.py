"""A clean CSV file is read once, and any other gives what the reader's own pass gives."""

import pytest

from polars_ca.cli import reading_once
from polars_ca.files.reading import scanning, trusting
from tests.files.reading.saved_tables import saved

KEYS = ("--row", "shop", "--col", "year", "--count", "n", "--print", "table")
LINES = "North,2023,{0},x\nNorth,2024,7,x\nSouth,2023,500,x\nSouth,2024,2,x\n"


@pytest.fixture
def both_ways(run, tmp_path, monkeypatch):
    """The outcome on trust, the outcome without, and whether trust was withdrawn."""
    monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", 0)
    monkeypatch.setattr(trusting, "_SAMPLE_RECORDS", 8)
    careful, calls = reading_once.scan, []
    monkeypatch.setattr(reading_once, "scan", lambda *args: calls.append(1) or careful(*args))

    def compare(middle, number="3"):
        lines = LINES.format(number) * 60
        file = saved(tmp_path, f"shop,year,n,remark\n{lines}{middle}{lines}")
        on_trust, withdrawn = run("fit", file, *KEYS), bool(calls)
        monkeypatch.setattr(scanning, "is_large_csv", lambda _: False)
        assert on_trust == run("fit", file, *KEYS)
        return withdrawn

    return compare


@pytest.mark.parametrize("number", ["3", "0.25"])
@pytest.mark.parametrize("middle", ["", "\n", "West,2025,4,\n", ",2023,4,x\n", "North,2023,,x\n"])
def test_a_clean_file_needs_no_pass_of_its_own(both_ways, middle, number):
    assert not both_ways(middle, number)


@pytest.mark.parametrize(
    "middle",
    [
        "North ,2023,4,x\n",
        "north,2023,4,x\n",
        "north,2023,0,x\n",
        '"",2023,4,x\n',
        "North,02023,4,x\n",
        "North,2023,12o0,x\n",
        "North,2023,4.5,x\n",
        "North,2023,-4,x\n",
        "North,2023,1,200,x\n",
        "North,2023,4\n",
        "shop,year,n,remark\n",
        'North,2023,4,"x\n',
    ],
)
def test_a_fault_deep_in_the_file_is_caught_as_before(both_ways, middle):
    assert both_ways(middle)


@pytest.mark.parametrize("cell", ["1.200", "inf", "12%"])
def test_a_doubtful_number_among_fractions_is_caught_as_before(both_ways, cell):
    assert both_ways(f"North,2023,{cell},x\n", "0.25")
