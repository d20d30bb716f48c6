"""A fit can transform what it was fitted on, and matches columns by name."""

import pandas as pd
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.tables import assert_close, assert_near, generated
from tests.ways import WAYS, gathered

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


@pytest.mark.parametrize("names", [[2, 0, 1], [0, 1, 2], [f"column_{i}" for i in range(3)]])
def test_names_that_look_like_positions_are_still_names(names):
    frame = FRAME.set_axis(names, axis=1)
    fit = polars_ca.fit_matrix(frame)
    for order in (sorted(names), sorted(names)[::-1]):
        assert_close(fit.transform(frame[order]), fit.rows())


def test_a_header_of_numbers_matches_by_value():
    fit = polars_ca.fit_table(FRAME.set_axis([1, 2, 3], axis=1))
    assert_close(fit.transform(FRAME.set_axis([1.0, 2.0, 3.0], axis=1)), fit.rows())


@pytest.mark.parametrize("way", ["eager", "lazy", "duckdb"])
def test_the_margins_that_a_fit_dropped_are_no_surprise_to_it(way):
    cells = WIDE.with_columns(Total=pl.sum_horizontal("x", "y", "z")).unpivot(index="index")
    with pytest.warns(CAWarning, match="'Total': it is a margin"):
        fit = cells.ca.fit("index", "variable", "value")
    assert_close(gathered(fit.transform(WAYS[way](cells))).sort("index"), fit.rows())
