"""The explorer's map: points that take a residual's colour, and labels placed as it moves."""

from typing import Any

import altair as alt
import polars as pl

from polars_ca.charts.appearance import series_looks
from polars_ca.charts.explorer.contents import SHADES
from polars_ca.charts.explorer.controls import HAS_PICK, IS_PICKED, selections
from polars_ca.charts.explorer.writing import caption
from polars_ca.charts.layout.text import FONT
from polars_ca.charts.palette import GREY, QUIET_LINE, QUIET_TEXT, TEXT
from polars_ca.charts.style import axis, legend, lookup, tooltip

LESS, MORE = "#b2182b", "#2166ac"  # as in the heat map of residuals
_NEUTRAL = "#efefef"
_MOST_LABELS = 40
_LABEL_LIMIT, _LETTER_WIDTH, _LINE_HEIGHT, _LIFT = 130, 6.2, 12, 12
_BUSY = 150
# `inert` puts a word joiner into "</script", which nobody types.
_FOUND = (
    "(needle != '' && indexof(lower(replace(datum.name, regexp('\u2060', 'g'), '')), needle) >= 0)"
)
_DIMMED = "(needle != '' && !datum.found)"


def plane(
    points: pl.DataFrame, limit: float, width: int, height: int, *, is_strip: bool
) -> alt.LayerChart:
    # No marker is hollow here, so supplementary levels keep looks of their own.
    looks = series_looks(points.drop("variable"))
    colors, shapes = (lookup(looks, part) for part in zip(*looks.values(), strict=True))
    has_quality = any(name.startswith("cos2_") for name in points.columns)
    measured = _measured(limit, faces_itself=points["side"].n_unique() == 1)
    shown = measured.transform_filter("!datum.hidden")
    x, y = (
        channel(
            f"{name}:Q",
            scale={"domain": {"expr": f"frame_{name}"}, "nice": False, "zero": False},
            axis=guide,
        )
        for channel, name, guide in (
            (alt.X, "x", axis(None, tickCount=width // 80)),
            (
                alt.Y,
                "y",
                None
                if is_strip
                else axis(None, tickCount=height // 80, minExtent=34, maxExtent=34),
            ),
        )
    )
    tips = [tooltip("name", "Point"), tooltip("series", "Of"), tooltip("mass", "Mass", ".3p")]
    tips += [tooltip("quality", "Quality (cos²)", ".0%")] if has_quality else []
    area = 90 if len(points) <= _BUSY * points["group"].n_unique() else 36
    look: dict[str, Any] = {"filled": True, "clip": True, "size": area, "cursor": "pointer"}
    key = legend(
        None,
        orient="bottom",
        columns=max(width // 125, 1),
        labelLimit=125,
        offset=74,
        symbolOpacity=1,
    )
    # A pale blue or orange would pass for a residual.
    bystander = {"test": f"{HAS_PICK} && !{IS_PICKED}", "value": GREY}
    plain = shown.mark_point(style="ca-point", **look).encode(
        x,
        y,
        color=alt.Color("series:N", scale=colors, legend=key, condition=bystander),
        shape=alt.Shape("series:N", scale=shapes, legend=key),
        opacity={
            "condition": [
                {"test": IS_PICKED, "value": 1},
                {"test": "isValid(datum.shade)", "value": 0},
                {"test": _DIMMED, "value": 0.12},
                {"test": f"{HAS_PICK} && !datum.found", "value": 0.25},
            ],
            "value": 0.85,
        },
        tooltip=tips,
        description="name:N",
        order="front:Q",
    )
    ramp = alt.Scale(domain=[-limit, 0, limit], range=[LESS, _NEUTRAL, MORE], interpolate="lab")
    ramp_key = legend(
        "Residual with the clicked point",
        orient="none",
        direction="horizontal",
        legendX=0,
        legendY=height + 48,
        gradientLength=160,
        gradientThickness=8,
        titleFontWeight="normal",
    )
    larger: dict[str, Any] = look | {"size": 1.5 * area}
    shaded = (
        shown.transform_filter("isValid(datum.shade)")
        .mark_point(style="ca-residual", stroke=GREY, strokeWidth=0.6, **larger)
        .encode(
            x,
            y,
            fill=alt.Fill(
                "shade:Q", scale=ramp, legend=ramp_key if points["faced"].list.len().sum() else None
            ),
            shape=alt.Shape("series:N", scale=shapes, legend=None),
            opacity={"condition": {"test": _DIMMED, "value": 0.12}, "value": 1},
            tooltip=tips,
            description="name:N",
            order="front:Q",
        )
    )
    ring = (
        shown.transform_filter(IS_PICKED)
        .mark_point(style="ca-pick", size=220, color=TEXT, opacity=1, clip=True, aria=False)
        .encode(x, y)
    )
    origin = alt.Chart({"values": [{"x": 0, "y": 0}]}).mark_rule(
        color=QUIET_LINE, clip=True, aria=False
    )
    layers = [
        origin.encode(x),
        *([] if is_strip else [origin.encode(y)]),
        ring,
        plain.add_params(*selections()),
        shaded,
        _labels(shown, width, height).encode(x, y),
        _status(measured),
        caption("axes[shown_group][across]", width / 2, height + 28, align="center"),
        caption("axes[shown_group][upward]", -46, height / 2, align="center", angle=270),
    ]
    own = alt.Resolve(scale=dict.fromkeys(("color", "fill", "shape"), "independent"))
    return alt.LayerChart(layer=layers, width=width, height=height, resolve=own)


def _measured(limit: float, *, faces_itself: bool) -> alt.Chart:
    middle = len(SHADES) // 2
    faces = HAS_PICK if faces_itself else f"{HAS_PICK} && datum.side != picked.side[0]"
    letter = "substring(datum.shades, picked.place[0], picked.place[0] + 1) || '-'"
    both = "datum.cos2[across] + (upward == across ? 0 : datum.cos2[upward] || 0)"
    return (
        alt.Chart()
        .transform_filter("datum.group == shown_group && isValid(datum.at[across])")
        .transform_calculate(
            x="datum.at[across]",
            y="datum.at[upward] || 0",
            quality=f"isValid(datum.cos2[across]) ? min({both}, 1) : null",
            found=_FOUND,
            hidden=f"isValid(datum.quality) && datum.quality < least_quality "
            f"&& !datum.found && !{IS_PICKED}",
            level=f"{faces} ? indexof('{SHADES}', {letter}) : -1",
            shade=f"datum.level < 0 ? null : (datum.level / {middle} - 1) * {limit}",
            front=f"(datum.found ? 3 : 0) + abs(datum.shade || 0) / {limit} - datum.rank",
        )
    )


def _labels(shown: alt.Chart, width: int, height: int) -> alt.Chart:
    """A label goes above its point; below if a likelier one is there; or else nowhere."""
    half = f"min(length(datum.name) * {_LETTER_WIDTH}, {_LABEL_LIMIT}) / 2 + 2"
    ranked = (
        shown.transform_calculate(
            px=f"(datum.x - seen_x[0]) / span(seen_x) * {width}",
            py=f"(seen_y[1] - datum.y) / span(seen_y) * {height}",
            half=half,
            middle=f"clamp(datum.px, datum.half, {width} - datum.half)",
            lift=f"datum.py < {2 * _LIFT} ? {_LIFT} : -{_LIFT}",
            urgency=f"{IS_PICKED} ? -5 : -datum.front",
        )
        .transform_filter(
            f"inrange(datum.px, [0, {width}]) && inrange(datum.py, [0, {height}]) "
            f"&& (!{_DIMMED} || {IS_PICKED})"
        )
        .transform_window(turn="row_number()", sort=[{"field": "urgency"}, {"field": "id"}])
        .transform_filter(f"datum.turn <= {_MOST_LABELS}")
    )
    lowered = _with_clashes(ranked).transform_calculate(
        lift=f"datum.clashes ? {_LIFT + 1} : datum.lift"
    )
    labels: alt.Chart = (
        _with_clashes(lowered)
        .transform_filter("!datum.clashes")
        .mark_text(
            style="ca-label",
            font=FONT,
            fontSize=11,
            fontWeight=alt.ExprRef(f"{IS_PICKED} || datum.found ? 'bold' : 'normal'"),
            color=TEXT,
            dx=alt.ExprRef("datum.middle - datum.px"),
            dy=alt.ExprRef("datum.lift"),
            limit=_LABEL_LIMIT,
            clip=True,
            aria=False,
        )
        .encode(text="name:N")
    )
    return labels


def _with_clashes(labels: alt.Chart) -> alt.Chart:
    """Vega-Lite has no label layout, so each label is paired with every other."""
    everyone: Any = {"op": "values", "field": "id", "as": "rival"}
    clash = (
        "datum.rival.turn < datum.turn"
        " && abs(datum.rival.middle - datum.middle) < datum.rival.half + datum.half"
        f" && abs(datum.rival.py + datum.rival.lift - datum.py - datum.lift) < {_LINE_HEIGHT}"
    )
    return (
        labels.transform_window([everyone], frame=[None, None])
        .transform_flatten(["rival"])
        .transform_calculate(clash=f"{clash} ? 1 : 0")
        .transform_joinaggregate(clashes="sum(clash)", groupby=["id"])
        .transform_filter("datum.rival.id == datum.id")
    )


def _status(measured: alt.Chart) -> alt.Chart:
    found = "needle == '' ? '' : 'Found: ' + datum.n_found + ' of ' + datum.n + '. '"
    hidden = "datum.n_hidden ? 'Hidden: ' + datum.n_hidden + ' of ' + datum.n + '.' : ''"
    status: alt.Chart = (
        measured.transform_aggregate(n="count()", n_found="sum(found)", n_hidden="sum(hidden)")
        .transform_calculate(status=f"({found}) + ({hidden})")
        .mark_text(
            style="ca-status", align="left", x=0, y=-9, clip=False, font=FONT, color=QUIET_TEXT
        )
        .encode(text="status:N")
    )
    return status
