from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from polars_ca import CAError, CAWarning
from tests.fits.kinds import KINDS
from tests.oracles import case_folder, dims, r_case
from tests.segments import moods
from tests.tables import assert_close, assert_near, fit_long, generated, long, quietly

CELLS = long(generated(14, 6))
FIT = fit_long(CELLS)


def outside(fit):
    """A number that follows dimension 1, and a category of noise, keyed as the rows are."""
    rows, rng = fit.rows(), np.random.default_rng(0)
    noise = rows["dim_1"].std() * rng.normal(0, 0.2, rows.height)
    return rows[:, : rows.columns.index("supplementary")].with_columns(
        x=rows["dim_1"] + noise, kind=np.array(["u", "v"])[np.arange(rows.height) % 2]
    )


ENV = outside(FIT)


@pytest.mark.parametrize("name", ["envfit_dune", "envfit_varespec_dca"])
def test_it_matches_envfit(name):
    data, expected = r_case(name)
    with quietly():
        fit = fit_long(data) if expected["method"] == "ca" else data.ca.dca("row", "col", "n")
    found = fit.relate(pl.read_csv(case_folder(name) / "env.csv"), permutations=4999)
    for theirs in filter(None, (expected["numbers"], expected["factors"])):
        ours = pl.concat(found.filter(variable=name).head(1) for name in theirs["variables"])
        assert_near(ours["r2"], theirs["r2"], 1e-8 if expected["method"] == "ca" else 1e-4)
        assert_near(ours["p_value"], theirs["p_value"], 0.03)


@pytest.mark.parametrize("name", KINDS)
def test_on_every_kind_numbers_are_correlations_and_levels_centroids(name):
    with quietly():
        fit = KINDS[name].fit(KINDS[name].data).flip(1)
    env = outside(fit)
    found = fit.relate(env.reverse().lazy(), permutations=19)
    assert_close(found, fit.relate(env, permutations=19))
    rows = fit.rows().hstack(env[["x", "kind"]]).filter(~pl.col("supplementary"))
    places, mass = dims(rows)[:, :2], rows["mass"].to_numpy()
    products = np.cov(rows["x"], places.T, aweights=mass)
    assert_near(dims(found)[0], products[0, 1:] / np.sqrt(products[0, 0] * products.diagonal()[1:]))
    explained = products[0, 1:] @ np.linalg.solve(products[1:, 1:], products[0, 1:])
    assert found["r2"][0] == pytest.approx(explained / products[0, 0])
    is_u = (rows["kind"] == "u").to_numpy()
    assert_near(dims(found)[1], np.average(places[is_u], 0, mass[is_u]))
    assert found["label"].to_list() == [None, "u", "v"]


def test_dims_seed_and_permutations():
    found = FIT.relate(ENV, dims=(3, 1), permutations=0)
    assert found.columns == ["variable", "label", "r2", "p_value", "dim_3", "dim_1"]
    assert found["p_value"].count() == 0
    assert found["r2"][0] == pytest.approx((dims(found)[0] ** 2).sum())
    assert FIT.relate(ENV)["p_value"][0] == 0.001
    assert_close(FIT.relate(ENV, "kind"), FIT.relate(ENV)[1:])
    assert FIT.relate(ENV, seed=1)["p_value"][1] != FIT.relate(ENV)["p_value"][1]
    assert fit_long(CELLS, n_dims=1).relate(ENV).columns[-1] == "dim_1"


def test_turning_many_rows_gives_the_p_values_of_shuffling_them():
    survey = moods(5000, n_questions=2).with_columns(
        x=np.random.default_rng(1).normal(size=5000), kind=pl.int_range(5000) % 3 == 0, same="q0"
    )
    fit, variables = survey.ca.mca(["q0", "q1"]), ["x", "kind", "same"]
    shuffled = fit.relate(survey, variables, permutations=499)
    with patch("polars_ca.core.relations._SHUFFLED_UNITS", 100):
        turned = fit.relate(survey, variables, permutations=499)
    assert_close(turned.drop("p_value"), shuffled.drop("p_value"))
    assert not turned["p_value"].equals(shuffled["p_value"])
    assert_near(turned["p_value"], shuffled["p_value"], 0.1)  # three standard errors
    assert turned["p_value"][-1] == 1 / 500


