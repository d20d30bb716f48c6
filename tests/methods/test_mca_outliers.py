"""Records that broke off, and rare levels, in an MCA."""

import io

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAWarning
from tests.tables import assert_close, quietly

QUESTIONS = [f"q{j}" for j in range(10)]


def survey(n=300, seed=0):
    rng = np.random.default_rng(seed)
    trait = rng.normal(size=n)
    answers = {
        q: np.digitize(trait + 2 * rng.normal(size=n), [-1, 1]).astype(str) for q in QUESTIONS
    }
    return pl.DataFrame(answers).with_columns(
        who=pl.int_range(n), age=trait, w=rng.uniform(1, 2, n)
    )


def spoilt(data, who, questions, answer):
    is_hit = pl.col("who").is_in(who)
    return data.with_columns(
        pl.when(is_hit).then(pl.lit(answer)).otherwise(q).alias(q) for q in questions
    )


BROKE_OFF = spoilt(survey(), [7, 200], QUESTIONS[4:], None)
RARE = spoilt(survey(), [7, 200], QUESTIONS[:5], "other")


@pytest.mark.parametrize("data", [BROKE_OFF, RARE], ids=["broke off", "rare levels"])
def test_the_warning_names_the_records_the_levels_and_the_option(data):
    with pytest.warns(CAWarning, match="'7', '200'.*rare answers.*outliers=.supplementary"):
        fit = data.ca.mca(QUESTIONS, id="who")
    assert set(fit.diagnostics().filter(kind="outlier")["side"]) == {"row", "column"}
    assert "outlier" in fit.describe()["topic"]


@pytest.mark.parametrize(
    ("data", "method"),
    [(BROKE_OFF, "indicator"), (RARE, "burt"), (RARE, "adjusted")],
    ids=["broke off", "rare levels, Burt", "rare levels, adjusted"],
)
def test_the_fit_is_that_of_the_other_records(data, method):
    options = {"id": "who", "weight": "w", "supplementary": "age", "method": method, "n_dims": 2}
    data.ca.mca(QUESTIONS, outliers="supplementary", **options).save(buffer := io.BytesIO())
    fit = polars_ca.load(buffer.getvalue())
    rest = data.filter(~pl.col("who").is_in([7, 200])).ca.mca(QUESTIONS, **options)
    for frame in ("eigenvalues", "variables", "v_tests", "test", "cluster"):
        assert_close(getattr(fit, frame)(), getattr(rest, frame)())
    assert_close(fit.rows().filter(supplementary=False), rest.rows())
    assert_close(fit.columns().filter(supplementary=False), rest.columns())
    assert fit.rows().filter("supplementary").drop_nulls("dim_1")["who"].to_list() == [7, 200]
    assert set(fit.columns().filter("supplementary")["label"]) in ({"(missing)"}, {"other"})
    for given in (data, data.lazy()):
        assert_close(fit.transform(given).lazy().collect(), fit.rows())


def test_a_lost_level_lies_where_a_supplementary_one_would():
    fit = RARE.ca.mca(QUESTIONS, outliers="supplementary")
    mean = fit.rows("standard").filter("supplementary")["dim_1"].mean()
    assert fit.columns().filter(label="other")["dim_1"].to_list() == pytest.approx([mean] * 5)


def test_rounds_go_on_to_a_tenth_of_the_records():
    data = survey()
    for k in range(3):
        data = spoilt(data, list(range(12 * k, 12 * k + 12)), QUESTIONS[: 9 - 2 * k], f"odd {k}")
    with quietly():
        fit = data.ca.mca(QUESTIONS, outliers="supplementary")
    assert fit.rows()["supplementary"].sum() == 24
    assert "stops at 10%" in fit.diagnostics().filter(kind="outlier")["message"][0]


def test_a_sound_survey_is_left_alone():
    assert survey().ca.mca(QUESTIONS, outliers="supplementary").diagnostics().is_empty()
