import tracemalloc
from typing import get_args
from unittest.mock import patch

import numpy as np
import polars as pl
import polars.selectors as cs
import pytest
from numpy.testing import assert_allclose

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.methods.mca.algebra import MCAMethod
from polars_ca.options import Scaling
from tests.oracles import axis_signs, dims, r_case
from tests.tables import assert_close, assert_same_fit, quietly

METHODS = get_args(MCAMethod)
PANEL = r_case("mca_generated")[0]
ACTIVE = list("ABCDE")
EXACT = {"rtol": 0, "atol": 1e-8}


def categories(frame, listed):
    keyed = frame.with_columns(key=pl.format("{}={}", "variable", "label"))
    keys = [f"{v}={label}" for v, label in zip(listed["variables"], listed["labels"], strict=True)]
    return dims(keyed, keys, "key")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["mjca_generated", "mjca_subset_generated", "mjca_wg93"])
def test_each_method_matches_mjca(name, method):
    data, case = r_case(name)
    expected, exclude = case[method], case.get("exclude")
    close = {"rtol": 0, "atol": 1e-5 if method == "joint" else 1e-8}
    fit = data.ca.mca(cs.all(), method=method, n_dims=2, exclude=exclude)
    ours, theirs = categories(fit.columns(), expected["columns"]), expected["columns"]["principal"]
    assert fit.columns().height == len(theirs)
    assert_allclose(ours * axis_signs(ours, theirs), theirs, **close)
    eigenvalues = fit.eigenvalues().head(2)
    if exclude and method in ("indicator", "joint"):
        # Here mjca prints the whole table's inertias, which its own coordinates do not have.
        inertias = fit.columns()["mass"].to_numpy() @ np.square(theirs)
        assert_allclose(eigenvalues["eigenvalue"], inertias, **close)
        return
    assert_allclose(eigenvalues["eigenvalue"], expected["eigenvalues"], **close)
    assert_allclose(fit.summary()["total_inertia"], expected["total_inertia"], **close)
    if method != "joint":
        assert_allclose(eigenvalues["share"], expected["shares"], **close)
        if not exclude:
            assert_allclose(eigenvalues["greenacre_share"], case["adjusted"]["shares"], **close)


@pytest.mark.parametrize("method", ["burt", "adjusted"])
def test_supplementary_categories_match_mjca(method):
    data, expected = r_case("mjca_supplementary_generated")
    ours = dims(data.ca.mca(ACTIVE, method=method, n_dims=2, supplementary="region").columns())
    assert_allclose(ours * axis_signs(ours, expected[method]), expected[method], **EXACT)


@pytest.mark.parametrize("name", ["mca_generated", "mca_tea"])
def test_mca_matches_factominer(name):
    data, expected = r_case(name)
    columns, extra = expected["columns"], expected["supplementary_columns"]
    fit = data.ca.mca(
        expected["active"],
        n_dims=4,
        weight="weight" if "weight" in data else None,
        supplementary=[*dict.fromkeys(extra["variables"]), "age"],
    )
    signs = axis_signs(categories(fit.coordinates(), columns), columns["principal"])
    variables = fit.variables()
    for ours, theirs in [
        (fit.eigenvalues()["eigenvalue"], expected["eigenvalues"]),
        (categories(fit.coordinates(), columns) * signs, columns["principal"]),
        (categories(fit.contributions(), columns), columns["contribution"]),
        (categories(fit.cos2(), columns), columns["cos2"]),
        (categories(fit.coordinates(), extra) * signs, extra["principal"]),
        (categories(fit.cos2(), extra), extra["cos2"]),
        (categories(fit.v_tests(), extra) * signs, extra["v_test"]),
        (dims(fit.rows())[:50] * signs, expected["first_rows_principal"]),
        (dims(variables.filter(supplementary=False)), expected["eta2"]),
        (
            dims(variables.filter(variable="age")) * signs,
            expected["supplementary_numeric"]["correlation"],
        ),
    ]:
        assert_allclose(ours, theirs, **EXACT)


def test_indicator_mca_is_the_ca_of_the_indicator_matrix():
    fit = PANEL.ca.mca(ACTIVE, exclude={"A": "c"})
    indicator = PANEL[ACTIVE].to_dummies().with_row_index()
    plain = indicator.ca.fit_table("index", subset_cols=pl.col("column") != "A_c")
    assert_close(fit.rows()[:, 1:], plain.rows()[:, 1:])
    assert_close(
        fit.tidy(side="both").drop("variable", "label"), plain.tidy().drop("variable", "label")
    )
    for side in ("row", "column"):
        assert fit.merges(side)["inertia_lost"].sum() == pytest.approx(
            plain.merges(side, n_dims=5)["inertia_lost"].sum()
        )
    assert_close(fit.merges("column")[:, 2:], plain.merges("column", n_dims=5)[:, 2:])


