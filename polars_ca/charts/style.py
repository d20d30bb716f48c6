"""Colours, headings and the few Altair idioms that every chart shares."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, TypeVar

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.layout.text import FONT, shortened, text_width, wrapped
from polars_ca.charts.options import ChartOptions
from polars_ca.charts.palette import GREY as GREY
from polars_ca.charts.palette import PALE as PALE
from polars_ca.charts.palette import PALETTE as PALETTE
from polars_ca.charts.palette import QUIET_TEXT
from polars_ca.charts.palette import TEXT as TEXT
from polars_ca.charts.showing import (
    SUBTITLE_SIZE,
    TITLE_SIZE,
    FittedHeight,
    Heading,
    Layers,
    heading_room,
)

_RAMP = ("#4d9bd0", "#a9d2ea", "#f2ead3", "#f6bd7c", "#e5803f")
_ENDS_A_SCRIPT = r"(?i)<(/script|!--)"
_NOT_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
_LONGEST_NAME = 200

Whole = TypeVar("Whole", alt.LayerChart, alt.ConcatChart)


def ramp(count: int) -> list[str]:
    """Colours in order from blue through cream to orange, all light enough for dark text."""
    stops = np.array([list(bytes.fromhex(color[1:])) for color in _RAMP])
    places = np.linspace(0, len(stops) - 1, count)
    parts = [np.interp(places, np.arange(len(stops)), channel).round() for channel in stops.T]
    return ["#" + bytes(map(int, color)).hex() for color in zip(*parts, strict=True)]


def inert(text: str) -> str:
    """Text that cannot end the script in which Altair saves a page, nor abort vl-convert."""
    return re.sub(_NOT_XML, "\ufffd", re.sub(_ENDS_A_SCRIPT, "<\u2060\\1", text))


def lookup(keys: Iterable[str], outputs: Iterable[Any]) -> alt.Scale:
    """The scale that gives each key of a `drawn` frame its colour or shape."""
    return alt.Scale(domain=[inert(key) for key in keys], range=list(outputs))


def drawn(frame: pl.DataFrame) -> alt.Chart:
    """A chart of `frame` as plain values, to which Altair's limit on rows does not apply."""
    values = frame.with_columns(
        pl.col(pl.Float64, pl.Float32).fill_nan(None),
        pl.col(pl.String)
        .str.replace_all(_ENDS_A_SCRIPT, "<\u2060${1}")
        .str.replace_all(_NOT_XML, "\ufffd"),
    ).to_dicts()
    return alt.Chart({"values": values})


def tooltip(field: str, title: str, number_format: str | None = None) -> alt.Tooltip:
    # Vega-Lite pastes the title into an expression. The last space keeps a column called
    # "title" or "image" from meaning something to vega-tooltip.
    title = " ".join(inert(title).replace("\\", "∖").replace('"', "″").split()) + " "
    if number_format is None:
        return alt.Tooltip(f"{field}:N", title=title)
    return alt.Tooltip(f"{field}:Q", title=title, format=number_format)


def axis(title: str | None, **properties: Any) -> alt.Axis:
    look: dict[str, Any] = {"grid": False, "labelFlush": False, "titleFontWeight": "normal"}
    look["labelSeparation"] = 4
    if "values" in properties:
        # Vega thins out given values to its own idea of how many ticks there should be.
        look["tickCount"] = len(properties["values"]) + 1
    return alt.Axis(title=title, **(look | properties))


def category_axis(
    names: Mapping[int, str], title: str | None = None, *, down: bool = True, **properties: Any
) -> dict[str, Any]:
    """The `scale` and `axis` on which `names[i]` spans i to i + 1, downwards or to the right.

    Positions are numbers, not the names, so that names may repeat and hold any text.
    """
    texts = [shortened(names.get(i, ""), 11, _LONGEST_NAME) for i in range(max(names) + 1)]
    # One string, since Vega fails on an expression with a literal such as "constructor".
    listed = json.dumps(inert("\n".join(texts) + "\n"))
    guide = axis(
        title,
        values=[i + 0.5 for i in names],
        labelExpr=f"split({listed}, '\\n')[floor(datum.value)]",
        labelLimit=0,
        labelFont=FONT,
        maxExtent=round(max(text_width(text, 11) for text in texts)) + 10,
        labelOverlap=False,
        labelPadding=6,
        ticks=False,
        domain=False,
        **properties,
    )
    scale = alt.Scale(domain=[0, len(texts)], nice=False, reverse=down)
    return {"axis": guide, "scale": scale}


def legend(title: str | None, **properties: Any) -> alt.Legend:
    properties.setdefault("labelLimit", 240)
    return alt.Legend(title=title and inert(title), **properties)


def layered(layers: Sequence[alt.Chart], width: int, height: int) -> alt.LayerChart:
    """Layers that keep their own legends, so that they hold when users combine charts."""
    chart = Layers(layer=list(layers), width=width, height=height)
    own = dict.fromkeys(("color", "stroke", "shape", "size", "opacity"), "independent")
    chart.resolve = alt.Resolve(scale=own)
    # In the shared encoding, a title gives way to `encode()`; on a layer, the two are joined.
    titles = {}
    for layer, name in product(chart.layer, "xy"):
        channel = layer.encoding and layer.encoding[name]
        guide = getattr(channel, "_kwds", {}).get("axis")
        if isinstance(guide, alt.Axis) and guide.title is not alt.Undefined:
            titles[name], guide.title = {"title": guide.title}, alt.Undefined
    chart.encoding = alt.SharedEncoding(**titles)
    return chart


def headed(
    chart: Whole, options: ChartOptions, title: str, reading: str, notes: Sequence[str], width: int
) -> Whole:
    """Add the title, the line on how to read the chart, and notes on what it leaves out."""
    paragraphs = [options.get("subtitle", reading) or "", " ".join(notes)]
    room = max(heading_room(width), 500)
    lines = [line for text in paragraphs for line in wrapped(inert(text), SUBTITLE_SIZE, room)]
    heading = wrapped(inert(options.get("title", title) or ""), TITLE_SIZE, room)
    if heading or lines:
        chart.title = Heading(
            text=heading or "",
            subtitle=lines,
            anchor="start",
            offset=10,
            subtitleFont=FONT,
            subtitleFontSize=SUBTITLE_SIZE,
            subtitleColor=QUIET_TEXT,
            subtitlePadding=5,
        )
    for panel in chart.concat if isinstance(chart, alt.ConcatChart) else [chart]:
        if "height" not in options:
            panel.height = FittedHeight(panel.height)
        for name in "xy":
            if f"{name}_title" in options:
                text = options.get(f"{name}_title")
                panel.encoding[name] = {"title": inert(text) if isinstance(text, str) else None}
    return chart
