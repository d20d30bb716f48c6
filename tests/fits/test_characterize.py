import duckdb
import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.stats import hypergeom

from polars_ca import CAError, CAWarning, characterize, charts
from tests.oracles import r_case
from tests.segments import moods
from tests.tables import assert_close, quietly

RNG = np.random.default_rng(0)
PEOPLE = moods(300, n_questions=3).with_columns(
    age=RNG.normal(40, 9, 300), w=RNG.lognormal(0, 0.5, 300), who=np.arange(300)
)
VARIABLES = ["q1", "q2", "age"]


def test_it_matches_catdes():
    tea, expected = r_case("catdes_tea")
    found = characterize(tea, expected["group"])
    name = pl.concat_str("variable", "label", separator="=", ignore_nulls=True)
    ours = found.with_columns(name=name).rows_by_key(["where", "name"], named=True, unique=True)
    theirs = expected["levels"] + expected["numbers"]
    assert len(theirs) > 50
    for line in theirs:
        own = ours[line["group"], line["name"]]
        is_tie = line["within"] == pytest.approx(line["overall"])
        for column in ("within", "overall", "p_value", "v_test"):
            sign = np.sign(own[column] * line[column]) if is_tie else 1
            assert sign * own[column] == pytest.approx(line[column], rel=1e-8, abs=0)


def test_a_level_has_the_hypergeometric_mid_p():
    found = characterize(PEOPLE, "q0", "q1")
    assert found.columns == ["q0", "variable", "label", "within", "overall", "v_test", "p_value"]
    for group, _, label, *_, p_value in found.rows():
        inside, has = PEOPLE["q0"] == group, PEOPLE["q1"] == label
        law, x = hypergeom(300, has.sum(), inside.sum()), (inside & has).sum()
        assert p_value == pytest.approx(2 * min(law.sf(x), law.cdf(x - 1)) + law.pmf(x), rel=1e-9)


def test_the_v_test_stays_finite_where_p_underflows():
    counts = pl.DataFrame({"g": list("aabb"), "x": list("uvuv"), "n": [9e6, 1e6, 1e6, 9e6]})
    found = characterize(counts, "g", weight="n")
    assert found["p_value"].max() == 0
    # So far out, the quantile is the root of the likelihood ratio statistic.
    deviance = 2 * (18e6 * np.log(1.8) + 2e6 * np.log(0.2))
    assert_allclose(found["v_test"], np.sqrt(deviance) * np.array([1, -1, 1, -1]), rtol=1e-5)


@pytest.mark.parametrize("options", [{}, {"weight": "w"}, {"weight": "w", "id": "q0"}])
def test_every_way_in_gives_one_answer(options):
    data = PEOPLE.with_columns(pl.col("w").first().over("q0")) if "id" in options else PEOPLE
    expected = characterize(data, "q1", ["q2", "age"], **options)
    assert_close(data.lazy().ca.characterize("q1", ["q2", "age"], **options), expected)
    for other in (data.reverse(), data.to_pandas(), duckdb.from_arrow(data.to_arrow())):
        assert_close(characterize(other, "q1", ["q2", "age"], **options), expected)


def test_whole_weights_with_no_id_are_records_and_say_so():
    weighted = PEOPLE.with_columns(w=pl.col("who") % 3)
    repeated = weighted[np.repeat(np.arange(300), weighted["w"])]
    with pytest.warns(CAWarning, match="pass `id`"):
        found = characterize(weighted, "q0", VARIABLES, weight="w")
    assert_close(found, characterize(repeated, "q0", VARIABLES))