@pytest.mark.parametrize("method", METHODS)
def test_the_fitted_data_gives_the_fitted_records(method):
    fit = PANEL.ca.mca(ACTIVE, method=method, n_dims=2, weight="weight").flip(2)
    for scaling in get_args(Scaling):
        assert_close(fit.transform(PANEL.lazy(), scaling=scaling).collect(), fit.rows(scaling))
    assert_allclose(dims(fit.transform(PANEL[7][ACTIVE])), dims(fit.rows())[7:8])
    for side in ("row", "column"):
        assert_allclose(dims(fit.contributions(side=side)).sum(axis=0), 1)
        assert_allclose(dims(fit.focus("A: a").contributions(side=side)).sum(axis=0), 1)


def test_an_unseen_answer_is_named_and_left_out():
    fit = PANEL.ca.mca(ACTIVE)
    new = pl.DataFrame({name: ["a" if name == "A" else "?", "?"] for name in ACTIVE})
    with pytest.warns(CAWarning, match=r"no category 'A: \?'"):
        placed = fit.transform(new)
    assert_allclose(dims(placed)[:1], dims(fit.columns("standard"))[:1])
    assert placed["dim_1"][1] is None


def test_three_variables_of_three_levels():
    fit = PANEL.ca.mca(["A", "D", "region"], n_dims=None)
    mu = fit.eigenvalues()["eigenvalue"].to_numpy()
    corrected = np.maximum(mu - 1 / 3, 0) ** 2
    assert fit.summary()["total_inertia"].item() == pytest.approx(2)
    assert_allclose(fit.eigenvalues()["benzecri_share"], corrected / corrected.sum())


def test_null_is_a_category_or_drops_its_record():
    ticks = PANEL.select(
        pl.when(pl.col(name) == "b").then(pl.lit("yes")).alias(name) for name in "AB"
    )
    fit = ticks.ca.mca(["A", "B"])
    assert fit.columns()["label"].to_list() == ["yes", "(missing)"] * 2
    assert fit.summary()["total_inertia"].item() == pytest.approx(1)
    assert_close(fit.transform(ticks), fit.rows())
    holed = PANEL.with_columns(pl.col("A").replace("a", None))
    with pytest.warns(CAWarning, match="'A' is null in"):
        dropped = holed.ca.mca(ACTIVE, nulls="drop")
    assert_same_fit(dropped, holed.drop_nulls().ca.mca(ACTIVE))
    assert dropped.rows()["index"].to_list() == holed["A"].is_not_null().arg_true().to_list()


def test_levels_that_share_a_name_and_integer_codes_are_distinct_categories():
    codes = PANEL.select(pl.col("A", "D").replace_strict({"a": 1, "b": 2, "c": 10}))
    assert codes.ca.mca(cs.all()).columns().select("variable", "label").rows() == [
        (variable, label) for variable in "AD" for label in ("1", "2", "10")
    ]


@pytest.mark.parametrize("method", METHODS)
def test_weights_are_the_same_as_repeating_records(method):
    repeated = PANEL[np.repeat(np.arange(PANEL.height), PANEL["weight"].cast(int))]
    options = {"method": method, "n_dims": 2, "supplementary": ["region", "age"]}
    weighted, plain = (
        PANEL.ca.mca(ACTIVE, weight="weight", **options),
        repeated.ca.mca(ACTIVE, **options),
    )
    assert_same_fit(weighted, plain)
    assert_close(weighted.v_tests(), plain.v_tests())
    assert_close(weighted.variables(), plain.variables())


def test_order_batches_and_laziness_change_nothing():
    data = PANEL.with_row_index("who")
    fit = data.ca.mca(ACTIVE, id="who")
    with patch.multiple("polars_ca.tabulate.batches", _FIRST=3, _USUAL=50):
        other = data.reverse().lazy().ca.mca(ACTIVE, id="who")
    assert_close(other.rows().reverse(), fit.rows())


