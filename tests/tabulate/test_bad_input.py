"""Each kind of bad input, and what it gets."""

import numpy as np
import polars as pl
import pytest
import scipy.sparse as sp

import polars_ca
from polars_ca import CAError, CAWarning
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long, quietly

TABLE = generated()
CLEAN = long(TABLE).cast({"n": pl.Float64})


def plus(*records):
    return pl.concat([CLEAN, pl.DataFrame(list(records), CLEAN.schema, orient="row")])


def findings(fit):
    return fit.diagnostics().select("kind", "side", "label").rows()


@pytest.mark.parametrize("count", ["nn", pl.col("nn") * 2])
def test_an_unknown_column_gets_the_nearest_name(count):
    with pytest.raises(CAError, match=r"(?s)no column 'nn'.*did you mean 'n'"):
        CLEAN.ca.fit("row", "col", count)


@pytest.mark.parametrize("argument", ["supplementary_rows", "subset_rows"])
def test_an_unknown_label_gets_the_nearest_one(argument):
    with pytest.raises(CAError, match=r"(?s)no row 'R002'.*did you mean 'r002'"):
        fit_long(CLEAN, **{argument: ["r001", "R002"]})


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(("value", "fault"), [(-1, "negative"), (np.inf, "infinite")])
def test_a_bad_count_is_refused_even_where_its_cell_would_hide_it(value, fault, lazy):
    data = plus(("r003", "c001", value), ("r002", "c004", value))
    with pytest.raises(CAError, match=f"'n' is {fault} in 2 records, first at row='r002', col="):
        fit_long(data.lazy() if lazy else data)


def test_a_bad_count_in_a_matrix_is_refused():
    hidden = sp.coo_array(([5, -1, 2, 3], ([0, 0, 1, 1], [0, 0, 0, 1])))
    for matrix in (hidden, [[1, -1], [2, 3]]):
        with pytest.raises(CAError, match="negative in 1 record, first at row='0'"):
            polars_ca.fit_matrix(matrix)


def test_text_counts_are_refused():
    with pytest.raises(CAError, match="'n' holds String, not numbers"):
        fit_long(CLEAN.cast({"n": pl.String}))


@pytest.mark.parametrize("missing", [None, np.nan])
def test_a_missing_count_is_left_out(missing):
    with pytest.warns(CAWarning, match="Left out 1 record where 'n' is null or NaN"):
        fit = fit_long(plus(("r000", "c000", missing)))
    assert_same_fit(fit, fit_long(CLEAN))
    assert findings(fit) == [("null_count", None, None)]


def test_null_keys_follow_the_option():
    data = plus((None, "c000", 30), (None, "c001", 40), (None, "c002", 20), (None, "c003", 30))
    with pytest.warns(CAWarning, match="'row' is null in 4 records"):
        assert_same_fit(fit_long(data), fit_long(CLEAN))
    with pytest.raises(CAError, match="'row' is null in 4 records"):
        fit_long(data, nulls="raise")
    fit = fit_long(data, nulls="label")
    assert fit.coordinates(side="row")["label"][-1] == "(missing)"
    assert_close(fit.transform(data), fit.rows())


def test_empty_rows_and_columns_are_dropped():
    with pytest.warns(CAWarning, match="sum to zero"):
        fit = fit_long(long([[1, 2, 0], [3, 1, 0], [0, 0, 0]], zeros=True))
    assert findings(fit)[:2] == [("empty", "row", "r002"), ("empty", "column", "c002")]
    assert_same_fit(fit, fit_long([[1, 2], [3, 1]]))


def test_an_enum_level_that_was_filtered_out_is_no_point():
    data = CLEAN.cast({"row": pl.Enum(CLEAN["row"].unique().sort())}).filter(
        pl.col("row") != "r001"
    )
    assert_same_fit(fit_long(data), fit_long(data.cast({"row": pl.String})))


def test_a_row_with_counts_in_supplementary_columns_only_is_dropped():
    with pytest.warns(CAWarning, match="sum to zero: 'lonely'"):
        fit = fit_long(plus(("lonely", "c004", 3)), supplementary_cols="c004")
    assert_same_fit(fit, fit_long(CLEAN, supplementary_cols="c004"))


def with_totals(data, name):
    for key, across in (("row", "col"), ("col", "row")):
        totals = data.group_by(across).agg(pl.lit(name).alias(key), pl.col("n").sum())
        data = pl.concat([data, totals], how="diagonal")
    return data


@pytest.mark.parametrize("name", ["Total", "SUM", "All", "NET", "Grand Total", " total:"])
def test_margins_are_dropped(name):
    with pytest.warns(CAWarning, match="is a margin"):
        fit = fit_long(with_totals(CLEAN, name))
    assert findings(fit) == [("margin", "row", name), ("margin", "column", name)]
    assert_same_fit(fit, fit_long(CLEAN))


