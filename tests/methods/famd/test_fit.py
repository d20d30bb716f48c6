import tracemalloc

import numpy as np
import polars as pl
import polars.selectors as cs
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.cli import main
from polars_ca.methods.famd import verdict
from tests.methods.famd.test_against_r import GROUPS, case
from tests.oracles import dims
from tests.tables import assert_close, assert_near, assert_same_fit, quietly

DATA = case("famd_generated")[0]
ACTIVE = list("xyzABC")


@pytest.fixture(scope="module")
def fit():
    return DATA.ca.famd(ACTIVE, groups=GROUPS, supplementary=["age", "region"], n_dims=None)


def test_numbers_alone_give_principal_components():
    fit = DATA.ca.famd(list("xyz"), supplementary="region")
    expected = np.linalg.eigvalsh(np.corrcoef(DATA[list("xyz")].to_numpy().T))[::-1]
    assert_near(fit.eigenvalues()["eigenvalue"], expected)
    assert fit.columns()["supplementary"].all()
    plain = DATA.ca.famd(list("xyz"))
    assert_close(plain.transform(DATA.lazy()).collect(), fit.rows())
    assert plain.columns().is_empty()
    for compare in (plain.cluster, plain.merges, plain.neighbors):
        with pytest.raises(CAError, match="no active categories"):
            compare("column")


def test_categories_alone_give_mca_times_the_number_of_variables():
    fit, mca = DATA.ca.famd(list("ABC")), DATA.ca.mca(list("ABC"))
    assert_near(fit.eigenvalues()["eigenvalue"], 3 * mca.eigenvalues()["eigenvalue"])
    assert_near(dims(fit.rows()), np.sqrt(3) * dims(mca.rows()))
    assert_close(fit.variables(), mca.variables())
    assert_close(fit.contributions().drop("mass"), mca.contributions().drop("mass"))


def test_a_group_for_each_variable_changes_nothing():
    assert_same_fit(DATA.ca.famd(ACTIVE, groups={v: v for v in ACTIVE}), DATA.ca.famd(ACTIVE))


def test_groups_may_be_selectors_or_name_expressions():
    variables = [pl.col("x").exp().alias("size"), "y", "A"]
    by_name = DATA.ca.famd(variables, groups={"n": ["size", "y"], "c": "A"})
    computed = DATA.select(variables)
    assert_same_fit(by_name, computed.ca.famd(pl.all(), groups={"n": cs.numeric(), "c": "A"}))
    assert_close(by_name.transform(DATA), by_name.rows())


@pytest.mark.parametrize("turn", [lambda fit: fit, lambda fit: fit.focus("c1").flip(2)])
def test_variables_describe_the_records_as_they_are_shown(fit, turn):
    fit = turn(fit)
    rows = fit.rows().select(cs.starts_with("dim_"))
    means = rows.group_by(DATA["region"]).mean().sort("region")
    assert_near(dims(fit.columns().filter(variable="region")), dims(means))
    numbers = DATA[fit.correlations()["variable"].to_list()].to_numpy()
    assert_near(dims(fit.correlations()), np.corrcoef(numbers.T, rows.to_numpy().T)[:4, 4:])
    for shares in (fit.contributions(), fit.contributions(side="row"), fit.groups()):
        assert_near(np.nansum(dims(shares), axis=0), 1)
    assert_near(fit.rows()["quality"], 1)
    assert_near(fit.groups()["inertia_share"].sum(), 1)


def test_whole_weights_are_repeats():
    data = DATA.with_columns(weight=pl.col("weight") - 1)
    repeated = data[np.repeat(np.arange(40), data["weight"])].ca.famd(ACTIVE, groups=GROUPS)
    weighted = data.ca.famd(ACTIVE, groups=GROUPS, weight="weight")
    assert_same_fit(weighted, repeated)
    assert_close(weighted.test().drop("assumes"), repeated.test().drop("assumes"))


