"""Real engines, all on this machine, each held to what Polars gives."""

from datetime import date
from unittest.mock import patch

import narwhals as nw
import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError
from polars_ca.tabulate.engines import transfer as engines
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long
from tests.ways import outcome, spark_session

pytestmark = pytest.mark.xdist_group("engines")


@pytest.fixture(scope="module")
def duckdb():
    import duckdb

    with duckdb.connect() as connection:
        yield lambda frame: connection.from_arrow(frame.to_arrow())


@pytest.fixture(scope="module")
def dask():
    import dask.dataframe
    from dask.distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster):
        yield lambda frame: dask.dataframe.from_pandas(frame.to_pandas(), npartitions=2)


@pytest.fixture(scope="module")
def spark():
    with spark_session("local-cluster[2,1,1024]") as session:
        yield lambda frame: session.createDataFrame(frame.to_arrow())


@pytest.fixture(scope="module")
def polars():
    return pl.DataFrame.lazy


@pytest.fixture(
    scope="module",
    params=[
        "polars",
        "duckdb",
        pytest.param("dask", marks=pytest.mark.cluster),
        pytest.param("spark", marks=pytest.mark.cluster),
    ],
)
def engine(request):
    return request.getfixturevalue(request.param)


def plus(*records):
    return pl.concat([CELLS, pl.DataFrame(list(records), CELLS.schema, orient="row")])


CELLS = long(generated()).cast({"n": pl.Float64})
RECORDS = CELLS[np.repeat(np.arange(CELLS.height), CELLS["n"].cast(int))].with_row_index("id")
RECORDS = RECORDS.select("row", "col", n=pl.col("id") % 3 == 0, day=pl.col("id").cast(int) % 2)
TOTALS = pl.concat(
    [CELLS, CELLS.group_by("col").agg(row=pl.lit("Total"), n=pl.sum("n"))], how="diagonal"
)
TOTALS = pl.concat(
    [TOTALS, TOTALS.group_by("row").agg(col=pl.lit("Sum"), n=pl.sum("n"))], how="diagonal"
)
HOLED = plus(
    *[(None, "c000", 20), (None, "c001", 30), ("r001", None, 25), ("r002", None, 35)],
    *[("r003", "c000", None), ("r003", "c000", np.nan), ("zero", "c001", 0), ("r000", "nil", 0)],
)
CASES = {
    "records": (RECORDS, {"count": None}),
    "booleans in two keys": (RECORDS, {"row": ["row", "day"]}),
    "means": (pl.concat([CELLS, long(generated(seed=1) / 3)]), {"aggregate": "mean"}),
    "holes dropped": (HOLED, {}),
    "holes labelled": (HOLED, {"nulls": "label"}),
    "holes refused": (HOLED, {"nulls": "raise"}),
    "negative": (plus(("r003", "c001", -1), ("r002", "c004", -2), ("r002", "c004", -3)), {}),
    "infinite": (plus(("r003", "c001", -np.inf)), {}),
    "text": (CELLS.cast({"n": pl.String}), {}),
    "unknown": (CELLS, {"count": "m"}),
    "one row": (CELLS.filter(row="r001"), {}),
    "totals": (TOTALS, {}),
    "roles": (CELLS, {"supplementary_cols": "c001", "subset_cols": ["c000", "c002", "c003"]}),
}


def fitted(data, options, **more):
    arguments = {"row": "row", "col": "col", "count": "n"} | options | more
    return outcome(lambda: polars_ca.fit(data, **arguments))


def gathered(scores, like):
    frame = engines.to_polars(nw.from_native(scores)).cast(dict(like.schema))
    return frame.sort(like.columns[: like.columns.index("supplementary")], nulls_last=True)


@pytest.mark.parametrize("case", CASES)
def test_an_engine_gives_the_same_result_errors_and_warnings(engine, case):
    data, options = CASES[case]
    (expected, said), (fit, also_said) = fitted(data, options), fitted(engine(data), options)
    assert also_said == said
    if isinstance(expected, str):
        assert fit == expected
    else:
        assert_same_fit(fit, expected)
        assert_close(fit.summary(), expected.summary())


@pytest.mark.parametrize("case", CASES)
def test_rows_left_in_the_engine_give_the_same_fit_and_scores(engine, case):
    data, options = CASES[case]
    expected, said = fitted(data, options)
    fit, also_said = fitted(engine(data), options, collect_rows=False)
    assert also_said == said
    if isinstance(expected, str):
        assert fit == expected
        return
    assert_close(fit.tidy(), expected.tidy(side="column"))
    assert_close(fit.eigenvalues(), expected.eigenvalues())
    assert_close(fit.summary(), expected.summary())
    rows, said = outcome(lambda: expected.transform(data, scaling="column_greenacre"))
    scores, also_said = outcome(lambda: fit.transform(engine(data), scaling="column_greenacre"))
    assert also_said == said
    assert type(scores) is type(engine(data))
    # Which rows were active is all that a fit without them cannot always tell.
    unknowable = ["inertia_share"] if case in ("means", "totals") else []
    ours = gathered(scores, rows).drop(unknowable)
    assert_close(ours.drop("supplementary"), rows.drop("supplementary", *unknowable))


