"""Altair's charts, with the choices that must wait until one is written out.

A chart cannot carry defaults in a `config`, since Altair then refuses to combine it; and what a
mark states outright beats any theme. So our looks are stated outright, and withdrawn here
wherever a theme or `configure` has its own. The heading and legends are also fitted here to the
room that the chart will have.
"""

from collections.abc import Sequence
from typing import Any

import altair as alt
from altair.utils import update_nested

from polars_ca.charts.layout.resizing import with_size
from polars_ca.charts.layout.text import rewrapped, text_width
from polars_ca.charts.palette import in_theme

SUBTITLE_SIZE, TITLE_SIZE = 11, 16
NARROW = 310
"""Pixels of text that fit a phone, or one of two columns on a page."""
CONFIG = "polars_ca_config"
"""The entry of Altair's `context` that holds the top chart's config and theme."""
_LINE = 16
_AXIS_AND_PADDING = 75
_USUAL_INDENT = 60
_LEGEND_PLACES = ("bottom", "top", "right")


class FittedHeight(int):
    """A frame's height that the user did not choose."""


class Heading(alt.TitleParams):
    """Our own title. One that the user sets is left as it is."""


class _Whole:
    """Hands a `configure` down to our charts within, also through `|` and `&`."""

    def to_dict(self: Any, *args: Any, context: Any = None, **kwargs: Any) -> Any:
        context = dict(context or {})
        if context.get("top_level", True):
            own = {} if self.config is alt.Undefined else _plain(self.config)
            context[CONFIG] = update_nested(_theme_config(), own, copy=True)
        chart = self._shown(context[CONFIG] if CONFIG in context else _theme_config(), context)
        return super(_Whole, chart).to_dict(*args, context=context, **kwargs)  # type: ignore[misc]

    def _shown(self: Any, config: dict[str, Any], context: dict[str, Any]) -> Any:
        chart = self.copy(deep=["title"])
        _restyle_title(chart, config)
        return chart

    def __or__(self, other: Any) -> Any:
        return _ours(super().__or__(other))  # type: ignore[misc]

    def __and__(self, other: Any) -> Any:
        return _ours(super().__and__(other))  # type: ignore[misc]


class Layers(_Whole, alt.LayerChart):
    def _shown(self, config: dict[str, Any], context: dict[str, Any]) -> "Layers":
        chart = self.copy(deep=True, ignore=["data"])
        units = [unit for unit in chart.layer if isinstance(unit, alt.Chart)]
        for unit in units:
            _restyle_unit(unit, config)
        with_size(
            [_fields(unit).get(part) for unit in units for part in ("mark", "encoding")],
            chart.width,
            chart.height,
        )

        # Altair's own `save` and display say how to treat the data, and show a chart at its own
        # size. Any other caller may be a host that goes on to squeeze it into a column.
        hosted = "pre_transform" not in context
        squeezed = hosted or not isinstance(chart.width, int) or "fit" in str(chart.autosize)
        lines = _rewrap(chart, NARROW if squeezed else chart.width, config, squeezed)
        if squeezed:
            lines += _fold_legends(units, config)
        _restyle_title(chart, config)
        if isinstance(chart.height, FittedHeight):
            # Such a host takes the height for that of the whole picture.
            chart.height = int(chart.height) + hosted * (_LINE * lines + _AXIS_AND_PADDING)
        return chart


class Panels(_Whole, alt.ConcatChart):
    pass


class _Beside(_Whole, alt.HConcatChart):
    pass


class _Above(_Whole, alt.VConcatChart):
    pass


def _ours(chart: Any) -> Any:
    kinds = {alt.ConcatChart: Panels, alt.HConcatChart: _Beside, alt.VConcatChart: _Above}
    return kinds[type(chart)](**_fields(chart)) if type(chart) in kinds else chart


def heading_room(width: int) -> int:
    """How wide a heading may be above a frame of this width."""
    return max(width + 40, NARROW)


def _theme_config() -> dict[str, Any]:
    theme = alt.theme.get()
    return dict(theme().get("config", {})) if theme else {}


def _fields(part: Any) -> dict[str, Any]:
    """The live properties of a dict or an Altair object."""
    return part if isinstance(part, dict) else getattr(part, "_kwds", {})


def _get(part: Any, *path: str) -> Any:
    for name in path:
        part = _fields(part).get(name, alt.Undefined)
    return None if part is alt.Undefined else part


def _plain(part: Any) -> Any:
    return alt.Config(**_fields(part)).to_dict(validate=False)


def _withdraw(part: Any, names: Any) -> None:
    for name in names:
        _fields(part).pop(name, None)


def _channels(unit: alt.Chart) -> list[tuple[str, Any]]:
    return list(_fields(_get(unit, "encoding")).items())


def _fonts(config: dict[str, Any]) -> list[str]:
    return ["font", "labelFont", "titleFont", "subtitleFont"] if "font" in config else []


