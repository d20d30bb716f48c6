import altair as alt
import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import charts
from tests.charts.generated import scattered, tracker
from tests.oracles import published, r_case


def test_the_published_tables_have_every_label_clear_and_equal_scales(draw, readership, letters):
    for fit in (readership, letters):
        drawn = draw(fit.plot.map())
        drawn.assert_true_map()
        assert sorted(drawn.labels) == sorted(fit.coordinates()["label"])


@pytest.mark.parametrize("case", ["ca_author", "ca_dune"])
def test_crowded_real_tables_have_every_label_clear_and_equal_scales(draw, case):
    data, _ = r_case(case)
    fit = polars_ca.fit(data, "row", "col", "n")
    for chart in (fit.plot.map(), fit.plot.biplot()):
        drawn = draw(chart)
        drawn.assert_true_map()
        assert sorted(drawn.labels) == sorted(fit.coordinates()["label"])
    draw(fit.plot.moon()).assert_true_map()


@pytest.mark.parametrize(
    "options",
    [{"width": 900, "height": 200}, {"width": 240, "height": 500}, {"font_size": 16, "zoom": 2}],
    ids=str,
)
def test_scales_are_equal_at_every_size(draw, letters, options):
    draw(letters.plot.map(**options)).assert_true_map()


def test_scales_stay_equal_when_the_finished_chart_is_resized(draw, readership):
    draw(readership.plot.map().properties(width=900)).assert_true_map()


def test_other_dims_move_the_points_and_not_only_the_titles(draw, letters):
    drawn = draw(letters.plot.map(dims=(3, 4)))
    drawn.assert_true_map()
    points = letters.coordinates()
    pixels = np.array([drawn.centre(label) for label in points["label"]])
    assert np.corrcoef(pixels[:, 0], points["dim_3"])[0, 1] == pytest.approx(1)
    assert np.corrcoef(pixels[:, 1], points["dim_4"])[0, 1] == pytest.approx(-1)
    shares = letters.eigenvalues()["share"]
    titles = {f"Dimension {dim} ({shares[dim - 1]:.1%} of inertia)" for dim in (3, 4)}
    assert set(drawn.texts("axis-title")) == titles


def test_the_axes_cross_at_the_origin(draw):
    drawn = draw(charts.map(pl.DataFrame({"label": ["o", "p"], "dim_1": [0, 3], "dim_2": [0, 1]})))
    upright, level = (np.array(line["corners"]) for line in drawn.of("origin"))
    np.testing.assert_allclose([upright[0, 0], level[0, 1]], drawn.centre("o"), atol=0.01)


def test_a_table_with_one_dimension_draws_a_strip(draw):
    fit = polars_ca.fit_matrix([[9, 3, 3, 5, 5], [2, 9, 4, 5, 5]], ["a", "b"], list("vwxyz"))
    for chart in (fit.plot.map(), fit.plot.biplot(), fit.plot.projection("a")):
        drawn = draw(chart)
        drawn.assert_legible()
        assert set(drawn.labels) >= set("avwxyz")
        assert drawn.texts("axis-title") == ["Dimension 1 (100.0% of inertia)"]
        assert drawn.centre("a")[1] < drawn.centre("v")[1]


def test_thirty_long_names_some_with_one_profile_are_all_labelled(draw):
    counts = np.random.default_rng(0).integers(5, 60, (30, 5))
    counts[:10] = counts[0]
    names = [f"A rather long product name, number {i}" for i in range(30)]
    drawn = draw(polars_ca.fit_matrix(counts, names, list("vwxyz")).plot.map())
    drawn.assert_true_map()
    assert set(names) <= set(drawn.labels)


def test_the_chosen_few_are_labelled_in_the_thick_of_a_crowd(draw):
    points = scattered(250)
    chosen = points.sort(pl.col("dim_1") ** 2 + pl.col("dim_2") ** 2)["label"].head(8).to_list()
    drawn = draw(charts.map(points, labels=chosen))
    drawn.assert_true_map()
    assert sorted(drawn.labels) == sorted(chosen)


def test_labels_are_chosen_by_any_list_of_keys(draw):
    fit = polars_ca.fit(tracker(), ["brand", "year"], "attribute", "n")
    assert draw(fit.plot.map(labels=[("Birch", 2024)])).labels == ["Birch · 2024"]
    assert draw(fit.plot.map(labels=pl.Series(["fast"]))).labels == ["fast"]


def test_a_chart_too_small_for_its_labels_says_how_many_it_shows(draw):
    drawn = draw(charts.map(scattered(120), labels="all", width=400, height=300))
    drawn.assert_true_map()
    assert 20 < len(drawn.labels) < 120
    assert f"{len(drawn.labels)} of 120 points are labelled" in drawn.subtitle


def test_a_number_of_labels_goes_to_those_that_contribute_most(draw, letters):
    eigenvalue = letters.eigenvalues().select("dim", "eigenvalue")
    parts = letters.tidy().filter(pl.col("dim") <= 2).join(eigenvalue, on="dim")
    inertia = parts.group_by("label").agg(part=pl.col("contribution").dot("eigenvalue"))
    assert set(draw(letters.plot.map(labels=5)).labels) == set(inertia.top_k(5, by="part")["label"])
    assert draw(letters.plot.map(labels=None)).labels == []


def test_the_tooltip_tells_mass_contribution_and_quality(draw, vega_page, readership):
    drawn = draw(readership.plot.map())
    vega_page.mouse.move(*drawn.centre("Some primary"))
    shown = vega_page.locator("#vg-tooltip-element.visible").inner_text().split()
    # 14 of 312 readers; two dimensions are all that the table has.
    share = readership.rows().filter(education="Some primary")["inertia_share"].item()
    assert {"Mass", "4.49%", "Contribution", f"{share:.1%}", "Quality", "100%"} <= set(shown)


