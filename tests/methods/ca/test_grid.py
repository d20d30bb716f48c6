"""`fit_grid` gives what `fit` gives for the unpivoted ticks, with respondents as the units."""

import numpy as np
import polars as pl
import polars.selectors as cs
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.grids import PATTERN, SURVEY, TICKS
from tests.tables import assert_close

TABLE = SURVEY.ca.fit_grid(pattern=PATTERN).table()


def unpivoted(survey):
    long = survey.unpivot(TICKS, index=cs.exclude(TICKS)).filter(value=1)
    return long.with_columns(pl.col("variable").str.extract_groups(PATTERN).struct.unnest())


def written(yes, no):
    """The survey with other marks. `yes` may depend on the column's name."""
    return SURVEY.with_columns(
        pl.when(pl.col(name) == 1)
        .then(pl.lit(yes(name) if callable(yes) else yes))
        .otherwise(pl.lit(no(name) if callable(no) else no))
        .alias(name)
        for name in SURVEY.select(TICKS).columns
    )


@pytest.mark.parametrize(
    ("id", "splits"),
    [
        (None, {}),
        (None, {"by": "year"}),
        (None, {"by": "market"}),
        ("who", {"wave": "year"}),
        ("household", {}),
        ("household", {"by": "year"}),
    ],
)
def test_a_grid_is_its_unpivoted_ticks(id, splits):
    grid = SURVEY.lazy().ca.fit_grid(pattern=PATTERN, id=id, weight="weight", n_dims=2, **splits)
    row = ["brand", "year"] if "wave" in splits else "brand"
    long = unpivoted(SURVEY).ca.fit(
        row, "attribute", id=id or "who", weight="weight", by=splits.get("by"), n_dims=2
    )
    assert_close(grid.tidy(), long.tidy())
    assert_close(grid.test().drop("assumes"), long.test().drop("assumes"))


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        (True, False),
        (1.0, float("nan")),
        ("1", "NA"),
        ("Yes", "no "),
        ("Checked", "Unchecked"),
        ("gewählt", "nicht gewählt"),
        ("Applies", ""),
        (lambda name: name.split("_")[2], None),
        (lambda name: name.split("_")[1], "0"),
        (lambda name: int(name[-1]) + 1, None),
        (lambda name: name.split("_")[1], lambda name: f"NO TO: {name.split('_')[1]}"),
    ],
)
def test_plain_ticks_need_no_word(yes, no):
    assert written(yes, no).ca.fit_grid(pattern=PATTERN).table().equals(TABLE)


@pytest.mark.parametrize(("yes", "no"), [(1, 2), (5, 0), ("Agree", "Disagree"), (1, -99)])
def test_other_values_are_shown_until_the_ticks_are_named(yes, no):
    survey = written(yes, no)
    with pytest.raises(CAError, match=rf"holds {min(yes, no)!r}, {max(yes, no)!r}\.\n.*picked="):
        survey.ca.fit_grid(pattern=PATTERN)
    assert survey.ca.fit_grid(pattern=PATTERN, picked=yes).table().equals(TABLE)


def test_a_stray_code_among_ticks_is_not_a_tick():
    survey = written(1, None).with_columns(Q5_b0_w0=pl.when(pl.col("who") == 3).then(9))
    with pytest.raises(CAError, match="holds 1, 9"):
        survey.ca.fit_grid(pattern=PATTERN)


def test_top_two_boxes_are_picked_and_a_slip_is_named():
    ratings = SURVEY.with_columns(TICKS * 3 + 1 + pl.col("who") % 2)
    assert ratings.ca.fit_grid(pattern=PATTERN, picked=[4, 5]).table().equals(TABLE)
    with pytest.warns(CAWarning, match="No cell holds '6'"):
        ratings.ca.fit_grid(pattern=PATTERN, picked=[5, 6])


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
def test_cells_may_name_the_rows_that_were_picked(dtype):
    def brands(word):
        names = [
            pl.when(pl.col(f"Q5_b{i}_{word}") == 1).then(pl.lit(f"b{i}")) for i in (2, 0, 1, 3, 0)
        ]
        return pl.concat_list(names).cast(pl.List(dtype)).alias(word)

    words = TABLE.columns[1:]
    lists = SURVEY.select("weight", *map(brands, words))
    named, ticked = (
        lists.ca.fit_grid(words, weight="weight"),
        SURVEY.ca.fit_grid(pattern=PATTERN, weight="weight"),
    )
    assert_close(named.tidy().drop("variable"), ticked.tidy().drop("variable"))
    assert_close(named.test(), ticked.test())
    single = pl.DataFrame({"fun": ["a", "a", "b", None], "safe": ["b", "", "b", "a"]})
    assert single.ca.fit_grid().table().rows() == [("a", 2, 1), ("b", 1, 2)]


