import duckdb
import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError
from tests.calibration.tables import purchases, shares
from tests.tables import assert_close, assert_same_fit, quietly

LINES = purchases(shares((4, 5), 0.35), 120, np.random.default_rng(0), weighted=True).with_columns(
    pl.col("r").cast(pl.String), pl.col("c").cast(pl.String), k=pl.int_range(pl.len()) % 4
)
KEYS = "r", "c", "k"
DESIGNS = {"id": {"id": "who", "weight": "w"}, "weight": {"weight": "w"}, "neither": {}}
SOURCES = {
    "shuffled": lambda data: data.sample(fraction=1, shuffle=True, seed=1),
    "lazy": pl.DataFrame.lazy,
    "stream": lambda data: data.to_arrow().to_reader(100),
    "duckdb": lambda data: duckdb.from_arrow(data.to_arrow()),
}


def inference(fit):
    with quietly():
        return fit.test(), fit.dimension_test(), fit.bootstrap(19).ellipses(), fit.describe()


def assert_same_inference(ours, theirs):
    for pair in zip(inference(ours), inference(theirs), strict=True):
        assert_close(*pair, 1e-7)


def test_the_map_is_that_of_the_weighted_table():
    fit = LINES.ca.fit(*KEYS, id="who", weight="w")
    plain = LINES.ca.fit("r", "c", pl.col("k") * pl.col("w"))
    assert_close(fit.coordinates(), plain.coordinates())
    assert fit.summary()["p_value"].item() is None
    for new in (LINES, LINES.drop("who").lazy()):
        assert_close(fit.transform(new).lazy().collect(), fit.rows())


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("design", DESIGNS)
def test_units_come_alike_by_every_way_in(design, source):
    ours = polars_ca.fit(SOURCES[source](LINES), *KEYS, **DESIGNS[design])
    assert_same_inference(ours, LINES.ca.fit(*KEYS, **DESIGNS[design]))


@pytest.mark.parametrize("design", DESIGNS)
def test_units_survive_groups_dropped_points_and_saving(design, tmp_path):
    empty = LINES.head(1).with_columns(c=pl.lit("00"), k=pl.col("k") * 0)
    waves = pl.concat([pl.concat([LINES.head(n), empty]).with_columns(g=n) for n in (400, 700)])
    with quietly():
        waves.ca.fit(*KEYS, by="g", supplementary_cols="1", **DESIGNS[design]).save(tmp_path / "f")
    alone = LINES.head(700).ca.fit(*KEYS, supplementary_cols="1", **DESIGNS[design])
    grouped = polars_ca.load(tmp_path / "f")
    assert_same_inference(grouped.group(700), alone)
    assert_close(grouped.test().filter(g=700).drop("g"), alone.test())
    without = LINES.head(700).filter(pl.col("c") != "1").ca.fit(*KEYS, **DESIGNS[design])
    assert_close(alone.test(), without.test())


def test_a_wide_table_has_a_line_for_each_unit_and_row():
    wide = LINES.pivot("c", index=["who", "r", "w"], values="k", aggregate_function="sum")
    wide = wide.fill_null(0).sort("r").select("who", "r", "w", *"01234")
    fit, long = wide.ca.fit_table(id="who", weight="w"), LINES.ca.fit(*KEYS, id="who", weight="w")
    assert_close(fit.test(), long.test())
    assert_close(fit.transform(wide), fit.rows())
    assert_close(wide.drop("who").ca.fit_table(weight="w").test()[:, :3], long.test()[:, :3])


def test_each_line_with_a_list_is_a_unit():
    lists = LINES.group_by("who").agg(pl.col("r", "w").first(), "c")
    ours, theirs = lists.ca.fit("r", "c", weight="w"), LINES.ca.fit("r", "c", id="who", weight="w")
    assert_same_fit(ours, theirs)
    assert_close(ours.test()[:, :3], theirs.test()[:, :3])
    assert_close(ours.bootstrap(19).ellipses(), theirs.bootstrap(19).ellipses())


def test_units_too_many_to_fetch_leave_the_map_and_say_why(monkeypatch):
    monkeypatch.setattr("polars_ca.tabulate.sampled._FETCHED_LINES", 100)
    fit = polars_ca.fit(SOURCES["duckdb"](LINES), *KEYS, id="who", weight="w")
    assert_same_fit(fit, LINES.ca.fit(*KEYS, id="who", weight="w"))
    assert fit.test()["p_value"].item() is None
    assert "stay in their engine" in fit.explain()
    with pytest.raises(CAError, match="stay in their engine"):
        fit.bootstrap()


@pytest.mark.parametrize(
    "way",
    [
        lambda data, **design: data.ca.fit(*KEYS, **design),
        lambda data, **design: data.lazy().ca.fit(*KEYS, collect_rows=False, **design),
        lambda data, **design: polars_ca.fit(SOURCES["duckdb"](data), *KEYS, **design),
        lambda data, **design: data.drop("c").with_columns(j=1).ca.fit_table(**design),
    ],
)
@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("w", -1.0, "'w' is negative for who='7'"),
        ("w", None, "'w' is null or NaN for who='7'"),
        ("w", np.inf, "'w' is infinite for who='7'"),
        ("w", 99.0, "'w' varies within who='7', from .* to 99"),
        ("who", None, "'who' is null on"),
    ],
)
def test_a_bad_weight_or_id_names_its_unit(way, column, value, message):
    at = LINES["who"].index_of(7)
    with pytest.raises(CAError, match=message):
        way(LINES.with_columns(LINES[column].clone().scatter(at, value)), id="who", weight="w")


def test_a_bad_weight_with_no_id_names_its_line():
    with pytest.raises(CAError, match="'w' is negative for line 3"):
        LINES.with_columns(LINES["w"].clone().scatter(3, -1)).ca.fit("r", "c", weight="w")
