"""The transformers keep scikit-learn's contract, and give the package's own scores."""

import numpy as np
import polars as pl
import pytest
from scipy.sparse import csr_array
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import polars_ca
from polars_ca import CAWarning
from polars_ca.sklearn import CA, MCA
from tests.tables import assert_close, assert_near, generated, quietly

RNG = np.random.default_rng(0)
CLASS = RNG.integers(0, 2, 120)
COUNTS = RNG.poisson(np.array([[6, 4, 2, 1], [1, 2, 4, 6]])[CLASS]) + 1
ANSWERS = pl.DataFrame(
    {name: np.array(list("abc"))[CLASS + (RNG.random(120) < 0.3)] for name in ("q1", "q2", "q3")}
)
DIMS = ["dim_1", "dim_2"]


@pytest.mark.parametrize("estimator", [CA(), MCA()], ids=repr)
def test_scikit_learns_own_checks_pass(estimator):
    with quietly():
        results = estimator_checks.check_estimator(estimator, on_fail=None, on_skip=None)
    assert {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"} == {}
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize(
    "check",
    [
        "check_set_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_transformer_get_feature_names_out_pandas",
        "check_transformer_get_feature_names_out",
    ],
)
@pytest.mark.parametrize("estimator", [CA(), MCA()], ids=repr)
@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
def test_its_checks_of_frames_pass(estimator, check):
    with quietly():
        getattr(estimator_checks, check)(type(estimator).__name__, estimator)


def test_the_scores_are_those_of_the_package():
    expected = polars_ca.fit_matrix(COUNTS).rows("standard")[DIMS]
    for counts in (COUNTS, csr_array(COUNTS), pl.DataFrame(COUNTS)):
        ours = CA(scaling="standard").set_output(transform="polars").fit_transform(counts)
        assert_close(ours, expected)
    expected = ANSWERS.ca.mca(pl.all()).rows()[DIMS]
    labelled = ANSWERS.to_pandas().rename(index=str)
    for answers in (ANSWERS, labelled, labelled.astype("category"), ANSWERS.to_numpy()):
        assert_near(MCA().fit_transform(answers), expected.to_numpy())


@pytest.mark.parametrize(("step", "data"), [(CA(), COUNTS), (MCA(), ANSWERS)], ids=["CA", "MCA"])
def test_a_pipeline_finds_planted_classes(step, data):
    pipeline = clone(make_pipeline(step, LogisticRegression()))
    assert cross_val_score(pipeline, data, CLASS, cv=3, error_score="raise").mean() > 0.85


def test_every_sample_and_component_is_there():
    fitted = CA(4).fit(generated(3, 5))
    with pytest.warns(CAWarning, match="1 sample with nothing"):
        scores = fitted.transform([[0] * 5, [1, 2, 3, 4, 5]])
    assert (scores != 0).tolist() == [[False] * 4, [True, True, False, False]]
    gapped = ANSWERS.head(3).with_columns(q1=pl.Series(["a", None, "b"]))
    with quietly():
        scores = MCA(nulls="drop").fit(ANSWERS).transform(gapped)
    assert scores.any(axis=1).tolist() == [True, False, True]