def test_the_subtitle_says_how_to_read_this_scaling(readership):
    assert "row-to-column distances mean nothing" in readership.plot.map().title.subtitle[0]
    for chart in (readership.plot.map("row_principal"), readership.plot.biplot()):
        assert chart.title.subtitle[0].startswith("Read angles and lengths")


def test_rows_columns_and_supplementary_points_differ_in_shape_and_colour(draw):
    data, _ = published("letters")
    fit = polars_ca.fit(
        data, "sample", "letter", "n", supplementary_rows=["MT1"], supplementary_cols=["W"]
    )
    points = draw(fit.plot.map()).points
    for feature in ("shape", "color"):
        assert len({points[name][feature] for name in ("CD1", "B", "MT1", "W")}) == 4
    assert {name for name, point in points.items() if point["hollow"]} == {"MT1", "W"}


def test_size_and_opacity_follow_their_measures(draw, letters):
    points = draw(letters.plot.map(size="mass", opacity="quality")).points.values()
    for feature, measure in (("size", "mass"), ("opacity", "quality")):
        pairs = np.array([(point[feature], point["datum"][measure]) for point in points])
        assert np.corrcoef(pairs.T)[0, 1] == pytest.approx(1)


def test_points_take_their_colour_from_a_joined_frame(draw, letters):
    authors = published("letters")[0].select("sample", "author").unique()
    drawn = draw(letters.plot.map(join=authors, color="author", side="row"))
    assert set(drawn.points) == set(authors["sample"])
    pairs = {(author, drawn.points[sample]["color"]) for sample, author in authors.iter_rows()}
    assert len(pairs) == len({color for _, color in pairs}) == 5


def test_both_shapes_of_frame_give_the_same_map_when_filtered(draw, letters):
    keep = pl.col("mass") > 0.05
    wide, long = (draw(charts.map(f.filter(keep))) for f in (letters.coordinates(), letters.tidy()))
    assert set(wide.points) == set(long.points) == set(letters.coordinates().filter(keep)["label"])
    for name in wide.points:
        np.testing.assert_allclose(wide.centre(name), long.centre(name))


def test_a_shuffled_tidy_frame_pairs_each_point_with_itself(draw, readership):
    ordered = draw(charts.map(readership.tidy()))
    shuffled = draw(charts.map(readership.tidy().sample(fraction=1, shuffle=True, seed=0)))
    for name in ordered.points:
        np.testing.assert_allclose(ordered.centre(name), shuffled.centre(name))


def test_arrows_join_each_brand_from_wave_to_wave(draw):
    fit = polars_ca.fit(tracker(), ["brand", "year"], "attribute", "n")
    drawn = draw(fit.plot.map(connect="brand", color="brand"))
    steps = [
        [drawn.centre(f"{brand} · {year}"), drawn.centre(f"{brand} · {year + 1}")]
        for brand in ("Alder", "Birch", "Cedar")
        for year in (2023, 2024)
    ]
    np.testing.assert_allclose([path["corners"] for path in drawn.of("path")], steps, atol=0.01)


def test_a_zoom_shows_its_window_and_counts_what_it_leaves_out(draw, letters):
    drawn = draw(letters.plot.map(zoom=((-0.1, 0.1), (-0.1, 0.1)), width=400, height=400))
    drawn.assert_true_map()
    inside = letters.coordinates().filter(pl.col("dim_1").abs() < 0.1, pl.col("dim_2").abs() < 0.1)
    assert set(drawn.points) == set(inside["label"])
    assert f"leaves out {31 - len(inside)} points" in drawn.subtitle


def test_200_000_rows_draw_as_a_density_and_leave_altair_alone(draw):
    counts = np.random.default_rng(0).integers(1, 30, (200_000, 4))
    settings = alt.data_transformers.active, dict(alt.data_transformers.options), alt.theme.active
    drawn = draw(polars_ca.fit_matrix(counts).plot.map())
    drawn.assert_true_map()
    assert "of 200,004 points are labelled" in drawn.subtitle
    assert "density" in drawn.subtitle
    assert len(drawn.of("density")) > 500 > len(drawn.of("point"))
    assert settings == (
        alt.data_transformers.active,
        alt.data_transformers.options,
        alt.theme.active,
    )


def test_groups_are_panels_to_one_scale_up_to_a_stated_cap(draw):
    fit = polars_ca.fit(tracker(markets=7), "brand", "attribute", "n", by="market")
    drawn = draw(fit.plot.map(max_panels=4))
    drawn.assert_true_map()
    assert len(drawn.pixels_per_unit()) == 4
    assert "The first 4 of 7 groups" in drawn.subtitle
    share = fit.eigenvalues().filter(market="M03", dim=1)["share"].item()
    assert f"Dimension 1 ({share:.1%} of inertia)" in drawn.texts("axis-title")
    assert len(charts.map(fit.coordinates()).concat) == 7


def test_a_group_with_one_dimension_lies_along_the_first_axis(draw):
    data = tracker().filter((pl.col("market") == "M00") | (pl.col("brand") != "Cedar"))
    drawn = draw(polars_ca.fit(data, "brand", "attribute", "n", by="market").plot.map())
    drawn.assert_legible()
    assert [point["datum"]["y"] == 0 for point in drawn.of("point")] == [False] * 7 + [True] * 6
