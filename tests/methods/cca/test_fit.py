import tracemalloc
from functools import partial
from itertools import permutations
from typing import get_args

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.methods.cca.anova import hypotheses
from polars_ca.options import Scaling
from tests.communities import KEYS, fitted_cca, keep_sparse, records
from tests.oracles import dims
from tests.tables import assert_near

assert_same = partial(assert_frame_equal, rel_tol=0, abs_tol=1e-9)

SIX_SITES = records(np.random.default_rng(0).integers(1, 30, (6, 5)))
SIX_ENV = pl.DataFrame({"row": range(6), "x1": [1, 4, 2, 8, 5, 7], "x2": [3, 1, 4, 1, 5, 9]})


@pytest.fixture(params=["cca_generated", "cca_generated_partial"])
def case(request):
    return fitted_cca(request.param)


def six_sites(constraints, **options):
    return SIX_SITES.ca.cca(*KEYS, constraints=constraints, env=SIX_ENV, **options)


def test_constrained_and_residual_dimensions_are_never_mixed():
    fit = six_sites(["x1", "x2"])
    assert (fit.n_dims, fit.eigenvalues().height) == (2, 2)
    assert (fit.residual().n_dims, fit.residual().eigenvalues().height) == (3, 3)
    both = pl.concat([fit.eigenvalues(), fit.residual().eigenvalues()])
    assert_near(both["eigenvalue"].sum(), fit.summary()["total_inertia"].item())
    assert_near(dims(fit.residual().cos2()).sum(axis=1), 1)


def test_one_factor_is_the_ca_of_the_table_summed_by_its_levels():
    _, data, env, _ = fitted_cca("cca_generated")
    fit = data.ca.cca(*KEYS, constraints="use", env=env)
    summed = data.join(env, on="row").ca.fit("use", "col", "n")
    assert_near(dims(fit.columns()), dims(summed.columns()))
    assert_near(dims(fit.centroids()), dims(summed.rows()))


def test_keeping_fewer_dimensions_changes_no_share_or_test(case):
    full, data, env, expected = case
    model = {"constraints": expected["constraints"], "condition": expected["condition"]}
    fit = data.ca.cca(*KEYS, env=env, n_dims=1, **model)
    assert_same(fit.eigenvalues(), full.eigenvalues())
    assert_same(fit.tidy(), full.tidy().filter(dim=1))
    assert_same(fit.anova("axis", 19), full.anova("axis", 19))


def test_contributions_sum_to_one_and_cos2_to_at_most_one(case):
    fit = case[0]
    for side in ("row", "column"):
        assert_near(dims(fit.contributions(side=side)).sum(axis=0), 1)
    assert (dims(fit.cos2()).sum(axis=1) < 1).all()
    assert_same(fit.tidy(scores="lc").drop("coordinate"), fit.tidy().drop("coordinate"))


def test_fitted_cells_hold_the_constrained_inertia(case):
    fit = case[0]
    cells = fit.cells(n_dims=99)
    chi2 = ((cells["fitted"] - cells["expected"]) ** 2 / cells["expected"]).sum()
    assert_near(chi2 / cells["observed"].sum(), fit.summary()["constrained_inertia"].item())


@pytest.mark.parametrize("scaling", get_args(Scaling))
def test_arrows_and_centroids_line_up_with_the_sites_of_each_scaling(case, scaling):
    fit, _, env, _ = case
    fit = fit.flip(2)
    sites = fit.rows(scaling, "lc").join(env, on="row", maintain_order="left")
    mass, scores = sites["mass"].to_numpy(), dims(sites)
    hay = mass * (sites["use"] == "hay").to_numpy()
    assert_near(dims(fit.centroids(scaling), ["hay"])[0], hay @ scores / hay.sum())

    moisture = sites["moisture"].to_numpy() - mass @ sites["moisture"].to_numpy()
    moisture = moisture / np.sqrt(mass @ moisture**2)
    if scaling in ("principal", "column_greenacre", "column_gabriel"):
        scores = dims(fit.rows("standard", "lc"))
    assert_near(dims(fit.arrows(scaling), ["moisture"])[0], (mass * moisture) @ scores)


def test_flip_mirrors_sites_species_and_constraints_together(case):
    fit = case[0]
    for frame_of in (
        lambda f: f.coordinates(),
        lambda f: f.rows(scores="lc"),
        lambda f: f.arrows(),
        lambda f: f.centroids(),
    ):
        assert_same(frame_of(fit.flip(1)), frame_of(fit).with_columns(-pl.col("dim_1")))


