"""The paths that only large tables take, against plain Polars and SciPy."""

import numpy as np
import polars as pl
import pytest
from scipy.sparse import coo_array

from polars_ca.tabulate import lookup, sparse_sums
from polars_ca.tabulate.encoding import Encoder


def labels(rng, n_labels, n):
    texts = [f"{'long label, past the inline size ' * (i % 2)}{i}" for i in range(n_labels)]
    return pl.Series([None, "", *texts]).gather(rng.integers(n_labels + 2, size=n))


def test_every_code_leads_back_to_its_label():
    rng, encoder = np.random.default_rng(0), Encoder()
    for n_labels, n in (100, 1_000), (40_000, 60_000), (90_000, 600_000), (90_000, 10), (5, 0):
        keys = labels(rng, n_labels, n)
        keys = pl.concat([keys[:7], keys[7:]], rechunk=False)
        codes = encoder.encode(keys)
        assert encoder.values.gather(codes).to_list() == keys.to_list()
    assert encoder.values.is_unique().all()


def test_labels_with_one_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(lookup, "_ENUM_VALUES", 0)
    monkeypatch.setattr(lookup, "_FEW_KEYS", 0)
    monkeypatch.setattr(lookup._HashTable, "_slots", lambda _, keys: np.zeros(len(keys), int))
    levels = lookup.Levels(pl.Series(["a", None, "b", ""]))
    assert levels.codes(pl.Series(["b", "new", "", "a", None])).tolist() == [2, 4, 3, 0, 1]


@pytest.mark.parametrize("word_bits", [63, 10], ids=["packed", "too wide to pack"])
@pytest.mark.parametrize("valued", [(False, False), (True, True), (True, False)])
@pytest.mark.parametrize("n", [0, 5, 5_000])
def test_cells_add_up_as_in_scipy(monkeypatch, word_bits, valued, n):
    monkeypatch.setattr(sparse_sums, "_WORD_BITS", word_bits)
    rng, shape = np.random.default_rng(1), (64, 128)
    row_place, col_place = (rng.permutation(size) for size in shape)
    batches = [
        (*rng.integers(shape, size=(n, 2)).T, rng.random(n) if has_values else None)
        for has_values in valued
    ]
    expected = sum(
        coo_array((np.ones(n) if v is None else v, (row_place[i], col_place[j])), shape).toarray()
        for i, j, v in batches
    )
    table = sparse_sums.summed_cells(batches, row_place, col_place)
    assert table.has_canonical_format
    np.testing.assert_allclose(table.toarray(), expected, rtol=1e-14)