def test_margins_of_rounded_figures_and_of_stacked_tables_are_dropped():
    rounded = with_totals(long(TABLE * 3 / 7), "Total").with_columns(pl.col("n").round(1))
    waves = pl.concat(
        [with_totals(long(generated(seed=y)), "All").with_columns(y=y) for y in (1, 2)]
    )
    with pytest.warns(CAWarning, match="is a margin"):
        fits = fit_long(rounded), waves.ca.fit(["row", "y"], "col", "n")
    assert [fit.summary().select("n_rows", "n_cols").row(0) for fit in fits] == [(7, 5), (14, 5)]


def test_a_net_of_overlapping_answers_is_dropped():
    net = [("NET", f"c{j:03}", TABLE[:, j].max() + 9) for j in range(5)]
    with pytest.warns(CAWarning, match="'NET': it is a margin"):
        assert_same_fit(fit_long(plus(*net)), fit_long(CLEAN))


def test_a_brand_with_a_totals_name_is_kept():
    def renamed(name):
        return fit_long(CLEAN.with_columns(pl.col("row").replace("r000", name)))

    assert renamed("All").rows().height == 7
    with pytest.warns(CAWarning, match="named like a total"):
        assert renamed("Total").rows().height == 7
    with pytest.warns(CAWarning, match="or a base"):
        renamed("Unweighted base")


def test_a_supplementary_total_stays_at_the_centre():
    fit = fit_long(
        with_totals(CLEAN, "Total"), supplementary_rows="Total", supplementary_cols="Total"
    )
    assert fit.cos2().filter(label="Total")["dim_1"].to_list() == [None, None]


@pytest.mark.parametrize("table", [[[1, 2, 3]], [[1], [2]]])
def test_fewer_than_two_rows_or_columns_are_refused(table):
    with pytest.raises(CAError, match="at least two rows and two columns"):
        fit_long(table)


@pytest.mark.parametrize("data", [CLEAN.clear(), CLEAN.lazy().filter(pl.col("n") < 0)])
def test_no_records_are_refused(data):
    with pytest.raises(CAError, match="no records"):
        fit_long(data)


def test_an_independent_table_has_no_dimensions():
    data = long(np.outer([1, 2, 7], [3, 0.1, 5]))
    with pytest.warns(CAWarning, match="independent"):
        fit = fit_long(data)
    assert findings(fit) == [("no_inertia", None, None)]
    assert fit.coordinates().columns[-1] == "mass"
    assert fit.eigenvalues().is_empty()
    assert fit.tidy().is_empty()
    assert fit.summary().select("total_inertia", "n_dims").row(0) == (0, 0)
    assert_close(fit.transform(data), fit.rows())
    assert fit.cells()["fitted"].to_list() == pytest.approx(data["n"].to_list())
    assert fit.neighbors()["distance"].max() == 0
    assert "0 dimensions" in repr(fit)


def test_disconnected_blocks_are_named():
    with pytest.warns(CAWarning, match=r"rows 'x' and the columns 'y' share no.*each block alone"):
        fit = fit_long(plus(("x", "y", 50)))
    assert fit.eigenvalues()["eigenvalue"][0] == pytest.approx(1)
    assert findings(fit)[:2] == [("disconnected", "row", "x"), ("disconnected", "column", "y")]


def test_a_light_point_that_makes_a_dimension_is_named():
    table = np.vstack([1000 + TABLE, [200, 0, 0, 0, 1]])
    with pytest.warns(CAWarning, match=r"row 'r007' is small.*supplementary"):
        assert findings(fit_long(table)) == [("outlier", "row", "r007")]


def test_outputs_too_large_for_memory_are_refused():
    rng, n = np.random.default_rng(0), 16_000
    rows = np.repeat(np.arange(n), 3)
    cols = np.column_stack([np.arange(n), np.zeros(n, int), 1 + np.arange(n) % 3]).ravel()
    table = sp.csr_array((np.tile([1e-3, 1, 1], n) * rng.uniform(1, 2, 3 * n), (rows, cols)))
    with quietly():
        fit = polars_ca.fit_matrix(table, n_dims=2)
    for ask in (
        fit.cells,
        fit.distances,
        fit.table,
        lambda: polars_ca.fit_matrix(table, n_dims=None),
    ):
        with pytest.raises(CAError, match=r"the limit is [\d,]+\.\nHint"):
            ask()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_dims": 0}, "`n_dims` must be a whole number"),
        ({"n_dims": 2.5}, "`n_dims` must be a whole number"),
        ({"nulls": "lable"}, "did you mean 'label'"),
        ({"aggregate": "median"}, "Choose from 'sum', 'mean'"),
        ({"by": "row"}, "more than one of"),
        ({"supplementary_rows": pl.col("row")}, "True or False"),
        ({"supplementary_rows": pl.col("col") == "c000"}, "no row key 'col'"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(CAError, match=message):
        fit_long(CLEAN, **options)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(CAWarning) as caught:
        plus(("r000", "c000", None)).ca.fit("row", "col", "n")
    assert caught[0].filename == __file__
