"""A scene as a finished chart: one panel, or one per group, under a heading."""

import math
from collections import Counter
from dataclasses import replace
from typing import TypeAlias

import altair as alt
import polars as pl

from polars_ca.charts.appearance import Appearance
from polars_ca.charts.labelling import check_labels_exist, labels_note
from polars_ca.charts.layout.text import FONT
from polars_ca.charts.options import MapOptions, chosen_labels
from polars_ca.charts.panel import MOST_CLOUD_DOTS, draw_panel
from polars_ca.charts.scene import Scene, fitting_view
from polars_ca.charts.style import headed, inert
from polars_ca.errors import CAError, counted

Map: TypeAlias = alt.LayerChart | alt.ConcatChart
"""Layers, or under `by` a grid of them."""

MAX_PANELS = 12
_PANELS_ACROSS = 3


def compose(scene: Scene, options: MapOptions) -> Map:
    check_labels_exist(scene.plane.points, chosen_labels(options))
    n_groups = len(scene.plane.axis_titles)
    scene = _first_panels(scene, options.get("max_panels", MAX_PANELS))
    names = list(scene.plane.axis_titles)
    view = fitting_view(scene, options)
    look = Appearance.of(scene.plane.points, options, scene.marker_area)
    across = 2 if len(names) == 4 else min(len(names), _PANELS_ACROSS)
    panels = [
        draw_panel(scene, name, view, look, legends=number == across - 1)
        for number, name in enumerate(names)
    ]
    counts = sum((panel.counts for panel in panels), Counter[str]())
    notes = [*scene.notes, *_notes(counts, options, scene.ranking)]
    if not counts["points"]:
        raise CAError("There is no point within the `zoom`.", "widen it, or leave it out.")
    if n_groups == 1:
        return headed(panels[0].chart, options, scene.title, scene.reading, notes, view.width)

    notes.append("Each panel is its own analysis; all are drawn to one scale.")
    if len(names) < n_groups:
        notes.append(f"The first {len(names)} of {n_groups:,} groups are shown (max_panels).")
    for name, panel in zip(names, panels, strict=True):
        text = inert(f"{' · '.join(scene.plane.by)}: {name}")
        panel.chart.title = alt.TitleParams(
            text, anchor="start", frame="group", font=FONT, fontSize=12, limit=view.width
        )
    grid = alt.ConcatChart(concat=[panel.chart for panel in panels], columns=across)
    width = math.floor(across * view.width * 1.1)
    return headed(grid, options, scene.title, scene.reading, notes, width)


def _first_panels(scene: Scene, most: int) -> Scene:
    titles = dict(list(scene.plane.axis_titles.items())[:most])
    shown = pl.col("panel").is_in(list(titles))
    points = scene.plane.points.filter(shown).with_row_index("place")
    return replace(
        scene,
        plane=replace(scene.plane, points=points, axis_titles=titles),
        ellipses=None if scene.ellipses is None else scene.ellipses.filter(shown),
    )


def _notes(counts: Counter[str], options: MapOptions, ranking: str) -> list[str]:
    labels = chosen_labels(options)
    notes = labels_note(counts["labelled"], counts["asked"], counts["points"], labels, ranking)
    if n := counts["in_density"]:
        notes.append(f"Shading is the density of {n:,} lesser points.")
    if n := counts["records_in_density"]:
        notes.append(f"Shading is the density of {counted(n, 'record')}.")
    if n := counts["records_sampled_from"]:
        notes.append(f"Dots are a sample of {MOST_CLOUD_DOTS:,} of the {n:,} records.")
    if counts["records_fanned"]:
        notes.append("Records that coincide are fanned out a little.")
    if n := counts["outside"]:
        notes.append(f"The zoom leaves out {counted(n, 'point')}.")
    return notes
