"""Every printed value of the two published analyses."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.oracles import PUBLISHED, axis_signs, dims, published


def assert_as_printed(ours, printed):
    """Within half a unit of the sixth significant digit."""
    printed = np.asarray(printed)
    assert (np.abs(ours - printed) <= 0.5001 * 10 ** (np.floor(np.log10(abs(printed))) - 5)).all()


@pytest.fixture(scope="module")
def letters():
    data, printed = published("letters")
    fit = data.ca.fit(row="sample", col="letter", count="n", n_dims=2)
    rows = printed["row_principal"]
    signs = axis_signs(dims(fit.rows(), rows, "sample"), list(rows.values()))
    return fit, printed, signs


def test_letters_inertia(letters):
    fit, printed, _ = letters
    summary, eigenvalues = fit.summary().row(0, named=True), fit.eigenvalues()
    assert_as_printed(summary["chi2"], printed["chi2"])
    assert_as_printed(summary["total_inertia"], printed["total_inertia"])
    assert_as_printed(eigenvalues["eigenvalue"][:2].sum(), printed["inertia_in_2_dims"])
    assert_as_printed(eigenvalues["cumulative_share"][1], printed["share_in_2_dims"])
    assert (summary["df"], eigenvalues.height) == (printed["df"], printed["rank"])


@pytest.mark.parametrize("name", ["row_principal", "column_standard"])
def test_letters_coordinates(letters, name):
    fit, printed, signs = letters
    ours = dims(fit.coordinates("row_principal"), printed[name])
    assert_as_printed(ours * signs, list(printed[name].values()))


def test_letters_distances(letters):
    fit, printed, _ = letters
    table = printed["row_distances_x100"]
    ours = {(a, b): round(100 * d) for a, b, d in fit.distances().iter_rows()}
    assert {a: [ours[a, b] for b in table] for a in table} == table


def test_letters_ranked_for_one_sample(letters):
    fit, printed, _ = letters
    ranked = fit.cells(2).filter(row_label="MT2").sort("fitted_indexed_residual", descending=True)
    assert ranked["col_label"].to_list() == printed["letters_ranked_for_MT2_in_2_dims"]


def test_unknown_texts_go_to_their_authors(letters):
    fit, printed, signs = letters
    data, unknown = published("letters")[0], pl.read_csv(PUBLISHED / "letters_unknown.csv")
    assert_as_printed(
        dims(fit.transform(unknown)) * signs, list(printed["unknown_row_principal"].values())
    )
    both = pl.concat([data.drop("author"), unknown])
    placed = both.ca.fit("sample", "letter", "n", supplementary_rows=["X1", "X2"])
    nearest = dict(placed.neighbors(k=1, n_dims=2).select("label", "neighbor").iter_rows())
    author = dict(data.select("sample", "author").iter_rows())
    assert {text: author[nearest[text]] for text in ("X1", "X2")} == printed["unknown_authors"]


def test_readership():
    data, printed = published("readership")
    rows, cols = printed["row_order"], printed["column_order"]
    data = data.cast({"education": pl.Enum(rows), "readership": pl.Enum(cols)})
    fit = data.ca.fit("education", "readership", "n")
    assert fit.summary()["n"].item() == printed["n"]
    for ours, name, digits in [
        (fit.eigenvalues()["eigenvalue"], "eigenvalues", 4),
        (fit.eigenvalues()["share"], "shares", 3),
        (fit.rows()["mass"], "row_masses", 3),
        (fit.columns()["mass"], "column_masses", 3),
        (fit.cells()["residual"], "residuals", 3),
        (fit.cells()["indexed_residual"], "indexed_residuals", 2),
    ]:
        assert_allclose(ours, np.ravel(printed[name]), rtol=0, atol=0.5001 * 10**-digits)
    signs = axis_signs(dims(fit.rows()), printed["row_principal"])
    for ours, name in [
        (fit.rows(), "row_principal"),
        (fit.columns("row_principal"), "column_standard"),
        (fit.columns("scaled_row_principal"), "column_scaled_row_principal"),
        (fit.columns(), "column_principal"),
    ]:
        # The source derives these from rounded figures, and states this allowance.
        assert_allclose(dims(ours) * signs, printed[name], rtol=0, atol=0.011)
    row, col = dims(fit.rows())[0], dims(fit.columns("row_principal"))[0]
    lengths = np.linalg.norm([row, col], axis=1)
    pair = printed["some_primary_and_glance_in_row_principal"]
    assert_allclose(lengths, [pair["row_length"], pair["column_length"]], atol=0.011)
    assert round(np.degrees(np.arccos(row @ col / lengths.prod()))) == pair["angle_degrees"]
    assert round(row @ col, 2) == pair["product"]
