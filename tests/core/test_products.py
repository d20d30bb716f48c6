"""The shortcuts for large dense tables, against the plain formulas."""

import numpy as np
import pytest

from polars_ca.arrays import has_filled
from polars_ca.core.residuals import cross_product_operator
from tests.tables import assert_near


@pytest.mark.parametrize("shape", [(2_101, 1_000), (3, 700_001)])
@pytest.mark.parametrize("order", "CF")
def test_cross_products_in_blocks_are_those_of_the_whole(shape, order):
    rng = np.random.default_rng(0)
    table, v = np.asarray(rng.random(shape), order=order), rng.random(shape[1])
    with cross_product_operator(table) as apply:
        assert_near(apply(v) / (v @ table.T @ table), np.ones(shape[1]))


def test_filled_cells_are_counted_to_the_last():
    values = np.zeros(200_000)
    values[[0, 65_536, -1]] = 0.5
    assert has_filled(values, 3)
    assert not has_filled(values, 4)
    assert has_filled(values[:0], 0)
