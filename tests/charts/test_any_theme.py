"""Dark backgrounds, themes, styles, brand colours and brushes."""

import altair as alt
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError
from tests.charts.rendering import contrast
from tests.oracles import published

OUR_TEXT = ("label", "value", "title-subtitle")


@pytest.mark.parametrize(
    ("background", "grounds"),
    [("white", ["#fff"]), ("#333", ["#333"]), ("transparent", ["#fff", "#333"])],
)
def test_our_text_stands_out_from_any_background(draw, readership, background, grounds):
    colors = ["#ffee00", "#000044"]
    drawn = draw(
        readership.plot.map(colors=colors) | readership.plot.scree(), background=background
    )
    assert len(drawn.of(*OUR_TEXT)) > 10
    assert min(contrast(t["color"], g) for t in drawn.of(*OUR_TEXT) for g in grounds) >= 3


@pytest.mark.parametrize(("chart", "patch"), [("residuals", "cell"), ("profiles", "bar")])
def test_figures_stand_out_from_the_patch_that_they_lie_on(draw, readership, chart, patch):
    drawn = draw(getattr(readership.plot, chart)(colors=["#001155", "#ffdd00"]))
    assert len(drawn.of("value")) >= 14
    for text in drawn.of("value"):
        (x, y), patches = text["centre"], drawn.of(patch)
        (under,) = (
            p["color"]
            for p in patches
            if p["corners"][0][0] < x < p["corners"][2][0]
            and p["corners"][0][1] < y < p["corners"][2][1]
        )
        assert contrast(text["color"], under) >= 3


def test_styles_and_configuration_beat_our_looks_also_in_a_concatenation(draw, readership):
    styles = {
        "ca-label": {"fontSize": 14, "color": "green"},
        "ca-arrow": {"strokeWidth": 4},
        "ca-point": {"size": 200},
        "ca-bar": {"fill": "pink"},
    }
    both = (readership.plot.biplot() | readership.plot.scree()).configure(style=styles)
    both = both.configure_axis(grid=True, labelFontSize=18)
    drawn = draw(both.configure_title(fontSize=26, subtitleColor="red"))

    def looks(role, name):
        return {item[name] for item in drawn.of(role)}

    assert (looks("label", "fontSize"), looks("label", "color")) == ({14}, {"green"})
    assert (looks("arrow", "strokeWidth"), looks("point", "size")) == ({4}, {200})
    assert (looks("axis-label", "fontSize"), looks("title-text", "fontSize")) == ({18}, {26})
    assert (looks("title-subtitle", "color"), looks("bar", "color")) == ({"red"}, {"pink"})
    assert len({str(line["panel"]) for line in drawn.of("axis-grid")}) == 4


def test_a_theme_gives_its_palette_font_and_styles(draw, readership):
    config = {"font": "Georgia", "range": {"category": ["teal", "gold"]}}
    config["style"] = {"ca-label": {"fontSize": 9}}
    alt.theme.register("brand", enable=False)(lambda: {"config": config})
    try:
        with alt.theme.enable("brand"):
            chart = readership.plot.map()
            drawn, text = draw(chart), chart.to_json()
    finally:
        alt.theme.unregister("brand")
    assert (drawn.points["Some primary"]["color"], drawn.points["Glance"]["color"]) == (
        "teal",
        "gold",
    )
    assert {label["fontSize"] for label in drawn.of("label")} == {9}
    assert "Arial" not in text
    assert "#0072B2" not in text


def test_colors_go_to_the_values_series_or_points_that_they_name(draw, letters):
    authors = published("letters")[0].select("sample", "author").unique()
    for options, point, other in (
        ({"colors": {"Mark Twain": "red", "Absent": "blue"}, "color": "author"}, "MT1", "CD1"),
        ({"colors": {"letter": "red"}}, "W", "CD1"),
        ({"colors": {"MT1": "red"}}, "MT1", "MT2"),
    ):
        points = draw(letters.plot.map(join=authors, labels=None, **options)).points
        assert points[point]["color"] == "red" != points[other]["color"]


@pytest.mark.parametrize(
    ("colors", "message"),
    [("red", "give a list"), (["redd"], "not a colour"), ({"Glanse": "red"}, "chart colours")],
)
def test_bad_colors_are_refused(readership, colors, message):
    with pytest.raises(CAError, match=message):
        readership.plot.map(colors=colors)


def test_an_axis_title_takes_the_place_of_ours(draw, readership):
    chart = readership.plot.map(y_title="Depth").encode(x=alt.X("x:Q", title="Price"))
    scree = readership.plot.scree(x_title=None).encode(y=alt.Y(title="Part"))
    assert draw(chart | scree).texts("axis-title") == ["Price", "Depth", "Part"]


def test_a_brush_selects_by_the_columns_of_the_result_frames(draw, vega_page, letters):
    drawn = draw(letters.plot.map(dims=(1, 3)).add_params(alt.selection_interval(name="brush")))
    vega_page.mouse.move(*drawn.centre("MT2") - 4)
    vega_page.mouse.down()
    vega_page.mouse.move(*drawn.centre("MT2") + 4)
    vega_page.mouse.up()
    brush = vega_page.evaluate("window.shown.signal('brush')")
    assert set(brush) == {"dim_1", "dim_3"}
    inside = (pl.col(name).is_between(*sorted(ends)) for name, ends in brush.items())
    assert letters.rows().filter(inside)["sample"].to_list() == ["MT2"]


def test_a_layer_written_against_x_and_y_lands_on_the_map(draw):
    fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
    own = alt.Chart(fit.rows().head(1).select(x="dim_1", y="dim_2")).mark_point(style="ca-own")
    drawn = draw(fit.plot.map() + own.encode(x="x", y="y"))
    assert drawn.of("own")[0]["centre"] == pytest.approx(drawn.centre("a"))
