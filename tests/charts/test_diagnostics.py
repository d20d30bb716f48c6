import numpy as np
import polars as pl
import pytest

import polars_ca


def lengths(items, axis=0):
    return np.array([np.ptp(np.array(item["corners"])[:, axis]) for item in items])


def names_down(drawn):
    """The labels of the vertical axis, from the top."""
    left = drawn.of("bar", "cell")[0]["panel"][0][0]
    labels = [label for label in drawn.of("axis-label") if label["centre"][0] < left - 2]
    return [label["text"] for label in sorted(labels, key=lambda label: label["centre"][1])]


def by_first_dimension(fit, side):
    return fit.coordinates().filter(side=side).sort("dim_1")["label"].to_list()


def test_the_scree_has_shares_their_running_total_and_the_average(draw, letters):
    drawn = draw(letters.plot.scree())
    heights = lengths(drawn.of("bar"), axis=1)
    np.testing.assert_allclose(heights / heights.sum(), letters.eigenvalues()["share"], atol=1e-4)
    assert drawn.texts("value")[1] == "56%"
    assert drawn.of("reference")[0]["datum"]["share"] == pytest.approx(1 / 14)
    assert drawn.overlaps("value") == drawn.cut_off() == []


def test_contributions_are_ranked_against_an_equal_share_of_all_points(draw, letters):
    drawn = draw(letters.plot.contributions(2, side="column", top=6))
    leading = letters.contributions().filter(side="column").sort("dim_2", descending=True).head(6)
    assert names_down(drawn) == leading["label"].to_list()
    widths = lengths(drawn.of("bar"))
    line = drawn.of("reference")[0]
    equal = line["corners"][0][0] - line["panel"][0][0]
    np.testing.assert_allclose(widths / equal, leading["dim_2"] * 16, rtol=1e-2)
    assert "The top 6 of 16 columns" in drawn.subtitle


def test_cos2_bars_fill_the_width_when_every_dimension_is_shown(draw, readership):
    drawn = draw(readership.plot.cos2(width=400))
    assert sorted(names_down(drawn)) == sorted(readership.cos2()["label"])
    for label, first, second in readership.cos2().select("label", "dim_1", "dim_2").iter_rows():
        own = [bar for bar in drawn.of("bar") if bar["datum"]["name"] == label]
        np.testing.assert_allclose(lengths(own), [400 * first, 400 * second], atol=0.01)


@pytest.mark.parametrize("kind", ["indexed", "standardized", "adjusted", "raw"])
def test_residuals_are_ordered_by_dimension_1_and_blue_where_above_expected(draw, readership, kind):
    drawn = draw(readership.plot.residuals(kind))
    assert names_down(drawn) == by_first_dimension(readership, "row")
    assert len(drawn.of("cell")) == 15
    for cell in drawn.of("cell"):
        red, _, blue = map(int, cell["color"][4:-1].split(","))
        if abs(red - blue) > 20:
            assert (blue > red) == (cell["datum"]["observed"] > cell["datum"]["expected"])
    assert drawn.overlaps("axis-label", "value") == drawn.cut_off() == []


def test_profiles_stand_beside_the_average_profile(draw, readership):
    drawn = draw(readership.plot.profiles(width=400))
    assert names_down(drawn) == [*by_first_dimension(readership, "row"), "Average"]
    average = [bar for bar in drawn.of("bar") if bar["datum"]["name"] == "Average"]
    masses = readership.coordinates().filter(side="column").sort("dim_1")["mass"]
    np.testing.assert_allclose(lengths(average), 400 * masses, atol=0.01)


def test_a_large_table_is_cut_to_its_top_and_says_so(draw):
    fit = polars_ca.fit_matrix(np.random.default_rng(0).integers(1, 50, (150, 60)))
    heat = draw(fit.plot.residuals(top=20))
    assert len(heat.of("cell")) == 400
    assert "The top 20 of 150 rows are shown. The top 20 of 60 columns" in heat.subtitle
    bars = pl.DataFrame([bar["datum"] for bar in draw(fit.plot.profiles(top=5)).of("bar")])
    assert "40 more" in bars["part"]
    np.testing.assert_allclose(bars.group_by("line").agg(pl.col("share").sum())["share"], 1)
