"""Batches with gaps, strangers and odd shapes score alike by every way in."""

import warnings

import duckdb
import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.stored.kinds import PANEL, SITES
from tests.tables import assert_close, assert_near, fit_long, generated, long, quietly

CELLS = long(generated())
FIT = fit_long(CELLS)
ODD = pl.DataFrame(
    [
        ("new", "c001", 3, 2),
        (None, "c001", 1, 1),
        ("r001", "stranger", 2, 1),
        ("r001", "stranger", 2, 2),
        ("lost", "stranger", 2, 1),
        ("r001", "c002", None, 1),
        ("new", "c003", 4, 1),
        ("r001", "c000", 5, None),
    ],
    ["row", "col", "n", "day"],
    orient="row",
)


def outcome(call):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", CAWarning)
        result = call()
        said = [str(warning.message) for warning in heard]
        result = result.pl() if isinstance(result, duckdb.DuckDBPyRelation) else result
        result = result.lazy().collect()
    assert len(heard) == len(said), "warnings belong at the call"
    return result, said


@pytest.mark.parametrize("by", [None, "day"])
@pytest.mark.parametrize("side", ["row", "column"])
@pytest.mark.parametrize("method", ["transform", "augment"])
@pytest.mark.parametrize("way", [pl.DataFrame.lazy, duckdb.from_arrow], ids=["lazy", "duckdb"])
def test_a_table_scores_alike_by_every_way_in(way, method, side, by):
    score = getattr(FIT, method)
    expected, said = outcome(lambda: score(ODD, side, by=by))
    ours, also_said = outcome(lambda: score(way(ODD), side, by=by))
    assert_close(ours, expected, check_row_order=method == "augment" or way is pl.DataFrame.lazy)
    assert also_said == said
    assert len(said) == 3


def test_a_line_whose_point_has_no_place_gets_nulls():
    beside, said = outcome(lambda: FIT.augment(ODD))
    assert beside["dim_1"].is_null().to_list() == [0, 1, 0, 0, 1, 0, 0, 0]
    assert "no column 'stranger'," in outcome(lambda: FIT.augment(ODD, by="day"))[1][-1]
    assert "no column 'stranger'," in said[-1]


def test_a_lazy_fault_is_named_by_its_own_labels():
    with pytest.raises(CAError, match="first at row='r000', col='c000'"):
        FIT.augment(CELLS.with_columns(-pl.col("n")).lazy())


def test_by_follows_the_groups_of_the_fit():
    data = pl.concat(long(generated(seed=w)).with_columns(wave=w) for w in (1, 2))
    fit, days = fit_long(data, by="wave"), pl.concat(data.with_columns(day=d) for d in (7, 8))
    for given in (days, days.lazy()):
        scores = fit.transform(given, by=["day", "wave"]).lazy().collect()
        assert scores.columns[:3] == ["wave", "day", "row"]
        assert_close(scores.filter(day=8).drop("day"), fit.rows())
    with pytest.raises(CAError, match="labels the fit's rows"):
        fit.transform(days, by="row")


@pytest.mark.parametrize("lazy", [False, True])
def test_a_list_of_points_gets_their_fitted_places(lazy):
    named = pl.DataFrame({"col": ["c003", "nobody", "c000", "c003"]})
    beside, said = outcome(lambda: FIT.augment(named.lazy() if lazy else named, "column"))
    fitted = FIT.columns()["dim_2"]
    assert beside["dim_2"].to_list() == [fitted[3], None, fitted[0], fitted[3]]
    assert "no column 'nobody'" in said[0]


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("labelled", [False, True])
def test_a_wide_table_gets_the_scores_of_its_lines(labelled, lazy):
    wide = CELLS.pivot("col", index="row", values="n").reverse()
    wide = wide if labelled else wide.drop("row")
    with quietly():
        fit = wide.ca.fit_table()
        beside = fit.augment(wide.lazy() if lazy else wide).lazy().collect()
    assert_close(beside, wide.hstack(fit.rows().select("^dim_.*$")))
    with pytest.raises(CAError, match="no place beside"):
        fit.augment(wide, "column")


