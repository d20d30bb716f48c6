"""The loops that add up, against plain NumPy and SciPy."""

import numpy as np
import pytest
from scipy.sparse import coo_array, random_array

from polars_ca.core.answers import burt_table, indicator, record_sums


def random_cells(rng, shape, n, has_values):
    """As callers give them: strided, and of any integer type."""
    rows, cols = rng.integers(shape, size=(n, 2)).astype(rng.choice(["u2", "i4", "u4", "i8"])).T
    return rows, cols, rng.random(n) if has_values else None


def by_scipy(rows, cols, values, shape):
    return coo_array(
        (np.ones(len(rows)) if values is None else values, (rows, cols)), shape
    ).toarray()


@pytest.mark.parametrize("has_values", [False, True])
@pytest.mark.parametrize(
    ("shape", "n"), [((1, 1), 0), ((1, 1), 1), ((7, 5), 9_001), ((70, 300), 3_000)]
)
def test_cells_add_to_a_dense_table(loops, shape, n, has_values):
    cells, table = random_cells(np.random.default_rng(n), shape, n, has_values), np.ones(shape)
    loops.add_cells(table, *cells)
    np.testing.assert_allclose(table, 1 + by_scipy(*cells, shape), rtol=1e-13)


def test_counts_pass_what_32_bits_hold(loops):
    table, zeros = np.full((1, 1), 2.0**32 - 1), np.zeros(5_000, np.uint32)
    loops.add_cells(table, zeros, zeros, None)
    assert table[0, 0] == 2**32 + 4_999


@pytest.mark.parametrize("valued", [(False, False), (True, True), (True, False)])
@pytest.mark.parametrize("shape", [(1, 3), (64, 128), (2_000, 9)])
@pytest.mark.parametrize("n", [0, 5, 5_000])
def test_cells_add_to_a_sparse_table(loops, valued, shape, n):
    rng = np.random.default_rng(1)
    row_place, col_place = (rng.permutation(size) for size in shape)
    batches = [random_cells(rng, shape, n, has_values) for has_values in valued]
    expected = sum(by_scipy(row_place[i], col_place[j], v, shape) for i, j, v in batches)
    table = loops.summed_cells(batches, row_place, col_place)
    assert not batches
    assert table.has_canonical_format
    np.testing.assert_allclose(table.toarray(), expected, rtol=1e-13)


@pytest.mark.parametrize("width", [1, 2**16, 2**16 + 1])
@pytest.mark.parametrize("value", [1.0, 3.0, 0.1, 2.0**24 + 1, 1e100, 1e-100])
def test_a_round_trip_is_exact_whatever_types_it_narrows_to(loops, width, value):
    rng = np.random.default_rng(2)
    table = random_array((40, width), density=min(0.5, 7 / width), rng=rng, format="lil")
    table[5, width - 1] = 1
    table = table.tocsr()
    table.data = value * rng.choice([1, 2, 4], table.nnz, p=[0.92, 0.06, 0.02])
    scale, shift, x = rng.random(40) / value, -rng.random(40), rng.random(width)
    image, back = loops.round_trip(table, scale)(x, shift)
    np.testing.assert_allclose(image, scale * (table @ x) - shift, rtol=1e-13)
    np.testing.assert_allclose(back, table.T @ (scale * image), rtol=1e-13)


def test_one_large_count_among_ones_is_kept(loops):
    table = coo_array(np.ones((100, 100))).tocsr()
    table.data[7] = 257
    image, _ = loops.round_trip(table, np.ones(100))(np.ones(100), np.zeros(100))
    assert image.tolist() == [356, *[100] * 99]


@pytest.mark.parametrize("n", [0, 1, 120_000])
def test_sums_over_answers_are_those_of_the_indicator_matrix(loops, n):
    rng, sizes = np.random.default_rng(3), np.array([2, 5, 3, 1, 40, 4])
    codes = rng.integers(sizes[:, None] + 1, size=(len(sizes), n)).astype(np.uint8)
    table, values, weights = indicator(codes, sizes), rng.random((sizes.sum(), 3)), rng.random(n)
    np.testing.assert_allclose(record_sums(codes, sizes, values), table @ values, rtol=1e-13)
    np.testing.assert_array_equal(burt_table(codes, sizes, None), (table.T @ table).toarray())
    weighted = (table.T @ table.multiply(weights[:, None])).toarray()
    np.testing.assert_allclose(burt_table(codes, sizes, weights), weighted, rtol=1e-11)


@pytest.mark.parametrize("width", [0, 1, 8, 9, 17])
@pytest.mark.parametrize("shape", [(0, 4), (3, 0), (1, 1), (5, 300)])
def test_rows_of_any_width_add_up(loops, width, shape):
    rng = np.random.default_rng(4)
    table, codes = rng.random((width, 11)).T, rng.integers(11, size=shape)
    np.testing.assert_allclose(loops.summed_rows(table, codes), table[codes].sum(axis=0))


@pytest.mark.parametrize("stray", [3, -1, 2**31 - 1])
def test_an_index_out_of_range_is_an_error_and_no_crash(compiled, stray):
    good, bad, places = (
        np.zeros(100, np.int32),
        np.append(np.zeros(99, np.int32), stray),
        np.arange(3),
    )
    table = coo_array(np.ones((3, 3))).tocsr()
    table.indices[-1] = stray
    for call in (
        lambda: compiled.add_cells(np.zeros((3, 3)), bad, good, None),
        lambda: compiled.add_cells(np.zeros((3, 3)), good, bad, None),
        lambda: compiled.add_cells(np.zeros((3, 3)), good, good, np.ones(5)),
        lambda: compiled.summed_rows(np.zeros((3, 2)), np.stack([good, bad])),
        lambda: compiled.summed_cells([(bad, good, None)], places, places),
        lambda: compiled.summed_cells([(good, bad, None)], places, places),
        lambda: compiled.round_trip(table, np.ones(3))(np.ones(3), np.ones(3)),
    ):
        with pytest.raises(IndexError):
            call()