def test_each_group_is_related_on_its_own_axes():
    other = long(generated(14, 2, seed=1))
    waves = pl.concat([CELLS.with_columns(wave=1), other.with_columns(wave=2)])
    found = fit_long(waves, by="wave").relate(ENV)
    assert_close(found.filter(wave=1).drop("wave"), FIT.relate(ENV))
    assert_close(found.filter(wave=2).drop("wave", "dim_2"), fit_long(other).relate(ENV))
    assert found.filter(wave=2)["dim_2"].count() == 0


def test_records_with_no_id_are_matched_by_position():
    survey = moods(60).with_columns(
        pl.when(pl.int_range(60) % 59 > 0).then("q0"), age=np.arange(60)
    )
    with quietly():
        dropping = survey.ca.mca(["q0", "q1", "q2"], nulls="drop")
    assert_close(dropping.relate(survey, "age"), dropping.relate(survey.with_row_index(), "age"))
    fit = survey.ca.mca(["q1", "q2"], supplementary="age")
    assert_near(dims(fit.relate(survey, "age"))[0], dims(fit.variables())[-1, :2])
    with pytest.raises(CAError, match="has 50 lines, but the fit read 60"):
        fit.relate(survey.head(50), "age")


def test_records_with_one_id_move_together():
    survey = moods(40).with_columns(who=np.arange(40))
    once, thrice = (
        pl.concat([survey] * n).ca.mca(["q0", "q1", "q2"], id="who").relate(survey, "q3")
        for n in (1, 3)
    )
    assert_close(once, thrice)


@pytest.mark.parametrize("variable", ["x", "kind"])
def test_a_null_is_named_and_left_out_of_that_variable_alone(variable):
    holed = ENV.with_columns(pl.when(pl.col("row") != "r003").then(variable))
    with pytest.warns(CAWarning, match=f"'{variable}' is null or not finite at row 'r003'"):
        found = FIT.relate(holed)
    is_other = pl.col("variable") != variable
    assert_close(found.filter(is_other), FIT.relate(ENV).filter(is_other))
    rest = FIT.rows().join(holed, on="row").drop_nulls(variable)
    if variable == "x":
        products = np.cov(rest["x"], rest["dim_1"], aweights=rest["mass"])
        assert_allclose(found["dim_1"][0] ** 2, products[0, 1] ** 2 / products.diagonal().prod())
    else:
        own = rest.filter(kind="v")
        assert_allclose(found["dim_1"][2], np.average(own["dim_1"], weights=own["mass"]))


@pytest.mark.parametrize("value", [3, "same"])
def test_a_constant_is_named(value):
    with pytest.warns(CAWarning, match="'c' is constant"):
        found = FIT.relate(ENV.with_columns(c=pl.lit(value)))
    assert found.row(-1)[2:] == (None,) * 4


def test_what_made_the_axes_is_no_test():
    survey = moods(60)
    with pytest.warns(
        CAWarning, match="made from 'q0', 'q1', whose p-values are therefore no test"
    ):
        survey.ca.mca(["q0", "q1"], supplementary="q2").relate(survey)
    with pytest.warns(CAWarning, match="made to differ"):
        FIT.relate(FIT.cluster().cast(pl.String))
    sites = CELLS.join(ENV, on="row").ca.cca("row", "col", "n", constraints="x")
    with pytest.warns(CAWarning, match="made from 'x'"):
        sites.relate(ENV)


@pytest.mark.parametrize(
    ("env", "options", "message"),
    [
        (ENV[2:], {}, "no line for row 'r000', 'r001'"),
        (pl.concat([ENV, ENV[4]]), {}, "repeats values of 'row': 'r004'"),
        (ENV.drop("row"), {}, "lacks 'row'"),
        (ENV[["row"]], {}, "No column is left"),
        (ENV, {"variables": "kinds"}, "did you mean 'kind'"),
        (ENV, {"dims": (1, 9)}, "from 1 to 5, not 9"),
        (ENV, {"dims": (2, 2)}, "different dimensions"),
        (ENV, {"permutations": -1}, "at least 0"),
    ],
)
def test_bad_input_is_named(env, options, message):
    with pytest.raises(CAError, match=message):
        FIT.relate(env, **options)
