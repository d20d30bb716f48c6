"""PyArrow datasets, read a part at a time."""

import time

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

import polars_ca
from polars_ca.tabulate.datasets import dataset_batches
from tests.tables import assert_close

RECORDS = pl.DataFrame(np.random.default_rng(0).integers(4, size=(600, 3)), ["row", "col", "wave"])


@pytest.mark.parametrize("kind", ["parquet", "ipc", "csv"])
def test_partitions_and_filters_are_kept(tmp_path, kind):
    options = {"partitioning": ["col"], "partitioning_flavor": "hive", "max_rows_per_group": 50}
    ds.write_dataset(RECORDS.to_arrow(), tmp_path, format=kind, **options)
    dataset = ds.dataset(tmp_path, format=kind, partitioning="hive")
    early = dataset.filter(ds.field("wave") < 2), RECORDS.filter(pl.col("wave") < 2)
    for data, same in (dataset, RECORDS), early, (ds.dataset(RECORDS.to_arrow()), RECORDS):
        fits = (polars_ca.fit(records, "row", "col") for records in (data, same))
        assert_close(*(fit.coordinates() for fit in fits))


def test_a_slow_reader_does_not_let_the_file_pile_up(tmp_path):
    path = tmp_path / "numbers.parquet"
    pl.DataFrame({"x": np.zeros(1_000_000)}).write_parquet(path, row_group_size=50_000)
    before, batches = pa.total_allocated_bytes(), dataset_batches(ds.dataset([path] * 8), ["x"])
    for _ in range(5):
        next(batches)
    time.sleep(0.2)
    assert pa.total_allocated_bytes() - before < 1_000_000
