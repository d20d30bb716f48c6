"""Maps with more points than labels, and charts of a fit with `by`."""

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError
from tests.charts.generated import tracker
from tests.charts.specs import drawn_data


@pytest.fixture(scope="module")
def crowded():
    counts = np.random.default_rng(0).gamma(0.5, 40, (12, 100)).round() + 1
    return polars_ca.fit_matrix(counts, [f"r{i}" for i in range(12)], [f"c{j}" for j in range(100)])


def test_the_smaller_side_is_labelled_leaders_are_short_and_poorly_shown_points_faint(
    draw, crowded
):
    drawn = draw(crowded.plot.map(width=500))
    drawn.assert_true_map()
    assert {f"r{i}" for i in range(12)} <= set(drawn.labels)
    assert max(np.hypot(*np.diff(line["corners"], axis=0)[0]) for line in drawn.of("leader")) < 40
    poor = set(crowded.cos2().filter(pl.col("dim_1") + pl.col("dim_2") < 0.2)["label"])
    assert {name for name, point in drawn.points.items() if point["fillOpacity"] < 0.5} == poor
    assert "poorly shown in this plane (cos² under 20%)" in drawn.subtitle
    assert not {name for name in poor if name[0] == "c"} & set(drawn.labels)


def test_labels_takes_a_number_for_each_side(crowded):
    texts = drawn_data(crowded.plot.map(labels={"row": 3, "column": 5}), "label")["text"]
    assert sorted(text[0] for text in texts) == list("cccccrrr")
    with pytest.raises(CAError, match="did you mean 'column'"):
        crowded.plot.map(labels={"columns": 5})


def test_on_a_crowded_rim_a_label_stays_at_its_angle_or_is_left_out(crowded):
    rim = drawn_data(crowded.plot.moon(), "label").filter(pl.col("font").is_not_null())
    truth = crowded.coordinates("row_principal").rename({"label": "name"}).join(rim, on="name")
    at, true = (
        truth.select(axes).to_numpy() @ (1, 1j) for axes in (["x", "y"], ["dim_1", "dim_2"])
    )
    assert 30 < len(rim) < 100
    assert np.abs(np.angle(at / true, deg=True)).max() < 4


@pytest.mark.parametrize(
    "call",
    [
        *["scree", "contributions", "cos2", "residuals", "profiles", "moon", "dendrogram"],
        *["angle Alder safe", "projection Alder"],
    ],
)
def test_each_panel_is_the_chart_of_its_group(call):
    name, *arguments = call.split()
    fit = polars_ca.fit(tracker(markets=3), "brand", "attribute", "n", by="market")
    grid = getattr(fit.plot, name)(*arguments, width=300, max_panels=2)
    assert [panel.title.text for panel in grid.concat] == ["market: M00", "market: M01"]
    assert "The first 2 of 3 groups" in " ".join(grid.title.subtitle)
    alone = getattr(fit.group("M01").plot, name)(*arguments, width=300)
    assert [layer.data for layer in grid.concat[1].layer] == [layer.data for layer in alone.layer]


def test_a_group_that_cannot_be_drawn_is_named(draw):
    data = tracker(markets=3).filter((pl.col("market") != "M01") | (pl.col("brand") != "Cedar"))
    drawn = draw(polars_ca.fit(data, "brand", "attribute", "n", by="market").plot.contributions(2))
    assert "No panel for market: M01. There is no dimension 2" in drawn.subtitle
    assert len({str(bar["panel"]) for bar in drawn.of("bar")}) == 2
