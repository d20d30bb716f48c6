"""`join`, `color`, `shape`, `spread` and `passive`, alike on the maps of every method."""

from functools import cache

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.charts.generated import community, survey
from tests.charts.specs import drawn_data

QUESTIONS = ["q1", "q2", "often"]
SITES = community().select("site", "pH", kind="use").unique("site", maintain_order=True)
PEOPLE = survey().select(
    "age", kind=pl.when(pl.col("age") > 42).then(pl.lit("hay")).otherwise(pl.lit("pasture"))
)
RELATED = ["ca", "cca", "dca", "mca"]


@cache
def case(name):
    """A fit, a frame to join, and the rows as its map draws them, beside that frame's columns."""
    if name in ("mca", "discriminant"):
        if name == "mca":
            fit = polars_ca.mca(survey(), QUESTIONS)
            return fit, PEOPLE, fit.rows().hstack(PEOPLE)
        fit = polars_ca.discriminant(survey(), QUESTIONS, "region")
        return fit, PEOPLE, fit.records().hstack(PEOPLE)
    table = (community(), "site", "species", "n")
    if name == "cca":
        fit = polars_ca.cca(*table, constraints=["moisture", "pH"])
        return fit, SITES, fit.rows("column_principal").join(SITES, on="site")
    fit = polars_ca.fit(*table) if name == "ca" else polars_ca.dca(*table)
    return fit, SITES, fit.rows().join(SITES, on="site")


def moments(rows):
    xy, mass = rows.select("dim_1", "dim_2").to_numpy(), rows["mass"].to_numpy()
    return np.average(xy, axis=0, weights=mass), np.cov(xy.T, aweights=mass, bias=True)


@pytest.mark.parametrize("name", [*RELATED, "discriminant"])
def test_groups_get_a_colour_a_shape_their_mean_and_a_ring_at_two_deviations(draw, name):
    fit, frame, rows = case(name)
    chart = fit.plot.map(join=frame, color="kind", shape="kind", spread=True, labels=4)
    drawn, rings = draw(chart), drawn_data(chart, "spread")
    assert "concentration ellipses, not confidence regions" in drawn.subtitle
    for number, kind in enumerate(("hay", "pasture")):
        mean, covariance = moments(members := rows.filter(kind=kind))
        point = drawn.points[kind]
        assert [point["datum"]["x"], point["datum"]["y"]] == pytest.approx(mean)
        alike = [
            item
            for item in drawn.of("point", "cloud")
            if (item["color"], item["shape"]) == (point["color"], point["shape"])
        ]
        assert len(alike) == len(members) + 1
        ring = rings.filter(outline=number).select("x", "y").to_numpy() - mean
        np.testing.assert_allclose((ring @ np.linalg.inv(covariance) * ring).sum(axis=1), 4)


def test_a_share_sets_how_much_of_a_normal_cloud_the_ring_holds():
    xy = np.random.default_rng(0).normal(size=(20_000, 2)) @ [[1, 0.5], [0, 1]]
    records = pl.DataFrame(xy, ["dim_1", "dim_2"]).with_columns(kind=pl.lit("a"))
    groups = pl.DataFrame({"label": ["a"], "dim_1": [0.0], "dim_2": [0.0]})
    chart = polars_ca.charts.discriminant_map(groups, records, "kind", spread=0.5)
    x, y = drawn_data(chart, "spread").select("x", "y").to_numpy().T
    left = np.diff(x) * (xy[:, 1:] - y[:-1]) > np.diff(y) * (xy[:, :1] - x[:-1])
    assert left.all(axis=1).mean() == pytest.approx(0.5, abs=0.015)
    assert len(drawn_data(chart, "cloud")) == 4_000


