"""Outliers set aside, and cells ignored."""

import io

import numpy as np
import polars as pl
import pytest
from scipy.sparse import random_array

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.cli import main
from tests.stored.kinds import BROKEN_OFF
from tests.tables import (
    assert_close,
    assert_near,
    assert_same_fit,
    fit_long,
    generated,
    long,
    quietly,
)


def with_outliers(n_outliers, count=12):
    """Light rows that each have a light column nearly to themselves."""
    table = np.pad(generated(12, 8), (0, n_outliers), constant_values=0)
    for k in range(n_outliers):
        table[12 + k, [0, 8 + k]] = 1 + 2 * k, count
        table[0, 8 + k] = 1
    return table


def moved(fit):
    return fit.diagnostics().filter(kind="moved_outlier")["label"].to_list()


def test_the_warning_names_the_option():
    with pytest.warns(CAWarning, match='outliers="supplementary"'):
        fit_long(with_outliers(1))


def test_outliers_end_as_if_they_had_been_named_supplementary():
    table = with_outliers(3)
    fit = fit_long(table, outliers="supplementary", n_dims=1)
    rows, cols = ["r012", "r013", "r014"], ["c008", "c009", "c010"]
    assert sorted(moved(fit)) == cols + rows
    assert "round 3" in fit.diagnostics()["message"][-1]
    named = fit_long(table, supplementary_rows=rows, supplementary_cols=cols, n_dims=1)
    assert_same_fit(fit, named)
    assert_close(fit.test(), named.test())
    wide = long(table, zeros=True).pivot("col", index="row", values="n")
    for other in (wide.ca.fit_table, lambda **options: polars_ca.fit_matrix(table, **options)):
        assert_close(other(outliers="supplementary", n_dims=1).eigenvalues(), fit.eigenvalues())


def test_each_group_stops_at_a_tenth_of_its_own_mass():
    tables = {"calm": generated(), "heavy": with_outliers(4, 140), "light": with_outliers(2)}
    data = pl.concat(long(table).with_columns(g=pl.lit(g)) for g, table in tables.items())
    with pytest.warns(CAWarning, match="stops at 10% of the mass"):
        fit = fit_long(data, by="g", outliers="supplementary", n_dims=1)
    assert [len(moved(fit.group(g))) for g in tables] == [0, 4, 4]
    assert fit.group("heavy").summary()["n"].item() > 0.9 * tables["heavy"].sum()


def test_an_update_looks_for_outliers_afresh():
    old, new = long(with_outliers(1)), long(np.full((13, 9), 30))
    fit = fit_long(old, outliers="supplementary").update(new)
    assert moved(fit) == []
    assert_same_fit(fit, fit_long(pl.concat([old, new])))


def test_honolulu_leaves_the_planes_in_one_round():
    from examples.flights import flights

    planes = flights(["tailnum"]).drop_nulls("tailnum")
    with quietly():
        plain, fit = (
            planes.ca.fit("tailnum", "dest", n_dims=2, outliers=o)
            for o in ("warn", "supplementary")
        )
    assert plain.contributions().filter(label="HNL")["dim_1"].item() > 0.97
    assert moved(fit) == ["HNL"]
    assert fit.contributions(side="column")["dim_1"].max() < 0.5


SQUARE = generated(6, 6) + 400 * np.eye(6, dtype=int)


def refilled(table, cells):
    """The definition: replace them by what the margins expect, over and over."""
    table = table.astype(float)
    for _ in range(3000):
        table[cells] = (np.outer(table.sum(1), table.sum(0)) / table.sum())[cells]
    return table


@pytest.mark.parametrize(
    ("cells", "places"),
    [("diagonal", np.diag_indices(6)), ([(0, 0), (4, 1), (4, 1)], ([0, 4], [0, 1]))],
)
def test_ignored_cells_hold_their_expected_values_and_add_no_inertia(cells, places):
    fit = polars_ca.fit_matrix(SQUARE, ignore_cells=cells)
    assert_same_fit(fit, polars_ca.fit_matrix(refilled(SQUARE, places)))
    assert_near(fit.cells()["indexed_residual"].to_numpy().reshape(6, 6)[places], 0)
    assert fit.diagnostics()["kind"].to_list() == ["ignored_cell"] * len(places[0])
    for side, points in (("row", fit.rows()), ("column", fit.columns())):
        assert_close(fit.transform(SQUARE, side), points)


def test_the_test_is_that_of_quasi_independence():
    import statsmodels.api as sm

    table = 15 + generated(6, 6) // 3 + 400 * np.eye(6, dtype=int)
    i, j = np.nonzero(1 - np.eye(6))
    design = np.hstack([np.eye(6)[i], np.eye(6)[j, 1:]])
    model = sm.GLM(table[i, j], design, sm.families.Poisson()).fit(tol=1e-13)
    fit = polars_ca.fit_matrix(table, ignore_cells="diagonal")
    summary, verdict, dims = fit.summary(), fit.test(), fit.dimension_test()
    assert (summary["chi2"][0], summary["df"][0]) == pytest.approx(
        (model.pearson_chi2, model.df_resid)
    )
    assert verdict["p_value"][0] == pytest.approx(summary["p_value"][0])
    assert dims["p_value"].to_list() == [verdict["p_value"][0], *[None] * (dims.height - 1)]
    assert dims["df"][0] == 19
    assert fit.permutation_test(1999)["p_value"][0] == pytest.approx(
        verdict["p_value"][0], abs=0.04
    )


