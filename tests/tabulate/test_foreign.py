"""What pandas, Arrow and DuckDB can hold is read as their user sees it."""

import uuid

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.cli import main
from polars_ca.model.labels import as_text
from tests.tables import assert_close, assert_near, fit_long, generated, long, quietly
from tests.ways import gathered

TABLE = generated(4, 3)
CELLS = long(TABLE)
EXPECTED = fit_long(CELLS)
BANDS = pd.IntervalIndex.from_breaks([0, 5, 10, 20, 100])
MONTHS = pd.period_range("2019-11", periods=4, freq="M")
LABELLED = {
    "intervals": (BANDS, ["(0, 5]", "(5, 10]", "(10, 20]", "(20, 100]"]),
    "periods": (MONTHS, ["2019-11", "2019-12", "2020-01", "2020-02"]),
    "cut": (pd.CategoricalIndex(BANDS, ordered=True), [str(band) for band in BANDS]),
    "numbers in an order": (pd.CategoricalIndex([4, 2, 3, 1], [4, 2, 3, 1], True), list("4231")),
    "categorical numbers": (pd.CategoricalIndex([1, 2, 3, 4]), [1, 2, 3, 4]),
    "mixed": (pd.Index([1, 2, 3, "more"]), ["1", "2", "3", "more"]),
    "huge": (pd.Index([2**70 + i for i in range(4)]), [2**70 + i for i in range(4)]),
    "floats": (pd.Index([0.5, 1.5, 2.5, 3.5]), [0.5, 1.5, 2.5, 3.5]),
    "days": (days := pd.date_range("2020", periods=4), list(days)),
    "an odd zone": (zoned := pd.date_range("2020", periods=4, tz="+05:30"), list(zoned)),
    "uuids": (pd.Index(ids := [uuid.UUID(int=i) for i in range(4)]), [str(i) for i in ids]),
}


@pytest.mark.parametrize("kind", LABELLED)
def test_any_index_labels_a_table_a_matrix_or_records(kind):
    index, labels = LABELLED[kind]
    wide = pd.DataFrame(TABLE, index, list("xyz"))
    records = CELLS.to_pandas().assign(row=index.repeat(3))
    fits = [
        polars_ca.fit_table(wide),
        polars_ca.fit_matrix(wide, index),
        polars_ca.fit(records, "row", "col", "n"),
    ]
    if kind == "uuids":  # older PyArrow does not infer their type
        ids = pa.array([key.bytes for key in records["row"]], pa.uuid())
        table = pa.Table.from_pandas(records.drop(columns="row")).append_column("row", ids)
        fits.append(polars_ca.fit(table, "row", "col", "n"))
    elif kind not in ("mixed", "huge"):
        fits.append(polars_ca.fit(pa.Table.from_pandas(records), "row", "col", "n"))
    for fit in fits:
        assert fit.rows()[:, 0].to_list() == labels
        assert_near(fit.rows()["dim_1"], EXPECTED.rows()["dim_1"])
    assert_close(fits[0].transform(wide), fits[0].rows())
    with quietly():
        aside = polars_ca.fit_table(wide, supplementary_rows=[index[1]])
    assert aside.rows()["supplementary"].to_list() == [False, True, False, False]


def test_an_index_of_whole_numbers_labels_the_rows_with_a_warning():
    with pytest.warns(CAWarning, match="labelled by the index"):
        fit = polars_ca.fit_table(pd.DataFrame(TABLE, [10, 20, 30, 40]))
    assert fit.rows()["row"].to_list() == [10, 20, 30, 40]


@pytest.mark.parametrize("dtype", [pd.SparseDtype(int, 0), pd.SparseDtype(float), "Int8"])
def test_sparse_and_nullable_columns_are_counts(dtype):
    wide = pd.DataFrame(TABLE, list("abcd")).astype(dtype)
    for fit in (polars_ca.fit_table(wide), polars_ca.fit_matrix(wide)):
        assert_close(fit.eigenvalues(), EXPECTED.eigenvalues())


@pytest.mark.parametrize("values", [[1, 2, 3], [0.5, 1.5, 4.5], list(days[:3])])
@pytest.mark.parametrize("convert", [pd.DataFrame, pa.Table.from_pandas])
def test_a_categorical_is_a_factor_whatever_it_holds(values, convert):
    data = long(generated()).to_pandas()
    level = data["row"].str[-1].astype(int) % 3

    def fits(soil):
        frame = convert(data.assign(soil=pd.Categorical(soil)))
        with quietly():
            cca = polars_ca.cca(frame, "row", "col", "n", constraints="soil")
            mca = polars_ca.mca(frame, ["row", "col"], weight="n", supplementary="soil")
            marks = polars_ca.characterize(frame, "col", ["soil"]).drop("label")
            famd = polars_ca.famd(frame, ["n", "col", "soil"])
        return (
            cca.eigenvalues(),
            cca.transform(frame),
            mca.columns().drop("label"),
            famd.transform(frame),
            marks,
        )

    as_text = fits(level.map(dict(enumerate("abc"))))
    for ours, theirs in zip(fits(level.map(dict(enumerate(values)))), as_text, strict=True):
        assert_close(ours, theirs)


