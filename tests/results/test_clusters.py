from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import polars_ca
from polars_ca import CAError, CAWarning
from tests.oracles import r_case
from tests.tables import fit_long, generated, long


@pytest.mark.parametrize("name", ["ward_generated", "ward_author"])
def test_merges_match_r(name):
    data, expected = r_case(name)
    merges, steps = fit_long(data, n_dims=1).merges(), expected["merges"]
    assert merges["members"].to_list() == [sorted(step["members"]) for step in steps]
    assert_allclose(merges["inertia_lost"], [step["inertia_lost"] for step in steps], rtol=1e-8)


@pytest.mark.parametrize(("side", "key"), [("row", "row"), ("column", "col")])
def test_the_loss_is_what_merging_takes_from_the_table(side, key):
    data = long(generated(9, 8))
    fit = fit_long(data)
    merged = data.join(fit.cluster(side, 3), on=key).with_columns(pl.col("cluster").alias(key))
    left = fit.merges(side)["inertia_lost"].tail(2).sum()
    assert fit_long(merged).summary()["total_inertia"].item() == pytest.approx(left)


def planted(n_rows):
    rng = np.random.default_rng(0)
    return polars_ca.fit_matrix(rng.poisson((20 + 80 * np.eye(4))[np.arange(n_rows) % 4]))


def test_the_default_cut_finds_planted_clusters():
    assert planted(60).cluster()["cluster"].to_list() == [1, 2, 3, 4] * 15


def test_too_many_points_get_a_stated_approximation_or_a_refusal():
    fit = planted(400)
    with patch("polars_ca.limits.CLUSTERED_POINTS", 100), patch("polars_ca.core.ward._CENTRES", 50):
        with pytest.warns(CAWarning, match="approximate"):
            assert fit.cluster()["cluster"].to_list() == [1, 2, 3, 4] * 100
        with pytest.raises(CAError, match="the limit is 100"):
            fit.merges()


def test_respondents_with_the_same_answers_share_a_cluster():
    survey = r_case("mjca_generated")[0]
    clustered = survey.hstack(survey.ca.mca(["A", "B"]).cluster(k=5))
    assert clustered.n_unique(["A", "B", "cluster"]) == clustered.n_unique(["A", "B"])
    assert clustered["cluster"].n_unique() == 5


def test_k_cannot_pass_the_number_of_points():
    with pytest.raises(CAError, match="from 1 to 7"):
        fit_long(generated()).cluster(k=8)