@pytest.mark.parametrize("method", METHODS)
def test_the_sparse_path_gives_the_same_frames(method):
    options = {"method": method, "n_dims": 2, "weight": "weight", "supplementary": "region"}
    with (
        patch("polars_ca.core.answers._DENSE_CATEGORIES", 0),
        patch.multiple("polars_ca.arrays", _ALWAYS_DENSE_CELLS=0, _DENSE_FILL=2),
        patch("polars_ca.core.decomposition.choose_solver", return_value="lanczos"),
    ):
        sparse = PANEL.ca.mca(ACTIVE, **options)
    dense = PANEL.ca.mca(ACTIVE, **options)
    assert_close(sparse.tidy(side="both"), dense.tidy(side="both"))
    assert_close(sparse.summary(), dense.summary())


def test_rare_levels_are_pooled_and_new_records_follow():
    data = PANEL.with_columns(PANEL["C"].scatter([0, 1, 2], ["x", "y", "y"]))
    fit = data.ca.mca(ACTIVE, pool_rare=0.02)
    by_hand = data.with_columns(pl.col("C").replace(["x", "y"], "z")).ca.mca(ACTIVE)
    assert_close(fit.rows(), by_hand.rows())
    assert_close(fit.transform(data), fit.rows())
    assert fit.diagnostics()["label"].to_list() == ["C: x", "C: y"]


def test_many_records_and_levels_need_little_memory():
    rng = np.random.default_rng(0)
    shop = rng.integers(3_000, size=200_000)
    data = pl.DataFrame({"shop": shop, "kind": (shop + rng.integers(2, size=len(shop))) % 9})
    tracemalloc.start()
    with quietly():
        rows = data.ca.mca(cs.all(), n_dims=2).rows()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6  # the indicator matrix would take 4,800e6, and the Burt table 72e6
    cross = data.ca.fit("shop", "kind", n_dims=2).eigenvalues()["singular_value"][:2]
    assert_allclose(dims(rows).var(axis=0), (1 + cross) / 2)


def test_an_identifier_is_refused_by_name_before_the_rest_is_read():
    data = pl.LazyFrame().select(stamp=pl.int_range(3_000_000)).with_columns(a=pl.col("stamp") % 2)
    with pytest.raises(CAError, match="'stamp' has 16,384 different values"):
        data.ca.mca(cs.all())


def test_joint_analysis_says_when_it_does_not_settle():
    with (
        patch("polars_ca.methods.mca.algebra.burt.JOINT_ITERATIONS", 3),
        pytest.warns(CAWarning, match="did not settle"),
    ):
        PANEL.ca.mca(ACTIVE, method="joint", n_dims=2)


def test_zero_and_missing_weights():
    weight = pl.when(pl.col("A") == "a").then(0).when(pl.col("B") != "a").then(1)
    with pytest.warns(CAWarning) as caught:
        fit = PANEL.ca.mca(ACTIVE, weight=weight.alias("w"))
    assert [str(w.message)[:8] for w in caught] == ["Left out", "Dropped ", "Dropped "]
    assert_same_fit(fit, PANEL.filter(weight == 1).ca.mca(ACTIVE))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": "A"}, "at least two variables"),
        ({"variables": ["A", "Z"]}, "no column 'Z'"),
        ({"method": "jca"}, "no `method` option"),
        ({"exclude": {"A": ["aa"]}}, "did you mean 'a'"),
        ({"exclude": {"region": ["a"]}}, "no active variable"),
        ({"supplementary": "A"}, "another role"),
        ({"weight": -pl.col("age")}, "'age' is negative in 240 records"),
        ({"pool_rare": 5}, "share between 0 and 1"),
        ({"data": PANEL.clear()}, "no records"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(CAError, match=message):
        polars_ca.mca(**{"data": PANEL, "variables": ACTIVE} | options)


@pytest.mark.parametrize("method", ["indicator", "burt"])
def test_a_subset_has_modified_rates(method):
    options = {"exclude": {"A": "c"}, "n_dims": None}
    found = PANEL.ca.mca(ACTIVE, method=method, **options).eigenvalues()
    q, mu = len(ACTIVE), PANEL.ca.mca(ACTIVE, **options).eigenvalues()["eigenvalue"].to_numpy()
    modified = (q / (q - 1) * np.maximum(mu - 1 / q, 0)) ** 2
    assert_allclose(found["benzecri_share"], modified / modified.sum(), atol=1e-12)
    between = PANEL.ca.mca(ACTIVE, method="adjusted", **options).summary()["total_inertia"].item()
    assert_allclose(found["greenacre_share"], modified / between, atol=1e-12)
    assert 0 < found["greenacre_share"].sum() < 1