def test_a_pair_that_was_not_asked_is_named_and_gives_no_finding():
    with pytest.warns(CAWarning, match="1 pair: 'b1 × w2'"):
        fit = SURVEY.drop("Q5_b1_w2").ca.fit_grid(pattern=PATTERN)
    assert fit.test()["p_value"].item() is None
    later = SURVEY.with_columns(pl.when(year=2025).then("Q5_b1_w2"))
    with pytest.warns(CAWarning, match="b1 · 2026 × w2"):
        fit = later.ca.fit_grid(pattern=PATTERN, wave="year", supplementary_cols="w2")
    assert fit.test()["p_value"].item() < 0.05


def test_respondents_with_no_group_are_left_out_with_a_warning():
    holed = SURVEY.with_columns(pl.when(pl.col("who") >= 10).then("year"))
    with pytest.warns(CAWarning, match="'year' is null in 10 records"):
        fit = holed.ca.fit_grid(pattern=PATTERN, by="year")
    assert_close(fit.test(), SURVEY[10:].ca.fit_grid(pattern=PATTERN, by="year").test())


def test_a_stored_grid_tests_as_before_and_places_a_new_wave(tmp_path):
    options = {"weight": "weight", "labels": {"brand": {"b0": "Ours"}}, "by": "market"}
    fit = SURVEY.ca.fit_grid(pattern=PATTERN, **options)
    fit.save(tmp_path / "grid.ca")
    opened = polars_ca.load(tmp_path / "grid.ca")
    assert_close(opened.test(), fit.test())
    assert_close(opened.transform(SURVEY.lazy()).collect(), fit.rows())
    by_year = SURVEY.ca.fit_grid(pattern=PATTERN).transform(SURVEY, by="year")
    assert (by_year.columns[:2], by_year.height) == (["year", "brand"], 8)
    assert fit.rows()["brand"][0] == "Ours"


def test_the_map_is_a_biplot_unless_a_scaling_is_given():
    fit = SURVEY.ca.fit_grid(pattern=PATTERN)
    biplot = fit.plot.biplot("scaled_row_principal").title.subtitle
    assert fit.plot.map().title.subtitle == biplot != fit.plot.map("principal").title.subtitle


def test_a_name_that_matches_in_part_is_not_lost_in_silence():
    with pytest.warns(CAWarning, match="'Q5_b0_w10'"):
        SURVEY.with_columns(Q5_b0_w10=1).ca.fit_grid(pattern=r"Q5_(?P<b>b\d)_(?P<w>w\d)")


@pytest.mark.parametrize(
    ("survey", "options", "message"),
    [
        (SURVEY, {"pattern": "Q6_(?P<a>.)_(?P<b>.)"}, "no column(.|\n)*'Q5_b0_w0'"),
        (SURVEY, {"pattern": "Q5_(.+)_(.+)"}, "two named groups"),
        (SURVEY, {"pattern": "Q5_(?P<a"}, "no regular expression"),
        (SURVEY, {"pattern": r"Q5_(?P<a>b\d)_(?P<b>w)\d"}, "both stand for"),
        (SURVEY, {"pattern": "Q5_(?P<year>.+)_(?P<b>.+)", "by": "year"}, "more than one"),
        (SURVEY, {"pattern": PATTERN, "picked": 7}, "No cell holds '7'"),
        (SURVEY, {"columns": TICKS}, "give a `pattern`"),
        (SURVEY, {}, "'who' has 240 different values"),
        (SURVEY, {"columns": TICKS, "picked": 1}, "with no `pattern`"),
        (SURVEY.clear(), {"pattern": PATTERN}, "no respondents"),
        (written(0, 0), {"pattern": PATTERN}, "Nothing in the grid is ticked"),
        (SURVEY.with_columns(weight=np.nan), {"pattern": PATTERN, "weight": "weight"}, "NaN"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(survey, options, message):
    with pytest.raises(CAError, match=message):
        survey.ca.fit_grid(**options)