@pytest.mark.parametrize(
    "x",
    [pl.col("x") * 1e300, pl.col("x") * 1e-300, (pl.col("x") * 100).round().cast(int) + 10**12],
)
def test_the_unit_and_origin_of_a_number_change_nothing(x):
    assert_same_fit(DATA.with_columns(x).ca.famd(ACTIVE), DATA.ca.famd(ACTIVE), 1e-6)


def test_more_variables_than_records_leave_no_false_dimension():
    wide = pl.DataFrame(np.random.default_rng(0).normal(size=(6, 30)))
    assert wide.ca.famd(pl.all(), n_dims=None).n_dims == 5


def test_one_record_is_placed_as_in_the_whole_batch(fit):
    assert_near(dims(fit.transform(DATA[7].select(ACTIVE))), dims(fit.rows())[7:8])
    assert fit.transform(DATA.with_columns(pl.col("x") + 1))["supplementary"].all()


@pytest.mark.parametrize("lazy", [False, True])
def test_a_gap_or_an_unseen_level_counts_as_the_mean(fit, lazy):
    new = DATA.with_columns(x=None, A=pl.lit("a9"))
    with pytest.warns(CAWarning) as caught:
        placed = fit.transform(new.lazy() if lazy else new).lazy().collect()
    assert ["'A: a9'" in str(caught[0].message), "'x'" in str(caught[1].message)] == [True] * 2
    averaged = sum(
        share * dims(fit.transform(DATA.with_columns(x=pl.col("x").mean(), A=pl.lit(level))))
        for level, share in DATA["A"].value_counts(normalize=True).rows()
    )
    assert_near(dims(placed), averaged)


def test_a_null_number_is_its_mean_and_is_named():
    gaps = DATA.with_columns(DATA["y"].cast(float).scatter([1, 2], [None, float("nan")]))
    with pytest.warns(CAWarning, match="'y' is null or NaN in 2 records"):
        fit = gaps.ca.famd(ACTIVE)
    assert fit.diagnostics()["label"].to_list() == ["y"]
    filled = gaps.with_columns(pl.col("y").fill_nan(None).fill_null(strategy="mean"))
    assert_same_fit(fit, filled.ca.famd(ACTIVE))


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (pl.lit(0.1), "'y' is constant"),
        (pl.when(pl.col("x") > 0).then(0.3).otherwise(0.1 + 0.2), "'y' is constant"),
        (pl.when(pl.col("weight") == 1).then("x").otherwise(5), "'y' is constant"),
        (pl.lit(None, pl.Float64), "'y' is constant or always null"),
        (pl.lit("same"), "'y' is constant"),
        (pl.col("x") / (pl.col("x") > 0), "'y' is infinite in"),
        (pl.int_range(pl.len()).cast(str), "'y' has 40 different values"),
    ],
)
def test_a_variable_that_cannot_be_used_is_named(column, message):
    data = DATA.with_columns(y=column, w=pl.col("weight") - 1)
    with pytest.raises(CAError, match=message), quietly():
        data.ca.famd(ACTIVE, weight="w")


def test_a_constant_supplementary_number_has_no_correlation():
    with pytest.warns(CAWarning, match="'age' does not vary"):
        fit = DATA.with_columns(age=3).ca.famd(ACTIVE, supplementary="age")
    assert fit.correlations()["dim_1"].is_null().to_list() == [False] * 3 + [True]
    assert_close(fit.rows(), DATA.ca.famd(ACTIVE).rows())


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([["x"], ["A"]], "maps names to variables"),
        ({"a": "x"}, "'A' is in none"),
        ({"a": ["x", "A"], "b": "A"}, "'A' is in both"),
        ({"a": ["x", "A"], "b": "age"}, "'age', which is not among"),
        ({"a": ["x", "A"], "b": []}, "selects no column"),
        ({"a": ["x", "AA"]}, "no column 'AA'"),
    ],
)
def test_bad_groups_are_refused(groups, message):
    with pytest.raises(CAError, match=message):
        DATA.ca.famd(["x", "A"], groups=groups)


