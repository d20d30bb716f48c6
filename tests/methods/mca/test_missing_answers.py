from unittest.mock import patch

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.oracles import dims
from tests.segments import moods, with_skips
from tests.tables import assert_close, assert_near, quietly

COMPLETE = moods(400)
SKIPPED = with_skips(COMPLETE)
QUESTIONS = COMPLETE.columns
METHODS = ["indicator", "burt", "adjusted", "joint"]


def imputed(data=SKIPPED, **options):
    return data.ca.mca(QUESTIONS, nulls="impute", **options)


def filled_as_published(data, k):
    """The paper's algorithm, on the dense indicator matrix."""
    blocks = [
        (data[q].to_numpy()[:, None] == data[q].drop_nulls().unique().sort().to_numpy())
        for q in data.columns
    ]
    gap = np.hstack([np.broadcast_to(~b.any(axis=1, keepdims=True), b.shape) for b in blocks])
    z = np.where(gap, np.hstack([b.sum(axis=0) / b.sum() for b in blocks]), np.hstack(blocks))
    for _ in range(150):
        p = z.mean(axis=0)
        u, s, vt = np.linalg.svd((z - p) / np.sqrt(p), full_matrices=False)
        noise = np.mean(s[k : len(p) - data.width] ** 2)
        z = np.where(gap, p + np.sqrt(p) * ((u[:, :k] * (s[:k] - noise / s[:k])) @ vt[:k]), z)
    return z


def test_the_fit_is_the_ca_of_the_published_filling():
    fit = imputed()
    z = filled_as_published(SKIPPED, fit._survey.imputation.n_axes)
    p, q = z.mean(axis=0), len(QUESTIONS)
    u, s, vt = np.linalg.svd((z - p) / np.sqrt(p * q * len(z)), full_matrices=False)
    assert_near(fit.eigenvalues()["eigenvalue"][:5], s[:5] ** 2, 1e-7)
    assert fit.summary()["total_inertia"].item() == pytest.approx(s @ s)
    rows = (u * s * np.sqrt(len(z)))[:, :2]
    signs = np.sign((dims(fit.rows())[:, :2] * rows).sum(axis=0))
    assert_near(dims(fit.rows())[:, :2], rows * signs, 1e-6)
    assert_near(
        dims(fit.columns())[:, :2], (vt.T * s / np.sqrt(p / q)[:, None])[:, :2] * signs, 1e-6
    )
    for side in ("row", "column"):
        assert_near(dims(fit.contributions(side=side)).sum(axis=0), 1)
    assert fit.rows()["inertia_share"].sum() == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS)
def test_skipped_questions_make_no_axis(method):
    options = {"method": method, "n_dims": 2}
    whole = COMPLETE.ca.mca(QUESTIONS, **options).rows()["dim_1"]
    fit = imputed(**options)
    assert abs(np.corrcoef(fit.rows()["dim_1"], whole)[0, 1]) > 0.96
    assert "(missing)" not in fit.columns()["label"]
    assert fit.eigenvalues()["cumulative_share"].max() <= 1 + 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_with_no_gap_it_is_the_plain_fit_yet_fills_new_records(method):
    fit, plain = (
        imputed(COMPLETE, method=method, n_dims=2),
        COMPLETE.ca.mca(QUESTIONS, method=method, n_dims=2),
    )
    for frame in ("rows", "columns", "eigenvalues", "v_tests", "diagnostics"):
        assert_close(getattr(fit, frame)(), getattr(plain, frame)(), 1e-7)
    assert abs(np.corrcoef(fit.transform(SKIPPED)["dim_1"], plain.rows()["dim_1"])[0, 1]) > 0.96


@pytest.mark.parametrize("options", [{}, {"exclude": {"q0": "b"}}, {"method": "adjusted"}])
def test_transform_fills_gaps_as_the_fit_did(options, tmp_path):
    imputed(**options).flip(1).save(tmp_path / "fit.ca")
    fit = polars_ca.load(tmp_path / "fit.ca")
    assert_close(fit.transform(SKIPPED), fit.rows())
    assert_close(fit.transform(SKIPPED.lazy()).collect(), fit.rows())
    at = SKIPPED["q0"].is_null().arg_max()
    assert_near(dims(fit.transform(SKIPPED[at])), dims(fit.rows()[at]))
    assert_near(dims(fit.augment(SKIPPED)), dims(fit.rows()))


