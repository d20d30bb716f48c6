"""VegaFusion has a parser of its own, which takes less than Vega does."""

import io
import runpy

import altair as alt

from tests.oracles import ROOT


def picture(chart):
    chart.save(file := io.BytesIO(), format="png")
    return file.getvalue()


def test_every_chart_of_the_gallery_is_the_same_picture_under_vegafusion():
    charts = runpy.run_path(ROOT / "examples" / "gallery.py")["gallery"]()
    plain = {name: picture(chart) for name, chart in charts.items()}
    with alt.data_transformers.enable("vegafusion"):
        assert [name for name, chart in charts.items() if picture(chart) != plain[name]] == []
