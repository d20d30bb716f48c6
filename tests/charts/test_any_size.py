"""Hosts and users resize a finished chart, and it stays whole and true."""

import altair as alt
import numpy as np
import pytest

import polars_ca
from tests.charts.generated import survey

FIT = {"type": "fit", "contains": "padding"}


def assert_whole_and_true(drawn, n_points):
    assert len(drawn.points) == n_points
    assert drawn.outside() == drawn.cut_off() == []
    np.testing.assert_allclose(*drawn.pixels_per_unit().T, rtol=1e-4)


@pytest.mark.parametrize(
    ("chart", "arguments", "n_points"),
    [("map", (), 31), ("biplot", (), 31), ("projection", ("MT2",), 17), ("moon", (), 15)],
)
def test_a_map_squeezed_into_a_column_keeps_its_points_and_one_scale(
    draw, letters, chart, arguments, n_points
):
    drawn = draw(getattr(letters.plot, chart)(*arguments), width=344, autosize=FIT)
    assert_whole_and_true(drawn, n_points)
    assert len(drawn.labels) >= 0.7 * n_points


@pytest.mark.parametrize("size", [{"width": "container"}, {"width": 1000, "height": 200}], ids=str)
def test_a_map_follows_its_properties(draw, readership, size):
    drawn = draw(readership.plot.map().properties(**size))
    assert_whole_and_true(drawn, 8)
    frame = np.array(drawn.points["Glance"]["panel"])
    upright, level = (np.array(line["corners"]) for line in drawn.of("origin"))
    np.testing.assert_allclose([np.ptp(level[:, 0]), np.ptp(upright[:, 1])], np.ptp(frame, axis=0))


def test_resized_maps_stay_true_beside_above_and_under_others(draw, readership):
    chart = readership.plot.map(labels=None)
    small, ring = chart.properties(width=200), alt.Chart(readership.rows()).mark_point()
    layered = ring.encode(x="dim_1", y="dim_2") + chart
    drawn = draw(alt.hconcat(small, chart.properties(height=120)) & layered)
    frames = {str(point["panel"]) for point in drawn.of("point")}
    assert len(frames) == 3
    np.testing.assert_allclose(*drawn.pixels_per_unit().T, rtol=1e-4)
    for point in drawn.of("point"):
        assert (np.clip(point["centre"], *point["panel"]) == point["centre"]).all()


def test_in_a_column_labels_take_new_places_and_the_legend_leaves_the_frame_its_room(draw):
    fit = polars_ca.mca(survey(), ["q1", "q2", "often"], supplementary=["region", "age"])
    drawn = draw(fit.plot.map(), width=344, autosize=FIT)
    assert_whole_and_true(drawn, 11)
    assert len(drawn.labels) == 11
    assert np.ptp(drawn.points["daily"]["panel"], axis=0)[0] > 250
    assert drawn.subtitle.endswith("times their length.")


def test_the_scree_keeps_some_figures_and_short_charts_their_bars(draw, letters, readership):
    drawn = draw(letters.plot.scree(), width=344, autosize=FIT)
    assert drawn.texts("value")[:2] == ["37%", "70%"]
    assert drawn.overlaps("value") == drawn.cut_off() == []
    drawn = draw(readership.plot.profiles(), width=344, autosize=FIT)
    assert drawn.overlaps("axis-label") == drawn.cut_off() == []


def test_a_chart_survives_the_round_trip_that_jupyters_renderer_makes(readership):
    spec = readership.plot.map().to_dict()
    assert alt.Chart.from_dict(spec).to_dict(validate=False) == spec
