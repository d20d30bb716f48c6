"""The ways in: each takes a Polars frame to another kind of data, and `gathered` brings it back."""

import os
import sys
import warnings
from contextlib import contextmanager
from unittest.mock import patch

import narwhals as nw
import polars as pl

import polars_ca
from polars_ca.tabulate.engines.transfer import to_polars


def in_pandas(frame):
    """Plain dtypes where they are exact, and Arrow's where pandas would round a key."""
    plain = frame.to_pandas()
    for column in frame:
        if column.dtype.is_integer() and column.has_nulls():
            plain[column.name] = column.to_pandas(use_pyarrow_extension_array=True)
    return plain


def in_duckdb(frame):
    import duckdb

    return duckdb.from_arrow(frame.to_arrow())


def in_dask(frame):
    import dask.dataframe

    return dask.dataframe.from_pandas(in_pandas(frame), npartitions=2)


WAYS = {
    "eager": lambda frame: frame,
    "lazy": pl.DataFrame.lazy,
    "pandas": in_pandas,
    "arrow": pl.DataFrame.to_arrow,
    "duckdb": in_duckdb,
    "dask": in_dask,
}


@contextmanager
def spark_session(master):
    import pyspark
    from pyspark.sql import SparkSession

    home = next(iter(pyspark.__path__))
    local = {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable, "SPARK_HOME": home}
    with patch.dict(os.environ, local | {"SPARK_SCALA_VERSION": "2.13"}):
        session = (
            SparkSession.builder.master(master)
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.ui.showConsoleProgress", "false")
            .config("spark.sql.shuffle.partitions", "2")
            .getOrCreate()
        )
        try:
            yield session
        finally:
            session.stop()


def gathered(result):
    return result if isinstance(result, pl.DataFrame) else to_polars(nw.from_native(result))


def outcome(action):
    """The result or the error's text, and the warnings' texts."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = action()
        except polars_ca.CAError as error:
            result = str(error)
    return result, [str(w.message) for w in caught if w.category is polars_ca.CAWarning]
