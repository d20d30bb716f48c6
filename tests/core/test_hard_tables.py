"""Tables that defeat careless solvers, at sizes where each solver is the one chosen."""

from unittest.mock import patch

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import polars_ca
from tests.tables import assert_close

pytestmark = pytest.mark.filterwarnings("ignore::polars_ca.CAWarning")


def assert_agrees_with_lapack(table, n_dims, tolerance=1e-8):
    chosen = polars_ca.fit_matrix(table, n_dims=n_dims)
    with patch("polars_ca.core.decomposition.choose_solver", return_value="svd"):
        plain = polars_ca.fit_matrix(table, n_dims=n_dims)
    assert chosen.n_dims == plain.n_dims
    assert_close(chosen.tidy(), plain.tidy(), tolerance)
    return chosen


def with_singular_values(values, shape):
    """A table with uniform masses whose singular values are exactly these."""
    rng = np.random.default_rng(0)
    left, right = (
        np.linalg.qr(np.column_stack([np.ones(n), rng.uniform(-1, 1, (n, len(values)))]))[0][:, 1:]
        for n in shape
    )
    return 1 + np.sqrt(np.prod(shape)) * (left * values) @ right.T


@pytest.mark.parametrize("shape", [(9, 6), (900, 120), (520, 640)])
@pytest.mark.parametrize(
    "values", [[3e-7, 2e-7, 1e-7], [0.1, 1e-4, 1e-7], [0.05, 0.05 - 1e-8, 0.01]]
)
def test_weak_and_clustered_associations_keep_their_digits(values, shape):
    fit = polars_ca.fit_matrix(with_singular_values(values, shape))
    assert_allclose(fit.eigenvalues()["singular_value"], values, rtol=1e-8)
    assert_allclose(fit.rows()["quality"], 1, atol=1e-6)


@pytest.mark.parametrize("n_dims", [1, 2, 4])
def test_repeated_eigenvalues_are_all_found_and_oriented_alike(n_dims):
    table = with_singular_values([0.04, 0.04, 0.04, 0.02, 0.02, 0.01], (560, 510))
    assert_agrees_with_lapack(table, n_dims)


def long_tailed(n_rows, n_cols, n, seed=0):
    """Generated word counts: a few common words, and many seen once."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(n_rows, size=n)
    rank = rng.zipf(1.25, n) % n_cols
    cols = np.where(rng.random(n) < 0.5, (rank + 37 * (rows % 6)) % n_cols, rank)
    return sp.csr_array((np.ones(n), (rows, cols)), (n_rows, n_cols))


@pytest.mark.parametrize("shape", [(600, 900), (900, 600), (3000, 200)])
def test_long_tailed_sparse_tables(shape):
    assert_agrees_with_lapack(long_tailed(*shape, 20_000), 10)


def test_row_blocks_on_threads_change_nothing():
    with patch("polars_ca.core.residuals._CELLS_PER_BLOCK", 1):
        assert_agrees_with_lapack(long_tailed(900, 600, 40_000), 5)


def test_identical_sparse_parts_repeat_an_eigenvalue():
    part = long_tailed(180, 170, 4000)
    table = sp.hstack([sp.block_diag([part] * 4), np.ones((720, 1))])
    values = assert_agrees_with_lapack(table, 6).eigenvalues()["eigenvalue"]
    assert values[0] == pytest.approx(values[2])


@pytest.mark.parametrize("n_islands", [2, 150])
def test_many_disconnected_blocks(n_islands):
    table = sp.block_diag(
        [long_tailed(600, 560, 20_000), *[[[1 + i % 3]] for i in range(n_islands)]]
    )
    values = assert_agrees_with_lapack(table, 5).eigenvalues()["eigenvalue"]
    assert np.isclose(values, 1).sum() == min(n_islands, 5)


def chain(n):
    return sp.diags_array([1.0, 2, 1], offsets=[0, 1, 2], shape=(n, n + 2))


def test_a_long_chain_still_comes_out_right():
    assert_agrees_with_lapack(chain(700), 2, 1e-7)


def test_a_solver_that_does_not_converge_says_so():
    with (
        patch("polars_ca.core.decomposition._LANCZOS_PRODUCTS", 60),
        pytest.raises(polars_ca.CAError, match="did not converge"),
    ):
        polars_ca.fit_matrix(chain(6000))


def test_a_large_independent_table_has_no_dimensions():
    rng = np.random.default_rng(0)
    assert polars_ca.fit_matrix(np.outer(rng.random(600), rng.random(550))).n_dims == 0


def test_a_sparse_table_with_an_average_row_has_null_cos2_there():
    table = long_tailed(900, 600, 20_000)
    fit = polars_ca.fit_matrix(sp.vstack([table, table.sum(axis=0)[None] / 7]))
    assert fit.rows()["quality"].is_null().arg_true().to_list() == [fit.rows().height - 1]
