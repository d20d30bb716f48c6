"""A fit can transform what it was fitted on, and matches columns by name."""

import pandas as pd
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.tables import assert_close, assert_near, generated

FRAME = pd.DataFrame(generated(4, 3), list("abcd"), list("xyz"))
WIDE = pl.from_pandas(FRAME.reset_index())


@pytest.mark.parametrize(
    "columns", [["x", "y", "z"], pl.selectors.integer(), ["x", "y", pl.col("z") * 2]]
)
def test_a_wide_fit_remembers_the_columns_that_it_was_given(columns):
    wide = WIDE.with_columns(note=pl.lit("n/a"), change=-1.5)
    fit = wide.ca.fit_table("index", columns=columns)
    for data in (wide, wide.select(reversed(wide.columns)).lazy()):
        assert_close(fit.transform(data).lazy().collect(), fit.rows())
    with pytest.raises(CAError, match="none of the fit's columns"):
        fit.transform(wide.drop("x", "y", "z"))


def test_a_wide_fit_of_every_column_warns_of_further_counts_only():
    fit = WIDE.ca.fit_table()
    assert_close(fit.transform(WIDE.with_columns(note=pl.lit("n/a"))), fit.rows())
    with pytest.warns(CAWarning, match="no column 'w'"):
        fit.transform(WIDE.with_columns(w=3))


@pytest.mark.parametrize(
    "fit",
    [
        polars_ca.fit_matrix(FRAME.to_numpy(), None, FRAME.columns),
        polars_ca.fit_matrix(FRAME),
        polars_ca.fit_matrix(FRAME, None, ["z", "x", "y"]),
    ],
)
def test_a_frame_is_matched_to_a_matrix_by_name(fit):
    shuffled = FRAME[["z", "y", "x"]]
    for data in (shuffled, pl.from_pandas(shuffled), pl.from_pandas(shuffled).to_arrow()):
        assert_close(fit.transform(data), fit.rows())
    with pytest.raises(CAError, match="no column 'y'"):
        fit.transform(FRAME.rename(columns={"y": "Y"}))
    with pytest.warns(CAWarning, match="no column 'w'"):
        assert_close(fit.transform(FRAME.assign(w=1)), fit.rows())


def test_new_columns_are_matched_by_the_index():
    fit = polars_ca.fit_matrix(FRAME, FRAME.index)
    assert_near(fit.transform(FRAME[::-1], side="column")["dim_1"], fit.columns()["dim_1"])


def test_without_names_on_either_side_a_frame_is_matched_by_position():
    named, bare = polars_ca.fit_matrix(FRAME), polars_ca.fit_matrix(FRAME.to_numpy())
    assert_close(named.transform(pl.DataFrame(FRAME.to_numpy())), named.rows())
    assert_close(bare.transform(FRAME), bare.rows())
