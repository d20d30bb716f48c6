"""A scene as a finished chart: one panel, or one per group, under a heading."""

from collections import Counter
from dataclasses import replace
from typing import TypeAlias

import altair as alt
import polars as pl

from polars_ca.charts.appearance import Appearance, with_named_points_colored
from polars_ca.charts.facets import MAX_PANELS, grid, panels_across
from polars_ca.charts.labelling import check_labels_exist, labels_note
from polars_ca.charts.options import MapOptions, chosen_labels
from polars_ca.charts.outside import with_outside
from polars_ca.charts.panel import MOST_CLOUD_DOTS, draw_panel
from polars_ca.charts.scene import Scene, fitting_view
from polars_ca.charts.spread import with_spread
from polars_ca.charts.style import headed
from polars_ca.errors import CAError, counted

Map: TypeAlias = alt.LayerChart | alt.ConcatChart
"""Layers, or under `by` a grid of them."""


def compose(scene: Scene, options: MapOptions) -> Map:
    scene = with_outside(with_spread(scene, options), options.get("passive"))
    check_labels_exist(scene.plane.points, chosen_labels(options))
    n_groups = len(scene.plane.axis_titles)
    scene = _with_faint(_first_panels(scene, options.get("max_panels", MAX_PANELS)), options)
    points = with_named_points_colored(scene.plane.points, scene.records, options)
    scene = replace(scene, plane=replace(scene.plane, points=points))
    names = list(scene.plane.axis_titles)
    view = fitting_view(scene, options)
    look = Appearance.of(points, options, scene.marker_area, scene.records)
    panels = [
        draw_panel(scene, name, view, look, legends=number == panels_across(len(names)) - 1)
        for number, name in enumerate(names)
    ]
    counts = sum((panel.counts for panel in panels), Counter[str]())
    notes = [*scene.notes, *_notes(counts, options, scene.ranking)]
    if not counts["points"]:
        raise CAError("There is no point within the `zoom`.", "widen it, or leave it out.")
    if n_groups == 1:
        return headed(panels[0].chart, options, scene.title, scene.reading, notes, view.width)

    notes.append("Each panel is its own analysis; all are drawn to one scale.")
    by = " · ".join(scene.plane.by)
    charts = {f"{by}: {name}": panel.chart for name, panel in zip(names, panels, strict=True)}
    return grid(charts, n_groups, options, scene.title, scene.reading, notes)


def _first_panels(scene: Scene, most: int) -> Scene:
    titles = dict(list(scene.plane.axis_titles.items())[:most])
    shown = pl.col("panel").is_in(list(titles))
    points = scene.plane.points.filter(shown).with_row_index("place")
    return replace(
        scene,
        plane=replace(scene.plane, points=points, axis_titles=titles),
        ellipses=None if scene.ellipses is None else scene.ellipses.filter(shown),
        spreads=None if scene.spreads is None else scene.spreads.filter(shown),
    )


def _with_faint(scene: Scene, options: MapOptions) -> Scene:
    """Mark as `faint` the points that this plane shows poorly."""
    points = scene.plane.points
    if options.get("faint_below") and points["quality"].is_null().all():
        raise CAError("The frame does not tell the points' quality.", "leave `faint_below` out.")
    limit = options.get("faint_below", None if options.get("opacity") else scene.faint_below)
    points = points.with_columns(faint=(pl.col("quality") < (limit or -1.0)).fill_null(False))
    notes = scene.notes
    if points["faint"].any():
        notes += (f"Faint points are poorly shown in this plane (cos² under {limit:.0%}).",)
    return replace(scene, plane=replace(scene.plane, points=points), notes=notes)


def _notes(counts: Counter[str], options: MapOptions, ranking: str) -> list[str]:
    labels = chosen_labels(options)
    if counts["smaller_side_first"]:
        ranking += ", the smaller side first"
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
