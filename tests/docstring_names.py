"""A pytest plugin: the names that docstring examples start with, all but `readership` generated."""

from functools import cache
from math import exp

import polars as pl
import pytest

import polars_ca
from tests.oracles import published


def survey():
    answers = {
        ("tea", "cake", "north"): 11,
        ("tea", "toast", "north"): 4,
        ("coffee", "toast", "south"): 10,
        ("coffee", "eggs", "north"): 3,
        ("juice", "eggs", "south"): 8,
        ("juice", "cake", "south"): 4,
    }
    lines = [line for line, n in answers.items() for _ in range(n)]
    frame = pl.DataFrame(lines, ["drink", "meal", "region"], orient="row")
    return frame.with_columns(age=pl.int_range(20, 60))


def meadow():
    """Six species along a moisture gradient, every other one liking grazing."""
    records = [
        (site, species, round(12 * exp(-((site / 2 - i) ** 2) / 3 - (site + i) % 2)), site / 2, use)
        for site, use in enumerate(["grazed", "mown"] * 6)
        for i, species in enumerate(["thyme", "fescue", "clover", "buttercup", "sedge", "rush"])
    ]
    return pl.DataFrame(records, ["site", "species", "n", "moisture", "use"], orient="row")


def switching():
    drinks = ["Aqua", "Cola", "Fizz", "Lime", "Tonic"]
    moves = [
        [120, 5, 4, 30, 22],
        [45, 170, 50, 10, 8],
        [10, 45, 110, 9, 7],
        [28, 4, 5, 110, 26],
        [24, 3, 4, 27, 124],
    ]
    wide = pl.DataFrame(moves, drinks, orient="row").with_columns(was=pl.Series(drinks))
    return wide.unpivot(index="was", variable_name="now", value_name="n")


@cache
def names():
    readership, _ = published("readership")
    return {
        "pl": pl,
        "polars_ca": polars_ca,
        "readership": readership,
        "survey": survey(),
        "switching": switching(),
        "meadow": meadow(),
        "fit": readership.ca.fit("education", "readership", "n"),
        "cca_fit": meadow().ca.cca("site", "species", "n", constraints=["moisture", "use"]),
        "dca_fit": meadow().ca.dca("site", "species", "n"),
    }


@pytest.fixture(autouse=True)
def _docstring_names(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(names())
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
