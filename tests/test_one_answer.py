"""Any dtype of key, by any way in, gives what plain text keys give in a Polars frame.

Each case draws two dtypes that hold the same five values: one is fitted, and the other is used on
the fit. A run takes a seeded share of the cases; `POLARS_CA_SEED=all` takes each kind by each way.
"""

import io
import os
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca.fits.plots.joining import with_user_columns
from polars_ca.model.labels import as_text
from tests.tables import assert_close
from tests.ways import WAYS, gathered, outcome, spark_session

SEED = os.environ.get("POLARS_CA_SEED", "0")


def cast(values, *dtypes):
    return [pl.Series(values).cast(dtype) for dtype in dtypes]


def with_text(forms):
    return [*forms, as_text(forms[0])]


FIVE = range(1, 6)
INSTANTS = pl.Series(
    [datetime(2020, 10, 25, 0, 30, tzinfo=UTC) + timedelta(hours=i / 2) for i in FIVE]
)
KINDS = {
    "whole numbers": with_text(cast(FIVE, pl.Int64, pl.Int8, pl.UInt32, pl.Float64, pl.Float32)),
    "fractions": with_text(
        [
            *cast([i / 10 for i in FIVE], pl.Float64, pl.Float32),
            pl.Series([Decimal(f"0.{i}0") for i in FIVE]),
        ]
    ),
    "long ids": with_text(cast([2**62 + i for i in FIVE], pl.Int64, pl.UInt64, pl.Decimal(38, 0))),
    "text": cast(
        [" ", "A", "a", "a ", "é'"], pl.String, pl.Categorical, pl.Enum([" ", "A", "a", "a ", "é'"])
    ),
    "days": with_text(
        cast([date(2020, 1, i) for i in FIVE], pl.Date, pl.Datetime("ms"), pl.Datetime("ns"))
    ),
    "nanoseconds": with_text(cast([10**18 + i for i in FIVE], pl.Datetime("ns"))),
    "instants": with_text(
        [INSTANTS, INSTANTS.dt.convert_time_zone("Europe/Paris").dt.cast_time_unit("ms")]
    ),
    "spans": cast([timedelta(hours=11 * i) for i in FIVE], *map(pl.Duration, ("us", "ms", "ns"))),
    "times": with_text([pl.Series([time(9, 0, 0, 1_000 * i) for i in FIVE])]),
    "bytes": [pl.Series([bytes([0, 250 + i]) for i in FIVE])],
    "structs": [pl.Series([{"a": number(i), "b": "x"} for i in FIVE]) for number in (int, float)],
}
LETTERS = pl.Series(list("abcde"))

NOT_HELD = {
    "dask": {"bytes", "structs", "times", "fractions"},
    "spark": {"nanoseconds", "times"},
}
"""Dask turns Python objects into their text, and Spark has no such types."""
SHARE = {"eager": 4, "lazy": 2, "pandas": 2, "arrow": 1, "duckdb": 2, "dask": 1, "spark": 2}
"""How many kinds each way takes in one run."""


def cases():
    rng = np.random.default_rng(0 if SEED == "all" else int(SEED))
    for way, share in SHARE.items():
        kinds = [kind for kind in KINDS if kind not in NOT_HELD.get(way, ())]
        for kind in rng.permutation(kinds)[: None if SEED == "all" else share]:
            marks = {"spark": pytest.mark.cluster, "dask": pytest.mark.slow}.get(way, [])
            yield pytest.param(way, kind, rng.integers(2**32), marks=marks, id=f"{way}-{kind}")


@pytest.fixture(scope="module")
def spark():
    with spark_session("local[1]") as session:
        session.conf.set("spark.sql.timestampType", "TIMESTAMP_NTZ")  # or it adds a time zone

        def in_spark(frame):
            signed = frame.with_columns(pl.selectors.unsigned_integer().cast(pl.Int64))
            return session.createDataFrame(signed.to_arrow())

        yield in_spark


def records(keys, counts):
    i, j = np.nonzero(counts)
    return pl.DataFrame({"r": keys[i], "c": keys[j], "n": counts[i, j]})


