import numpy as np
import polars as pl
import pytest

from polars_ca.methods.cca.anova import hypotheses
from tests.communities import fitted_cca
from tests.oracles import assert_as_r, axis_signs, dims

GENERATED = ["cca_generated", "cca_generated_partial"]
REFERENCE = ["cca_varespec", "cca_dune_partial"]
TESTS = {"overall": None, "term": "term", "margin": "margin", "axis": "axis"}


def assert_within_monte_carlo_error(ours, theirs, n_ours):
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    p = (ours + theirs) / 2
    assert (abs(ours - theirs) <= 4 * np.sqrt(p * (1 - p) * (1 / n_ours + 1 / 9999))).all()


def r_names(frame):
    """R glues a factor to its level."""
    glued = pl.when(pl.col("variable") == pl.col("label")).then("label")
    return frame.with_columns(label=glued.otherwise(pl.col("variable") + pl.col("label")))


@pytest.mark.parametrize("name", GENERATED + REFERENCE)
def test_inertia_splits_as_in_vegan(name):
    fit, _, _, expected = fitted_cca(name)
    summary = fit.summary().row(0, named=True)
    for part in ("total_inertia", "conditional_inertia", "constrained_inertia"):
        assert_as_r(summary[part], expected[part])
    assert_as_r(summary["residual_inertia"], sum(expected["residual_eigenvalues"]))
    assert_as_r(fit.eigenvalues()["eigenvalue"], expected["eigenvalues"])
    assert_as_r(fit.residual().eigenvalues()["eigenvalue"], expected["residual_eigenvalues"])


@pytest.mark.parametrize("name", REFERENCE)
def test_scores_and_test_match_vegan_on_real_data(name):
    fit, _, _, expected = fitted_cca(name)
    rows, columns, arrows = expected["rows"], expected["columns"], expected["arrows"]
    species = dims(fit.columns(), columns["labels"], "col")[:, :3]
    signs = axis_signs(species, columns["principal"])
    assert_as_r(species * signs, columns["principal"])
    for scores in ("wa", "lc"):
        sites = dims(fit.rows("row_principal", scores), rows["labels"], "row")[:, :3]
        assert_as_r(sites * signs, rows[f"{scores}_scaling_1"])
    assert_as_r(dims(fit.arrows(), arrows["labels"])[:, :3] * signs, arrows["scaling_2"])
    test = fit.anova(permutations=9999, permute="residuals")
    assert_as_r(test["pseudo_f"], [expected["pseudo_f"]])
    assert_within_monte_carlo_error(test["p_value"], expected["p_value"], 9999)


@pytest.mark.parametrize("scaling", ["row_principal", "column_principal", "symmetric_biplot"])
@pytest.mark.parametrize("name", GENERATED)
def test_every_kind_of_score_matches_vegan_in_its_three_scalings(name, scaling):
    fit, _, _, expected = fitted_cca(name)
    theirs = expected["scalings"][scaling]
    frames = {
        "columns": fit.columns(scaling).rename({"col": "label"}),
        "wa": fit.rows(scaling).rename({"row": "label"}),
        "lc": fit.rows(scaling, "lc").rename({"row": "label"}),
        "arrows": r_names(fit.arrows(scaling)),
        "centroids": r_names(fit.centroids(scaling)),
    }
    ours = {kind: dims(frame, theirs[kind]["labels"]) for kind, frame in frames.items()}
    signs = axis_signs(ours["columns"], theirs["columns"]["scores"])
    for kind, scores in ours.items():
        assert_as_r(scores * signs, theirs[kind]["scores"], err_msg=kind)


@pytest.mark.parametrize("name", GENERATED)
def test_residual_scores_match_vegan(name):
    fit, _, _, expected = fitted_cca(name)
    residual = fit.residual(n_dims=2)
    signs = axis_signs(dims(residual.columns()), expected["residual_columns"])
    assert_as_r(dims(residual.columns("standard")) * signs, expected["residual_columns"])
    assert_as_r(dims(residual.rows("standard")) * signs, expected["residual_rows"])


@pytest.mark.parametrize("name", GENERATED)
def test_measures_of_fit_match_vegan(name):
    fit, _, _, expected = fitted_cca(name)
    assert_as_r(fit.correlations()["correlation"], expected["correlations"])
    vif = dict(r_names(fit.vif()).select("label", "vif").iter_rows())
    assert vif == pytest.approx(expected["vif"], abs=1e-8)
    assert_as_r(dims(fit.cos2(side="column")).cumsum(axis=1), expected["column_cos2"])
    assert_as_r(fit.summary()["r2"], [expected["r2"]])
    # vegan samples 9,999 permutations for the mean that we take exactly.
    assert fit.summary()["adjusted_r2"].item() == pytest.approx(expected["adjusted_r2"], abs=2e-3)


@pytest.mark.parametrize("kind", TESTS)
@pytest.mark.parametrize("name", GENERATED)
def test_anova_matches_vegan_freely_and_within_blocks(name, kind):
    fit, _, env, expected = fitted_cca(name)
    theirs = expected["anova"][kind]
    ours = fit.anova(TESTS[kind], 1999, permute="residuals")
    for column in ("df", "inertia", "pseudo_f"):
        assert_as_r(ours[column], theirs[column])
    assert_within_monte_carlo_error(ours["p_value"], theirs["p_value"], 1999)
    within = fit.anova(TESTS[kind], 1999, strata=env.select("row", "block"), permute="residuals")
    assert_within_monte_carlo_error(within["p_value"], theirs["p_value_within_blocks"], 1999)


@pytest.mark.parametrize("kind", TESTS)
@pytest.mark.parametrize("name", GENERATED)
def test_the_same_permutation_gives_vegans_statistic(name, kind):
    fit, _, _, expected = fitted_cca(name)
    _, test = hypotheses(fit._table.counts, fit._regression, fit._terms, TESTS[kind], "residuals")
    assert_as_r(test.permuted(np.array(expected["orders"])), expected["anova"][kind]["permuted_f"])
