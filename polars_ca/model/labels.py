"""How a key is spelled, in frames, messages and charts alike."""

from __future__ import annotations

import sys
from datetime import UTC, datetime, timedelta
from uuid import UUID

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.errors import CAError

MISSING = "(missing)"
KEY_SEPARATOR = " · "


def as_text(key: pl.Series) -> pl.Series:
    """Any groupable column as strings, nulls kept."""
    if key.dtype == pl.String:
        return key
    if key.dtype == pl.Struct:
        fields = labels_of(key.struct.unnest(), np.arange(len(key))).alias(key.name)
        return fields.set(key.is_null(), None) if key.has_nulls() else fields
    if key.dtype == pl.Duration("ns"):
        spans = key.to_physical().to_list()
        return pl.Series(key.name, [None if n is None else _span(n) for n in spans], pl.String)
    if key.dtype.is_nested() or key.dtype in (pl.Duration, pl.Binary):
        values = [None if value is None else str(value) for value in key.to_list()]
        return pl.Series(key.name, values, pl.String)
    if key.dtype == pl.Datetime:
        return key.cast(pl.String).str.replace(r"\.0+($|[+-])", "${1}")
    if key.dtype == pl.Time:
        return key.dt.to_string("%H:%M:%S%.f")
    return key.cast(pl.String)


def detached(keys: pl.Series) -> pl.Series:
    """A few strings taken from a column would keep all of its text in memory; a copy does not."""
    return keys + "" if keys.dtype == pl.String else keys


def _span(nanoseconds: int) -> str:
    """As Python spells a timedelta, which stops at microseconds."""
    microseconds, rest = divmod(nanoseconds, 1_000)
    text = str(timedelta(microseconds=microseconds))
    return f"{text}{'' if '.' in text else '.000000'}{rest:03}" if rest else text


def labels_of(keys: pl.DataFrame, group: Indices) -> pl.Series:
    """One string for each key, never the same twice within a group."""
    parts = [as_text(key) for key in keys.get_columns()]
    if len(parts) == 1 and not parts[0].has_nulls() and not keys.dtypes[0].is_nested():
        return parts[0].alias("label")
    labels = parts[0].fill_null(MISSING)
    for part in parts[1:]:
        labels = labels + KEY_SEPARATOR + part.fill_null(MISSING)
    copy = pl.int_range(1, pl.len() + 1).over("label", "group")
    numbered = pl.when(copy > 1).then(pl.format("{} #{}", "label", copy)).otherwise("label")
    frame = pl.DataFrame({"label": labels, "group": group})
    return (frame.select(numbered) if frame.is_duplicated().any() else frame)[:, 0].alias("label")


def text_of(value: object) -> str:
    """The label of one key that a user typed. A tuple stands for several key columns."""
    if isinstance(value, tuple):
        return KEY_SEPARATOR.join(map(text_of, value))
    text = value if isinstance(value, str) else as_text(key_of(value))[0]
    return MISSING if text is None else str(text)


def key_of(value: object) -> pl.Series:
    """One key that a user typed, as a column."""
    if isinstance(value, datetime) and value.tzinfo is not None:
        value = value.astimezone(UTC)  # Polars does not know every zone.
    elif isinstance(value, UUID):
        value = str(value)
    if pandas := sys.modules.get("pandas"):
        if value is pandas.NA or value is pandas.NaT:
            value = None
        elif isinstance(value, pandas.Interval | pandas.Period):
            value = str(value)
        elif isinstance(value, pandas.Timestamp | pandas.Timedelta):
            return pl.Series(pandas.Series([value]))  # with its nanoseconds
    if isinstance(value, np.datetime64 | np.timedelta64):
        fine = np.datetime_data(value.dtype)[0] in ("ms", "us", "ns")
        return pl.Series(np.array([value], value.dtype if fine else f"{value.dtype.char}8[ms]"))
    if isinstance(value, np.float32):
        return pl.Series(np.array([value]))
    try:
        key = pl.Series([value])
    except (TypeError, OverflowError, pl.exceptions.PolarsError) as error:
        raise CAError(f"{value!r} is not a label.") from error
    if key.dtype == pl.Object:
        raise CAError(f"{value!r} is not a label.")
    return key
