"""A figure as SVG, so that the page needs no script: mail previews and printers run none."""

import re
from dataclasses import dataclass
from typing import Any

import altair as alt
import vl_convert

from polars_ca.charts import Map
from polars_ca.charts.showing import CONFIG
from polars_ca.report.blocks import Figure

_HALF_WIDTH = 300
_PHONE_WIDTH = 300
_PANELS_ACROSS = 2
VEGA_LITE = alt.SCHEMA_VERSION.removeprefix("v").rpartition(".")[0]


@dataclass(frozen=True)
class Picture:
    svg: str
    width: float
    height: float
    caption: str


@dataclass(frozen=True)
class Drawing:
    title: str
    pictures: dict[str, Picture]
    """By the screens that show them: "any", or else "wide" and "narrow"."""


def drawing(figure: Figure, name: str) -> Drawing:
    """`name` is unique in the page."""
    chart = figure.draw(width=_HALF_WIDTH) if figure.layout == "half" else figure.draw()
    title = figure.title or " ".join(chart.title.text)
    if figure.layout != "map":
        return Drawing(title, {"any": _picture(chart, name)})
    # A map that merely shrank would have labels too small to read, so they are placed afresh.
    narrow = _picture(figure.draw(width=_PHONE_WIDTH, font_size=10), f"{name}-narrow", across=1)
    return Drawing(title, {"wide": _picture(chart, name), "narrow": narrow})


def plain_spec(chart: Map) -> dict[str, Any]:
    # Written as a part of something, a chart ignores the notebook's theme and data transformer,
    # which would put pale text on the white page or send the data to files.
    datasets: dict[str, Any] = {}
    context = {"top_level": False, "pre_transform": False, "datasets": datasets, CONFIG: {}}
    return chart.to_dict(validate=False, context=context) | {"datasets": datasets}


def _picture(chart: Map, name: str, across: int = _PANELS_ACROSS) -> Picture:
    spec = plain_spec(chart)
    # As the page's own text, the heading wraps to the screen.
    heading = spec.pop("title")
    if "concat" in spec:
        spec["columns"] = across
    svg = vl_convert.vegalite_to_svg(spec, vl_version=VEGA_LITE, allowed_base_urls=[])
    width, height = map(float, re.findall(r' (?:width|height)="([\d.]+)"', svg[: svg.index(">")]))
    return Picture(_with_own_ids(svg, name), width, height, " ".join(heading["subtitle"]))


def _with_own_ids(svg: str, name: str) -> str:
    """Every chart numbers its clips and gradients alike, yet a page has one set of ids."""

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|="url\(#)', rf"\g<1>{name}-", tag[0])

    return re.sub(r"<[^>]+>", renamed, svg)
