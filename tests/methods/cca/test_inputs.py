from datetime import date

import polars as pl
import polars.selectors as cs
import pytest
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca import CAError, CAWarning
from tests.communities import KEYS, cca_case

DATA, ENV, _ = cca_case("cca_generated")
JOINED = DATA.join(ENV, on="row", maintain_order="left")
MODEL = ["moisture", "use"]


def fitted(data=DATA, env=ENV, constraints=MODEL, **options):
    return polars_ca.cca(data, *KEYS, constraints=constraints, env=env, **options)


def at_s03(column, value):
    return pl.when(row="s03").then(pl.lit(value)).otherwise(column).alias(column)


@pytest.mark.parametrize(
    ("data", "env"),
    [
        (JOINED, None),
        (JOINED.lazy(), None),
        (JOINED.drop("moisture"), ENV.drop("use").lazy()),
        (JOINED.with_columns(moisture=0), ENV),
        (DATA, ENV.cast({"row": pl.Categorical, "use": pl.Categorical})),
        (DATA.to_arrow().to_reader(), ENV),
    ],
)
def test_constraints_come_alike_from_env_or_from_the_records(data, env):
    assert_frame_equal(fitted(data, env).arrows(), fitted().arrows())


def test_constraints_come_from_another_engine():
    table = JOINED.to_arrow()
    relation = pytest.importorskip("duckdb").connect().from_arrow(table)
    assert_frame_equal(fitted(relation, None).arrows(), fitted().arrows())


def test_sites_may_have_several_keys():
    fit = polars_ca.cca(
        JOINED.drop(MODEL), ["block", "row"], "col", "n", constraints=MODEL, env=ENV
    )
    assert_frame_equal(fit.arrows(), fitted().arrows())


def test_a_selector_passes_over_the_keys_and_the_counts():
    in_data = fitted(JOINED, None, cs.float()).arrows()["variable"].to_list()
    assert in_data == ["moisture", "ph", "noise"]
    in_env = fitted(constraints=pl.all()).anova("term", 1)["term"].to_list()
    assert in_env == ENV.columns[1:]


def test_levels_keep_an_enums_order_and_skip_its_unused_ones():
    env = ENV.cast({"use": pl.Enum(["wild", "burnt", "hay", "grazed"])})
    assert fitted(env=env).centroids()["label"].to_list() == ["wild", "hay", "grazed"]


def test_sites_without_counts_need_no_values_and_are_on_record():
    data = DATA.with_columns(at_s03("n", 0.0))
    with pytest.warns(CAWarning, match="sum to zero: 's03'"):
        fit = fitted(data, ENV.with_columns(at_s03("moisture", None)))
    assert fit.diagnostics()["kind"].to_list() == ["empty", "unused_env", "uneven_sites"]


@pytest.mark.parametrize(
    ("data", "env", "fault"),
    [
        (DATA, ENV.remove(row="s03"), "`env` has no line for"),
        (DATA, pl.concat([ENV, ENV.filter(row="s03")]), "`env` has more than one line for"),
        (DATA, ENV.with_columns(at_s03("use", None)), "'use' is null for"),
        (DATA, ENV.with_columns(at_s03("moisture", float("nan"))), "NaN or infinite for"),
        (DATA, ENV.with_columns(at_s03("moisture", float("inf"))), "NaN or infinite for"),
        (JOINED.with_columns(at_s03("moisture", None)), None, "'moisture' is null for"),
        (JOINED.with_columns(at_s03("moisture", float("nan"))), None, "NaN or infinite for"),
        (
            pl.concat([JOINED, JOINED.filter(row="s03").head(1).with_columns(use=pl.lit("x"))]),
            None,
            "'use' varies within",
        ),
    ],
)
def test_a_bad_value_is_an_error_that_names_the_site(data, env, fault):
    with pytest.raises(CAError, match=f"{fault} 1 site of 'row': 's03'"):
        fitted(data, env)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": "moistre"}, "did you mean 'moisture'"),
        ({"constraints": []}, "selects no column"),
        ({"constraints": ["ph", pl.col("ph") ** 2]}, "more than one 'ph'"),
        ({"constraints": pl.col("ph") ** 2, "condition": "ph"}, "different things by 'ph'"),
        ({"constraints": [3]}, "names or Polars expressions"),
        ({"constraints": pl.lit(date(2020, 1, 1)).alias("day")}, "'day'.*neither a number"),
        ({"env": ENV.rename({"row": "site"})}, "`env` has no column 'row'"),
        ({"env": ENV.clear()}, "`env` has no line for 30 sites"),
        ({"data": JOINED.to_arrow().to_reader(), "env": None}, "read only once"),
    ],
)
def test_a_bad_model_is_an_error_that_names_the_cause(options, message):
    with pytest.raises(CAError, match=message):
        fitted(**options)


def test_an_id_as_a_factor_is_refused_before_its_indicators_are_made():
    site = pl.int_range(12_000, eager=True) // 2
    data = pl.DataFrame(
        {"row": site, "col": [0, 1] * 6_000, "n": 1, "id": "s" + site.cast(pl.String)}
    )
    with pytest.raises(CAError, match="6,000 levels in 'id'"):
        fitted(data, None, "id")
