"""The explorer's panel: the clicked point's largest residuals, each with its cell."""

import json
from typing import Any

import altair as alt

from polars_ca.charts.explorer.contents import LINES, NAME_ROOM, Wording
from polars_ca.charts.explorer.controls import HAS_PICK, IS_PICKED
from polars_ca.charts.explorer.plane import LESS, MORE
from polars_ca.charts.explorer.writing import caption
from polars_ca.charts.layout.text import FONT, wrapped
from polars_ca.charts.palette import QUIET_TEXT, TEXT
from polars_ca.charts.style import tooltip

_TOP, _HEADING, _LINE, _NOTE_LINE = 30, 28, 24, 13
_FOOT = _TOP + 2 * (_HEADING + LINES * _LINE)


def listing(wording: Wording, width: int) -> alt.LayerChart:
    picked = alt.Chart().transform_filter(IS_PICKED)
    lines = (
        picked.transform_flatten(["others", "observed", "expected", "residual", "ratio"])
        .transform_calculate(size="abs(datum.residual)", more="datum.residual > 0 ? 1 : 0")
        .transform_joinaggregate(longest="max(size)", n_more="sum(more)")
        .transform_window(
            line="row_number()", groupby=["more"], sort=[{"field": "size", "order": "descending"}]
        )
        .transform_calculate(
            top=f"{_TOP} + (datum.more || !datum.n_more ? 0 : {_HEADING} + datum.n_more * {_LINE})",
            y=f"datum.top + datum.line * {_LINE} - 2",
            cell=f"{_amount('observed')} + ' vs ' + {_amount('expected')} + "
            f"(isValid(datum.ratio) ? ' (' + {_amount('ratio')} + '×)' : '')",
            heading=f"datum.more ? {json.dumps(wording.more)} : {json.dumps(wording.less)}",
        )
    )

    def written(chart: alt.Chart, field: str, x: int, y: str, **look: Any) -> alt.Chart:
        look = {"align": "left", "font": FONT, "color": TEXT, "style": f"ca-{field}"} | look
        text: alt.Chart = chart.mark_text(x=x, y=alt.ExprRef(y), **look).encode(text=f"{field}:N")
        return text

    bars = lines.mark_rect(
        style="ca-bar",
        x=0,
        x2=alt.ExprRef(f"max(datum.size / datum.longest * {width}, 1)"),
        y=alt.ExprRef("datum.y + 7"),
        y2=alt.ExprRef("datum.y + 12"),
        color=alt.ExprRef(f"datum.more ? '{MORE}' : '{LESS}'"),
    ).encode(tooltip=[tooltip("others", "With"), tooltip("residual", "Residual", ".4~r")])
    first = lines.transform_filter("datum.line == 1")
    how = f"{wording.basis} Bars and colours show the residual: {wording.formula}. It is no test."
    foot = wrapped(how if wording.basis else "", 10, width)
    quiet: dict[str, Any] = {"color": QUIET_TEXT, "baseline": "top"}
    prompt = json.dumps(wrapped(wording.prompt, 12, width))
    nothing = picked.transform_filter("!length(datum.others)").mark_text(
        text=wrapped(wording.nothing, 11, width), x=0, y=_TOP, align="left", font=FONT, **quiet
    )
    layers = [
        caption(f"{HAS_PICK} ? '' : {prompt}", 0, 0, fontSize=12, **quiet),
        written(picked, "name", 0, "6", fontSize=14, fontWeight="bold", limit=width),
        nothing,
        written(first, "heading", 0, "datum.top + 2", fontWeight="bold"),
        written(
            first.transform_calculate(key="'observed vs expected'"),
            "key",
            width,
            "datum.top + 2",
            align="right",
            fontSize=10,
            color=QUIET_TEXT,
        ),
        written(
            lines,
            "others",
            0,
            "datum.y",
            limit=alt.ExprRef(f"min({NAME_ROOM + 20}, {width} - 5.8 * length(datum.cell))"),
        ),
        written(lines, "cell", width, "datum.y", align="right"),
        bars,
        caption(
            f"{HAS_PICK} ? {json.dumps(foot)} : ''",
            0,
            _FOOT,
            fontSize=10,
            lineHeight=_NOTE_LINE,
            **quiet,
        ),
    ]
    height = _FOOT + _NOTE_LINE * len(foot)
    return alt.LayerChart(layer=layers, width=width, height=height, view={"stroke": None})


def _amount(field: str) -> str:
    value = f"datum.{field}"
    return f"format({value}, abs({value}) >= 1000 ? ',.0f' : abs({value}) >= 100 ? '.1~f' : '.3~r')"
