"""`update` gives the fit of all the records, or says why it cannot."""

import io

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.oracles import ROOT
from tests.stored.kinds import WIDE
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long, quietly

RNG = np.random.default_rng(0)


def lines(n, n_rows, n_cols, waves):
    row = RNG.integers(0, n_rows, n)
    return pl.DataFrame(
        {
            "row": [f"r{9 - i}" for i in row],
            "col": (row + RNG.integers(0, 3, n)) % n_cols * 7 % 10,
            "n": RNG.integers(0, 4, n),
            "w": RNG.uniform(0.5, 2, n),
            "one": 1,
            "wave": RNG.choice(waves, n),
        }
    ).with_columns(picks=pl.concat_list("col", (pl.col("col") + pl.col("n") + 1) % 10))


OLD, NEW, LAST = lines(200, 5, 4, [2, 3]), lines(200, 7, 6, [1, 2]), lines(100, 8, 6, [3])
CELLS = long(generated())


def reloaded(fit):
    fit.save(buffer := io.BytesIO())
    return polars_ca.load(buffer.getvalue())


def assert_same(ours, theirs):
    assert_same_fit(ours, theirs)
    for method in ("table", "rows", "summary", "test"):
        assert_close(getattr(ours, method)(), getattr(theirs, method)())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"count": "n", "n_dims": 2},
        {"count": "one", "n_dims": None},
        {"count": "w"},
        {"weight": "w"},
        {"count": "n", "weight": "w", "by": "wave"},
        {"col": "picks", "weight": "w"},
        {"row": ["wave", "row"]},
        {"by": "wave", "supplementary_rows": "r8", "subset_cols": [0, 1, 4]},
        {"count": "n", "supplementary_cols": [7]},
        {"ignore_cells": [("r9", 0)]},
    ],
    ids=str,
)
def test_an_updated_fit_is_that_of_all_the_records(options):
    options = {"row": "row", "col": "col"} | options
    with quietly():
        fit = reloaded(OLD.ca.fit(**options)).update(NEW.lazy())
        assert_same(fit, pl.concat([OLD, NEW]).ca.fit(**options))
        fit = reloaded(fit).update(LAST.to_arrow())
        assert_same(fit, pl.concat([OLD, NEW, LAST]).ca.fit(**options))


@pytest.mark.parametrize("batch", [CELLS, CELLS.with_columns(pl.col("row") + "b")])
def test_counts_may_be_amounts_once_batches_share_a_cell(batch):
    assert_same(fit_long(CELLS).update(batch), fit_long(pl.concat([CELLS, batch])))


def test_counts_that_were_dropped_come_back():
    def cells(*records):
        return pl.DataFrame(list(records), ["row", "col", "n", "wave"], orient="row")

    old = pl.concat(
        [CELLS.with_columns(wave=pl.lit(1, pl.Int64)), cells(("x", "y", 4, 1), ("a", "b", 3, 2))]
    )
    new = cells(("r000", "y", 2, 1), ("a", "c", 1, 2), ("d", "b", 1, 2), ("d", "c", 5, 2))
    with quietly():
        fit = reloaded(fit_long(old, by="wave", supplementary_rows="x"))
        assert_same(
            fit.update(new), fit_long(pl.concat([old, new]), by="wave", supplementary_rows="x")
        )


@pytest.mark.parametrize("rows", [["z", "a", "m"], ["q", "b", "c"]])
def test_a_wide_table_keeps_its_order_and_loses_its_totals(rows):
    def wide(labels, columns, seed):
        counts = pl.DataFrame(generated(len(labels), len(columns), seed), columns)
        return counts.with_columns(Total=pl.sum_horizontal(columns), shop=pl.Series(labels))

    old, new = wide(["z", "m", "k"], list("yxw"), 1), wide(rows, list("xywa"), 2)
    with quietly():
        both = pl.concat([old, new], how="diagonal").fill_null(0).ca.fit_table()
        assert_same(reloaded(old.ca.fit_table()).update(new), both)


def test_an_expression_gives_new_points_their_roles_until_the_fit_is_stored():
    extra = {"supplementary_rows": pl.col("row").is_in(["r9", "r3"])}
    fit = OLD.ca.fit("row", "col", **extra)
    assert_same(fit.update(NEW), pl.concat([OLD, NEW]).ca.fit("row", "col", **extra))
    assert_same(reloaded(fit).update(OLD), fit.update(OLD))
    with pytest.raises(CAError, match="role of the new row 'r3', 'r4'"):
        reloaded(fit).update(NEW)


def test_keys_match_across_dtypes_and_gaps_are_remembered():
    gapped = NEW.cast({"col": pl.Float64, "row": pl.Categorical}).vstack(
        NEW.cast({"col": pl.Float64, "row": pl.Categorical}).clear(2)
    )
    with pytest.warns(CAWarning, match="Left out 2 records"):
        fit = OLD.ca.fit("row", "col").update(gapped)
    assert_same(fit, pl.concat([OLD, NEW]).ca.fit("row", "col"))
    assert "null_key" in fit.update(LAST).diagnostics()["kind"]


def test_an_empty_batch_changes_nothing():
    fit = fit_long(CELLS)
    for empty in (CELLS.clear(), CELLS.clear().cast(pl.String).lazy(), pl.DataFrame()):
        assert_same(fit.update(empty), fit)


def test_a_file_of_the_first_release_can_be_updated():
    fit = polars_ca.load(ROOT / "tests" / "stored" / "v1" / "wide.ca")
    with quietly():
        twice = fit.update(WIDE)
    assert twice.summary()["n"].item() == 2 * fit.summary()["n"].item()
    assert_same_fit(twice, fit)


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (lambda: fit_long(OLD, aggregate="mean"), "means"),
        (lambda: fit_long(OLD, collect_rows=False), "collect_rows"),
        (lambda: fit_long(OLD, id="wave"), "`id`"),
        (lambda: fit_long(OLD, by="wave").group(2), "one group"),
        (lambda: polars_ca.fit_matrix(generated()), "by position"),
    ],
)
def test_a_fit_that_does_not_hold_enough_refuses(make, why):
    with quietly(), pytest.raises(CAError, match=f"cannot be updated.*{why}"):
        make().update(NEW)
