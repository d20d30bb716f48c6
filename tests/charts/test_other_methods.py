"""Charts of inference, MCA, discriminant analysis, CCA and DCA."""

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, charts
from polars_ca.charts.appearance import series_looks
from polars_ca.charts.frames import with_series
from tests.charts.generated import community, survey

QUESTIONS = ["q1", "q2", "often"]


@pytest.fixture(scope="module")
def mca():
    return polars_ca.mca(survey(), QUESTIONS, supplementary=["region", "age"])


def assert_is_mean_of_its_colour(point, drawn):
    own = pl.DataFrame(
        [dot["datum"] for dot in drawn.of("cloud") if dot["color"] == point["color"]]
    )
    assert own.select("x", "y").mean().row(0) == pytest.approx(
        (point["datum"]["x"], point["datum"]["y"])
    )


def test_ellipses_surround_their_points_at_their_true_size(draw, readership):
    bootstrap = readership.bootstrap(n=199)
    drawn = draw(readership.plot.map(ellipses=bootstrap))
    drawn.assert_true_map()
    scale = drawn.pixels_per_unit()[0, 0]
    outlines = {item["datum"]["outline"]: np.array(item["corners"]) for item in drawn.of("ellipse")}
    assert len(outlines) == 8
    for number, ellipse in enumerate(bootstrap.ellipses().iter_rows(named=True)):
        turn = np.array([np.cos(ellipse["angle"]), np.sin(ellipse["angle"])])
        halves = np.hypot(ellipse["major"] * turn, ellipse["minor"] * turn[::-1])
        box = outlines[number]
        np.testing.assert_allclose(box.mean(axis=0), drawn.centre(ellipse["label"]), atol=0.5)
        np.testing.assert_allclose(np.ptp(box, axis=0), 2 * halves * scale, rtol=0.01)


def test_ellipses_may_be_true_a_bootstrap_or_its_frame(readership):
    bootstrap = readership.bootstrap()
    given = (True, bootstrap, bootstrap.ellipses())
    first, *others = (readership.plot.map(ellipses=e).to_dict(validate=False) for e in given)
    assert all(other == first for other in others)


def test_ellipses_of_another_plane_or_scaling_are_refused(letters):
    ellipses = letters.bootstrap(n=49).ellipses()
    with pytest.raises(CAError, match="same `dims`"):
        letters.plot.map(ellipses=ellipses, dims=(2, 3))
    with pytest.raises(CAError, match="principal coordinates"):
        letters.plot.map("standard", ellipses=ellipses)


def test_a_focused_fit_draws_its_point_on_the_first_axis(draw, letters):
    drawn = draw(letters.focus("MT2").plot.biplot())
    level = drawn.of("origin")[1]["corners"][0][1]
    assert drawn.centre("MT2")[1] == pytest.approx(level, abs=0.01)


def test_the_tree_and_the_map_give_each_cluster_the_same_colour(draw, letters):
    points = draw(letters.plot.map(clusters=4)).points
    branches = draw(letters.plot.dendrogram(k=4)).of("branch")
    leaves = {branch["datum"]["name"]: branch["color"] for branch in branches}
    clusters = letters.cluster(k=4).select("sample", "cluster").rows()
    assert len({(cluster, points[sample]["color"]) for sample, cluster in clusters}) == 4
    assert all(leaves[sample] == points[sample]["color"] for sample, _ in clusters)


def test_the_tree_joins_clusters_at_the_inertia_lost(draw):
    merges = pl.DataFrame(
        {
            "step": [1, 2, 3],
            "members": [["a", "c"], ["b", "d"], ["a", "b", "c", "d"]],
            "inertia_lost": [0.1, 0.2, 0.7],
        }
    )
    drawn = draw(charts.dendrogram(merges))
    lines = [branch["datum"] for branch in drawn.of("branch")]
    joins = {(line["x"], line["y"], line["y2"]) for line in lines if line["y"] != line["y2"]}
    assert joins == {(0.1, 0.5, 1.5), (0.2, 2.5, 3.5), (0.7, 1, 3)}
    assert drawn.texts("axis-label")[-4:] == ["a", "c", "b", "d"]
    assert "a and 1 more" in draw(charts.dendrogram(merges, top=3)).texts("axis-label")


def test_mca_categories_are_coloured_by_variable_and_told_apart(draw, mca):
    drawn = draw(mca.plot.map())
    drawn.assert_true_map()
    assert {"q1: long", "q1: short", "q2: long", "q2: short", "daily"} <= set(drawn.labels)
    color = {name: point["color"] for name, point in drawn.points.items()}
    assert color["q1: long"] == color["q1: short"] != color["q2: long"]
    assert len(set(color.values())) == 5


