"""What the explorer embeds for each kind of fit, against each table worked out afresh."""

import io
from dataclasses import replace

import altair as alt
import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError
from polars_ca.charts.explorer.contents import SHADES
from tests.fits.kinds import ANSWERS, KINDS
from tests.stored.kinds import SITES
from tests.tables import fit_long, generated, long, quietly


def fitted(name):
    with quietly():
        return KINDS[name].fit(KINDS[name].data)


def embedded(fit, **options):
    return {point["name"]: point for point in fit.plot.explore(**options).data["values"]}


def assert_lists(point, names, observed, expected, variance=None):
    """The point lists the six largest residuals of each sign among these cells."""
    observed, expected = np.array(observed, float), np.array(expected, float)
    residual = (observed - expected) / np.sqrt(expected if variance is None else variance)
    order = np.argsort(-np.abs(residual), kind="stable")
    at = [*order[residual[order] > 1e-7][:6], *order[residual[order] < -1e-7][:6]]
    assert at
    assert point["others"] == [names[int(i)] for i in at]
    assert point["observed"] == pytest.approx(observed[at], rel=1e-8)
    assert point["expected"] == pytest.approx(expected[at], rel=1e-4)
    assert point["residual"] == pytest.approx(residual[at], rel=1e-3)


def independent(counts):
    return np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()


@pytest.mark.parametrize("kind", ["grid", "discriminant", "cca", "dca"])
def test_a_point_lists_its_cells_in_the_table(kind):
    fit = fitted(kind)
    table, points = fit.table(), embedded(fit)
    rows, columns, counts = table[:, 0].to_list(), table.columns[1:], table[:, 1:].to_numpy()
    expected = independent(counts)
    for i, name in enumerate(rows):
        assert_lists(points[name], columns, counts[i], expected[i])
        shades = np.array([SHADES.index(letter) for letter in points[name]["shades"]]) - 12
        assert (shades * (counts[i] - expected[i]) >= 0).all()
    for j, name in enumerate(columns):
        assert_lists(points[name], rows, counts[:, j], expected[:, j])


def test_a_supplementary_point_is_compared_with_the_active_totals():
    fit = fitted("ca")
    table = fit.table()
    counts = table[:, 1:].to_numpy()
    expected = counts[-1].sum() * counts[:-1].sum(axis=0) / counts[:-1].sum()
    assert_lists(embedded(fit)["r12"], table.columns[1:], counts[-1], expected)


def test_an_ignored_cell_is_neither_listed_nor_coloured():
    with quietly():
        fit = fit_long(long(generated(5, 4)), ignore_cells=[("r001", "c002")])
    point = embedded(fit)["r001"]
    assert sorted(point["others"]) == ["c000", "c001", "c003"]
    assert [letter in SHADES for letter in point["shades"]] == [True, True, False, True]


def test_a_residual_fit_expects_what_a_weighted_regression_predicts():
    counts = fitted("cca").table()
    sites = SITES.unique("row").sort("row")
    names, counts = counts.columns[1:], counts[:, 1:].to_numpy()
    design = np.hstack([sites.select("depth", "slope"), sites.select("soil").to_dummies()])
    totals = counts.sum(axis=1, keepdims=True)
    effects = np.linalg.lstsq(design * totals**0.5, counts / totals**0.5, rcond=None)[0]
    expected, file = totals * (design @ effects), io.BytesIO()
    fitted("residual").save(file)
    stored = polars_ca.load(io.BytesIO(file.getvalue()))
    points = embedded(stored)
    for i, name in enumerate(sites["row"]):
        assert_lists(points[name], names, counts[i], expected[i], independent(counts)[i])
    older = replace(stored, _table=None, _regression=None).plot.explore()
    assert "stored without its table" in older.to_json(validate=False)


@pytest.mark.parametrize("kind", ["mca", "famd"])
def test_a_category_lists_its_cross_tables_with_the_other_variables(kind):
    own, weight = ANSWERS.filter(A="a"), ANSWERS["weight"]
    cells = [
        (
            f"{variable}: {level}",
            own.filter(pl.col(variable) == level)["weight"].sum(),
            expected := own["weight"].sum()
            * weight.filter(ANSWERS[variable] == level).sum()
            / weight.sum(),
            expected,
        )
        for variable in ("B", "C", "region")
        for level in ANSWERS[variable].unique().sort()
    ]
    if kind == "famd":
        mean = np.average(ANSWERS["age"], weights=weight)
        variance = np.average((ANSWERS["age"] - mean) ** 2, weights=weight) / own["weight"].sum()
        cells.append(("mean age", np.average(own["age"], weights=own["weight"]), mean, variance))
    assert_lists(embedded(fitted(kind))["A: a"], *zip(*cells, strict=True))


def test_with_numbers_alone_a_record_lists_its_values():
    values = np.random.default_rng(0).normal(size=(20, 3))
    point = embedded(polars_ca.famd(pl.DataFrame(values, list("xyz")), list("xyz")))["4"]
    assert_lists(point, "xyz", values[4], values.mean(axis=0), values.var(axis=0))


def test_a_square_table_lists_its_pairs_and_its_flow_the_gains():
    fit = fitted("square")
    pairs = fit.pairs().filter(label="2")
    others = pairs["other"].to_list()
    assert_lists(embedded(fit)["2"], others, pairs["observed"], pairs["expected"])
    assert_lists(embedded(fit.flow())["2"], others, pairs["inflow"], pairs["observed"] / 2)


def test_a_fit_without_its_rows_has_a_map_and_says_why_it_has_no_panel():
    with quietly():
        fit = fit_long(long(generated(6, 3)).lazy(), collect_rows=False)
    assert list(embedded(fit)) == ["c000", "c001", "c002"]
    assert "no table to show" in fit.plot.explore().to_json(validate=False)


def test_it_is_valid_altair_and_refuses_what_it_cannot_draw():
    fit = fitted("ca")
    chart = fit.plot.explore(dims=(3, 1), title="Mine", width=300)
    assert isinstance(chart, alt.ConcatChart)
    spec = chart.to_dict()
    opening = {param["name"]: param.get("value") for param in spec["params"]}
    assert (opening["across"], opening["upward"], spec["title"]["text"]) == (2, 0, ["Mine"])
    for options, message in (
        ({"dims": (1, 9)}, "no dimension 9"),
        ({"dims": 1}, "two dimensions"),
        ({"color": "mass"}, "color"),
    ):
        with pytest.raises(CAError, match=message):
            fit.plot.explore(**options)
    with quietly(), pytest.raises(CAError, match="no dimensions"):
        fit_long(long([[1, 2], [2, 4]])).plot.explore()
