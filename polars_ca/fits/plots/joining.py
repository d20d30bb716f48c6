"""Bringing the user's own keys, and frames keyed by them, on to a fit's points."""

from collections.abc import Sequence
from typing import TypeAlias

import polars as pl

from polars_ca.charts.frames import POINT_KEYS, check_frame
from polars_ca.charts.options import MapOptions
from polars_ca.charts.points import MEASURES
from polars_ca.errors import CAError, first_few
from polars_ca.fits.base import Fit
from polars_ca.tabulate.sources import collected, source_of

Joined: TypeAlias = pl.DataFrame | Sequence[pl.DataFrame] | None


def with_user_columns(
    points: pl.DataFrame, fit: Fit, join: Joined, options: MapOptions, by: Sequence[str] = ()
) -> pl.DataFrame:
    """`points` with the columns that `options` name, from the fit's keys or from `join`."""
    frames = [_as_polars(frame) for frame in frames_of(join)]
    asked = {options.get(option) for option in ("color", "size", "opacity", "connect")}
    wanted = asked - {None, *MEASURES, *points.columns}
    if not wanted:
        return points

    keys = [*by, *POINT_KEYS]
    labels, sides = fit.coordinates().select(keys), []
    unmatched = dict(enumerate(frames))
    for side, own in (("row", fit.rows()), ("column", fit.columns())):
        side_labels = labels.filter(side=pl.lit(side))
        if len(side_labels) != len(own):
            continue
        own_keys = own.columns[: own.columns.index("supplementary")]
        own = own[own_keys]
        for number, frame in enumerate(frames):
            shared = [name for name in own_keys if name in frame.columns]
            if set(shared) - set(by):
                own = joined(own, frame, shared)
                unmatched.pop(number, None)
        # Both frames list a side's points in the same order.
        sides.append(side_labels.hstack([values for values in own if values.name in wanted]))
    if unmatched:
        frame = next(iter(unmatched.values()))
        raise CAError(
            f"The frame to join has no key column of the fit, only {first_few(frame.columns)}.",
            "name its key as the column that was fitted.",
        )
    extras = pl.concat(sides, how="diagonal_relaxed").unique(keys, keep="first")
    if not frames and (absent := sorted(map(str, wanted - set(extras.columns)))):
        raise CAError(
            f"There is no column {absent[0]!r} among the fit's keys and {first_few(MEASURES)}.",
            "pass `join=`, a frame with the points' key and that column.",
        )
    return points.join(extras, on=keys, how="left", nulls_equal=True, maintain_order="left")


def frames_of(join: Joined) -> list[pl.DataFrame]:
    """A frame iterates over its columns, so only a sequence counts as several."""
    if join is None:
        return []
    return list(join) if isinstance(join, Sequence) else [join]


def _as_polars(frame: object) -> pl.DataFrame:
    source = source_of(frame)
    return collected(source, {name: name for name in source.names})


def joined(own: pl.DataFrame, frame: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """`own` with the columns of `frame`, which has at most one row for each value of `keys`."""
    check_frame(frame, keys, "fit.rows()")
    if frame[keys].is_duplicated().any():
        raise CAError(
            f"The frame to join repeats values of {first_few(keys)}.", "give one row per point."
        )
    # A lookup table seldom has the very dtype of the data: a String against an Enum, say.
    unlike = pl.Schema({k: pl.String() for k in keys if own.schema[k] != frame.schema[k]})
    return own.cast(unlike).join(
        frame.cast(unlike), on=keys, how="left", nulls_equal=True, maintain_order="left"
    )