def test_text_in_place_of_a_fitted_number_is_refused(fit):
    with pytest.raises(CAError, match="'x' holds String"):
        fit.transform(DATA.cast({"x": str}))


def test_no_indicator_matrix_is_written_out():
    rng, n = np.random.default_rng(0), 40_000
    data = pl.DataFrame({"x": rng.normal(size=n), "A": rng.integers(300, size=n).astype(str)})
    data.head(1_000).ca.famd(pl.all())
    tracemalloc.start()
    try:
        data.ca.famd(pl.all()).rows()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n * 300 * 8 / 5


def test_too_many_categories_are_refused():
    data = pl.DataFrame({"x": np.arange(18_000.0), "A": (np.arange(18_000) // 3).astype(str)})
    with pytest.raises(CAError, match="6,001 numbers and categories"):
        data.ca.famd(pl.all())


def test_the_reading_follows_the_axis(fit):
    assert fit.correlations()["dim_1"][2] > 0.5
    said, flipped = (dict(f.describe().rows())["dimension 1"] for f in (fit, fit.flip(1)))
    assert "'z' and 'x' rise from left to right; 'C: c1' and 'A: a1' lie at the left" in said
    assert "'z' and 'x' fall from left to right; 'C: c1' and 'A: a1' lie at the right" in flipped
    assert f"'answers' {fit.groups()['dim_1'][2]:.0%}" in said


def test_unrelated_variables_get_no_reading():
    noise = DATA.select(pl.col(name).shuffle(seed) for seed, name in enumerate(ACTIVE))
    assert "nothing to read" in noise.ca.famd(ACTIVE).describe()["text"].item()


@pytest.mark.parametrize("variables", ["xyz", "ABC"])
def test_one_kind_of_variable_is_enough_for_a_report(variables, tmp_path):
    DATA.ca.famd(list(variables)).report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert ("Correlation circle" in page) == ("x" in variables)


def test_the_map_can_label_records_and_colour_them(fit):
    labelled = DATA.with_columns(who=pl.format("p{}", pl.int_range(pl.len())))
    fit = labelled.ca.famd(ACTIVE, id="who")
    assert '"p17"' in fit.plot.map(side="both", color="region", join=labelled).to_json()
    assert "cluster mean" in fit.plot.map(clusters=3).to_json()


def test_the_subcommand_takes_numbers_as_numbers_unless_told(tmp_path):
    DATA.write_csv(tmp_path / "data.csv")
    words = ["famd", tmp_path / "data.csv", "--labels", "weight", "--save", tmp_path / "fit.ca"]
    assert main(list(map(str, words))) == 0
    expected = DATA.cast({"weight": str}).ca.famd(pl.all())
    assert_same_fit(polars_ca.load(tmp_path / "fit.ca"), expected)


@pytest.mark.parametrize("design", [{"weight": "w"}, {"id": "who"}])
def test_the_verdict_is_the_same_with_or_without_writing_the_records_out(design, monkeypatch):
    data = DATA.with_columns(
        pl.col("x", "A").shuffle(1), w=pl.col("weight") + 0.5, who=pl.int_range(pl.len()) // 2
    )
    fit = data.ca.famd(["x", "z", "A"], **design)
    written_out = fit.test()
    monkeypatch.setattr(verdict, "_WRITTEN_OUT", 0)
    assert_close(fit.test(), written_out)
    assert_close(data.reverse().ca.famd(["x", "z", "A"], **design).test(), written_out)


def test_shuffles_have_the_stated_mean_either_way(monkeypatch):
    fit = DATA.ca.famd(ACTIVE)
    records = verdict._Records(fit._numbers, *fit._answers.active_codes, None)
    for limit in (10**6, 0):
        monkeypatch.setattr(verdict, "_WRITTEN_OUT", limit)
        drawn = records.shuffles(np.random.default_rng(0))(100)
        assert drawn.mean() == pytest.approx(records.chance_moments(40)[0], rel=0.1)
