"""What sets each group apart, as bars."""

from typing import Any, Unpack

import altair as alt
import polars as pl

from polars_ca.charts.frames import check_frame, check_one_analysis
from polars_ca.charts.layout.text import FONT, shortened
from polars_ca.charts.options import ChartOptions, check_options
from polars_ca.charts.palette import check_some_named, painted
from polars_ca.charts.style import (
    TEXT,
    axis,
    category_axis,
    drawn,
    headed,
    layered,
    lookup,
    tooltip,
)
from polars_ca.errors import CAError, counted
from polars_ca.model.labels import MISSING, as_text
from polars_ca.model.significance import NOTABLE_Z
from polars_ca.model.variables import CLUSTER, MADE_TO_DIFFER, figures
from polars_ca.options import check_whole

_COLUMNS = ("variable", "label", "within", "overall", "v_test")
_SOURCE = "polars_ca.characterize(data, group)"
_WIDTH, _LINE = 380, 18


def characterize(
    frame: pl.DataFrame, *, top: int = 6, max_groups: int = 12, **options: Unpack[ChartOptions]
) -> alt.LayerChart:
    """Draw the `top` levels and numbers that set each group apart, at their `v_test`.

    `frame` is what `polars_ca.characterize` returns, with the group in its first column. Of a
    variable with two levels, only the one that the group favours is drawn.

    >>> from polars_ca import charts
    >>> charts.characterize(survey.ca.characterize("region")).title.text
    ['What sets groups apart: region']
    """
    check_options(options, ChartOptions)
    check_whole("top", top)
    check_whole("max_groups", max_groups)
    check_frame(frame, _COLUMNS, _SOURCE)
    name = frame.columns[0]
    if name in _COLUMNS:
        raise CAError("The frame's first column must hold the group.", f"keep that of `{_SOURCE}`.")
    marks = frame.select(_COLUMNS).with_columns(
        group=as_text(frame.get_columns()[0]).fill_null(MISSING)
    )
    check_one_analysis(marks, ["group", "variable", "label"])
    shown, notes = _strongest(marks, top, max_groups)
    if name == CLUSTER:
        notes.insert(0, MADE_TO_DIFFER)
        shown = shown.with_columns(group="Cluster " + pl.col("group"))

    width = options.get("width", _WIDTH)
    reach = max(shown["v_test"].abs().to_numpy().max(), NOTABLE_Z)
    low = min(shown["v_test"].to_numpy().min(), -NOTABLE_Z)
    # The figures stand left of a rising bar and right of a falling one, and need room there.
    scale = alt.Scale(domain=[min(low, -0.7 * reach) * 1.04, reach * 1.04], nice=False)
    names = category_axis(dict(shown.select("line", "name").iter_rows()))
    tips = [tooltip("group", name), tooltip("name", "Mark"), tooltip("figures", "Group, and all")]
    ways = painted(["more", "less"], options.get("colors"))
    check_some_named(options.get("colors"), ways)
    bars = drawn(shown).mark_rect(style="ca-bar")
    layers = [
        bars.encode(
            alt.X("v_test:Q", axis=axis("v-test", tickCount=6), scale=scale),
            alt.Y("top:Q", **names),
            x2=alt.datum(0),
            y2="end:Q",
            color=alt.Color("way:N", scale=lookup(ways, ways.values()), legend=None),
            opacity=alt.Opacity("strength:Q", scale=None),
            tooltip=[*tips, tooltip("v_test", "v-test", ".1f")],
        ),
        *_texts(shown, width),
    ]
    chart = layered(layers, width, options.get("height", _LINE * (shown["line"][-1] + 1)))
    reading = (
        "Right: more in the group than overall; left: less. Figures are the group's share or "
        "mean, against that of all. Pale bars could be chance."
    )
    title = "What sets each cluster apart" if name == CLUSTER else f"What sets groups apart: {name}"
    return headed(chart, options, title, reading, notes, width)


def _strongest(marks: pl.DataFrame, top: int, max_groups: int) -> tuple[pl.DataFrame, list[str]]:
    """Each group's marks on numbered `line`s, under a line for its name."""
    v_test, groups = pl.col("v_test"), marks["group"].unique(maintain_order=True)
    is_mirror = (
        (pl.len().over("group", "variable") == 2)
        & (v_test.sum().over("group", "variable").abs() < 1e-6)
        & (v_test < 0)
    )
    marks = marks.filter(
        ~is_mirror, v_test.is_finite(), pl.col("group").is_in(groups[:max_groups].to_list())
    )
    check_frame(marks, [], _SOURCE)
    rank = v_test.abs().round(6).rank("ordinal", descending=True).over("group")
    place = pl.col("group").cast(pl.Enum(groups))
    shown = marks.filter(rank <= top).sort(place, -v_test.round(6), maintain_order=True)
    notes = [f"Each group's {top} strongest are shown."] if shown.height < marks.height else []
    if len(groups) > max_groups:
        notes.append(f"The first {max_groups} of {counted(len(groups), 'group')} are shown.")
    compared = [
        " against ".join(figures(within, overall, are_shares=label is not None))
        for label, within, overall in shown.select("label", "within", "overall").iter_rows()
    ]
    line = pl.int_range(1, pl.len() + 1) + 2 * pl.col("group").rle_id()
    return shown.with_columns(
        name=pl.concat_str("variable", "label", separator=": ", ignore_nulls=True),
        figures=pl.Series(compared),
        way=pl.when(v_test < 0).then(pl.lit("less")).otherwise(pl.lit("more")),
        strength=pl.when(v_test.abs() < NOTABLE_Z).then(0.35).otherwise(1.0),
        line=line,
        top=line + 0.12,
        middle=line + 0.5,
        end=line + 0.88,
    ), notes


def _texts(shown: pl.DataFrame, width: int) -> list[alt.Chart]:
    """Each bar's figures across the zero from it, and each group's name above its bars."""
    heads = shown.group_by("group", maintain_order=True).agg(middle=pl.col("middle").min() - 1)
    heads = heads.with_columns(
        group=pl.Series([shortened(name, 13, width) for name in heads["group"]])
    )
    look: dict[str, Any] = {"font": FONT, "color": TEXT, "baseline": "middle"}
    titles = drawn(heads).mark_text(
        align="left", dx=6, fontSize=12, fontWeight="bold", style="ca-heading", **look
    )
    layers = [titles.encode(x=alt.value(0), y="middle:Q", text="group:N")]
    sides: dict[str, dict[str, Any]] = {
        "more": {"align": "right", "dx": -5},
        "less": {"align": "left", "dx": 5},
    }
    for way, side in sides.items():
        texts = drawn(shown.filter(way=pl.lit(way)).select("middle", "figures"))
        texts = texts.mark_text(fontSize=10, style="ca-value", **side, **look)
        layers.append(texts.encode(x=alt.datum(0), y="middle:Q", text="figures:N"))
    return layers