def test_a_line_that_names_several_points_is_refused():
    picks = CELLS.group_by("row", "n", maintain_order=True).agg("col")
    fit = fit_long(picks)
    assert fit.augment(picks.lazy()).collect()["dim_1"].null_count() == 0
    with pytest.raises(CAError, match="'col' holds lists"):
        fit.augment(picks, "column")


def test_expressions_are_run_on_all_the_lines_at_once():
    data = pl.concat([PANEL] * 400).with_columns(age=pl.int_range(pl.len()))
    band = (pl.col("age") > pl.col("age").median()).alias("older")
    fit = data.ca.mca(["A", "B", band])
    lazy = pl.concat([part.lazy() for part in data.iter_slices(10_000)])
    assert_close(fit.transform(lazy).collect(engine="streaming"), fit.rows())


@pytest.mark.parametrize("nulls", ["drop", "label"])
def test_records_with_gaps_keep_their_lines(nulls):
    fit = PANEL.ca.mca(list("ABC"), weight="weight", nulls=nulls)
    new = PANEL.head(8).with_columns(
        PANEL["A"].head(8).cast(pl.String).scatter([1, 5], None).scatter([1, 6], "?"),
        PANEL["B"].head(8).scatter(1, None),
        PANEL["weight"].head(8).scatter(3, None),
    )
    expected, said = outcome(lambda: fit.transform(new))
    scores, also_said = outcome(lambda: fit.transform(new.lazy()))
    assert_close(scores, expected)
    assert also_said == said
    beside, _ = outcome(lambda: fit.augment(new.lazy()))
    assert_near(beside["dim_1"].gather(expected["index"]), expected["dim_1"])
    assert beside["dim_1"].count() == expected.height < 8


def test_a_prediction_stays_lazy():
    fit, held = PANEL.ca.discriminant(list("ABC"), "region"), [PANEL.head(3)]
    query = fit.predict(pl.defer(lambda: held[0], schema=PANEL.schema))
    held[0] = PANEL
    assert_close(query.collect(), fit.predict(PANEL))


def test_visits_share_the_conditions_in_env():
    env = SITES.select("row", "slope", "depth").unique()
    counts = SITES.select("row", "col", "n")
    with quietly():
        fit = counts.ca.cca("row", "col", "n", constraints="depth", condition="slope", env=env)
    visits = pl.concat(counts.with_columns(year=year) for year in (1, 2))
    scores = fit.transform(visits.lazy(), env=env, by="year").collect()
    assert_close(scores.filter(year=2).drop("year"), fit.rows())


def test_an_empty_batch_of_another_kind_gives_the_fitted_schema():
    text = pl.DataFrame(schema=dict.fromkeys(CELLS.columns, pl.String))
    for empty in (text.to_pandas(), duckdb.from_arrow(text), duckdb.from_arrow(CELLS.clear())):
        assert_close(outcome(lambda: FIT.transform(empty))[0], FIT.rows().clear())  # noqa: B023
        assert outcome(lambda: FIT.augment(empty))[0].shape == (0, 7)  # noqa: B023
    dask = pytest.importorskip("dask.dataframe").from_pandas(text.to_pandas(), npartitions=1)
    assert FIT.transform(dask).compute(scheduler="sync").shape == (0, 9)
    assert FIT.augment(dask).compute(scheduler="sync").shape == (0, 7)
    matrix = polars_ca.fit_matrix(generated())
    assert_close(matrix.transform(np.empty((0, 5))), matrix.rows().clear())


@pytest.mark.parametrize("name", ["^r$", "mass", "key 0"])
def test_any_name_will_do_for_a_key(name):
    data = CELLS.rename({"row": name})
    with quietly():
        beside = data.ca.fit(name, "col", "n").augment(data.lazy()).collect()
    assert beside.columns[0] == name
    assert_near(beside["dim_1"], FIT.augment(CELLS)["dim_1"])