def test_the_order_of_records_and_of_constraints_changes_no_score(case):
    fit, data, env, expected = case
    model = {"constraints": expected["constraints"][::-1], "condition": expected["condition"]}
    other = data.reverse().ca.cca(*KEYS, env=env.reverse(), n_dims=None, **model)
    assert_same(other.tidy(), fit.tidy())
    assert_same(other.anova(permutations=99), fit.anova(permutations=99))


@pytest.mark.parametrize("x", [pl.col("x1") * 1e-200, pl.col("x1") * 1e200, pl.col("x1") + 1e12])
def test_the_unit_and_origin_of_a_constraint_do_not_matter(x):
    assert_same(six_sites([x, "x2"]).arrows(), six_sites(["x1", "x2"]).arrows())


def test_a_sparse_table_gives_the_same_frames(case, monkeypatch):
    dense, data, env, expected = case
    keep_sparse(monkeypatch)
    model = {"constraints": expected["constraints"], "condition": expected["condition"]}
    fit = data.ca.cca(*KEYS, env=env, n_dims=None, **model)
    assert not isinstance(fit._table.counts, np.ndarray)
    assert_same(fit.tidy(), dense.tidy())
    assert_same(fit.summary(), dense.summary())
    assert_same(fit.residual().tidy(), dense.residual().tidy())
    for permute in ("residuals", "predictors"):
        assert_same(*(f.anova("axis", 99, permute=permute) for f in (fit, dense)))


