"""What holds for every table."""

from typing import get_args
from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

import polars_ca
from polars_ca.arrays import sparse
from polars_ca.options import Scaling
from tests.oracles import dims
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long

pytestmark = pytest.mark.filterwarnings("ignore::polars_ca.CAWarning")
seeded = settings(derandomize=True, max_examples=50, deadline=None, database=None)
TIGHT = {"rtol": 0, "atol": 1e-9}


@st.composite
def tables(draw):
    shape = draw(st.tuples(st.integers(2, 9), st.integers(2, 9)))
    table = draw(arrays(np.int64, shape, elements=st.integers(0, 40)))
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    assume(min(table.shape) >= 2 and np.linalg.matrix_rank(table) > 1)
    return table


def full(table):
    return polars_ca.fit_matrix(table, n_dims=None)


def products(points):
    """Free of signs, and of the choice of axes among equal eigenvalues."""
    return points @ points.T


@seeded
@given(tables())
def test_each_side_is_the_weighted_average_of_the_other(table):
    fit = full(table)
    row_profiles, col_profiles = table / table.sum(1)[:, None], (table / table.sum(0)).T
    assert_allclose(dims(fit.rows()), row_profiles @ dims(fit.columns("standard")), **TIGHT)
    assert_allclose(dims(fit.columns()), col_profiles @ dims(fit.rows("standard")), **TIGHT)


@seeded
@given(tables())
def test_all_dimensions_reconstitute_the_table(table):
    assert_allclose(full(table).cells()["fitted"], table.ravel(), **TIGHT)


@seeded
@given(tables(), st.sampled_from(["row", "column"]))
def test_map_distance_is_chi_square_distance(table, side):
    fit = full(table)
    points = dims(fit.coordinates(side=side))
    on_map = np.linalg.norm(points[:, None] - points, axis=2)
    assert_allclose(fit.distances(side)["distance"], on_map.ravel(), **TIGHT)


@seeded
@given(tables())
def test_merging_identical_profiles_moves_no_column(table):
    split = np.vstack([0.25 * table[:1], table[1:], 0.75 * table[:1]])
    assert_close(full(split).columns(), full(table).columns())
    assert_close(full(split).eigenvalues(), full(table).eigenvalues())


@seeded
@given(tables())
def test_transposing_swaps_the_sides(table):
    fit, swapped = full(table), full(table.T)
    ours = np.vstack([dims(fit.rows()), dims(fit.columns())])
    theirs = np.vstack([dims(swapped.columns()), dims(swapped.rows())])
    assert_allclose(products(ours), products(theirs), **TIGHT)
    assert_close(fit.eigenvalues(), swapped.eigenvalues())


@seeded
@given(tables(), st.integers(0, 99), st.sampled_from([1e-9, 0.3, 7, 1e12]))
def test_order_and_scale_of_the_input_change_nothing(table, seed, scale):
    shuffled = long(table * scale).sample(fraction=1, shuffle=True, seed=seed)
    assert_same_fit(fit_long(shuffled), fit_long(table))


@pytest.mark.parametrize("layout", [np.asarray, sparse])
@pytest.mark.parametrize("solver", ["gram", "qr", "lanczos"])
@seeded
@given(table=tables(), n_dims=st.integers(1, 8))
def test_every_solver_gives_the_same_frames(solver, layout, table, n_dims):
    plain = polars_ca.fit_matrix(table, n_dims=n_dims)
    with (
        patch("polars_ca.core.decomposition.choose_solver", return_value=solver),
        patch("polars_ca.core.analysis.best_layout", layout),
    ):
        forced = polars_ca.fit_matrix(table, n_dims=n_dims)
    assert_close(forced.tidy(), plain.tidy(), 1e-8)
    assert_close(forced.eigenvalues().head(n_dims), plain.eigenvalues().head(n_dims))


@seeded
@given(tables())
def test_the_leading_column_of_each_dimension_is_positive(table):
    columns = full(table).tidy(side="column")
    largest = pl.col("contribution") >= pl.col("contribution").max().over("dim") * (1 - 1e-9)
    assert (columns.filter(largest).group_by("dim").first()["coordinate"] > 0).all()


@pytest.mark.parametrize("scaling", get_args(Scaling))
def test_scalings_are_as_defined(scaling):
    table = generated()
    fit = full(table)
    x, y = dims(fit.rows("standard")), dims(fit.columns("standard"))
    s = fit.eigenvalues()["singular_value"].to_numpy()
    r, c = table.sum(1)[:, None] / table.sum(), table.sum(0)[:, None] / table.sum()
    expected = {
        "principal": (x * s, y * s),
        "standard": (x, y),
        "row_principal": (x * s, y),
        "column_principal": (x, y * s),
        "scaled_row_principal": (x * s, y * s[0]),
        "scaled_column_principal": (x * s[0], y * s),
        "symmetric_biplot": (x * s**0.5, y * s**0.5),
        "row_greenacre": (x * s, y * c**0.5),
        "column_greenacre": (x * r**0.5, y * s),
        "row_gabriel": (x * s, y * c),
        "column_gabriel": (x * r, y * s),
    }
    assert_allclose(dims(fit.coordinates(scaling)), np.vstack(expected[scaling]), **TIGHT)
    assert_allclose(x.T @ (r * x), np.eye(4), **TIGHT)


def test_keeping_fewer_dimensions_changes_no_share():
    table = generated(8, 8)
    few, every = fit_long(table, n_dims=2), fit_long(table, n_dims=None)
    expected = np.outer(table.sum(1), table.sum(0)) / table.sum()
    chi2 = ((table - expected) ** 2 / expected).sum()
    assert few.summary()["total_inertia"].item() == pytest.approx(chi2 / table.sum(), rel=1e-12)
    assert_close(few.eigenvalues(), every.eigenvalues())
    assert_close(few.cos2(), every.cos2().select(few.cos2().columns))
