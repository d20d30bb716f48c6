"""Charts are ordinary Altair charts, and whatever the user's text says, it stays text."""

import subprocess
import sys

import altair as alt
import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, charts
from polars_ca.charts.layout.text import text_width
from tests.charts.generated import scattered, tracker
from tests.oracles import ROOT

ROW, COL, JOINED = "brand.name[0]", 'it\'s "x" <i>\\', "品牌 ['a'] \"b\" \\"
ROWS = ["a.b[0]", 'say "hi"', "</script><b>bold</b>", "back\\slash's", "constructor"]
COLS = ["東京の喫茶店", "한국어 ＷＩＤＥ", "ЖЩЮ широкий", "&amp; 😀 é", "__proto__"]


@pytest.fixture(scope="module")
def awkward():
    counts = np.random.default_rng(0).integers(5, 60, 25)
    data = pl.DataFrame({ROW: np.repeat(ROWS, 5), COL: COLS * 5, "n": counts})
    return polars_ca.fit(data, ROW, COL, "n")


def test_awkward_labels_and_column_names_stay_text_on_maps(draw, awkward):
    kinds = pl.DataFrame({ROW: ROWS, JOINED: COLS})
    drawn = draw(awkward.plot.map(join=kinds, color=JOINED, width=300))
    drawn.assert_true_map()
    assert sorted(drawn.labels) == sorted(ROWS + COLS)
    assert {ROW, COL, JOINED, *COLS} <= set(drawn.texts("legend-label", "legend-title"))
    draw(awkward.plot.moon()).assert_legible()


@pytest.mark.parametrize("name", ["contributions", "cos2", "residuals", "profiles"])
def test_awkward_labels_stay_text_on_axes(draw, awkward, name):
    drawn = draw(getattr(awkward.plot, name)())
    assert set(ROWS + COLS) <= set(drawn.texts("axis-label", "legend-label"))
    assert drawn.cut_off() == []


def test_a_saved_page_survives_a_label_that_closes_a_script(browser, awkward, tmp_path):
    awkward.plot.map().save(tmp_path / "map.html", inline=True, embed_options={"renderer": "svg"})
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "map.html").as_uri())
        page.wait_for_selector("svg text", state="attached", timeout=10_000)
        texts = page.locator("svg text").all_text_contents()
        assert set(ROWS) <= {text.replace("\u2060", "") for text in texts}
        assert page.locator("b").count() == 0


def test_estimated_widths_cover_the_real_ones(draw):
    texts = ["WWWMMM@@%%", "illicit fjörd", "0123456789", "The quick brown fox", "ΩΨΦ ωψφ", *COLS]
    for label in draw(charts.map(scattered(texts))).of("label"):
        real = np.ptp(np.array(label["corners"])[:, 0])
        assert real <= text_width(label["text"], 11) + 2, label["text"]


def test_a_users_layer_lands_on_the_maps_own_scales(draw, readership):
    rings = alt.Chart(readership.rows().head(1)).mark_point(style="ca-own")
    drawn = draw(readership.plot.map() + rings.encode(x="dim_1", y="dim_2", color="education"))
    drawn.assert_true_map()
    first = readership.rows()["education"][0]
    np.testing.assert_allclose(drawn.of("own")[0]["centre"], drawn.centre(first), atol=0.01)
    assert all(title.endswith("of inertia)") for title in drawn.texts("axis-title"))


def test_concatenated_and_themed_charts_keep_their_own_scales_and_colours(
    draw, readership, letters
):
    both = (readership.plot.map() | letters.plot.map()) & letters.plot.contributions()
    drawn = draw(both.configure_axis(labelColor="green"))
    drawn.assert_legible()
    np.testing.assert_allclose(*drawn.pixels_per_unit().T, rtol=1e-4)
    assert drawn.points["Glance"]["color"] == drawn.points["W"]["color"]
    assert {label["color"] for label in drawn.of("axis-label")} == {"green"}


def test_labels_follow_their_points_when_the_user_zooms(draw, vega_page, readership):
    before = draw(readership.plot.map().interactive())
    label = vega_page.locator("svg text", has_text="Some secondary")
    start = label.bounding_box()
    vega_page.mouse.move(*before.centre("Some secondary"))
    other = vega_page.locator("svg text", has_text="Glance").element_handle()
    was = other.get_attribute("transform")
    vega_page.mouse.wheel(0, -300)
    vega_page.wait_for_function(
        "([e, was]) => e.getAttribute('transform') !== was", arg=[other, was]
    )
    assert label.bounding_box() == pytest.approx(start, abs=1)


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_charts_save_as_pictures(readership, tmp_path, suffix, start):
    path = tmp_path / f"biplot.{suffix}"
    readership.plot.biplot().save(path)
    assert path.read_bytes().startswith(start)


