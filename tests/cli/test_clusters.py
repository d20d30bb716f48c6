"""Clusters from the command line."""

import io

import polars as pl
import pytest

from polars_ca import CAError
from polars_ca.cli import main

LETTERS = "examples/data/letters.csv"
FIT = f"fit {LETTERS} --row sample --col letter --count n"


@pytest.fixture
def printed(capsys, monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)

    def frame(command):
        assert main(command.split()) == 0
        return pl.read_csv(io.StringIO(capsys.readouterr().out))

    return frame


@pytest.mark.parametrize("command", [FIT, f"mca {LETTERS} --variables author letter --weight n"])
def test_the_number_of_clusters_can_be_chosen(printed, command):
    assert printed(f"{command} --print cluster --clusters 4")["cluster"].n_unique() == 4


def test_it_is_not_the_number_of_neighbours(printed):
    neighbors = f"{FIT} --print neighbors"
    assert printed(f"{neighbors} --clusters 2").equals(printed(neighbors))


def test_a_number_in_place_of_the_side_points_to_k():
    fit = pl.DataFrame({"row": list("abc"), "x": [9, 2, 4], "y": [1, 7, 5]}).ca.fit_table()
    with pytest.raises(CAError, match=r"cluster\(k=2\)"):
        fit.cluster(2)
