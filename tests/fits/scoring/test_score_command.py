"""`polars-ca score` gives what the stored fit's own methods give."""

import io

import polars as pl
import pytest

from tests.cli.conftest import run  # noqa: F401
from tests.fits.kinds import KINDS
from tests.stored.kinds import SITES
from tests.tables import assert_close, fit_long, generated, long, quietly

# ruff: noqa: F811

CELLS = long(generated())


def assert_written(written, expected):
    assert_close(written, pl.read_csv(io.StringIO(expected.write_csv())))


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.transform_gives])
def test_every_kind_of_fit_scores_a_file(run, name):
    data = KINDS[name].data
    with quietly():
        fit = KINDS[name].fit(data)
        new = data.tail(data.height // 2)
        new = new.with_columns(day=pl.int_range(pl.len()) // (new.height // 2 + 1))
        scores = fit.transform(new, by="day")
    fit.save("fit.ca")
    new.write_csv("new.csv")
    new.write_parquet("new.parquet")
    assert_written(run("score", "fit.ca", "new.csv", "--by", "day").frame, scores)
    result = run("score", "fit.ca", "new.parquet", "--augment", "--out", "out.parquet")
    if name == "grid":
        assert "no place on its map" in result.err
        return
    with quietly():
        assert_close(pl.read_parquet("out.parquet"), fit.augment(new), check_dtypes=False)


def test_other_columns_pass_through_and_stay_text(run):
    fit_long(CELLS).save("fit.ca")
    CELLS.with_columns(code=pl.lit("007"), price=pl.lit("1.50"), note=pl.lit("=1")).write_csv(
        "a.csv"
    )
    result = run("score", "fit.ca", "a.csv", "--augment", "--prefix", "p_")
    assert result.out.splitlines()[0] == "row,col,n,code,price,note,p_dim_1,p_dim_2,p_dim_3,p_dim_4"
    assert ",007,1.50,'=1," in result.out
    assert result.err.count("apostrophe") == 1


def test_a_wide_fit_scores_a_crosstab(run):
    wide = CELLS.pivot("col", index="row", values="n")
    (fit := wide.ca.fit_table()).save("fit.ca")
    wide.write_csv("wide.csv")
    assert_written(run("score", "fit.ca", "wide.csv", "--side", "column").frame, fit.columns())


def test_sites_take_their_variables_from_a_second_file(run):
    with quietly():
        (fit := KINDS["cca"].fit(SITES)).save("fit.ca")
    SITES.select("row", "col", "n").write_csv("counts.csv")
    SITES.drop("col", "n").unique().write_csv("env.csv")
    result = run("score", "fit.ca", "counts.csv", "--env", "env.csv", "--scores", "lc")
    assert_written(result.frame, fit.rows(scores="lc"))


@pytest.mark.parametrize("text", ["row,col,n\n", "", None])
def test_an_empty_file_gives_a_header(run, tmp_path, text):
    (fit := fit_long(CELLS)).save("fit.ca")
    CELLS.clear().write_parquet("empty") if text is None else (tmp_path / "empty").write_text(text)
    result = run("score", "fit.ca", "empty")
    assert (result.out, result.err) == (fit.rows().clear().write_csv(), "")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("new.csv new.csv", "not a fit"),
        ("fit.ca new.csv --out new.csv", "overwritten"),
        ("fit.ca new.csv --out scores", "how to write"),
        ("fit.ca new.csv --predict", "has no `predict`"),
        ("fit.ca new.csv --scores lc", "--scores means nothing"),
        ("fit.ca new.csv --by day", "no column 'day'"),
        ("fit.ca bad.csv --out out.csv", "negative"),
    ],
)
def test_a_slip_is_explained_and_writes_nothing(run, tmp_path, words, message):
    fit_long(CELLS).save("fit.ca")
    CELLS.write_csv("new.csv")
    CELLS.with_columns(-pl.col("n")).write_csv("bad.csv")
    result = run("score", *words.split())
    assert (result.status, result.out) == (1, "")
    assert message in result.err
    assert len(list(tmp_path.iterdir())) == 3


def test_a_weighted_fit_reads_its_weights(run):
    data = CELLS.with_columns(w=1 + pl.int_range(pl.len()) / 10)
    (fit := data.ca.fit("row", "col", "n", weight="w")).save("fit.ca")
    data.write_csv("new.csv")
    assert_written(run("score", "fit.ca", "new.csv").frame, fit.rows())


def test_an_empty_day_among_others_is_passed_over(run):
    (fit := fit_long(CELLS)).save("fit.ca")
    CELLS.clear().write_csv("day1.csv")
    CELLS.write_csv("day2.csv")
    result = run("score", "fit.ca", "day*.csv")
    assert_written(result.frame, fit.rows())
    assert "no records in" in result.err
