"""Bringing the user's own keys, and frames keyed by them, on to a fit's points and records."""

from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from polars_ca.charts.frames import POINT_KEYS
from polars_ca.charts.options import MapOptions, named_columns
from polars_ca.charts.points import MEASURES
from polars_ca.errors import CAError, first_few, unknown_name
from polars_ca.fits.base import Fit
from polars_ca.fits.matching import check_line_count, own_keys
from polars_ca.model.answers import INDEX, Answers
from polars_ca.model.keys import joined, positions
from polars_ca.tabulate.sources import Source, collected, source_of

Joined: TypeAlias = pl.DataFrame | pl.LazyFrame | Sequence[pl.DataFrame | pl.LazyFrame] | None
_FRAME = "The frame to join"


def with_user_columns(
    points: pl.DataFrame, fit: Fit, join: Joined, options: MapOptions, by: Sequence[str] = ()
) -> pl.DataFrame:
    """`points` with the columns that `options` name, from the fit's keys or from `join`."""
    sources = [source_of(frame) for frame in frames_of(join)]
    wanted = _wanted(options, points.columns)
    if not wanted:
        return points

    keys = [*by, *POINT_KEYS]
    labels, sides = fit.coordinates().select(keys), []
    unmatched = dict(enumerate(sources))
    offered = [name for source in sources for name in source.names]
    for side, frame_of_side in (("row", fit.rows), ("column", fit.columns)):
        side_labels = labels.filter(side=pl.lit(side))
        if side_labels.is_empty() or len(side_labels) != len(own := frame_of_side()):
            continue
        names = (own := own_keys(own)).columns
        offered += names
        for number, source in enumerate(sources):
            shared = [name for name in names if name in source.names]
            if set(shared) - set(by):
                own = _with_columns_of(own, source, shared, wanted)
                unmatched.pop(number, None)
        # Both frames list a side's points in the same order.
        sides.append(side_labels.hstack([values for values in own if values.name in wanted]))
    if unmatched:
        raise _without_a_key(next(iter(unmatched.values())))
    extras = pl.concat(sides, how="diagonal_relaxed").unique(keys, keep="first")
    if absent := sorted(wanted - set(extras.columns)):
        if sources:
            raise unknown_name("column", absent[0], [*offered, *MEASURES])
        raise CAError(
            f"There is no column {absent[0]!r} among the fit's keys and {first_few(MEASURES)}.",
            "pass `join=`, a frame with the points' key and that column.",
        )
    return points.join(extras, on=keys, how="left", nulls_equal=True, maintain_order="left")


def asks_about_records(options: MapOptions) -> bool:
    """Whether `options` name a column that a survey's categories do not have."""
    return bool(_wanted(options, POINT_KEYS))


def with_record_columns(
    records: pl.DataFrame, fit: Fit, answers: Answers, join: Joined, options: MapOptions
) -> tuple[pl.DataFrame, list[Any]]:
    """`records` with the columns that `options` name, from `join` or from their own answers.

    Also the frames of `join` that are keyed by the categories instead.
    """
    keys, others = answers.keys.columns, []
    wanted = _wanted(options, POINT_KEYS)
    for frame in frames_of(join):
        source = source_of(frame)
        if set(keys) <= set(source.names):
            records = _with_columns_of(records, source, keys, wanted)
        elif _is_of_points(source, answers, set(own_keys(records).columns) - set(keys)):
            others.append(frame)
        elif keys == [INDEX]:
            records = _by_position(records, source, wanted, fit)
        else:
            raise _without_a_key(source, f"give it {first_few(keys)}, as `rows()` has.")
    variables = answers.categories.variables
    for name in sorted(wanted.intersection(variables).difference(records.columns)):
        first = int(np.argmax(variables == name))
        number = answers.variable[first]
        levels = answers.categories.keys["label"].slice(first, answers.sizes[number])
        levels = levels.cast(pl.Enum(levels.unique(maintain_order=True))).extend_constant(None, 1)
        records = records.with_columns(levels.gather(answers.codes[number]).alias(name))
    offered = [*records.columns, *(name for frame in others for name in source_of(frame).names)]
    if absent := sorted(wanted - set(offered)):
        known = [name for frame in frames_of(join) for name in source_of(frame).names]
        if known:
            raise unknown_name(
                "column", absent[0], [*known, *variables.unique(maintain_order=True)]
            )
        raise CAError(
            f"There is no column {absent[0]!r} among the fit's categorical variables.",
            "pass `join=`: the fitted data, or a frame with the records' key and that column.",
        )
    return records, others


def _is_of_points(source: Source, answers: Answers, group_keys: set[str]) -> bool:
    """Whether a frame is keyed by the categories, or has one line for each group of records."""
    if "variable" in source.names:
        named = collected(source, {"variable": "variable"})["variable"]
        if (positions(answers.categories.variables, named.unique()) >= 0).any():
            return True
    groups = sorted(group_keys.intersection(source.names))
    return bool(groups) and not collected(source, {"key": groups[-1]}).is_duplicated().any()


def frames_of(join: Joined) -> list[Any]:
    """A frame iterates over its columns, so only a sequence counts as several."""
    if join is None:
        return []
    return list(join) if isinstance(join, Sequence) else [join]


def _wanted(options: MapOptions, present: Collection[str]) -> set[str]:
    return set(named_columns(options).values()) - {*MEASURES, *present}


def _without_a_key(source: Source, hint: str | None = None) -> CAError:
    return CAError(
        f"{_FRAME} has no key column of the fit, only {first_few(source.names)}.",
        hint or "name its key as the column that was fitted.",
    )


def _with_columns_of(
    own: pl.DataFrame, source: Source, keys: list[str], wanted: set[str]
) -> pl.DataFrame:
    names = [name for name in source.names if name in wanted and name not in own.columns]
    if not names:
        return own
    return joined(own, collected(source, {name: name for name in [*keys, *names]}), keys, _FRAME)


def _by_position(records: pl.DataFrame, source: Source, wanted: set[str], fit: Fit) -> pl.DataFrame:
    names = [name for name in source.names if name in wanted and name not in records.columns]
    if not names:
        return records
    frame = collected(source, {name: name for name in names})
    check_line_count(_FRAME, len(frame), records, fit.diagnostics())
    return records.hstack(frame[records[INDEX]])