@pytest.mark.parametrize("name", RELATED)
def test_passive_levels_lie_among_their_rows_and_numbers_point_along_their_correlations(name):
    fit, frame, rows = case(name)
    chart = fit.plot.map(passive=fit.relate(frame, permutations=0))
    level = drawn_data(chart, "point").filter(name="kind: hay").select("x", "y").row(0)
    assert level == pytest.approx(moments(rows.filter(kind="hay"))[0])
    number = rows["age" if name == "mca" else "pH"]
    covariance = np.cov([number, rows["dim_1"], rows["dim_2"]], aweights=rows["mass"])
    correlations = covariance[0, 1:] / np.sqrt(covariance[0, 0] * np.diag(covariance)[1:])
    tail, tip = np.reshape(drawn_data(chart, "arrow").select("x", "y", "x2", "y2").row(-1), (2, 2))
    assert tail == pytest.approx(moments(rows)[0], abs=1e-9)
    factor = float(" ".join(chart.title.subtitle).split("axes, at ")[1].split()[0])
    assert tip - tail == pytest.approx(factor * correlations)


def test_passive_levels_follow_the_scaling_or_are_refused():
    fit, frame, _ = case("ca")
    related = fit.relate(frame, permutations=0)
    level = drawn_data(fit.plot.biplot("symmetric_biplot", passive=related), "point")
    rows = fit.rows("symmetric_biplot").join(frame, on="site").filter(kind="hay")
    assert level.filter(name="kind: hay").select("x", "y").row(0) == pytest.approx(moments(rows)[0])
    with pytest.raises(CAError, match="does not tell where"):
        fit.plot.map("column_greenacre", passive=related)
    with pytest.raises(CAError, match="same `dims`"):
        fit.plot.map(dims=(1, 3), passive=related)


def test_an_mca_draws_its_numbers_as_arrows_and_colours_by_its_own_variables():
    fit = polars_ca.mca(survey(), QUESTIONS, supplementary=["region", "age"])
    chart = fit.plot.map(color="region")
    assert drawn_data(chart, "cloud")["color"].to_list() == survey()["region"].to_list()
    tip = drawn_data(chart, "arrow").select("x2", "y2").row(0)
    truth = fit.variables().filter(variable="age").select("dim_1", "dim_2").row(0)
    assert tip[0] / truth[0] == pytest.approx(tip[1] / truth[1])


def test_respondents_are_matched_by_id_and_one_without_a_line_is_named():
    people = survey().with_row_index("who")
    fit = polars_ca.mca(people, QUESTIONS, id="who")
    with pytest.warns(CAWarning, match="no line for 1 value"):
        chart = fit.plot.map(join=people.tail(-1).reverse().lazy(), color="age")
    assert drawn_data(chart, "cloud")["color"].to_list() == [None, *people["age"][1:]]


def test_an_mcas_rows_can_be_its_points():
    fit, frame, rows = case("mca")
    chart = fit.plot.map(side="row", join=frame, color="kind", labels=None)
    points = drawn_data(chart, "point").sort(pl.col("name").cast(int))
    assert points.select("x", "color").rows() == rows.select("dim_1", "kind").rows()


def test_a_frame_keyed_by_variable_colours_an_mcas_categories():
    topics = pl.DataFrame({"variable": QUESTIONS, "topic": ["length", "length", "habit"]})
    points = drawn_data(case("mca")[0].plot.map(join=topics, color="topic"), "point")
    assert points.filter(color="habit")["name"].sort().to_list() == ["daily", "never", "sometimes"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("ca", {"spread": True}, "needs groups"),
        ("ca", {"spread": True, "color": "pH", "join": SITES}, "needs groups"),
        ("ca", {"spread": 2}, "a share such as"),
        ("ca", {"shape": "site"}, "up to 8 values"),
        ("ca", {"color": "knid", "join": SITES}, "did you mean 'kind'"),
        ("ca", {"passive": "pH"}, "fit.relate"),
        ("mca", {"color": "kind"}, "pass `join=`"),
        ("mca", {"color": "kind", "join": PEOPLE.head(9)}, "matched by position"),
        ("discriminant", {"spread": True, "records": False}, "that of the records"),
    ],
)
def test_a_bad_grouping_is_refused_with_its_cause(name, options, message):
    with pytest.raises(CAError, match=message):
        case(name)[0].plot.map(**options)
