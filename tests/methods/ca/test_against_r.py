import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.oracles import axis_signs, dims, r_case
from tests.tables import fit_long

EXACT = {"rtol": 0, "atol": 1e-8}


def assert_points_match(fit, expected):
    rows = expected["rows"]
    k = len(rows["principal"][0])
    signs = axis_signs(dims(fit.coordinates(side="row"), rows["labels"]), rows["principal"])
    frames = {"principal": fit.coordinates, "contribution": fit.contributions, "cos2": fit.cos2}
    for part in ("rows", "columns", "supplementary_rows", "supplementary_columns"):
        for measure in frames.keys() & expected.get(part, {}).keys():
            frame = frames[measure](side="row" if part.endswith("rows") else "column")
            ours = dims(frame, expected[part]["labels"])[:, :k]
            ours = ours * signs if measure == "principal" else ours
            assert_allclose(ours, expected[part][measure], **EXACT)


def fitted(name):
    data, expected = r_case(name)
    rows, cols = (expected.get(f"supplementary_{s}", {}).get("labels") for s in ("rows", "columns"))
    return fit_long(data, supplementary_rows=rows or (), supplementary_cols=cols or ()), expected


@pytest.mark.parametrize(
    "name", ["ca_generated", "ca_author", "ca_children", "ca_dune", "ca_smoke"]
)
def test_simple_ca_matches_r(name):
    fit, expected = fitted(name)
    assert_allclose(fit.eigenvalues()["eigenvalue"], expected["eigenvalues"], **EXACT)
    for measure in ("total_inertia", "chi2", "df", "p_value"):
        assert_allclose(fit.summary()[measure].item(), expected[measure], rtol=1e-8)
    assert_points_match(fit, expected)


def test_adjusted_residuals_match_r():
    fit, expected = fitted("ca_generated")
    assert_allclose(fit.cells()["adjusted_residual"], np.ravel(expected["adjusted_residuals"]))


@pytest.mark.parametrize("name", ["subset_generated", "subset_author"])
def test_subset_ca_matches_r(name):
    data, expected = r_case(name)
    fit = fit_long(data, subset_cols=expected["subset_columns"])
    assert_allclose(fit.eigenvalues()["eigenvalue"], expected["eigenvalues"], **EXACT)
    assert fit.columns()["col"].to_list() == expected["subset_columns"]
    assert fit.summary()["p_value"].item() is None
    assert_points_match(fit, expected)
