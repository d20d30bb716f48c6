"""FactoMineR's FAMD and MFA, on generated records and on its own `wine`."""

import json

import numpy as np
import polars as pl
import pytest

from tests.oracles import axis_signs, case_folder, dims
from tests.tables import assert_near

GROUPS = {"first": ["x", "y"], "second": "z", "answers": list("ABC")}


def case(name):
    folder = case_folder(name)
    data = pl.read_csv(folder / "input.csv")
    return data, json.loads((folder / "expected.json").read_text())


def turned_to(fit, rows):
    signs = axis_signs(dims(fit.rows()), rows)
    return fit.flip(*(np.flatnonzero(signs < 0) + 1)) if (signs < 0).any() else fit


def assert_as_factominer(fit, expected):
    assert_near(fit.eigenvalues()["eigenvalue"][:4], expected["eigenvalues"], 1e-9)
    assert_near(fit.eigenvalues()["share"][:4], expected["shares"], 1e-9)
    active = ~pl.col("supplementary")
    parts = {
        "rows": ("row", active),
        "categories": ("column", active & pl.col("label").is_not_null()),
        "numbers": ("column", active & pl.col("label").is_null()),
    }
    for part, (side, which) in parts.items():
        places = fit.correlations().head(3) if part == "numbers" else fit.coordinates(side=side)
        places = places if part == "numbers" else places.filter(which)
        assert_near(dims(places), expected[part]["principal"], 1e-9)
        for measure, frame in (("contribution", fit.contributions), ("cos2", fit.cos2)):
            ours = dims(frame(side=side).filter(which))
            assert_near(ours, expected[part][measure], 1e-9, err_msg=f"{part} {measure}")


def test_famd_is_factominers():
    data, expected = case("famd_generated")
    fit = data.ca.famd(list("xyzABC"), supplementary=["age", "region"], n_dims=4)
    fit = turned_to(fit, expected["rows"]["principal"])
    assert_as_factominer(fit, expected)
    assert_near(dims(fit.v_tests().filter(~pl.col("supplementary"))), expected["v_tests"], 1e-9)
    assert_near(dims(fit.correlations().filter(variable="age")), expected["age"], 1e-9)
    assert_near(dims(fit.columns().filter(variable="region")), expected["region"], 1e-9)
    links = dims(fit.variables(), list("xyzABC"), "variable") ** np.repeat([2, 1], 3)[:, None]
    assert_near(links, expected["squared_links"], 1e-9)


def test_weighted_mfa_is_factominers():
    data, expected = case("mfa_generated")
    fit = data.ca.famd(list("xyzABC"), groups=GROUPS, weight="weight", n_dims=4)
    fit = turned_to(fit, expected["rows"]["principal"])
    assert_as_factominer(fit, expected)
    assert_near(dims(fit.groups()), expected["group_shares"], 1e-9)


@pytest.mark.parametrize("name", ["famd_wine", "mfa_wine"])
def test_wine_is_as_in_factominer(name):
    data, expected = case(name)
    fit = data.ca.famd(pl.all(), groups=expected["groups"] or None, n_dims=3)
    fit = turned_to(fit, expected["rows_principal"])
    assert_near(fit.eigenvalues()["eigenvalue"][:3], expected["eigenvalues"], 1e-9)
    assert_near(fit.eigenvalues()["share"][:3], expected["shares"], 1e-9)
    assert_near(dims(fit.rows()), expected["rows_principal"], 1e-9)
    ours = dims(fit.correlations(), expected["correlations"]["labels"], "variable")
    assert_near(ours, expected["correlations"]["values"], 1e-9)
