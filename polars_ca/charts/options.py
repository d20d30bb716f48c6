"""The keyword options that charts share, and their checks."""

import math
from collections.abc import Collection, Mapping, Sequence, Sized
from numbers import Real
from typing import Any, Literal, TypeAlias, TypedDict, cast

import polars as pl

from polars_ca.charts.palette import Colors, check_colors
from polars_ca.errors import CAError, unknown_name
from polars_ca.model.labels import text_of
from polars_ca.options import Side, Sides, check_option, check_whole

HowMany: TypeAlias = Literal["auto", "all"] | int
Labels: TypeAlias = HowMany | Mapping[Side, HowMany | None] | Sequence[object] | pl.Series | None
ChosenLabels: TypeAlias = HowMany | dict[str, HowMany] | list[str]
Zoom: TypeAlias = float | tuple[tuple[float, float], tuple[float, float]]
RecordsAs: TypeAlias = Literal["auto", "cloud", "density"]
Residual: TypeAlias = Literal["indexed", "standardized", "adjusted", "raw"]

COLUMN_OPTIONS = ("color", "shape", "size", "opacity", "connect", "spread")
"""The options of a map that may name a column."""


class ChartOptions(TypedDict, total=False):
    """Options of every chart. A `title` or `subtitle` of `None` leaves it out."""

    title: str | None
    subtitle: str | None
    width: int
    height: int
    x_title: str | None
    y_title: str | None
    colors: Colors | None
    """A list of colours, or a mapping from value to colour."""
    max_panels: int
    """Under `by`, how many groups are drawn."""


class PlaneOptions(ChartOptions, total=False):
    """Options of every chart of labelled points."""

    dims: int | Sequence[int]
    """The two dimensions to draw, (1, 2) by default; one alone gives a strip."""
    labels: Labels
    """"auto" (as many as read well), "all", how many, how many of each side, which, or `None`."""
    font_size: int


class MapOptions(PlaneOptions, total=False):
    """Options of maps, biplots and triplots."""

    side: Sides
    color: str | None
    """A column to colour the points by."""
    shape: str | None
    size: str | None
    """"mass", "contribution", "quality" or another numeric column; likewise `opacity`."""
    opacity: str | None
    connect: str | None
    """A column: arrows join the points that share a value of it, in the frame's order."""
    zoom: Zoom | None
    """A magnification about the origin, or the window ((left, right), (bottom, top))."""
    spread: bool | float | str | None
    """Each group's mean and concentration ellipse: True, the share to ring, or a column."""
    passive: pl.DataFrame | None
    """Outside variables to draw, from `fit.relate()`."""
    faint_below: float | None
    """Points are drawn faint where the plane shows less than this share of them (cos²)."""


def as_map_options(options: PlaneOptions) -> MapOptions:
    """A copy, for the map machinery: the further options of a map stay at their defaults."""
    return cast("MapOptions", dict(options))


def named_columns(options: MapOptions) -> dict[str, str]:
    """The column that each option names. Groups that `spread` names are coloured too."""
    names = {option: options.get(option) for option in COLUMN_OPTIONS}
    if "color" not in options:
        names["color"] = names["spread"]
    return {option: name for option, name in names.items() if isinstance(name, str)}


def chosen_labels(options: PlaneOptions) -> ChosenLabels:
    labels: Any = options.get("labels", "auto")
    if isinstance(labels, Mapping):
        return {side: _how_many(count) for side, count in labels.items()}
    if isinstance(labels, Collection) and not isinstance(labels, str):
        return [text_of(name) for name in labels]
    return _how_many(labels)


def _how_many(count: HowMany | None) -> HowMany:
    return count if isinstance(count, str) else int(count or 0)


def check_options(options: Mapping[str, Any], kind: type) -> None:
    """Refuse an option that the TypedDict `kind` lacks, or a value that it cannot take."""
    known: frozenset[str] = kind.__optional_keys__  # type: ignore[attr-defined]
    ranges = {"width": (120, 10_000), "height": (80, 10_000), "font_size": (6, 40)}
    for name, value in options.items():
        if name not in known:
            raise unknown_name("chart option", name, sorted(known))
        if name in ranges:
            check_whole(name, value, *ranges[name])
        elif name == "max_panels":
            check_whole(name, value)
        elif name == "side":
            check_option(name, value, Sides)
        elif name == "labels":
            _check_labels(value)
        elif name == "zoom":
            _check_zoom(value)
        elif name == "colors":
            check_colors(value)
        elif name in ("spread", "faint_below"):
            _check_share(name, value)
        elif name not in ("dims", "passive") and not isinstance(value, str | None):
            raise CAError(f"`{name}` must be a string or None, not {value!r}.")


def _check_share(name: str, value: object) -> None:
    if value is None or (name == "spread" and isinstance(value, bool | str)):
        return
    if not isinstance(value, float) or not 0 < value < 1:
        others = "True, a column's name" if name == "spread" else "None"
        raise CAError(f"`{name}` cannot be {value!r}.", f"give {others}, or a share such as 0.5.")


def _check_labels(labels: object) -> None:
    if isinstance(labels, Mapping):
        for side, count in labels.items():
            if side not in ("row", "column"):
                raise unknown_name("side", side, ["row", "column"])
            if count is not None and not (isinstance(count, str) and count in ("auto", "all")):
                check_whole("labels", count, lowest=0)
    if isinstance(labels, str | bool) and labels not in ("auto", "all"):
        raise CAError(
            f"`labels` cannot be {labels!r}.",
            f'give "auto", "all", a number, None, or a list such as [{str(labels)!r}].',
        )
    if labels is not None and not isinstance(labels, Sized):
        check_whole("labels", labels, lowest=0)


def _check_zoom(zoom: Any) -> None:
    if zoom is None or (isinstance(zoom, Real) and 0 < float(zoom) < math.inf):
        return
    try:
        (left, right), (bottom, top) = zoom
        if 0 < right - left < math.inf and 0 < top - bottom < math.inf:
            return
    except (TypeError, ValueError):
        pass
    raise CAError(
        f"`zoom` cannot be {zoom!r}.",
        "give a positive magnification, or a window as ((left, right), (bottom, top)).",
    )