def test_a_sparse_table_is_never_written_out():
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(4_000), 10)
    data = pl.DataFrame({"row": site, "col": site // 4 + rng.integers(1_000, size=len(site))})
    wave = (pl.col("row") / 300).sin().alias("wave")
    tracemalloc.start()
    try:
        fit = data.ca.cca("row", "col", constraints=pl.col("row").alias("x"), condition=wave)
        test = fit.anova(permutations=19)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert test["p_value"].item() == 0.05
    assert peak < 4_000 * 2_000 * 8 / 3


@pytest.mark.parametrize(
    ("constraints", "condition", "dropped"),
    [
        (["x1", (2 * pl.col("x1")).alias("twice")], [], "twice"),
        ([pl.lit(0.1).alias("flat"), "x1"], [], "flat"),
        ([pl.lit("a").alias("one_level"), "x1"], [], "one_level"),
        (["x2", "x1"], ["x2"], "x2"),
    ],
)
def test_a_redundant_term_is_named_and_the_rest_fits_tests_and_plots(
    constraints, condition, dropped
):
    with pytest.warns(CAWarning, match=f"redundant.*'{dropped}'"):
        fit = six_sites(constraints, condition=condition)
    plain = six_sites("x1", condition=condition)
    assert fit.diagnostics().select("kind", "label").rows() == [("redundant", dropped)]
    assert_same(fit.tidy(), plain.tidy())
    assert_same(fit.arrows(), plain.arrows())
    for by in (None, "term", "margin", "axis"):
        assert_same(fit.anova(by, 99), plain.anova(by, 99))
    assert "x1" in fit.plot.triplot().to_json()


def test_a_model_with_nothing_left_has_no_dimensions_and_no_p_value():
    with pytest.warns(CAWarning) as caught:
        fit = six_sites("x1", condition="x1")
    assert ["'x1'" in str(w.message) for w in caught] == [True, False]
    assert (fit.n_dims, fit.arrows().height, fit.residual().n_dims) == (0, 0, 4)
    assert fit.anova().rows() == [("model", 0, 0.0, None, None)]
    assert fit.anova("term").is_empty()
    assert fit.anova("axis").is_empty()
    assert fit.describe()["topic"].to_list() == ["inertia"]


def test_a_factor_that_another_refines_has_no_marginal_effect():
    _, data, env, _ = fitted_cca("cca_generated")
    nested = pl.concat_str("block", "use").alias("both")
    with pytest.warns(CAWarning, match="both: "):
        fit = data.ca.cca(*KEYS, constraints=["block", nested], env=env)
    assert fit.anova("term", 9)["df"].to_list() == [2, env.select(nested).n_unique() - 3]
    for permute in ("residuals", "predictors"):
        assert fit.anova("margin", 9, permute=permute).row(0) == ("block", 0, 0.0, None, None)
    assert fit.vif()["vif"].null_count() == 2


def test_a_saturated_model_warns_equals_plain_ca_and_cannot_be_tested():
    with pytest.warns(CAWarning, match="fits any table"):
        fit = six_sites(pl.format("site {}", "row").alias("id"))
    assert_same(fit.tidy(), SIX_SITES.ca.fit(*KEYS).tidy())
    assert (fit.residual().n_dims, fit.summary()["adjusted_r2"].item()) == (0, None)
    with pytest.raises(CAError, match="No residual inertia"):
        fit.anova()


@pytest.mark.parametrize("is_sparse", [False, True])
def test_an_independent_table_has_no_dimensions(is_sparse, monkeypatch):
    if is_sparse:
        keep_sparse(monkeypatch)
    data = records(np.outer([1, 2, 3, 5, 7, 11], [2, 1, 4]))
    with pytest.warns(CAWarning, match="independent"):
        fit = data.ca.cca(*KEYS, constraints="x1", env=SIX_ENV)
    assert (fit.n_dims, fit.residual().n_dims, fit.summary()["r2"].item()) == (0, 0, None)


def test_adjusted_r2_uses_the_mean_over_every_permutation():
    fit = six_sites(["x1", "x2"])
    _, test = hypotheses(fit._table.counts, fit._regression, fit._terms, None, "residuals")
    ratio = test.permuted(np.array(list(permutations(range(6))))) * 2 / 3
    by_chance = (ratio / (1 + ratio)).mean()
    r2, adjusted = fit.summary().select("r2", "adjusted_r2").row(0)
    assert_near(adjusted, 1 - (1 - r2) / (1 - by_chance))


@pytest.mark.parametrize("permute", ["residuals", "predictors"])
@pytest.mark.parametrize("by", [None, "term", "margin", "axis"])
def test_leaving_every_site_in_place_gives_the_observed_statistic(case, by, permute):
    fit = case[0]
    _, test = hypotheses(fit._table.counts, fit._regression, fit._terms, by, permute)
    assert_near(test.permuted(np.arange(30)[None])[0], fit.anova(by, 1)["pseudo_f"])


def test_permuting_predictors_equals_refitting_with_their_shuffled_residuals():
    _, data, env, _ = fitted_cca("cca_generated")
    fit = data.ca.cca(*KEYS, constraints=["depth", "moisture"], condition="ph", env=env)
    order, root_mass = np.random.default_rng(0).permutation(30), fit.rows()["mass"].sqrt()
    held = np.column_stack([np.ones(30), env["ph"], env["depth"]])
    weighted = held * root_mass.to_numpy()[:, None], env["moisture"] * root_mass
    shuffled = (env["moisture"].to_numpy() - held @ np.linalg.lstsq(*weighted)[0])[order]
    env = env.with_columns(moisture=shuffled)
    refit = data.ca.cca(*KEYS, constraints="moisture", condition=["ph", "depth"], env=env)
    for by in ("term", "margin"):
        _, test = hypotheses(fit._table.counts, fit._regression, fit._terms, by, "predictors")
        assert_near(test.permuted(order[None])[0, 1], refit.anova(None, 1)["pseudo_f"].item())


@pytest.mark.filterwarnings("ignore::polars_ca.CAWarning")
def test_permuting_predictors_holds_its_level_for_uneven_sites_and_clumped_species():
    rng = np.random.default_rng(0)
    rejected = {"residuals": 0, "predictors": 0}
    for _ in range(100):
        means = (
            rng.lognormal(0, 1, (30, 1)) * rng.lognormal(2, 0.5, 20) * rng.gamma(2, 0.5, (30, 20))
        )
        env = pl.DataFrame({"row": range(30), "x": rng.normal(size=30)})
        fit = records(rng.poisson(means)).ca.cca(*KEYS, constraints="x", env=env)
        for permute in rejected:
            rejected[permute] += fit.anova(None, 99, permute=permute)["p_value"].item() <= 0.05
    assert "uneven_sites" in fit.diagnostics()["kind"]
    with pytest.warns(polars_ca.CAWarning, match="Site totals vary widely"):
        fit.anova(permutations=9, permute="residuals")
    assert rejected["predictors"] <= 10
    assert rejected["residuals"] >= 20


def test_anova_follows_its_seed_and_not_its_batches(case, monkeypatch):
    fit = case[0]
    first = fit.anova("term", 199, seed=1)
    assert not first.equals(fit.anova("term", 199, seed=2))
    monkeypatch.setattr("polars_ca.methods.cca.algebra.permutations._VALUES_PER_BATCH", 2_000)
    assert_same(fit.anova("term", 199, seed=1), first)


def test_a_term_that_is_constant_within_strata_cannot_beat_chance():
    # Equal site totals, so that moving sites within a level leaves its sum as it is.
    counts = np.random.default_rng(0).multinomial(50, [[0.6, 0.3, 0.1], [0.1, 0.3, 0.6]] * 6)
    fit = records(counts).ca.cca(*KEYS, constraints=(pl.col("row") % 2 == 0).alias("even"))
    assert fit.anova()["p_value"].item() < 0.02
    assert fit.anova(strata="even")["p_value"].item() == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "terms"}, "did you mean 'term'"),
        ({"permutations": 0}, "`permutations`"),
        ({"permute": "sites"}, "`permute`"),
        ({"seed": -1}, "`seed`"),
        ({"strata": "block"}, "pass it as a frame"),
        ({"strata": "x1"}, "alone in its stratum"),
        ({"strata": SIX_ENV}, "one column beside 'row'"),
        ({"strata": SIX_ENV.select("row", "x2").head(5)}, "no line for 1 site of 'row': '5'"),
    ],
)
def test_anova_refuses_bad_options(options, message):
    with pytest.raises(CAError, match=message):
        six_sites("x1").anova(**options)


