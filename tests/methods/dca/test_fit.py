import tracemalloc
from itertools import permutations

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca import CAError, CAWarning
from tests.communities import KEYS, gaussian_counts, keep_sparse, records
from tests.oracles import dims, r_case

GENERATED = ["", "_long", "_downweighted", "_presence", "_unrescaled"]
CASES = [f"dca_generated{kind}" for kind in GENERATED] + ["dca_dune", "dca_varespec_downweighted"]


@pytest.fixture(scope="module")
def data():
    return r_case("dca_generated_downweighted")[0]


@pytest.fixture(scope="module")
def fit(data):
    return data.ca.dca(*KEYS, downweight=True)


def assert_matches_decorana(name, n_axes):
    """decorana stops iterating with about four digits of its scores right."""
    data, expected = r_case(name)
    fit = data.ca.dca(*KEYS, **expected.get("options", {"downweight": "downweighted" in name}))
    axes = fit.eigenvalues().head(n_axes)
    for column, tolerance in (
        ("decorana_value", {"rtol": 0, "atol": 1e-7}),
        ("eigenvalue", {"rtol": 0, "atol": 1e-4}),
        ("axis_length", {"rtol": 1e-3}),
    ):
        assert_allclose(axes[column], expected[f"{column}s"][:n_axes], **tolerance)
    sites = np.array(expected["rows"]["scores"])
    ours = dims(fit.rows(), expected["rows"]["labels"], "row")
    reversed_axes = [k + 1 for k in range(4) if np.corrcoef(ours[:, k], sites[:, k])[0, 1] < 0]
    fit = fit.flip(*reversed_axes) if reversed_axes else fit
    for frame, side, key in ((fit.rows(), "rows", "row"), (fit.columns(), "columns", "col")):
        ours = dims(frame, expected[side]["labels"], key)
        theirs = expected[side]["scores"] - sites.min(axis=0)
        assert_allclose(ours[:, :n_axes], theirs[:, :n_axes], rtol=0, atol=5e-3)
    return fit, expected


@pytest.mark.parametrize("name", CASES)
def test_all_four_axes_match_decorana(name):
    assert_matches_decorana(name, 4)


@pytest.mark.parametrize("name", ["dca_generated_lone_species", "dca_woangers", "dca_vegtf"])
def test_sites_with_a_single_species_leave_the_first_two_axes_as_in_decorana(name):
    data, _ = r_case(name)
    assert (data["row"].unique_counts() == 1).sum() > 5
    assert_matches_decorana(name, 2)


def test_where_decorana_varies_with_the_order_of_the_sites_ours_is_one_of_its_answers():
    fit, expected = assert_matches_decorana("dca_generated_few_species", 3)
    answers = np.array(expected["last_values_in_any_order"])
    assert np.ptp(answers) > 1e-3
    assert np.abs(answers - fit.eigenvalues()["decorana_value"][3]).min() < 1e-7


def test_a_long_gradient_makes_an_arch_in_ca_and_none_in_dca():
    gradient = np.linspace(0, 10, 80)
    data = records(gaussian_counts(gradient, 60))

    def arch(fit):
        """The variance of axis 2 that a parabola in axis 1 explains, as a share."""
        first, second = dims(fit.rows())[:, :2].T
        return np.polyval(np.polyfit(first, second, 2), first).var() / second.var()

    detrended = data.ca.dca(*KEYS)
    assert arch(data.ca.fit(*KEYS)) > 0.9
    assert arch(detrended) < 0.1
    assert abs(np.corrcoef(detrended.rows()["dim_1"], gradient)[0, 1]) > 0.999
    assert detrended.eigenvalues()["axis_length"][0] == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("regular", [False, True])
def test_the_order_of_the_sites_moves_no_score(regular):
    # With no noise, sites lie exactly on the boundaries of segments.
    distance = np.arange(27)[:, None] / 3 - np.arange(-2, 29, 2) / 3
    counts = np.exp(-(distance**2) / 2) if regular else gaussian_counts(np.arange(27) / 3, 16)
    order = np.random.default_rng(1).permutation(27)
    one, other = (records(table).ca.dca(*KEYS) for table in (counts, counts[order]))
    assert_allclose(dims(other.rows()), dims(one.rows())[order], rtol=0, atol=1e-7)
    assert_allclose(dims(other.columns()), dims(one.columns()), rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    "counts",
    [[[1, 1, 0], [0, 1, 1], [1, 0, 1]], [[1, 1, 0, 0, 0], [1, 1, 1, 2, 0], [1, 1, 1, 2, 1]]],
)
def test_order_moves_nothing_where_all_the_species_of_a_site_coincide(counts):
    first, *others = (dims(records(c).ca.dca(*KEYS).columns()) for c in permutations(counts))
    for other in others:
        assert_allclose(other, first, rtol=0, atol=1e-7)


def test_a_sparse_table_gives_the_same_scores(data, fit, monkeypatch):
    keep_sparse(monkeypatch)
    sparse = data.ca.dca(*KEYS, downweight=True)
    assert not isinstance(sparse._table.counts, np.ndarray)
    assert_frame_equal(sparse.coordinates(), fit.coordinates(), rel_tol=0, abs_tol=1e-7)