def test_groups_are_fitted_and_scored_in_the_engine(engine):
    data = RECORDS.with_columns(
        day=pl.col("day").replace_strict({0: date(2020, 1, 1), 1: date(2020, 1, 2)})
    )
    data = data.with_columns(
        pl.col("day").cast(pl.Datetime("us")), pl.col("col").str.tail(1).cast(int)
    )
    fit = polars_ca.fit(engine(data), "row", "col", by="day")
    assert_close(fit.tidy().drop("day"), data.ca.fit("row", "col", by="day").tidy().drop("day"))
    assert_close(gathered(fit.transform(engine(data)), fit.rows()), fit.rows())


def test_lists_are_spread_in_the_engine(engine, request):
    if request.node.callspec.params["engine"] == "dask":
        pytest.skip("Dask has no list columns")
    picks = pl.DataFrame({"row": list("aabbb"), "col": [["x", "y"], ["x"], ["y"], [], ["x", "y"]]})
    fit, expected = polars_ca.fit(engine(picks), "row", "col"), picks.ca.fit("row", "col")
    assert_same_fit(fit, expected)
    assert fit.diagnostics().equals(expected.diagnostics())


def test_a_name_is_taken_as_it_stands(engine):
    names = ["Q1.a", "b `c", 'n"m']
    data = CELLS.rename(dict(zip(CELLS.columns, names, strict=True)))
    fit = polars_ca.fit(engine(data), *names)
    assert_same_fit(fit, data.ca.fit(*names))
    assert_close(gathered(fit.transform(engine(data)), fit.rows()), fit.rows())
    augmented = engines.to_polars(nw.from_native(fit.augment(engine(data))))
    assert_close(augmented, fit.augment(data), check_row_order=False)


def test_records_are_never_collected(engine):
    """Everything that leaves an engine passes through its frame's `collect`."""
    if engine is pl.DataFrame.lazy:
        pytest.skip("Polars runs here, so its records are streamed")
    data, collect, heights = engine(RECORDS), nw.LazyFrame.collect, []

    def spy(frame, *arguments, **options):
        result = collect(frame, *arguments, **options)
        heights.append(len(result))
        return result

    with patch.object(nw.LazyFrame, "collect", spy):
        polars_ca.fit(data, "row", "col")
        assert heights == [CELLS.height]
        heights.clear()
        polars_ca.fit(data, "row", "col", collect_rows=False).transform(data)
    assert RECORDS.height > 1_000
    assert max(heights) == 5 * 6 // 2


def test_a_table_past_the_limit_points_to_leaving_the_rows(engine):
    with (
        patch("polars_ca.limits.COLLECTED_CELLS", 20),
        patch("polars_ca.tabulate.engines.pushdown._CELLS_UNASKED", 10),
        patch.multiple("polars_ca.tabulate.sums", _SMALL_TABLE=0, _STREAMED_DENSE_TABLE=0),
        pytest.raises(CAError, match=r"(?s)35 cells.*collect_rows=False"),
    ):
        polars_ca.fit(engine(RECORDS), "row", "col")


@pytest.mark.parametrize("convert", [pl.DataFrame.to_pandas, pl.DataFrame.to_arrow])
@pytest.mark.parametrize("case", CASES)
def test_tables_in_memory(convert, case):
    data, options = CASES[case]
    (expected, said), (fit, also_said) = fitted(data, options), fitted(convert(data), options)
    assert also_said == said
    assert fit == expected if isinstance(expected, str) else fit.tidy().equals(expected.tidy())


def test_ordered_pandas_categories_keep_their_order():
    order = [f"r00{i}" for i in (3, 1, 2, 0, 6, 5, 4)]
    data = CELLS.to_pandas()
    data["row"] = data["row"].astype("category").cat.reorder_categories(order, ordered=True)
    assert polars_ca.fit(data, "row", "col", "n").rows()["row"].to_list() == order


@pytest.mark.parametrize(
    "method",
    ["rows", "table", "cells", "distances", "neighbors", "cluster", "bootstrap", "describe"],
)
def test_methods_that_need_the_rows_point_to_transform(method):
    with pytest.raises(CAError, match=r"(?s)needs the rows.*`transform"):
        getattr(fit_long(CELLS, collect_rows=False), method)()


@pytest.mark.parametrize("lazy", [False, True])
def test_without_rows_only_the_fitted_data_counts_as_active(lazy):
    fit = fit_long(CELLS, collect_rows=False)
    assert "CA of 7 'row' × 5 'col'" in repr(fit)
    assert_close(
        fit.transform(CELLS.lazy() if lazy else CELLS).lazy().collect(), fit_long(CELLS).rows()
    )
    assert (
        fit.transform(CELLS[:9].lazy() if lazy else CELLS[:9])
        .lazy()
        .collect()["supplementary"]
        .all()
    )


def test_what_an_engine_cannot_do_is_refused(duckdb):
    for ask, message in [
        (lambda: polars_ca.fit(duckdb(CELLS), "row", "col", pl.col("n") * 2), "cannot run"),
        (
            lambda: fit_long(CELLS, supplementary_rows="r000", collect_rows=False),
            "cannot be combined",
        ),
        (lambda: polars_ca.fit("cells.csv", "row", "col"), "Cannot read records from a str"),
    ]:
        with pytest.raises(CAError, match=message):
            ask()
