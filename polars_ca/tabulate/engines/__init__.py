"""Counting and scoring inside DuckDB, Dask and Spark, so that records never leave them."""