@pytest.mark.parametrize("scaling", ["principal", "standard", "column_greenacre"])
def test_transform_of_the_fitted_data_gives_the_fitted_points(case, scaling):
    fit, data, env, _ = case
    fit = fit.flip(1)
    for scores in ("wa", "lc"):
        placed = fit.transform(data, scaling=scaling, scores=scores, env=env)
        assert_same(placed, fit.rows(scaling, scores))
    assert_same(fit.transform(data, "column", scaling), fit.columns(scaling))


@pytest.mark.parametrize("scores", ["wa", "lc"])
def test_transform_of_one_site_equals_its_place_in_the_batch(case, scores):
    fit, data, env, _ = case
    one = data.lazy().join(env.lazy(), on="row").filter(row="s07")
    placed = fit.transform(one, scores=scores).collect()
    assert_same(placed, fit.rows(scores=scores).filter(row="s07"))


def test_transform_warns_of_an_unseen_level_and_leaves_its_sites_null():
    fit, data, env, _ = fitted_cca("cca_generated_partial")
    env = env.with_columns(block=pl.when(row="s02").then(pl.lit("south")).otherwise("block"))
    with pytest.warns(CAWarning, match="'south' of 'block'.*'s02'"):
        placed = fit.transform(data, env=env)
    assert placed.filter(pl.col("dim_1").is_null())["row"].to_list() == ["s02"]


def test_transform_says_which_variable_new_sites_lack():
    fit, data, env, _ = fitted_cca("cca_generated_partial")
    with pytest.raises(CAError, match=r"`env`.*'block'"):
        fit.transform(data)
    with pytest.raises(CAError, match="'depth' was a number"):
        fit.transform(data, env=env.cast({"depth": pl.String}))


def test_a_saved_fit_tests_and_transforms_as_before(tmp_path):
    env = SIX_ENV.with_columns(high=pl.col("x1") > 3)
    fit = SIX_SITES.ca.cca(*KEYS, constraints="high", condition="x2", env=env).flip(1)
    fit.save(tmp_path / "fit.ca")
    loaded = polars_ca.load(tmp_path / "fit.ca")
    assert_same(loaded.anova(), fit.anova())
    assert_same(loaded.transform(SIX_SITES, scores="lc", env=env), fit.rows(scores="lc"))


def test_the_description_names_the_leading_constraint_and_collinearity():
    fit, data, env, _ = fitted_cca("cca_generated")
    text = dict(fit.describe().iter_rows())
    assert f"{fit.summary()['r2'].item():.1%}" in text["inertia"]
    assert f"'moisture' (correlation {fit.arrows()['dim_1'][0]:+.2f})" in text["dimension 1"]
    assert "collinearity" not in text
    near = (pl.col("moisture") + pl.col("noise") / 20).alias("near")
    collinear = data.ca.cca(*KEYS, constraints=["moisture", near], env=env)
    assert "'moisture', 'near'" in dict(collinear.describe().iter_rows())["collinearity"]
