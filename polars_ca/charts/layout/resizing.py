"""A viewport as Vega expressions, so that a map stays true at a size that it was not built for."""

import re
from typing import Any

from polars_ca.charts.layout.viewport import Viewport

_SIGNALS = ("width", "height")
LEAST_SHARE_WITHIN_MARGINS = 0.6
_PIXELS_PER_TICK = 75


def size(axis: int, built: float) -> str:
    """The frame's width or height. In a concatenation the signal is 0 unless it is the panel's."""
    return f"({_SIGNALS[axis]} || {built})"


def with_size(part: Any, width: object, height: object) -> None:
    """Make every expression within `part` fall back on the size that the chart has now."""
    fields = getattr(part, "_kwds", part)
    if isinstance(fields, list):
        for item in fields:
            with_size(item, width, height)
    elif isinstance(fields, dict):
        for name, value in fields.items():
            if name not in ("expr", "test") or not isinstance(value, str):
                with_size(value, width, height)
                continue
            for axis, now in enumerate((width, height)):
                if isinstance(now, int | float):
                    built = rf"\({_SIGNALS[axis]} \|\| [\d.]+\)"
                    fields[name] = re.sub(built, size(axis, now), fields[name])


def magnification(view: Viewport, n_axes: int = 2) -> str:
    """The scale over the built one. Margins keep their pixels, since the labels in them do."""
    ratios = []
    for axis, built in enumerate((view.width, view.height)[:n_axes]):
        now, margins, least = size(axis, built), 2 * view.margin[axis], LEAST_SHARE_WITHIN_MARGINS
        within = max(built - margins, least * built)
        ratios.append(f"max({now} - {margins!r}, {least} * {now}) / {within!r}")
    return f"min({', '.join(ratios)})"


def domain(view: Viewport, axis: int, n_axes: int = 2) -> str:
    now = size(axis, (view.width, view.height)[axis])
    half = f"{now} / ({2 * view.scale!r} * {magnification(view, n_axes)})"
    return f"[{view.centre[axis]!r} - {half}, {view.centre[axis]!r} + {half}]"


def tick_count(view: Viewport, axis: int) -> str:
    """In proportion to the axis's length, which gives both axes the same step."""
    width, height = size(0, view.width), size(1, view.height)
    return f"{(width, height)[axis]} / min({_PIXELS_PER_TICK}, {height} / 3)"
