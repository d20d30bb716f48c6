"""Charts of several groups, as a grid under one heading."""

import math
from collections.abc import Mapping, Sequence

import altair as alt

from polars_ca.charts.options import ChartOptions
from polars_ca.charts.showing import Heading, Panels
from polars_ca.charts.style import headed, inert

MAX_PANELS = 12
_PANELS_ACROSS = 3


def panels_across(count: int) -> int:
    return 2 if count == 4 else min(count, _PANELS_ACROSS)


def grid(
    panels: Mapping[str, alt.LayerChart],
    n_groups: int,
    options: ChartOptions,
    title: str,
    reading: str,
    notes: Sequence[str],
) -> alt.ConcatChart:
    """`panels` by their headings. One keeps any subtitle that it has."""
    if len(panels) < n_groups:
        notes = [*notes, f"The first {len(panels)} of {n_groups:,} groups are shown (max_panels)."]
    for name, panel in panels.items():
        if panel.title is alt.Undefined:
            panel.title = Heading("", anchor="start", limit=panel.width)
        panel.title.text, panel.title.fontSize = inert(name), 12
        panel.title.frame = "group"
    across = panels_across(len(panels))
    width = math.floor(1.1 * across * max(panel.width for panel in panels.values()))
    whole: alt.ConcatChart = Panels(concat=list(panels.values()), columns=across)
    return headed(whole, options, title, reading, notes, width)


def faceted(
    panels: Mapping[str, alt.LayerChart],
    n_groups: int,
    options: ChartOptions,
    shared: str | None,
    left_out: Sequence[str],
) -> alt.ConcatChart:
    """Finished charts as a grid. What all their headings say is said once, above it."""
    titles = {name: " ".join(_lines(panel, "text")) for name, panel in panels.items()}
    texts = {name: _sentences(_lines(panel, "subtitle")) for name, panel in panels.items()}
    first, *others = texts.values()
    common = [sentence for sentence in first if all(sentence in other for other in others)]
    title, alike = next(iter(titles.values())), len(set(titles.values())) == 1
    for name, panel in panels.items():
        own = [] if alike else [f"{titles[name]}."]
        own += [sentence for sentence in texts[name] if sentence not in common]
        panel.title = alt.Undefined
        headed(panel, {}, "", " ".join(own), [], panel.width)
    notes = [*common, "Each panel is its own analysis.", *left_out]
    whole = grid(panels, n_groups, options | {"subtitle": None}, title if alike else "", "", notes)
    if shared:
        whole.resolve = alt.Resolve(scale={shared: "shared"})
    return whole


def _lines(panel: alt.LayerChart, part: str) -> list[str]:
    return [] if panel.title is alt.Undefined else list(panel.title[part])


def _sentences(lines: list[str]) -> list[str]:
    return [part for part in " ".join(lines).replace(". ", ".\n").split("\n") if part]
