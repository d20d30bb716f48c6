"""Which colour each thing gets, and colours that follow a background known only when drawn."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import cycle
from typing import Any, TypeAlias

import altair as alt

from polars_ca.errors import CAError, first_few
from polars_ca.model.labels import text_of

Colors: TypeAlias = Sequence[str] | Mapping[Any, str]

# Okabe and Ito's six, which are colour-blind safe, then four more that show on black and white.
PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#7A68C8", "#B0456F", "#999933", "#8C6D31"),
)
GREY, PALE = "#8a8a8a", "#c9c9c9"

# A transparent background has no luminance, so it is neither light nor dark.
_ON_LIGHT, _ON_DARK = "luminance(background) > 0.3", "luminance(background) <= 0.3"
_NOTATION = r"#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})|(rgb|hsl)a?\([\d\s.,%]+\)"


def _by_background(light: str, dark: str) -> alt.ExprRef:
    return alt.ExprRef(f"{_ON_LIGHT} ? '{light}' : {_ON_DARK} ? '{dark}' : '{GREY}'")


TEXT = _by_background("#333333", "#e6e6e6")
QUIET_TEXT = _by_background("#666666", "#bbbbbb")
QUIET_LINE = _by_background(PALE, "#707070")
BACKGROUND = alt.ExprRef("background")


def legible(color: str) -> alt.ExprRef:
    """The expression `color`, made as dark or as light as small text on the background needs."""
    own = f"lab({color})"
    lightness = (
        f"({_ON_LIGHT} ? min({own}.l, 46) : {_ON_DARK} ? max({own}.l, 68) : clamp({own}.l, 57, 59))"
    )
    return alt.ExprRef(
        f"{lightness} == {own}.l ? {color} : '' + lab({lightness}, {own}.a, {own}.b)"
    )


def legible_on(color: str) -> alt.ExprRef:
    """Black or white, for text on a patch whose colour is this expression."""
    return alt.ExprRef(f"luminance({color}) > 0.2 ? '#111111' : '#ffffff'")


def palette(colors: Colors | None) -> tuple[str, ...]:
    return PALETTE if colors is None or isinstance(colors, Mapping) else tuple(colors)


def in_theme(color: object, themed: Sequence[str]) -> object:
    """The theme's counterpart of one of our colours, with any alpha; anything else as it is."""
    if not isinstance(color, str) or color[:7] not in PALETTE:
        return color
    own, alpha = themed[PALETTE.index(color[:7]) % len(themed)], color[7:]
    if alpha and not re.fullmatch("#.{6}", own):
        return "transparent"
    return own + alpha


def by_name(colors: Colors | None) -> dict[str, str]:
    return {text_of(key): colors[key] for key in colors} if isinstance(colors, Mapping) else {}


def painted(
    names: Iterable[str], colors: Colors | None, usual: Sequence[str] | None = None
) -> dict[str, str]:
    """A colour for each name: the one that `colors` maps it to, or the next that is not taken."""
    chosen = by_name(colors)
    listed = usual if usual and (colors is None or chosen) else palette(colors)
    taken = {color.lower() for color in chosen.values()}
    spare = cycle([color for color in listed if color.lower() not in taken] or listed)
    return {name: chosen.get(name) or next(spare) for name in names}


def check_some_named(colors: Colors | None, names: Iterable[str]) -> None:
    """A brand's mapping may hold more than one chart shows, but not only such things."""
    chosen, names = by_name(colors), list(names)
    if chosen and not chosen.keys() & set(names):
        raise CAError(
            f"`colors` names {first_few(list(chosen))}, but this chart colours {first_few(names)}.",
            "use those names, or give a list of colours. On a map, `color=` picks the column.",
        )


def check_colors(colors: object) -> None:
    if colors is None:
        return
    if isinstance(colors, str) or not isinstance(colors, Sequence | Mapping) or not colors:
        raise CAError(
            f"`colors` cannot be {colors!r}.",
            'give a list such as ["#e41a1c", "navy"], or a mapping from value to colour.',
        )
    for color in colors.values() if isinstance(colors, Mapping) else colors:
        text = color.lower() if isinstance(color, str) else ""
        if not re.fullmatch(_NOTATION, text) and text not in _css_names():
            raise CAError(f"{color!r} is not a colour.", 'write it as "#e41a1c" or "navy".')


@cache
def _css_names() -> frozenset[str]:
    return frozenset(alt.ColorName.resolve_references()["enum"])