def test_what_an_ignored_cell_holds_changes_nothing():
    cell, fits = [("r001", "c002")], []
    for count in (0, 10**15):
        table = generated()
        table[1, 2] = count
        fit = fit_long(table, ignore_cells=cell, supplementary_rows="r006")
        fit.save(buffer := io.BytesIO())
        fits.append(polars_ca.load(buffer.getvalue()))
        assert_close(fits[-1].transform(long(table).lazy()).collect(), fit.rows())
    assert_same_fit(*fits)
    for frame in (lambda fit: fit.describe(), lambda fit: fit.bootstrap(49).ellipses()):
        assert_close(*map(frame, fits))


def test_each_group_ignores_its_own_diagonal():
    def moves(table):
        return long(table).with_columns(pl.col("row", "col").str.slice(1))

    data = pl.concat([moves(SQUARE).with_columns(g=1), moves(SQUARE[:4, :5]).with_columns(g=2)])
    fit, alone = (
        fit_long(data, by="g", ignore_cells="diagonal"),
        fit_long(moves(SQUARE[:4, :5]), ignore_cells="diagonal"),
    )
    assert_same_fit(fit.group(2), alone)
    assert fit.summary()["df"].to_list() == [19, 8]
    assert_close(fit.test().filter(g=2).drop("g"), alone.test())
    assert_close(fit.transform(data), fit.rows())


def test_a_sparse_table_stays_sparse():
    counts = (random_array((600, 600), density=0.03, rng=0) * 9).ceil().tolil()
    counts.setdiag(500)
    fit = polars_ca.fit_matrix(counts.tocsr(), ignore_cells="diagonal", n_dims=1)
    cells = fit.cells().filter(pl.col("row_label") == pl.col("col_label"))
    assert_near(cells["indexed_residual"].to_numpy(), 0)
    assert not isinstance(fit._table.counts, np.ndarray)


def test_weighted_lines_have_no_test_but_say_what_to_pass():
    data = pl.concat([long(generated(seed=seed)) for seed in range(6)])
    fit = data.ca.fit("row", "col", weight="n", ignore_cells=[("r000", "c000")])
    assert fit.test()["p_value"].item() is fit.summary()["p_value"].item() is None
    assert "effective_n" in fit.test()["assumes"].item()
    assert fit.test(effective_n=2000)["p_value"].item() is not None
    with pytest.raises(CAError, match="nothing to draw"):
        fit.bootstrap(49)


@pytest.mark.parametrize(
    ("table", "cells", "message"),
    [
        (generated(3, 3), [(1, 0), (1, 1), (1, 2)], "leaves the row '1' with no counts"),
        ([[5, 2, 0], [1, 3, 0], [2, 2, 4]], "diagonal", "leaves the column '2' with no counts"),
        (generated(2, 2), "diagonal", "cuts the row '1' off"),
        ([[9, 4, 5], [3, 9, 0], [6, 0, 9]], "diagonal", "did not settle"),
        (generated(3, 3), [(7, 0)], "no row 7"),
        (generated(3, 3), (1, 0), "not a row and a column"),
        (generated(3, 3), "diag", "cannot be 'diag'"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(table, cells, message):
    with pytest.raises(CAError, match=message):
        polars_ca.fit_matrix(table, ignore_cells=cells)


def test_remedies_need_the_rows_and_shared_labels():
    with pytest.raises(CAError, match="no diagonal"):
        fit_long(SQUARE, ignore_cells="diagonal")
    for remedy in ({"outliers": "supplementary"}, {"ignore_cells": [("r000", "c000")]}):
        with pytest.raises(CAError, match="collect_rows"):
            fit_long(SQUARE, collect_rows=False, **remedy)


def test_the_command_line_offers_both_remedies(tmp_path, capsys):
    def diagnostics(data, *words):
        data.write_csv(tmp_path / "data.csv")
        assert (
            main([words[0], str(tmp_path / "data.csv"), *words[1:], "--print", "diagnostics"]) == 0
        )
        return pl.read_csv(io.StringIO(capsys.readouterr().out), infer_schema=False)[
            "label"
        ].to_list()

    fit = ["fit", "--row", "row", "--col", "col", "--count", "n"]
    moves = long(SQUARE[:4, :4]).with_columns(pl.col("row", "col").str.slice(3))
    assert diagnostics(moves, *fit, "--ignore-diagonal") == [f"{k} × {k}" for k in range(4)]
    assert diagnostics(moves, *fit, "--ignore-cell", "1", "2", "--ignore-cell", "0", "0") == [
        "0 × 0",
        "1 × 2",
    ]
    assert diagnostics(long(with_outliers(1)), *fit, "--outliers", "supplementary") == [
        "r012",
        "c008",
    ]
    assert "B: (missing)" in diagnostics(
        BROKEN_OFF["A", "B", "C"], "mca", "--outliers", "supplementary"
    )


def test_a_point_that_only_an_outlier_held_is_dropped_with_that_cause():
    table = np.pad(generated(12, 8), ((0, 2), (0, 1)))
    table[12:, 8], table[12, 0], table[0, 8] = (40, 3), 1, 1
    with pytest.warns(CAWarning, match="whose counts all lay with the outliers"):
        fit_long(table, outliers="supplementary")