def test_fitting_does_not_load_altair():
    code = "import sys, polars_ca; polars_ca.fit_matrix([[3, 1], [1, 3]]); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "altair" not in run.stdout.split()


@pytest.mark.parametrize(
    ("chart", "arguments", "message"),
    [
        ("map", {"dims": (1, 3)}, "no dimension 3"),
        ("map", {"dims": (1, 1)}, "two different"),
        ("map", {"labels": ["Glanse"]}, "did you mean 'Glance'"),
        ("map", {"labels": "Glance"}, "a list such as"),
        ("map", {"labels": -1}, "whole number"),
        ("map", {"colour": "mass"}, "did you mean 'color'"),
        ("map", {"color": "segment"}, "no column 'segment'"),
        ("map", {"size": "label"}, "non-negative numbers"),
        ("map", {"zoom": 0}, "positive magnification"),
        ("map", {"zoom": ((5, 6), (5, 6))}, "no point"),
        ("map", {"width": 10}, "`width`"),
        ("map", {"color": "a", "join": pl.DataFrame({"a": [1]})}, "no key column"),
        (
            "map",
            {"color": "a", "join": pl.DataFrame({"education": "Some primary", "a": [1, 2]})},
            "repeats",
        ),
        ("map", {"ellipses": 0.95}, "`ellipses` cannot be"),
        ("biplot", {"scaling": "principal"}, "makes no biplot"),
        ("angle", {"row": "Glance", "col": "Glance"}, "no row label 'Glance'"),
        ("projection", {"label": "Glance", "scaling": "row_gabriel"}, "does not give the table"),
        ("residuals", {"kind": "indexd"}, "did you mean 'indexed'"),
        ("contributions", {"dim": 0}, "no dimension 0"),
        ("moon", {"dims": 1}, "two dimensions"),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(readership, chart, arguments, message):
    with pytest.raises(CAError, match=message):
        getattr(readership.plot, chart)(**arguments)


def test_the_wrong_frame_is_refused_with_the_right_one(readership):
    with pytest.raises(CAError, match=r"(?s)lacks 'label'.*fit\.tidy"):
        charts.map(readership.eigenvalues())
    with pytest.raises(CAError, match="the frame is empty"):
        charts.map(readership.tidy().clear())


def test_a_chart_of_a_frame_of_several_analyses_points_to_their_groups():
    fit = polars_ca.fit(tracker(), "brand", "attribute", "n", by="market")
    with pytest.raises(CAError, match=r"fit\.group"):
        charts.scree(fit.eigenvalues())


def test_a_table_with_no_association_has_no_map_but_has_profiles():
    with pytest.warns(polars_ca.CAWarning):
        fit = polars_ca.fit_matrix([[1, 2], [2, 4]])
    with pytest.raises(CAError, match="nothing to draw"):
        fit.plot.map()
    assert fit.plot.profiles().to_dict()["layer"]


def test_control_characters_do_not_abort_an_export(tmp_path):
    """In a process of its own, since vl-convert would take the test run down with it."""
    script = """
import polars as pl, polars_ca
rows, cols = ["a\\x00", "b\\x1b", "c\\uffff"], ["x\\x08", "y\\x0b", "z"]
counts = [9, 2, 3, 4, 8, 1, 2, 5, 9]
data = pl.DataFrame({"r\\x01": sorted(rows * 3), "c\\x02": cols * 3, "n": counts})
fit, survey = data.ca.fit("r\\x01", "c\\x02", "n"), data.ca.mca(data.columns[:2], weight="n")
names = "map biplot moon contributions cos2 residuals profiles dendrogram".split()
charts = [getattr(fit.plot, name)() for name in names] + [fit.plot.angle(rows[0], cols[0])]
charts += [fit.plot.map(color="r\\x01", title="\\x03"), fit.plot.projection(rows[1])]
for chart in [*charts, survey.plot.map(), survey.plot.variables()]:
    chart.save("chart.svg")
    assert "\\ufffd" in open("chart.svg", encoding="utf-8").read()
fit.report("report.html")
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