def operations(enter, fitted, used, counts, nulls):
    """Each operation by name. The fit has four of the five keys, on both sides."""
    old, new = records(fitted, counts[0, :4, :4]), records(used, counts[1])
    options = {"row": "r", "col": "c", "count": "n", "nulls": nulls}
    fit = outcome(lambda: polars_ca.fit(enter(old), **options))
    yield "fit", (fit[0].rows(), fit[1])
    fit = fit[0]
    saved = io.BytesIO()
    fit.save(saved)
    loaded = polars_ca.load(io.BytesIO(saved.getvalue()))
    later = outcome(lambda: new.ca.fit(**options))[0]
    regions = pl.DataFrame({"r": used[[1, 2, 3, 4]], "region": list("wxyz")})
    answers = old.rename({"n": "weight"})
    survey = outcome(lambda: polars_ca.mca(enter(answers), ["r", "c"], weight="weight"))[0]

    def joined(frame):
        points = fit.coordinates().filter(side="row")
        return with_user_columns(points, fit, enter(frame), {"color": "region"})[
            ["dim_1", "region"]
        ]

    steps = {
        "transform": lambda: gathered(fit.transform(enter(new))),
        "transform of the fitted": lambda: gathered(loaded.transform(enter(old), side="column")),
        "augment": lambda: gathered(loaded.augment(enter(new))),
        "rows left behind": lambda: polars_ca.fit(
            enter(old), **options, collect_rows=False
        ).columns(),
        "supplementary": lambda: polars_ca.fit(
            enter(old), **options, supplementary_rows=[typed(used, 1)]
        ).rows(),
        "unknown supplementary": lambda: polars_ca.fit(
            enter(old), **options, supplementary_cols=[typed(used, 4)]
        ),
        "join": lambda: joined(regions),
        "join of strangers": lambda: joined(pl.DataFrame({"r": used[[4]], "region": "z"})),
        "align": lambda: later.align(fit).rows(),
        "answers": lambda: gathered(survey.transform(enter(new.drop("n")))).drop("index"),
    }
    for name, step in steps.items():
        yield name, outcome(step)


def typed(keys, at):
    """As a user would give one. Python has no nanoseconds and no short floats."""
    return (
        keys.to_numpy()[at] if keys.dtype in (pl.Datetime("ns"), pl.Float32) else keys.to_list()[at]
    )


def numbers(frame):
    """Without the keys, whose dtype and order are each way's own."""
    frame = frame.drop("r", "c", strict=False)
    return frame.sort(pl.selectors.float().round(6), *frame.columns)


def unlabelled(message):
    """Labels are spelled from the dtype that arrives, and what is near one depends on them."""
    return re.sub(r"(?s)(no column|points:|no row|no category|null:) .*", r"\1", message)


@pytest.mark.parametrize(("way", "kind", "seed"), list(cases()))
def test_keys_of_any_dtype_by_any_way_in_give_one_answer(way, kind, seed, request):
    rng = np.random.default_rng(seed)
    enter = request.getfixturevalue("spark") if way == "spark" else WAYS[way]
    fitted, used = (KINDS[kind][i] for i in rng.permutation(2 * len(KINDS[kind]))[:2] // 2)
    counts, nulls = rng.integers(5, 60, (2, 5, 5)), rng.choice(["label", "drop"]).item()
    hole = pl.Series([0, 1, None if rng.random() < 0.6 else 2, 3, 4])
    keys, letters = (fitted.gather(hole), used.gather(hole)), (LETTERS.gather(hole),) * 2

    found = operations(enter, *keys, counts, nulls)
    expected = operations(WAYS["eager"], *letters, counts, nulls)
    for (name, (ours, said)), (_, (theirs, also_said)) in zip(found, expected, strict=True):
        where = f"{name}: {fitted.dtype}, then {used.dtype}, nulls={nulls}"
        assert [*map(unlabelled, said)] == [*map(unlabelled, also_said)], where
        assert isinstance(ours, str) == isinstance(theirs, str), (where, ours)
        if isinstance(theirs, str):
            assert unlabelled(ours) == unlabelled(theirs), where
        else:
            try:
                assert_close(numbers(ours), numbers(theirs))
            except AssertionError as error:
                error.add_note(where)
                raise
