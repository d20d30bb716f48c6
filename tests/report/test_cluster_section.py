import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca.model.variables import figures
from tests.segments import classes, moods


def section(fit):
    return next((part for part in fit._outline().sections if part.heading == "Clusters"), None)


def test_each_cluster_of_records_is_named_by_its_answers():
    survey = classes(300, n_questions=6)[0].select(pl.all().replace(list("vwxyz"), "a"))
    fit = survey.ca.mca(survey.columns, n_dims=2)
    *named, (_, (caveat,)) = section(fit).blocks[0].topics
    clustered = survey.hstack(fit.cluster()[:, 1:])
    assert len(named) == 3
    for number, (title, (text,)) in enumerate(named, 1):
        own = clustered.filter(cluster=number)
        marks = [mark.split(": ") for mark in title.removeprefix(f"{number}. ").split("; ")]
        assert {label for _, label in marks} == {own["q0"].mode().item()}
        name, label = marks[0]
        assert f"{(own[name] == label).mean():.0%} have {name} “{label}”" in text
    assert "no test" in caveat


def test_each_cluster_of_rows_is_named_by_its_columns():
    counts = np.random.default_rng(0).poisson((20 + 80 * np.eye(3))[np.arange(9) % 3])
    named = section(polars_ca.fit_matrix(counts, list("abcdefghi"), list("xyz"))).blocks[0]
    assert [title for title, _ in named.topics[:-1]] == ["1. More x", "2. More y", "3. More z"]
    assert f"x makes {counts[::3, 0].sum() / counts[::3].sum():.0%}" in named.topics[0][1][0]


def test_noise_is_not_cut_into_clusters():
    noise = moods(200, strength=0)
    assert section(noise.ca.mca(noise.columns)) is None


@pytest.mark.parametrize("variables", [["x", "y"], ["x", "y", "kind"]])
def test_a_number_names_a_cluster_in_which_it_is_high_or_low(variables):
    side, noise = np.arange(80) % 2, np.random.default_rng(0).normal(0, 0.1, (2, 80))
    data = pl.DataFrame({"x": side + noise[0], "y": noise[1] - side, "kind": side == 1})
    (first, _), (second, _), _ = section(data.ca.famd(variables)).blocks[0].topics
    assert ["low x" in first, "high y" in first, "high x" in second] == [True] * 3


def test_figures_that_differ_never_read_alike():
    assert figures(0.0431, 0.0412, are_shares=True) == ["4.3%", "4.1%"]
    assert figures(0.998, 0.5, are_shares=True) == ["99.8%", "50%"]
    assert figures(1200.4, 1200.1, are_shares=False) == ["1,200.4", "1,200.1"]
