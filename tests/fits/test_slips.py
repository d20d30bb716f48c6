"""Slips that give a plausible but wrong map unless something is said."""

import datetime as dt
import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.charts.level_paths import with_paths
from tests.segments import moods
from tests.tables import assert_close, generated, long

WIDE = pl.DataFrame(
    {
        "row": list("vwxyz"),
        "a": [60, 10, 30, 7, 22],
        "b": [20, 70, 21, 9, 40],
        "c": [9, 20, 80, 5, 8],
    }
)
BASES = [
    "n",
    "N",
    "n=",
    "(n)",
    "Base (n)",
    "Base: all",
    "Respondents",
    "Total respondents",
    "Sample",
    "Column n",
]


def with_row(label, *counts):
    return pl.concat([pl.DataFrame([(label, *counts)], WIDE.schema, orient="row"), WIDE])


@pytest.mark.parametrize("name", BASES)
def test_a_base_row_is_pointed_out(name):
    with pytest.warns(CAWarning, match="named like a total or a base"):
        with_row(name, 500, 480, 300).ca.fit_table()


def test_the_letter_n_is_no_base():
    assert with_row("N", 61, 30, 90).ca.fit_table().diagnostics().is_empty()


def test_a_measurement_among_counts_is_pointed_out():
    with pytest.warns(CAWarning, match="two units: see 'pH'"):
        WIDE.with_columns(pH=pl.Series([4.5, 6.1, 7.0, 5.2, 6.6])).ca.fit_table()


def test_a_whole_row_among_shares_is_pointed_out():
    shares = with_row("Asked", 500, 400, 300).with_columns(pl.exclude("row") / 100)
    with pytest.warns(CAWarning, match="two units: see 'Asked'"):
        shares.ca.fit_table()


def test_row_numbers_among_counts_are_pointed_out():
    with pytest.warns(CAWarning, match="'index' goes up by one"):
        WIDE.with_row_index().ca.fit_table()


@pytest.mark.parametrize("keys", [["year"], ["year", "half"]])
def test_a_pandas_index_of_numbers_labels_the_rows(keys):
    records = long(generated()).to_pandas()
    records["year"] = 2020 + records["row"].str[1:].astype(int)
    records["half"] = records["year"] % 2
    crosstab = pd.pivot_table(records, "n", keys, "col", "sum", fill_value=0)
    assert_close(
        polars_ca.fit_table(crosstab).rows(), polars_ca.fit(records, keys, "col", "n").rows()
    )


def test_scoring_a_wide_table_without_a_fitted_column_warns():
    with pytest.warns(CAWarning, match="no column 'b', which was taken as zero"):
        WIDE.ca.fit_table().transform(WIDE.drop("b"))


def test_date_groups_are_found_in_pandas():
    data = long(generated()).with_columns(month=dt.date(2025, 1, 1))
    fit = data.ca.fit("row", "col", "n", by="month")
    assert_close(fit.transform(data.to_pandas()).drop("month"), fit.rows().drop("month"))


def test_a_wide_table_is_not_read_as_keys():
    with pytest.raises(CAError, match="fit_table"):
        WIDE.with_columns(d=3).ca.fit("row", ["a", "b", "c", "d"])


def test_measurements_as_text_are_pointed_out_but_codes_are_not():
    data = long(generated())
    env = data.select("row").unique().sort("row")
    env = env.with_columns(
        pH=pl.Series(["4.5", "5.5"] * 3 + ["7"]), block=pl.Series(list("1122333"))
    )
    data.ca.cca("row", "col", "n", constraints="block", env=env)
    with pytest.warns(CAWarning, match="'pH' holds numbers as text"):
        data.ca.cca("row", "col", "n", constraints="pH", env=env)


def test_mca_points_out_measurements_and_crosstabs():
    rng = np.random.default_rng(0)
    survey = pl.DataFrame({"q": rng.integers(3, size=400), "age": rng.integers(20, 60, size=400)})
    with pytest.warns(CAWarning, match="Each of the 40 numbers in 'age'"):
        survey.ca.mca(["q", "age"])
    with pytest.warns(CAWarning, match="belongs in `fit_table`"):
        WIDE.ca.mca(pl.all())


