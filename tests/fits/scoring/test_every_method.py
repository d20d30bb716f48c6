"""What `transform` and `augment` promise, for every kind of fit that has them."""

import io
from functools import cache

import polars as pl
import polars.selectors as cs
import pytest

import polars_ca
from polars_ca import CAError
from tests.fits.kinds import KINDS
from tests.tables import assert_close, quietly

DIMS = cs.starts_with("dim_")


@cache
def fit_of(name):
    with quietly():
        return KINDS[name].fit(KINDS[name].data)


@pytest.fixture(
    params=[name for name, kind in KINDS.items() if kind.transform_gives and name != "grid"]
)
def case(request):
    with quietly():
        yield fit_of(request.param), KINDS[request.param].data


def keys_of(scores):
    return scores.columns[: scores.columns.index("supplementary")]


@pytest.mark.parametrize("share_at_first", [0, 0.5])
def test_a_lazy_result_reads_the_data_when_it_is_collected(case, tmp_path, share_at_first):
    fit, data = case
    later, file = data.tail(data.height // 2), tmp_path / "batch.ndjson"
    held = [data.head(int(data.height * share_at_first))]
    lazy = pl.defer(lambda: held[0], schema=data.schema)
    scores, beside = fit.transform(lazy), fit.augment(lazy)
    held[0] = later
    assert_close(scores.collect(), fit.transform(later))
    beside.sink_ndjson(file)
    assert_close(beside.collect(engine="streaming"), fit.augment(later))
    assert len(file.read_text().splitlines()) == later.height


def test_augment_keeps_every_line_and_column_in_order(case):
    fit, data = case
    data = data.sample(fraction=1, shuffle=True, seed=1)
    scores = fit.transform(data)
    keys = keys_of(scores)
    expected = data.join(scores.select(*keys, DIMS), keys, "left", maintain_order="left")
    assert_close(fit.augment(data), expected)
    assert_close(fit.augment(data.to_arrow()), expected)


def test_augment_overwrites_no_column(case):
    fit, data = case
    once = fit.augment(data)
    with pytest.raises(CAError, match=r"dim_1.*already"):
        fit.augment(once)
    twice = fit.augment(once, prefix="new_")
    assert twice["new_dim_1"].to_list() == pytest.approx(once["dim_1"].to_list())


@pytest.mark.parametrize("lazy", [False, True])
def test_by_equals_transforming_each_part(case, lazy):
    fit, data = case
    parts = {"a": data.gather_every(2), "b": data.tail(data.height // 2)}
    days = pl.concat(part.with_columns(day=pl.lit(day)) for day, part in parts.items())
    given = days.lazy() if lazy else days
    each = [fit.transform(p).select(pl.lit(d).alias("day"), pl.all()) for d, p in parts.items()]
    assert_close(fit.transform(given, by="day").lazy().collect(), pl.concat(each))
    beside = fit.augment(given, by="day").lazy().collect().drop("day")
    assert_close(beside, pl.concat(fit.augment(part) for part in parts.values()))


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("guess", [None, pl.String, pl.Null, "no columns"], ids=str)
def test_an_empty_batch_gives_an_empty_result(case, guess, lazy):
    fit, data = case
    schema = {} if guess == "no columns" else {c: guess or t for c, t in data.schema.items()}
    empty = pl.LazyFrame(schema=schema) if lazy else pl.DataFrame(schema=schema)
    scores, beside, full = fit.transform(empty), fit.augment(empty), fit.transform(data)
    assert type(scores) is type(beside) is type(empty)
    assert_close(scores.lazy().collect(), full.clear())
    assert_close(beside.lazy().collect(), pl.DataFrame(schema=schema | full.select(DIMS).schema))


def test_a_missing_column_is_refused_at_the_call(case):
    fit, data = case
    with pytest.raises(CAError, match="no column"):
        fit.transform(data.select(stranger=pl.first()).lazy())


def test_a_fit_passes_through_a_buffer(case):
    fit, data = case
    fit.save(buffer := io.BytesIO())
    assert_close(polars_ca.load(buffer.getvalue()).augment(data), fit.augment(data), 0)


def test_a_grid_is_scored_but_has_no_lines_to_augment():
    fit, data = fit_of("grid"), KINDS["grid"].data
    for empty in (data.clear(), data.clear().cast(pl.String).lazy(), pl.DataFrame()):
        assert_close(fit.transform(empty).lazy().collect(), fit.rows().clear())
    with quietly():
        years = fit.transform(data.lazy(), by="year").collect().partition_by("year", as_dict=True)
        for (year,), scores in years.items():
            assert_close(scores.drop("year"), fit.transform(data.filter(year=year)))
    for refused in (fit.augment, fit.update):
        with pytest.raises(CAError, match="respondents"):
            refused(data)