def test_weights_are_repeats_and_order_is_nothing():
    weighted = SKIPPED.with_columns(w=pl.int_range(pl.len()) % 3)
    repeated = weighted[np.repeat(np.arange(400), weighted["w"])].reverse()
    assert_close(imputed(weighted, weight="w").columns(), imputed(repeated).columns(), 1e-7)


def test_supplementary_variables_follow_the_filled_records():
    data = SKIPPED.with_columns(age=COMPLETE["q0"].rank(), region=SKIPPED["q1"])
    fit = imputed(data, supplementary=["age", "region"])
    places = dims(fit.rows())
    assert_near(places, dims(imputed().rows()))
    assert_near(dims(fit.variables())[-1], np.corrcoef(data["age"], places.T)[0, 1:])
    skipped = dims(fit.rows("standard"))[data["region"].is_null()].mean(axis=0)
    assert_near(dims(fit.columns().filter(label="(missing)"))[0], skipped)


def test_it_reports_what_it_filled_and_whether_it_settled():
    n = SKIPPED.null_count().sum_horizontal().item()
    (message,) = imputed().diagnostics().filter(kind="imputed")["message"]
    assert f"Filled {n} missing answers" in message
    assert "settled in" in message
    with (
        patch("polars_ca.methods.mca.algebra.imputation.IMPUTING_ROUNDS", 2),
        pytest.warns(CAWarning, match="did not settle"),
    ):
        assert "not_converged" in imputed().diagnostics()["kind"]


def test_a_record_with_no_answer_lies_at_the_centre():
    fit = imputed(pl.concat([SKIPPED, SKIPPED.clear(1)]))
    assert_near(dims(fit.rows())[-1], 0, 1e-8)  # the filling settles to 1e-9
    assert "no answer at all" in fit.diagnostics()["message"][0]


def test_a_variable_with_few_answers_or_none_is_named():
    with pytest.warns(CAWarning, match="Most answers to 'q2'"):
        imputed(SKIPPED.with_columns(pl.when(pl.int_range(pl.len()) < 99).then("q2")))
    with pytest.raises(CAError, match="'q2' is null in every record"):
        imputed(SKIPPED.with_columns(q2=None))


def test_gaps_are_not_pooled_with_rare_answers():
    rare = pl.Series(["x", "y", None, *COMPLETE["q0"][3:]])
    fit = imputed(COMPLETE.with_columns(q0=rare), pool_rare=0.02)
    assert "Filled 1 missing answer " in fit.diagnostics().filter(kind="imputed")["message"][0]


def test_rare_answers_and_many_gaps_do_not_run_away():
    rng = np.random.default_rng(0)
    answers = rng.choice(list("abcdz"), (200, 8), p=[0.25, 0.25, 0.25, 0.23, 0.02])
    with quietly():
        fit = imputed(with_skips(pl.DataFrame(answers, QUESTIONS), share=1))
    assert fit.columns()["mass"].min() > 0
    assert fit.eigenvalues()["eigenvalue"].max() < 1


@pytest.mark.parametrize("seed", range(3))
def test_the_filling_settles_where_most_answers_are_gaps(seed):
    thin = with_skips(with_skips(moods(600, seed), 1, seed), 0.7, seed + 9)
    with quietly():
        fit = imputed(thin)
    assert "from 1 dimension; the filling settled" in fit.diagnostics()["message"][0]
    assert fit.columns()["mass"].sum() == pytest.approx(1, abs=1e-12)


def test_no_axis_of_noise_fills_a_gap():
    noise = imputed(with_skips(moods(400, strength=0)))
    assert "with their variables' shares" in noise.diagnostics()["message"][0]


def test_a_v_test_counts_only_those_who_answered():
    fit = imputed()
    data = SKIPPED.hstack(fit.rows()[["dim_1"]]).drop_nulls("q0")
    own, n = data.filter(q0="a")["dim_1"], data.height
    error = data["dim_1"].std(0) * np.sqrt((n - len(own)) / (n - 1) / len(own))
    assert fit.v_tests()["dim_1"][0] == pytest.approx((own.mean() - data["dim_1"].mean()) / error)
