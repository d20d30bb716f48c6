"""Every way to say what the rows, columns and counts are."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from unittest.mock import patch

import numpy as np
import pandas as pd
import polars as pl
import polars.selectors as cs
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import polars_ca
from polars_ca import CAError, CAWarning
from tests.oracles import dims
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long, quietly

TABLE = generated(3, 4)
DATA = long(TABLE)
SORTED_KEYS = [
    pl.Series([2, 10, 33], dtype=pl.UInt8),
    pl.Series([-128, 0, 127], dtype=pl.Int8),
    pl.Series([-(2**63), 0, 2**63 - 1]),
    pl.Series([1, 2**63, 2**64 - 1], dtype=pl.UInt64),
    pl.Series([-0.5, 0.1, 7.0]),
    pl.Series([False, True, None]),
    pl.Series(["z", "a", "m"], dtype=pl.Enum(["z", "unused", "a", "m"])),
    pl.Series(["a", "b", None], dtype=pl.Categorical),
    pl.Series(["", "(missing)", None]),
    pl.Series([date(2020, 1, d) for d in (1, 2, 3)]),
    pl.Series([datetime(2020, 1, d) for d in (1, 2, 3)]).dt.replace_time_zone("UTC"),
    pl.Series([time(h) for h in (1, 2, 3)]),
    pl.Series([timedelta(d) for d in (1, 2, 3)]),
    pl.Series([Decimal("1.5"), Decimal("2.5"), Decimal("10.5")]),
    pl.Series([b"\x00", b"a", b"\xff"]),
    pl.Series([{"a": 1, "b": "x"}, {"a": 1, "b": "y"}, {"a": 2, "b": "x"}]),
]


@pytest.fixture
def tiny_batches():
    with (
        patch("polars_ca.tabulate.batches._FIRST", 2),
        patch("polars_ca.tabulate.batches._USUAL", 3),
    ):
        yield


@pytest.mark.usefixtures("tiny_batches")
@pytest.mark.parametrize("keys", SORTED_KEYS, ids=lambda keys: str(keys.dtype))
def test_keys_keep_their_name_dtype_and_order(keys):
    data = DATA.with_columns(row=keys.gather(np.repeat([0, 1, 2], 4))).reverse()
    fit = fit_long(data, nulls="label")
    assert fit.rows()["row"].equals(keys, check_dtypes=True)
    assert fit.coordinates(side="row")["label"].n_unique() == 3
    assert_allclose(dims(fit.rows()), dims(fit_long(DATA).rows()))
    assert_close(fit.transform(data), fit.rows())


@pytest.mark.usefixtures("tiny_batches")
@pytest.mark.parametrize("dense_until", [0, 40, 10**6])
@pytest.mark.parametrize("aggregate", ["sum", "mean"])
@pytest.mark.parametrize("lazy", [False, True])
def test_counting_agrees_with_group_by_however_the_sums_are_held(aggregate, dense_until, lazy):
    rng = np.random.default_rng(0)
    data = pl.DataFrame(
        {
            name: rng.integers(top, size=400)
            for name, top in [("a", 5), ("b", 4), ("col", 9), ("n", 7)]
        }
    )
    with (
        patch.multiple(
            "polars_ca.tabulate.sums",
            _SMALL_TABLE=dense_until,
            _CELLS_PER_RECORD=0,
            _PENDING_CELLS=50,
        ),
        quietly(),
    ):
        fit = (data.lazy() if lazy else data).ca.fit(["a", "b"], "col", "n", aggregate=aggregate)
    pivot = data.sort("col").pivot(
        "col", index=["a", "b"], values="n", aggregate_function=aggregate
    )
    assert_close(fit.table(), pivot.fill_null(0).sort("a", "b"), check_dtypes=False)
    assert fit.coordinates().row(1)[:3] == ("row", "a · b", "0 · 1")


def test_many_records_with_late_labels_eager_and_lazy():
    rng = np.random.default_rng(0)
    late = np.sort(rng.integers(300, size=400_000))
    data = pl.DataFrame({"row": late, "col": rng.integers(6, size=len(late))}).cast(pl.String)
    counted = data.group_by("row", "col").len("n")
    for source in (data, data.lazy()):
        assert_close(source.ca.fit("row", "col").table(), fit_long(counted).table())


def test_weights_are_the_same_as_repeated_records():
    records = DATA.select(pl.col("row", "col").repeat_by("n").explode(empty_as_null=False))
    assert_same_fit(records.ca.fit("row", "col"), fit_long(DATA))


@pytest.mark.parametrize("dtype", [pl.UInt8, pl.Float32, pl.Decimal(10, 2), pl.Int128])
def test_counts_of_any_numeric_type_add_up_without_overflow(dtype):
    fit = fit_long(pl.concat([DATA.cast({"n": dtype})] * 9))
    assert fit.summary()["n"].item() == 9 * TABLE.sum()


def test_expressions_see_the_whole_frame(tiny_batches):
    data = long(generated())
    row, count = pl.col("row").str.to_uppercase(), pl.col("n") > pl.col("n").mean()
    with quietly():
        expected = fit_long(data.with_columns(row, count.cast(int)))
        for source in (data, data.lazy()):
            assert_same_fit(source.ca.fit(row, cs.starts_with("co"), count), expected)


@pytest.mark.parametrize("name", ["*", "^a.*$", "value", "row0", "a.b[0]"])
def test_any_column_name_will_do(name):
    data = DATA.select(pl.col("col", "n"), pl.col("row").alias("x"))
    data.columns = ["col", "n", name]
    for source in (data, data.lazy()):
        assert source.ca.fit(name, "col", "n").rows().columns[0] == name


def test_a_key_named_like_a_result_column_is_renamed_aloud():
    fit = DATA.rename({"row": "quality"}).ca.fit("quality", "col", "n")
    with pytest.warns(CAWarning, match="'quality' is called 'quality_key'"):
        assert fit.rows()["quality_key"].to_list() == ["r000", "r001", "r002"]


def test_a_list_counts_once_for_each_item():
    picks = pl.DataFrame({"row": list("aabbb"), "col": [["x", "y"], ["x"], ["y"], [], ["x", "y"]]})
    fit = picks.ca.fit("row", "col")
    assert fit.table().rows() == [("a", 2, 1), ("b", 1, 2)]
    assert fit.summary()["p_value"].item() is None
    assert fit.diagnostics()["kind"].to_list() == ["empty_list"]
    assert_close(fit.transform(picks), fit.rows())


def test_supplementary_points_move_nothing():
    data = long(generated())
    fit = fit_long(data, supplementary_rows=pl.col("row") > "r004", supplementary_cols=["c000"])
    active = fit_long(data.filter(pl.col("row") <= "r004", pl.col("col") != "c000"))
    assert_close(fit.tidy().filter(~pl.col("supplementary")), active.tidy())
    assert fit.contributions().filter("supplementary")["dim_1"].to_list() == [None] * 3


def test_labels_may_be_keys_or_tuples_of_keys():
    data = pl.concat(
        [DATA.with_columns(year=2020), long(generated(3, 4, 1)).with_columns(year=2021)]
    )
    fit = data.ca.fit(
        ["row", "year"], "col", "n", supplementary_rows=[("r001", 2021), "r002 · 2020"]
    )
    assert fit.rows().filter("supplementary")["year"].to_list() == [2021, 2020]


WIDE = pl.DataFrame({"z": [9, 30, 14], "id": ["q", "b", "k"], "a": [20, 11, 8], "m": [7, 8, 30]})


def test_a_wide_table_keeps_its_own_order_and_its_text_column_is_the_label():
    fit = WIDE.ca.fit_table()
    assert fit.coordinates()["label"].to_list() == ["q", "b", "k", "z", "a", "m"]
    assert_same_fit(fit.table().lazy().ca.fit_table("id", columns=cs.numeric()), fit)
    assert_close(fit.transform(WIDE), fit.rows())
    assert_close(fit.transform(WIDE.select("m", "a", "z", "id"))[:, 1:], fit.rows()[:, 1:])
    assert_close(fit.transform(WIDE, "column"), fit.columns())


def test_a_pandas_crosstab_takes_its_labels_from_the_index():
    crosstab = pd.DataFrame(TABLE, pd.Index(["q", "b", "k"], name="id"), [1, 2, 3, 4])
    assert "".join(polars_ca.fit_table(crosstab).coordinates()["label"]) == "qbk1234"


def test_doubtful_wide_tables_are_questioned():
    with pytest.raises(CAError, match="More than one column holds text: 'id', 'a'"):
        WIDE.cast({"a": pl.String}).ca.fit_table()
    with pytest.warns(CAWarning, match="rows are numbered"):
        WIDE.drop("id").ca.fit_table()
    with pytest.warns(CAWarning, match="share a label.*'q'"):
        pl.concat([WIDE, WIDE[:1]]).ca.fit_table()


@pytest.mark.parametrize("layout", [np.array, sp.csr_matrix, sp.coo_array, sp.csc_array])
def test_a_matrix_fits_like_its_records(layout):
    fit = polars_ca.fit_matrix(layout(TABLE), DATA["row"].unique().sort(), list("abcd"))
    assert_allclose(dims(fit.coordinates()), dims(fit_long(DATA).coordinates()))
    assert_allclose(dims(fit.transform(layout(TABLE[1:]))), dims(fit.rows())[1:])


def test_a_fit_does_not_share_the_users_matrix():
    matrix = TABLE.astype(float)
    fit = polars_ca.fit_matrix(matrix)
    matrix[:] = 0
    assert fit.cells()["observed"].sum() == TABLE.sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2],), "two dimensions"),
        (([[1, 2], [3]],), "differ in length"),
        (([["a", "b"], ["c", "d"]],), "not real numbers"),
        ((TABLE, ["a"]), "3 rows but 1 row labels"),
        ((TABLE, "aab"), "repeat 'a'"),
    ],
)
def test_a_malformed_matrix_is_refused(arguments, message):
    with pytest.raises(CAError, match=message):
        polars_ca.fit_matrix(*arguments)
