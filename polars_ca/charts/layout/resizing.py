"""A viewport as Vega expressions, so that a map stays true at a size that it was not built for."""

import re
from typing import Any

import numpy as np

from polars_ca.arrays import Matrix, Vector
from polars_ca.charts.layout.viewport import Viewport

_SIGNALS = ("width", "height")
_LEAST_SHARE_WITHIN_MARGINS = 0.6
_PIXELS_PER_TICK = 75
_SHRINKINGS = np.linspace(0.975, 0.1, 36)
_OVERHANG = 4
_BLANK_ROUND_LETTERS = 1.0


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
        now, margins, least = size(axis, built), 2 * view.margin[axis], _LEAST_SHARE_WITHIN_MARGINS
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


def least_magnifications(
    view: Viewport, pixels: Matrix, offsets: Matrix, sizes: Matrix, n_axes: int = 2
) -> Vector:
    """For each label, how far the map can shrink before it meets an earlier one or the edge."""
    middle, margin = np.array([view.width, view.height]) / 2, np.array(view.margin)
    halves = sizes / 2 - _BLANK_ROUND_LETTERS
    least, shown = np.zeros(len(pixels)), np.arange(len(pixels))
    for ratio in _SHRINKINGS:
        ratios = np.array([ratio, ratio if n_axes == 2 else 1])
        centres, half = (pixels[shown] - middle) * ratios + offsets[shown], halves[shown]
        within = (middle - margin) * ratios
        edge = np.minimum(within + margin, within / _LEAST_SHARE_WITHIN_MARGINS) + _OVERHANG
        kept = (np.abs(centres) + half <= edge).all(axis=1)
        meet = np.tri(len(shown), k=-1, dtype=bool)
        for at, reach in zip(centres.T, half.T, strict=True):
            meet &= np.abs(at[:, None] - at) < reach[:, None] + reach
        for label in np.flatnonzero(meet.any(axis=1)):
            kept[label] &= not (meet[label] & kept).any()
        least[shown[~kept]] = ratio + (_SHRINKINGS[0] - _SHRINKINGS[1]) / 2
        shown = shown[kept]
    return least.round(3)
