"""Generated tables, and ways to compare the fits of them."""

import warnings
from contextlib import contextmanager

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

import polars_ca


def long(matrix, zeros=False):
    """A matrix as records of `row`, `col`, `n`, labelled r000… and c000…"""
    matrix = np.asarray(matrix)
    i, j = np.nonzero(np.ones_like(matrix) if zeros else matrix)
    return pl.DataFrame(
        {"row": [f"r{k:03}" for k in i], "col": [f"c{k:03}" for k in j], "n": matrix[i, j]}
    )


def generated(n_rows=7, n_cols=5, seed=0):
    return np.random.default_rng(seed).integers(5, 60, (n_rows, n_cols))


def fit_long(data, **options):
    data = data if isinstance(data, pl.DataFrame | pl.LazyFrame) else long(data)
    return data.ca.fit("row", "col", "n", **options)


@contextmanager
def quietly():
    """For tests whose tables may earn a warning that is beside their point."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polars_ca.CAWarning)
        yield


def assert_close(left, right, tolerance=1e-9, **options):
    assert_frame_equal(left, right, rel_tol=tolerance, abs_tol=tolerance, **options)


def assert_near(ours, theirs, atol=1e-10, **options):
    """For arrays. The tolerance is absolute, since many of their numbers are 0."""
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=atol, **options)


def assert_same_fit(left, right, tolerance=1e-9):
    for method in ("coordinates", "contributions", "cos2", "eigenvalues"):
        assert_close(getattr(left, method)(), getattr(right, method)(), tolerance)