def test_an_enums_levels_are_joined_in_its_own_order(draw, mca):
    drawn = draw(mca.plot.map(ordered=["often"]))
    stops = [drawn.centre(level) for level in ("never", "sometimes", "daily")]
    paths = [path["corners"] for path in drawn.of("path")]
    np.testing.assert_allclose(paths, [stops[:2], stops[1:]], atol=0.01)


def test_respondents_are_a_cloud_or_a_density(draw, mca):
    dots = draw(mca.plot.map(respondents=True)).of("cloud")
    assert len({tuple(dot["centre"]) for dot in dots}) == 300
    drawn = draw(mca.plot.map(respondents="density"))
    assert drawn.of("density")
    assert "density of 300 records" in drawn.subtitle


def test_clustered_respondents_surround_their_labelled_means(draw, mca):
    drawn = draw(mca.plot.map(clusters=3))
    for number, size in mca.cluster(k=3)["cluster"].value_counts().iter_rows():
        mean = drawn.points[f"Cluster {number}"]
        assert sum(dot["color"] == mean["color"] for dot in drawn.of("cloud")) == size
        assert_is_mean_of_its_colour(mean, drawn)


def test_variables_lie_at_their_eta2_or_squared_correlation(draw, mca):
    drawn = draw(mca.plot.variables())
    drawn.assert_true_map()
    first = dict(mca.variables().select("variable", "dim_1").rows())
    first["age"] **= 2
    assert {name: p["datum"]["x"] for name, p in drawn.points.items()} == pytest.approx(first)


def test_each_group_lies_at_the_mean_of_the_records_in_its_colour(draw):
    drawn = draw(polars_ca.discriminant(survey(), QUESTIONS, "region").plot.map())
    drawn.assert_true_map()
    assert sorted(drawn.labels) == ["middle", "north", "south"]
    for group in drawn.points.values():
        assert_is_mean_of_its_colour(group, drawn)


@pytest.mark.parametrize("scaling", ["column_principal", "row_principal"])
def test_a_triplot_stretches_all_arrows_alike_and_draws_factors_as_centroids(draw, scaling):
    fit = polars_ca.cca(community(), "site", "species", "n", constraints=["moisture", "pH", "use"])
    drawn = draw(fit.plot.triplot(scaling))
    drawn.assert_true_map()
    assert {"moisture", "pH", "use: hay", "use: pasture", "s0", "sp0"} <= set(drawn.labels)
    runs = np.array([np.diff(arrow["corners"], axis=0)[0] for arrow in drawn.of("arrow")])
    truth = fit.arrows(scaling).filter(pl.col("variable") != "use").select("dim_1", "dim_2")
    stretch = runs / drawn.pixels_per_unit()[0] / (truth.to_numpy() * (1, -1))
    np.testing.assert_allclose(stretch, stretch[0, 0], rtol=1e-2)
    assert f"drawn at {stretch[0, 0]:.2g} times" in drawn.subtitle


def test_a_triplot_of_one_constraint_is_a_strip(draw):
    fit = polars_ca.cca(community(), "site", "species", "n", constraints=["moisture"])
    drawn = draw(fit.plot.triplot())
    drawn.assert_legible()
    assert len(drawn.labels) == 16 + 12 + 1
    assert len(drawn.of("arrow")) == len(drawn.texts("axis-title")) == 1


def test_the_dca_map_is_in_sd_units_and_has_no_charts_of_inertia(draw):
    fit = polars_ca.dca(community(), "site", "species", "n")
    drawn = draw(fit.plot.map())
    drawn.assert_true_map()
    assert drawn.texts("axis-title") == ["DCA axis 1 (SD units)", "DCA axis 2 (SD units)"]
    across = np.ptp([drawn.centre(site)[0] for site in fit.rows()["site"]])
    length = fit.eigenvalues()["axis_length"][0]
    assert across / drawn.pixels_per_unit()[0, 0] == pytest.approx(length)
    assert not hasattr(fit.plot, "scree")


def test_a_variables_supplementary_levels_have_its_colour_and_shape():
    points = pl.DataFrame(
        {"variable": list("aabbbc"), "label": list("uvwxyz"), "side": "column"}
    ).with_columns(supplementary=pl.col("label") >= "y")
    looks = series_looks(with_series(points))
    assert looks["b (supplementary)"] == looks["b"]
    assert len({looks[name][0] for name in ("a", "b", "c (supplementary)")}) == 3
