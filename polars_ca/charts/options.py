"""The keyword options that charts share, and their checks."""

import math
from collections.abc import Mapping, Sequence, Sized
from numbers import Real
from typing import Any, Literal, TypeAlias, TypedDict, cast

import polars as pl

from polars_ca.errors import CAError, unknown_name
from polars_ca.options import Sides, check_option, check_whole

Labels: TypeAlias = Literal["auto", "all"] | int | Sequence[object] | pl.Series | None
ChosenLabels: TypeAlias = Literal["auto", "all"] | int | list[str]
Zoom: TypeAlias = float | tuple[tuple[float, float], tuple[float, float]]
RecordsAs: TypeAlias = Literal["auto", "cloud", "density"]
Residual: TypeAlias = Literal["indexed", "standardized", "adjusted", "raw"]


class ChartOptions(TypedDict, total=False):
    """Options of every chart. A `title` or `subtitle` of `None` leaves it out."""

    title: str | None
    subtitle: str | None
    width: int
    height: int


class PlaneOptions(ChartOptions, total=False):
    """Options of every chart of labelled points."""

    dims: int | Sequence[int]
    """The two dimensions to draw, (1, 2) by default; one alone gives a strip."""
    labels: Labels
    """"auto" (as many as read well), "all", how many, which ones, or `None`."""
    font_size: int


class MapOptions(PlaneOptions, total=False):
    """Options of maps, biplots and triplots."""

    side: Sides
    color: str | None
    """A column to colour the points by."""
    size: str | None
    """"mass", "contribution", "quality" or another numeric column; likewise `opacity`."""
    opacity: str | None
    connect: str | None
    """A column: arrows join the points that share a value of it, in the frame's order."""
    zoom: Zoom | None
    """A magnification about the origin, or the window ((left, right), (bottom, top))."""
    max_panels: int


def as_map_options(options: PlaneOptions) -> MapOptions:
    """A copy, for the map machinery: the further options of a map stay at their defaults."""
    return cast("MapOptions", dict(options))


def label_text(label: object) -> str:
    """A label as the frames spell it. A tuple stands for the values of several key columns."""
    if isinstance(label, tuple):
        return " · ".join(map(label_text, label))
    return str(label).lower() if isinstance(label, bool) else str(label)


def chosen_labels(options: PlaneOptions) -> ChosenLabels:
    labels = options.get("labels", "auto")
    if isinstance(labels, str):
        return "all" if labels == "all" else "auto"
    return [label_text(name) for name in labels] if isinstance(labels, Sized) else int(labels or 0)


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
        elif name != "dims" and not isinstance(value, str | None):
            raise CAError(f"`{name}` must be a string or None, not {value!r}.")


def _check_labels(labels: object) -> None:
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
