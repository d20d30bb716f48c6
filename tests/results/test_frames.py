import dataclasses
import gc
import weakref
from typing import get_args

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from polars_ca import CAError, CAWarning
from polars_ca.options import Scaling
from tests.oracles import dims
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long

TABLE = generated()
DATA = long(TABLE)
FIT = fit_long(DATA, n_dims=2)
POINT = "side variable label supplementary mass"


@pytest.mark.parametrize(
    ("method", "columns"),
    {
        "coordinates": f"{POINT} dim_1 dim_2",
        "contributions": f"{POINT} dim_1 dim_2",
        "cos2": f"{POINT} dim_1 dim_2",
        "tidy": f"{POINT} dim coordinate contribution cos2",
        "rows": "row supplementary mass inertia_share quality dim_1 dim_2",
        "eigenvalues": "dim singular_value eigenvalue share cumulative_share",
        "summary": "n n_rows n_cols n_dims total_inertia chi2 df p_value cramers_v",
        "cells": "row_label col_label observed expected proportion residual indexed_residual "
        "standardized_residual adjusted_residual row_profile col_profile inertia_share fitted "
        "fitted_indexed_residual",
        "distances": "label other distance",
        "neighbors": "label neighbor rank distance",
        "diagnostics": "kind side label message",
    }.items(),
)
def test_columns(method, columns):
    assert getattr(FIT, method)().columns == columns.split()


def test_shares_add_up():
    cells = FIT.cells()
    assert cells["inertia_share"].sum() == pytest.approx(1)
    by_row = cells.drop("col_label").group_by("row_label", maintain_order=True).sum()
    assert_allclose(by_row["inertia_share"], FIT.rows()["inertia_share"])
    assert_allclose(by_row["row_profile"], 1)
    assert_allclose(dims(FIT.cos2(side="row")).sum(axis=1), FIT.rows()["quality"])


def test_a_point_at_the_centroid_has_null_cos2():
    fit = fit_long([[10, 30, 20], [30, 10, 20], [20, 20, 20]])
    assert fit.cos2()["dim_1"].is_null().to_list() == [False, False, True, False, False, True]


@pytest.mark.parametrize(
    "fit",
    [
        fit_long(TABLE / 7),
        fit_long(DATA, aggregate="mean"),
        fit_long((100 * TABLE / TABLE.sum(axis=0)).round()),
    ],
    ids=["weights", "means", "percentages"],
)
def test_only_counts_have_a_p_value(fit):
    assert fit.summary()["p_value"].item() is None


def test_neighbors_are_the_nearest_active_points():
    fit = fit_long(DATA, supplementary_rows=["r000"])
    expected = (
        fit.distances()
        .filter(pl.col("label") != pl.col("other"), pl.col("other") != "r000")
        .sort("label", "distance")
        .group_by("label", maintain_order=True)
        .head(3)
    )
    assert_close(fit.neighbors(k=3).drop("rank"), expected.rename({"other": "neighbor"}))
    assert fit.neighbors(k=99).filter(label="r000")["rank"].to_list() == [1, 2, 3, 4, 5, 6]


def test_dimensions_that_were_not_kept_cannot_be_used():
    with pytest.raises(CAError, match="kept 2 dimensions"):
        FIT.cells(3)


def test_flip_mirrors_both_sides_and_leaves_the_original():
    before, flipped = dims(FIT.coordinates()), FIT.flip(2)
    assert_allclose(dims(flipped.coordinates()), before * [1, -1])
    assert_allclose(dims(FIT.coordinates()), before)
    assert_close(flipped.cells(), FIT.cells())
    assert_close(flipped.transform(DATA), flipped.rows())
    assert_same_fit(flipped.flip(2), FIT)
    with pytest.raises(CAError, match="from 1 to 2"):
        FIT.flip(3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        FIT._ordination = None


def test_a_fit_lets_go_of_its_frame():
    data = DATA.clone()
    fit, alive = fit_long(data), weakref.ref(data)
    del data
    gc.collect()
    assert alive() is None
    assert fit.rows().height == 7


def test_names_stay_text_in_notebooks():
    html = DATA.rename({"row": "<b>"}).ca.fit("<b>", "col", "n")._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<td>" in html


@pytest.mark.parametrize("scaling", get_args(Scaling))
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"supplementary_rows": ["r001"], "supplementary_cols": ["c002"]},
        {"subset_cols": ["c000", "c001", "c003"]},
    ],
    ids=["plain", "supplementary", "subset"],
)
def test_the_fitted_data_gives_the_fitted_points(scaling, options):
    fit = fit_long(DATA, **options)
    for data in (DATA, DATA.lazy()):
        assert_close(fit.transform(data, "row", scaling).lazy().collect(), fit.rows(scaling))
        columns = fit.transform(data, "column", scaling).lazy().collect()
        assert_close(columns.join(fit.columns(), "col", "semi").sort("col"), fit.columns(scaling))


def test_one_record_lands_where_it_would_in_a_full_batch():
    one = pl.DataFrame({"row": "new", "col": ["c003"], "n": 4})
    placed = FIT.transform(one)
    assert_close(placed, FIT.transform(pl.concat([DATA, one], how="vertical_relaxed")).head(1))
    assert_allclose(dims(placed), dims(FIT.columns("standard"))[3:4])
    assert placed["supplementary"].item()


@pytest.mark.parametrize("lazy", [False, True])
def test_unseen_labels_are_named_and_left_out(lazy):
    new = pl.DataFrame({"row": ["a", "a", "b"], "col": ["c003", "odd", "odd"], "n": 4})
    with pytest.warns(CAWarning, match="no column 'odd'"):
        placed = FIT.transform(new.lazy() if lazy else new)
    assert isinstance(placed, pl.LazyFrame) == lazy
    placed = placed.lazy().collect()
    assert_close(placed.head(1), FIT.transform(new.head(1)))
    assert placed.select("quality", "dim_1", "dim_2").row(1) == (None, None, None)
    assert np.isfinite(placed["mass"].to_numpy()).all()


def test_new_keys_match_across_dtypes():
    assert_close(FIT.transform(DATA.cast({"col": pl.Categorical})), FIT.rows())
    assert FIT.transform(DATA.clear()).is_empty()