@pytest.mark.parametrize("by", [None, "wave"])
def test_the_report_tests_with_the_effective_size(tmp_path, by):
    fit, page = (
        long(generated()).with_columns(wave=1).ca.fit("row", "col", "n", by=by),
        tmp_path / "r.html",
    )
    fit.report(page)
    assert "nothing to read" not in page.read_text()
    fit.report(page, effective_n=10)
    assert "nothing to read" in page.read_text()


def test_a_report_is_not_passed_off_as_a_pdf(tmp_path):
    with pytest.raises(CAError, match=r"not a \.pdf file"):
        WIDE.ca.fit_table().report(tmp_path / "report.pdf")
    assert list(tmp_path.iterdir()) == []


def test_levels_are_joined_in_the_order_given_or_said_to_be_alphabetical():
    rng, often = np.random.default_rng(0), ["never", "monthly", "daily"]
    fit = pl.DataFrame({q: rng.choice(often, 90) for q in ("q1", "q2")}).ca.mca(pl.all())
    assert "alphabetical" in fit.plot.map(ordered=["q1"]).to_json()
    assert "alphabetical" not in fit.plot.map(ordered={"q1": often}).to_json()
    points, _ = with_paths(fit.coordinates(), {"q1": often})
    assert points.filter(connect=pl.lit("q1"))["label"].to_list() == often
    with pytest.raises(CAError, match="did you mean 'daily'"):
        fit.plot.map(ordered={"q1": ["never", "dayly"]})


def test_charts_join_pandas_and_say_what_is_missing():
    fit, kinds = WIDE.ca.fit_table(), pl.DataFrame({"row": list("vwxyz"), "kind": list("ppqqq")})
    drawn = [
        fit.plot.map(join=frame, color="kind").to_dict() for frame in (kinds, kinds.to_pandas())
    ]
    assert drawn[0] == drawn[1]
    with pytest.raises(CAError, match="pass `join=`"):
        fit.plot.map(color="kind")
    with pytest.raises(AttributeError, match=r"no chart 'triplot'.*biplot\(\)"):
        fit.plot.triplot()


def test_what_is_no_frame_or_name_is_told_apart():
    with pytest.raises(CAError, match=r"connection\.sql"):
        polars_ca.fit(duckdb.connect().execute("select 1"), "a", "b")
    with pytest.raises(CAError, match="Series of values"):
        WIDE.ca.fit(WIDE["row"], "a")


GROUPED = long(generated()).rename({"n": "len"})
RAW = GROUPED[np.repeat(np.arange(GROUPED.height), GROUPED["len"].cast(int))].drop("len")


@pytest.mark.parametrize(
    "call",
    [
        lambda: GROUPED.ca.fit("row", "col"),
        lambda: GROUPED.lazy().ca.dca("row", "col"),
        lambda: RAW.ca.fit("row", "col").update(GROUPED),
        lambda: RAW.ca.fit("row", "col").transform(GROUPED),
        lambda: RAW.ca.fit("row", "col").augment(GROUPED),
    ],
)
def test_grouped_records_are_not_silently_counted_once(call):
    with pytest.warns(CAWarning) as caught:
        call()
    assert any("has a column 'len'" in str(warning.message) for warning in caught)


def test_raw_records_may_have_a_column_called_len():
    assert RAW.with_columns(len=3).ca.fit("row", "col").diagnostics().is_empty()


def test_a_misspelt_key_does_not_pass_for_a_list_of_points():
    fit = RAW.ca.fit("row", "col")
    with pytest.warns(CAWarning, match="rename 'Col' to 'col'"):
        fit.augment(RAW.rename({"col": "Col"}))
    assert fit.augment(RAW.rename({"col": "manager"})).height == RAW.height


