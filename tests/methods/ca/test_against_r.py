"""Each comparison takes its key out of R's results, and none may be left."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.oracles import assert_as_r, axis_signs, dims, r_case
from tests.tables import fit_long

PROVENANCE = {"source", "call"}


def compare_points(fit, expected):
    rows = expected["rows"]
    k = len(rows["principal"][0])
    signs = axis_signs(dims(fit.coordinates(side="row"), rows["labels"]), rows["principal"])
    frames = {"principal": fit.coordinates, "contribution": fit.contributions, "cos2": fit.cos2}
    for part in ["rows", "columns", *(key for key in expected if key.startswith("supplementary"))]:
        measures = expected.pop(part)
        labels = measures.pop("labels")
        for measure, theirs in measures.items():
            frame = frames[measure](side="row" if part.endswith("rows") else "column")
            ours = dims(frame, labels)[:, :k]
            assert_as_r(ours * signs if measure == "principal" else ours, theirs)


@pytest.mark.parametrize(
    "name", ["ca_generated", "ca_author", "ca_children", "ca_dune", "ca_smoke"]
)
def test_simple_ca_matches_r(name):
    data, expected = r_case(name)
    rows, cols = (expected.get(f"supplementary_{s}", {}).get("labels") for s in ("rows", "columns"))
    fit = fit_long(data, supplementary_rows=rows or (), supplementary_cols=cols or ())
    assert_as_r(fit.eigenvalues()["eigenvalue"], expected.pop("eigenvalues"))
    for measure in ("total_inertia", "chi2", "df", "p_value"):
        assert_allclose(fit.summary()[measure].item(), expected.pop(measure), rtol=1e-8)
    if name == "ca_generated":
        residuals = np.ravel(expected.pop("adjusted_residuals"))
        assert_allclose(fit.cells()["adjusted_residual"], residuals)
    compare_points(fit, expected)
    assert set(expected) <= PROVENANCE


@pytest.mark.parametrize("name", ["subset_generated", "subset_author"])
def test_subset_ca_matches_r(name):
    data, expected = r_case(name)
    subset = expected.pop("subset_columns")
    fit = fit_long(data, subset_cols=subset)
    assert_as_r(fit.eigenvalues()["eigenvalue"], expected.pop("eigenvalues"))
    assert fit.columns()["col"].to_list() == subset
    assert fit.summary()["p_value"].item() is None
    compare_points(fit, expected)
    assert set(expected) <= PROVENANCE