def test_a_column_that_cannot_be_read_matters_only_if_it_is_used():
    data = CELLS.to_pandas().assign(thing=object())
    assert_close(polars_ca.fit(data, "row", pl.col("col") + "", "n").rows(), EXPECTED.rows())
    with pytest.raises(CAError, match="'thing' holds Python objects"):
        polars_ca.fit(data, "row", "thing", "n")
    with pytest.raises(CAError, match="More than one column is called 'n'"):
        polars_ca.fit(data.rename(columns={"thing": "n"}), "row", "col", "n")


@pytest.mark.parametrize("dtype", [np.uint8, bool])
def test_repeats_in_a_sparse_matrix_add_up_past_its_dtype(dtype):
    i, j = (np.repeat(at.ravel(), 10 * TABLE.ravel()) for at in np.indices(TABLE.shape))
    fit = polars_ca.fit_matrix(scipy.sparse.coo_array((np.ones(len(i), dtype), (i, j))))
    assert fit.summary()["n"].item() == 10 * TABLE.sum()


@pytest.mark.parametrize(
    "key",
    [
        "1267650600228229401496703205376 + k",
        "('00000000-0000-0000-0000-00000000000' || k)::uuid",
        "to_months(k)",
        "[k]::int[1]",
        "[[k, 7]]",
        "make_timestamp(2020, 1, 1, 0, 0, k)::timestamp_s",
        "(['a', 'A', 'b'][k + 1]) collate nocase",
        "(['z', 'y', 'x'][k + 1])::enum('z', 'y', 'x')",
    ],
)
def test_duckdbs_own_types_are_keys(key):
    cells = duckdb.from_arrow(CELLS.to_arrow()).project("row, col[-1]::int as k, n")
    data = cells.project(f"row, {key} as col, n")
    fit = polars_ca.fit(data, "row", "col", "n", collect_rows=False)
    assert_close(fit.eigenvalues(), EXPECTED.eigenvalues())
    assert_close(gathered(fit.transform(data)).sort("row"), EXPECTED.rows())


def test_a_key_is_renamed_where_the_engine_ignores_case():
    data = CELLS.rename({"row": "Quality", "col": 'a."b'})
    fit, relation = data.ca.fit("Quality", 'a."b', "n"), duckdb.from_arrow(data.to_arrow())
    with pytest.warns(CAWarning, match="'Quality' is called 'Quality_key'"):
        assert fit.transform(relation).columns[0] == "Quality_key"
    with quietly():
        assert_close(gathered(fit.augment(relation)), fit.augment(data))
    with quietly(), pytest.raises(CAError, match="'DIM_1' already"):
        fit.augment(relation.project('*, 1 as "DIM_1"'))


def test_data_that_changes_between_scans_is_refused():
    scans = iter(range(1, 1_000))
    data = pl.defer(lambda: long(generated(seed=next(scans))), schema=CELLS.schema)
    with pytest.raises(CAError, match="changed between the scans"):
        fit_long(data, collect_rows=False)


@pytest.mark.parametrize(
    "keys",
    [
        pl.Series([1234567890123456781 + i for i in range(4)]),
        pl.Series([10**16 + i for i in range(4)]).cast(pl.Decimal(38, 0)),
        pl.Series(range(4)).cast(pl.Duration("ms")),
        pl.Series([{"a": i, "b": "x"} for i in range(4)]),
    ],
)
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_written_keys_are_spelled_as_labels_are(keys, kind, tmp_path):
    source = tmp_path / "in.parquet"
    CELLS.with_columns(row=keys.gather(np.repeat(range(4), 3))).write_parquet(source)
    flags = f"--row row --col col --count n --format {kind} --frames rows"
    assert main(["fit", str(source), "--out", str(tmp_path / "o"), *flags.split()]) == 0
    (written,) = (tmp_path / "o").glob(f"*.{kind}")
    read = pl.read_excel if kind == "xlsx" else pl.read_csv
    assert read(written, infer_schema_length=0)["row"].to_list() == as_text(keys).to_list()