def test_a_wide_table_given_as_long_is_pointed_out():
    with pytest.raises(CAError, match=r"looks wide\. `fit_table`"):
        WIDE.with_columns(d=1).ca.fit("row", "attribute", "n")


@pytest.mark.parametrize("method", ["mca", "famd", "discriminant"])
def test_records_with_no_id_are_named(method):
    survey = moods(90, n_questions=3).with_columns(
        id=pl.when(pl.int_range(90) > 2).then(1) * pl.int_range(90)
    )
    group = {"group": "q2"} if method == "discriminant" else {}
    with pytest.warns(CAWarning, match="'id' is null in 3 records"):
        getattr(survey.ca, method)(["q0", "q1"], id="id", **group)


def test_a_longer_frame_is_not_matched_by_position_because_a_level_was_dropped():
    survey = moods(90, n_questions=3).with_columns(w=(pl.col("q0") != "a").cast(float), k=1)
    with pytest.warns(CAWarning, match="Dropped for zero weight"):
        fit = survey.ca.mca(["q0", "q1", "q2"], weight="w")
    with pytest.raises(CAError, match="matched by position"):
        fit.plot.map(join=pl.concat([survey, survey]), color="k")


@pytest.mark.parametrize("call", ["test", "describe", "explain"])
def test_a_cca_says_that_it_has_no_use_for_an_effective_size(call):
    fit = GROUPED.ca.cca(
        "row", "col", "len", constraints=pl.col("row").str.tail(1).cast(int).alias("x")
    )
    with pytest.warns(CAWarning, match="`effective_n` changes nothing"):
        getattr(fit, call)(effective_n=50)


def segmented(n_segments, seed):
    """Generated answers, in which each segment favours its own level of five."""
    rng = np.random.default_rng(seed)
    segment = rng.choice(n_segments, 800, p=(p := 0.7 ** np.arange(n_segments)) / p.sum())
    codes = np.where(rng.random((6, 800)) < 0.6, segment, rng.integers(5, size=(6, 800)))
    return pl.DataFrame({f"q{i}": column for i, column in enumerate(codes)})


@pytest.mark.parametrize(("n_segments", "least", "most"), [(3, 0, 1), (4, 19, 20)])
def test_an_mca_names_a_dimension_off_the_map_only_if_there_is_one(n_segments, least, most):
    readings = [segmented(n_segments, seed).ca.mca(pl.all()).explain() for seed in range(20)]
    assert least <= sum("Dimension 3 holds a further" in text for text in readings) <= most
    assert not any("Dimension 4" in text for text in readings)


@pytest.mark.parametrize("method", ["fit", "dca", "cca"])
def test_a_weak_outside_variable_gets_a_short_arrow(method):
    options = (
        {"constraints": pl.col("row").str.tail(2).cast(int).alias("x")} if method == "cca" else {}
    )
    fit = getattr(GROUPED.ca, method)("row", "col", "len", **options)
    weak = pl.DataFrame(
        {"variable": "noise", "label": None, "p_value": 0.7, "dim_1": 0.05, "dim_2": 0.05}
    )
    notes = " ".join(fit.plot.map(passive=weak).title.subtitle)
    factor = float(re.search(r"correlations with the axes, at ([\d.]+) times", notes)[1])
    places = fit.coordinates("column_principal") if method == "cca" else fit.coordinates()
    assert factor <= 1.05 * np.abs(places.select("^dim_[12]$").to_numpy()).max()
    assert "No more than chance would give: 'noise'" in notes


@pytest.mark.parametrize("collect_rows", [True, False])
def test_column_percentages_have_no_p_value_beside_a_supplementary_column(collect_rows):
    cells = long([[60, 20, 30, 7], [30, 50, 20, 9], [10, 30, 50, 5]])
    extra = cells["col"].max()
    fit = cells.ca.fit("row", "col", "n", supplementary_cols=extra, collect_rows=collect_rows)
    assert fit.summary()["p_value"].item() is None
