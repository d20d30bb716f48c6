"""The one rule for when two keys are the same."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from polars_ca import CAError, CAWarning
from polars_ca.model.keys import joined, position_expr, positions, recast, union
from polars_ca.model.labels import as_text
from polars_ca.model.points import Points
from tests.tables import generated, long

BIG = 2**60
DAYS = pl.Series([date(2020, 1, 1), date(1960, 7, 2)])
INSTANTS = pl.Series(
    [datetime(2020, 1, 1, tzinfo=UTC), datetime(2020, 7, 1, 1, 2, 3, 500_000, UTC)]
)
SPANS = pl.Series([timedelta(days=-1, seconds=5), timedelta(milliseconds=1_500)])

SAME = {
    "whole": [
        *(pl.Series([1, 20]).cast(t) for t in (pl.Int8, pl.UInt64, pl.Int128, pl.Float32)),
        *(pl.Series([1, 20]).cast(t) for t in (pl.Float64, pl.Decimal(9, 2), pl.String)),
    ],
    "whole, spelled as floats": [pl.Series([1, 20]), pl.Series(["1.0", "20.00"])],
    "fractions": [
        pl.Series([0.1, 1.5e-7]),
        pl.Series([0.1, 1.5e-7], dtype=pl.Float32),
        pl.Series([Decimal("0.10"), Decimal("0.00000015")]),
        pl.Series(["0.1", "1.5e-07"]),
    ],
    "widened": [pl.Series([0.1, 0.3], dtype=pl.Float32).cast(t) for t in (pl.Float32, pl.Float64)],
    "long": [pl.Series([BIG, BIG + 1]).cast(t) for t in (pl.Int64, pl.Decimal(38, 0), pl.String)],
    "days": [
        DAYS,
        DAYS.cast(pl.Datetime("ms")),
        DAYS.cast(pl.Datetime("ns")),
        DAYS.dt.to_string("%Y-%m-%dT00:00:00.000"),
    ],
    "instants": [
        INSTANTS,
        INSTANTS.dt.cast_time_unit("ns").dt.convert_time_zone("Asia/Kolkata"),
        INSTANTS.dt.convert_time_zone("America/New_York").cast(pl.String),
    ],
    "spans": [SPANS, SPANS.dt.cast_time_unit("ns"), SPANS.dt.cast_time_unit("ms"), as_text(SPANS)],
    "times": [pl.Series([time(1), time(1, 0, 0, 5_000)]), pl.Series(["01:00:00", "01:00:00.005"])],
    "truths": [pl.Series([True, False]), pl.Series(["True", "FALSE"])],
    "text": [pl.Series(["a", "A"]).cast(t) for t in (pl.String, pl.Categorical, pl.Enum([*"Aa"]))],
    "structs": [
        pl.Series([{"a": 1, "b": "x"}, {"a": 1, "b": None}]),
        pl.Series([{"b": "x", "a": 1.0}, {"b": None, "a": 1.0}]),
    ],
}


@pytest.mark.parametrize("name", SAME)
def test_a_value_is_the_same_key_in_any_dtype(name):
    for one in SAME[name]:
        for other in SAME[name]:
            keys, among = one.extend_constant(None, 1), other.extend_constant(None, 1).reverse()
            assert positions(keys, among).tolist() == [2, 1, 0], (one, other)
            assert positions(keys, other[:1]).tolist() == [0, -1, -1], (one, other)
            assert positions(recast(one, other.dtype), one).tolist() == [0, 1], (one, other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ([BIG + 1], [float(BIG)]),
        ([Decimal(BIG + 1)], [float(BIG)]),
        ([1.5], [1, 2]),
        (["01"], [1]),
        (["1E5"], [100_000]),
        (["1.0"], ["1"]),
        ([True], [1]),
        ([datetime(2020, 1, 1, 0, 0, 1)], [date(2020, 1, 1)]),
        ([datetime(2020, 1, 1)], INSTANTS),
        (["2020-01-01 00:00:00"], INSTANTS),
        (["x"], pl.Series([None], dtype=pl.Int64)),
        ([18_262], DAYS),
        (pl.Series([1]).cast(pl.Datetime("ns")), pl.Series([0]).cast(pl.Datetime("us"))),
    ],
)
def test_near_misses_are_not_the_same_key(one, other):
    one, other = pl.Series(one), pl.Series(other)
    assert (positions(one, other) == -1).all()
    assert (positions(other, one) == -1).all()


def test_the_exact_spelling_wins_over_another_of_the_same_value():
    assert positions(pl.Series([1.1]), pl.Series(["1.10", "1.1"])).tolist() == [1]


def test_a_lazy_query_finds_the_same_positions():
    frame = pl.LazyFrame({"a": [2.0, 1.0, 1.5, float("nan")], "b": list("xxxy")})
    among = pl.DataFrame({"a": [1, 2, None], "b": list("xxy")})
    found = frame.select(position_expr([pl.col("a"), pl.col("b")], among)).collect()
    assert found[:, 0].to_list() == [1, 0, None, 2]


@pytest.mark.parametrize(
    ("first", "second", "both"),
    [
        (pl.Series([3, 1]), pl.Series([2.0, 3.0]), pl.Series([1, 2, 3])),
        (pl.Series([3, 1]), pl.Series([2.5, 3.0]), pl.Series([1, 2.5, 3], dtype=pl.Float64)),
        (pl.Series([3], dtype=pl.Int8), pl.Series([300, 3]), pl.Series([3, 300])),
        (pl.Series([3, 1]), pl.Series(["x", "3"]), pl.Series(["1", "3", "x"])),
        (
            pl.Series(["a", "z"], dtype=pl.Enum([*"za"])),
            pl.Series(["b", "a"]),
            pl.Series([*"zab"], dtype=pl.Enum([*"zab"])),
        ),
    ],
)
def test_a_union_holds_each_key_once(first, second, both):
    keys, at_first, at_second = union(first, second)
    assert keys.equals(both, check_dtypes=True)
    assert at_first.tolist() == positions(first, keys).tolist()
    assert at_second.tolist() == positions(second, keys).tolist()


def test_a_join_says_what_it_could_not_match():
    own = pl.DataFrame({"k": [1, 2, 1]})
    with pytest.warns(CAWarning, match="no line for 1 value of 'k', left null: '2'"):
        both = joined(own, pl.DataFrame({"k": [1.0, 7.0], "v": ["a", "b"]}), ["k"], "It")
    assert both["v"].to_list() == ["a", None, "a"]
    with pytest.raises(CAError, match="none of the fit's points"):
        joined(own, pl.DataFrame({"k": ["one"]}), ["k"], "It")
    with pytest.raises(CAError, match="repeats values of 'k': '1'"):
        joined(own, pl.DataFrame({"k": ["1", "1.0"]}), ["k"], "It")


@pytest.mark.parametrize(
    "label",
    [
        date(2020, 1, 1),
        datetime(2020, 1, 1),
        "2020-01-01",
        pd.Timestamp("2020-01-01"),
        np.datetime64("2020-01-01"),
        np.datetime64("2020-01-01T00:00:00"),
    ],
)
def test_a_typed_label_follows_the_rule(label):
    points = Points.of(DAYS.cast(pl.Datetime("ns")).to_frame("day"))
    assert points.locate(label, "row").tolist() == [True, False]


def test_a_tuple_with_a_part_too_many_names_no_point():
    with pytest.raises(CAError, match="no row"):
        Points.of(pl.DataFrame({"k": ["a", "b"]})).locate(("a", "x"), "row")


@pytest.mark.parametrize(
    ("keys", "labels"),
    [
        (ns := pl.Series([10**18, 10**18 + 1]).cast(pl.Datetime("ns")), ns[1:]),
        (pl.Series([0.1, 0.2]), pl.Series([0.2], dtype=pl.Float32)),
        (pl.Series([1.0, 2.0]), [2]),
        (pl.Series([1, 2]), ["2.0"]),
        (pl.Series(["a", None]), [None]),
    ],
)
def test_chosen_labels_keep_their_own_dtype(keys, labels):
    keys = pl.concat([keys, keys.new_from_index(0, 1)])
    assert Points.of(keys.to_frame("k")).chosen(labels, "row").tolist() == [False, True, False]


def test_a_chart_finds_a_label_by_its_value():
    cells = long(generated()).with_columns(pl.col("row").str.tail(1).cast(pl.Float64))
    plot = cells.ca.fit("row", "col", "n").plot
    assert (
        plot.map(labels=[2]).to_dict()["datasets"] == plot.map(labels=["2.0"]).to_dict()["datasets"]
    )