def test_a_sparse_table_is_never_written_out():
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(4_000), 10)
    species = np.clip(site / 2 + rng.normal(0, 400, len(site)), 0, 2_000).astype(int)
    data = pl.DataFrame({"row": site, "col": species})
    tracemalloc.start()
    try:
        fit = data.ca.dca("row", "col", downweight=True)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert fit.n_dims == 4
    assert peak < 4_000 * 2_000 * 8 / 3


def test_each_site_lies_at_the_weighted_mean_of_its_species(data, fit):
    weight = pl.col("n") * pl.col("weight")
    mean = (pl.col("^dim_.*$") * weight).sum() / weight.sum()
    means = data.join(fit.columns(), on="col").group_by("row").agg(mean).sort("row")
    assert_allclose(dims(means), dims(fit.rows()), atol=1e-12)
    assert fit.columns()["weight"].min() < 1 == fit.columns()["weight"].max()


def test_sites_run_from_zero_to_the_axis_length_either_way_round(fit):
    lengths = fit.eigenvalues()["axis_length"].to_numpy()
    assert_allclose(dims(fit.rows()).min(axis=0), 0)
    assert_allclose(dims(fit.rows()).max(axis=0), lengths)
    assert_allclose(fit.flip(2).coordinates()["dim_2"], lengths[1] - fit.coordinates()["dim_2"])
    assert_frame_equal(fit.flip(2).flip(2).coordinates(), fit.coordinates())


def test_the_species_that_weighs_most_lies_above_the_centre(fit):
    mass, scores = fit.columns()["mass"].to_numpy(), dims(fit.columns())
    centred = scores - mass @ scores
    assert (centred[(mass[:, None] * centred**2).argmax(axis=0), range(4)] > 0).all()


def test_transform_of_fitted_sites_gives_their_scores_alone_or_together(data, fit):
    flipped = fit.flip(1)
    assert_frame_equal(flipped.transform(data), flipped.rows())
    alone = flipped.transform(data.lazy().filter(row="s07"))
    assert_frame_equal(alone.collect(), flipped.rows().filter(row="s07"))


def test_transform_names_an_unseen_species_and_leaves_it_out(fit):
    new = pl.DataFrame({"row": ["a", "a", "b"], "col": ["sp01", "orchid", "orchid"], "n": 1})
    with pytest.warns(CAWarning, match="'orchid'"):
        placed = fit.transform(new)
    assert_allclose(dims(placed)[0], dims(fit.columns(), ["sp01"], "col")[0])
    assert placed["dim_1"][1] is None


@pytest.mark.parametrize(
    ("counts", "n_dims"),
    [([[3, 1], [1, 3]], 1), ([[5, 1], [3, 3], [1, 4], [1, 9]], 1), (np.eye(3, 700) * 900 + 1, 2)],
)
def test_axes_that_cannot_exist_are_left_out(counts, n_dims):
    fit = records(counts).ca.dca(*KEYS)
    assert fit.n_dims == fit.eigenvalues().height == n_dims
    assert np.isfinite(dims(fit.coordinates())).all()


def test_an_independent_table_has_no_axes():
    with pytest.warns(CAWarning, match="independent"):
        fit = records(np.outer([1, 2, 3], [2, 1, 4])).ca.dca(*KEYS)
    assert fit.n_dims == 0
    assert fit.rows().columns == ["row", "supplementary", "mass"]
    assert "no gradient" in fit.describe()["text"].item()


def test_an_axis_between_disconnected_blocks_has_no_length(data):
    island = pl.DataFrame({"row": ["x", "x", "y", "y"], "col": list("abab"), "n": [9.0, 1, 2, 8]})
    with pytest.warns(CAWarning) as caught:
        fit = pl.concat([data, island]).ca.dca(*KEYS)
    assert "'x', 'y'" in str(caught[0].message)
    assert {"disconnected", "no_turnover_unit"} <= set(fit.diagnostics()["kind"])
    lengths = fit.eigenvalues()["axis_length"]
    assert lengths[0] is None
    assert lengths[1] == pytest.approx(data.ca.dca(*KEYS).eigenvalues()["axis_length"][0], rel=0.1)
    assert np.isfinite(dims(fit.coordinates())).all()


@pytest.mark.parametrize(
    "option", [{"segments": 1}, {"segments": 26.0}, {"rescaling": -1}, {"downweight": "yes"}]
)
def test_a_bad_option_is_named(data, option):
    with pytest.raises(CAError, match=next(iter(option))):
        polars_ca.dca(data, *KEYS, **option)


def test_methods_with_no_meaning_are_absent(fit):
    assert not any(hasattr(fit, name) for name in ("contributions", "cos2", "anova", "cells"))


def test_the_description_gives_the_length_and_the_species_at_the_ends(fit):
    text = dict(fit.describe().iter_rows())
    assert f"{fit.eigenvalues()['axis_length'][0]:.2f} SD" in text["gradient"]
    species = fit.columns().with_columns(
        offset=pl.col("dim_1") - pl.col("dim_1").dot(pl.col("mass"))
    )
    leader = species.sort(pl.col("mass") * pl.col("offset") ** 2)["col"][-1]
    assert f"low side, and {leader!r}" in text["dimension 1"]
    assert f"most are {leader!r}" in dict(fit.flip(1).describe().iter_rows())["dimension 1"]
