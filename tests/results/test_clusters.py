from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment

import polars_ca
from polars_ca import CAError, CAWarning
from tests.oracles import dims, r_case
from tests.segments import classes
from tests.tables import assert_close, fit_long, generated, long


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


def test_records_are_clustered_as_by_hcpc():
    tea, expected = r_case("hcpc_tea")
    ours = tea.ca.mca(tea.columns).cluster(k=3)["cluster"]
    assert pl.DataFrame({"ours": ours, "theirs": expected["cluster"]}).n_unique() == 3


def share_right(found, truth):
    table = np.histogram2d(found, truth, 3)[0]
    return table[linear_sum_assignment(table, maximize=True)].sum() / len(truth)


@pytest.mark.parametrize("seed", range(3))
def test_rare_answers_do_not_swamp_planted_classes(seed):
    survey, truth = classes(600, seed)
    fit = survey.ca.mca(survey.columns)
    assert share_right(fit.cluster(k=3)["cluster"], truth) > 0.9
    assert share_right(fit.cluster(n_dims=2, consolidate=True)["cluster"], truth) > 0.95


def test_the_order_of_the_records_changes_no_cluster():
    survey = classes(300)[0][:, :3].with_row_index("id")
    one, other = (
        data.ca.mca(survey.columns[1:], id="id").cluster(k=12)
        for data in (survey, survey.sample(fraction=1, shuffle=True, seed=1))
    )
    assert one.join(other, on="id").drop("id").n_unique() == 12


def test_many_records_with_few_patterns_are_clustered_exactly():
    survey = classes(300)[0][:, :3]
    once = survey.ca.mca(survey.columns).cluster(k=4)["cluster"]
    many = pl.concat([survey] * 40).ca.mca(survey.columns).cluster(k=4)["cluster"]
    assert many.head(300).equals(once)


def test_n_dims_chooses_the_distances_of_a_table():
    fit = fit_long(long(generated(30, 20)), n_dims=None)
    for n_dims in (1, 2, 15):
        lost = fit.merges(n_dims=n_dims)["inertia_lost"].sum()
        assert lost == pytest.approx(fit.eigenvalues()["eigenvalue"].head(n_dims).sum())
    along = fit.rows().hstack(fit.cluster(k=4, n_dims=1)[:, 1:]).sort("dim_1")
    assert along["cluster"].rle().len() == 4
    assert fit.cluster(k=4, n_dims=19).equals(fit.cluster(k=4))
    with pytest.raises(CAError, match="kept 2 dimensions"):
        fit_long(generated(), n_dims=2).cluster(n_dims=3)


def test_both_ways_of_pricing_merges_give_one_tree():
    fit = fit_long(long(generated(40, 8)))
    with patch("polars_ca.core.ward._FEW_DIMS", 0):
        from_the_table = fit.merges()
    assert_close(fit.merges(), from_the_table)


@pytest.mark.parametrize("n_dims", [None, 2])
def test_consolidating_leaves_each_point_with_its_nearest_weighted_centre(n_dims):
    fit = fit_long(long(generated(120, 9)), n_dims=None)
    places, mass = dims(fit.rows())[:, :n_dims], fit.rows()["mass"].to_numpy()

    def astray(consolidate):
        found = fit.cluster(k=5, n_dims=n_dims, consolidate=consolidate)["cluster"].to_numpy() - 1
        centres = [np.average(places[found == c], 0, mass[found == c]) for c in range(5)]
        return (((places[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1) != found).sum()

    assert astray(False) > 0 == astray(True)