def _restyle_unit(unit: alt.Chart, config: dict[str, Any]) -> None:
    styles = _get(unit, "mark", "style") or []
    styles = [styles] if isinstance(styles, str) else styles
    if not any(style.startswith("ca-") for style in styles):
        return
    if isinstance(themed := config.get("range", {}).get("category"), list | tuple) and themed:
        _repaint(unit, themed)
    looks: dict[str, Any] = {}
    for style in styles:
        looks |= config.get("style", {}).get(style, {})
    names = set(looks)
    kind = _get(unit, "mark", "type")
    paint = {"color", "stroke" if kind in ("rule", "line") else "fill"}
    if names & paint:
        names |= paint
    if kind == "text":
        names |= {name for name in config.get("text", {}) if name.startswith("font")}
    _withdraw(unit.mark, [*names, *_fonts(config)])
    # Vega-Lite's own default colour would beat a style's `fill` or `stroke`.
    _fields(unit.mark).update({name: looks[name] for name in sorted(paint & looks.keys())})
    for name, channel in _channels(unit):
        is_a_look = name in ("color", "fill", "stroke") or _get(channel, "value") is not None
        if name in names and is_a_look and name not in ("x", "y", "opacity"):
            _withdraw(unit.encoding, [name])
        axes = [*config.get("axis", {}), *config.get(f"axis{name.upper()}", {})]
        _withdraw(_get(channel, "axis"), [*axes, *_fonts(config)])
        _withdraw(_get(channel, "legend"), config.get("legend", {}))


def _repaint(unit: alt.Chart, themed: Sequence[str]) -> None:
    """Swap our palette for a theme's, wherever a layer holds it."""
    if (color := _get(unit, "mark", "color")) is not None:
        _fields(unit.mark)["color"] = in_theme(color, themed)
    for _, channel in _channels(unit):
        if isinstance(colors := _get(channel, "scale", "range"), list):
            _fields(_get(channel, "scale"))["range"] = [in_theme(one, themed) for one in colors]
    if (rows := _get(unit, "data", "values")) and "paint" in rows[0]:
        unit.data = {"values": [row | {"paint": in_theme(row["paint"], themed)} for row in rows]}


def _restyle_title(chart: Any, config: dict[str, Any]) -> None:
    if isinstance(chart.title, Heading):
        _withdraw(chart.title, [*config.get("title", {}), *_fonts(config)])
        if alt.data_transformers.active == "vegafusion" and isinstance(chart.title.text, list):
            chart.title.text = " ".join(chart.title.text)  # its parser takes no list here


def _rewrap(chart: Layers, width: Any, config: dict[str, Any], squeezed: bool) -> int:
    """Break the heading for this width, and count its lines."""
    if not isinstance(chart.title, Heading):
        return 0
    title, look, count = _fields(chart.title), config.get("title", {}), 0
    room = width if squeezed else heading_room(width)
    sizes = {"text": ("fontSize", TITLE_SIZE), "subtitle": ("subtitleFontSize", SUBTITLE_SIZE)}
    for part, (name, usual) in sizes.items():
        if isinstance(title.get(part), list):
            size = look[name] if isinstance(look.get(name), int | float) else usual
            title[part] = rewrapped(title[part], size, room)
            count += len(title[part])
    return count


def _fold_legends(units: list[alt.Chart], config: dict[str, Any]) -> int:
    """Move legends from the side, where they would leave no frame, and count their lines."""
    places: dict[Any, str] = {}
    lines: dict[Any, int] = {}
    # A legend starts where the frame does, after the labels of the upright axis.
    indent = max(
        _get(unit, "encoding", "y", "axis", "maxExtent") or _USUAL_INDENT for unit in units
    )
    room = max(NARROW + 20 - indent, 100)
    for _, channel in (pair for unit in units for pair in _channels(unit)):
        key = _fields(_get(channel, "legend"))
        if not key or "orient" in config.get("legend", {}):
            continue
        field = _get(channel, "shorthand") or _get(channel, "field")
        names = _get(key, "values") or _get(channel, "scale", "domain") or []
        widths = [min(text_width(str(name), 12), room - 24) + 24 for name in names]
        at_top = _get(key, "orient") == "top" and sum(widths) <= room
        free = [place for place in _LEGEND_PLACES if place not in places.values()] or ["right"]
        place = places.setdefault(field, "top" if at_top and "top" in free else free[0])
        if place == "right":
            continue
        key.update(orient=place, direction="horizontal", offset=8, labelLimit=room - 24)
        lines[field] = 2 + bool(_get(key, "title"))
        if all(isinstance(name, str) for name in names) and sum(widths) > room:
            key["columns"] = max(int(room // max(widths)), 1)
            lines[field] += (len(names) - 1) // key["columns"]
    return sum(lines.values())