def test_the_scale_of_sampling_weights_is_nothing():
    whole = PEOPLE.with_columns((1000 * pl.col("w")).round())
    found = characterize(whole, "q0", VARIABLES, weight="w", id="who")
    assert_close(found, characterize(whole, "q0", VARIABLES, weight=pl.col("w") / 777))
    own = whole.filter(q0="a")
    mean = found.filter(q0="a", variable="age")["within"].item()
    assert mean == pytest.approx(np.average(own["age"], weights=own["w"]))
    equal = characterize(PEOPLE, "q0", VARIABLES, weight=pl.lit(0.3).alias("w"), id="who")
    assert_close(equal, characterize(PEOPLE, "q0", VARIABLES))


def test_copies_of_a_unit_add_no_evidence():
    once = characterize(PEOPLE, "q0", VARIABLES, weight="w")
    assert_close(characterize(pl.concat([PEOPLE] * 4), "q0", VARIABLES, weight="w", id="who"), once)


def test_a_difference_within_units_is_not_hidden_by_those_between_them():
    after = PEOPLE.with_columns(pl.col("age") + 0.5 + RNG.normal(0, 0.5, 300), wave=2)
    both = pl.concat([PEOPLE.with_columns(wave=1), after])
    assert characterize(both, "wave", "age")["p_value"].min() > 0.3
    assert characterize(both, "wave", "age", id="who")["p_value"].max() < 1e-6


def test_nulls_are_a_level_a_group_or_a_stated_gap():
    holed = PEOPLE.select(pl.when(pl.col("who") >= 30).then(pl.col("q0", "q1", "age")))
    with pytest.warns(CAWarning, match="'age' is null or not finite in 30 records"):
        found = characterize(holed, "q0")
    assert found.filter(pl.col("q0").is_null()).row(0)[1:4] == ("q1", "(missing)", 1)
    ages = found.filter(variable="age").drop_nulls("q0")
    assert_close(ages, characterize(PEOPLE[30:], "q0", "age"))


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (pl.lit(1.5), "'x' is constant"),
        (pl.lit("same"), "'x' is constant"),
        (pl.col("who").cast(pl.String), "Left out 'x', whose values hardly repeat"),
        (pl.concat_list("q1", "q2"), "Left out 'x', which holds no single value"),
    ],
)
def test_a_column_that_says_nothing_is_named(column, message):
    with pytest.warns(CAWarning, match=message):
        found = characterize(PEOPLE.select("q0", "q1", x=column), "q0")
    assert found.filter(variable="x")["v_test"].count() == 0


def test_clusters_come_with_their_caveat():
    clustered = PEOPLE.hstack(PEOPLE.ca.mca(["q0", "q1"]).cluster(k=3)[:, 1:])
    with pytest.warns(CAWarning, match="made to differ"):
        characterize(clustered, "cluster", "q0")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (PEOPLE, {"variables": "agee"}, "did you mean 'age'"),
        (PEOPLE, {"variables": ["q0", "q1"]}, "another role"),
        (PEOPLE[["q0"]], {}, "No column is left"),
        (PEOPLE.clear(), {}, "no records"),
        (PEOPLE.filter(q0="a"), {}, "fewer than two groups"),
        (PEOPLE, {"weight": pl.col("w") * 0}, "fewer than two groups"),
        (PEOPLE, {"weight": -pl.col("w"), "id": "who"}, "negative for who='0'"),
        (PEOPLE, {"weight": "w", "id": "q2"}, "varies within q2='a'"),
        (PEOPLE, {"weight": "q2"}, "not numbers"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(CAError, match=message):
        characterize(data, "q0", **options)


def test_the_chart_draws_each_groups_strongest_marks():
    with quietly():
        found = characterize(PEOPLE.rename({"q0": "cluster"}), "cluster", VARIABLES)
    chart = charts.characterize(found, top=2)
    assert "no test" in " ".join(chart.title.subtitle)
    spec = chart.to_dict()
    bars = next(values for values in spec["datasets"].values() if "v_test" in values[0])
    strongest = found.sort(pl.col("v_test").abs()).group_by("cluster").tail(2)
    assert sorted(bar["v_test"] for bar in bars) == sorted(strongest["v_test"])
