"""What a key stands for, whatever dtype holds it: a number, an instant, a span or its text."""

from __future__ import annotations

from decimal import Decimal
from typing import Literal, TypeAlias, get_args

import polars as pl

Kind: TypeAlias = Literal["text", "number", "instant", "clock", "span", "truth", "other"]
"""An instant has a time zone. A date, or a datetime without one, is only a clock's reading."""

KINDS: tuple[Kind, ...] = get_args(Kind)

_NANOSECONDS = {"ns": 1, "us": 1_000, "ms": 1_000_000}
_SECOND = 1_000_000_000
_DAY = 86_400 * _SECOND
# A leading zero or plus marks a code, such as a postcode, which is not the number 1234.
_NUMERAL = r"^-?(0|[1-9][0-9]*)(\.[0-9]+)?$"
_SCIENTIFIC = r"^-?[1-9](\.[0-9]+)?(e[-+]?|E[-+])[0-9]{1,3}$"
_ISO = (
    r"^(?<day>[0-9]{4}-[0-9]{2}-[0-9]{2})"
    r"(?:[ T](?<minute>[0-9]{2}:[0-9]{2})(?<second>:[0-9]{2})?(?:\.(?<fraction>[0-9]{1,9}))?"
    r" ?(?<zone>Z|UTC|(?<sign>[+-])(?<hours>[0-9]{2}):?(?<minutes>[0-9]{2})?)?)?$"
)


def kind_of(dtype: pl.DataType) -> Kind:
    if dtype in (pl.String, pl.Enum, pl.Categorical):
        return "text"
    if dtype.is_numeric():
        return "number"
    if isinstance(dtype, pl.Datetime) and dtype.time_zone:
        return "instant"
    if dtype in (pl.Datetime, pl.Date):
        return "clock"
    if dtype == pl.Duration:
        return "span"
    return "truth" if dtype == pl.Boolean else "other"


def value_as(kind: Kind, key: pl.Series) -> pl.Series:
    """Each key in the one exact form of its `kind`; null for text that spells none."""
    if kind_of(key.dtype) == "text":
        return _read(kind, key.cast(pl.String))
    if kind == "number":
        return _numeral(key)
    if kind == "truth":
        return key.cast(pl.String)
    return key.to_physical().cast(pl.Int128) * _tick(key.dtype)


def in_dtype(dtype: pl.DataType, key: pl.Series) -> pl.Series:
    """The nearest that a dtype of numbers or times has to each key; null if it has nothing near."""
    kind = kind_of(dtype)
    if kind_of(key.dtype) not in (kind, "text") or kind in ("text", "other"):
        return pl.Series(key.name, dtype=dtype).extend_constant(None, len(key))
    value = value_as(kind, key)
    if kind == "number":
        return value.cast(dtype, strict=False)
    if kind == "truth":
        return value == "true"
    physical = pl.Int32 if dtype == pl.Date else pl.Int64
    return (value // _tick(dtype)).cast(physical, strict=False).cast(dtype)


def _tick(dtype: pl.DataType) -> pl.Series:
    """A dtype's unit of time, in nanoseconds."""
    unit = dtype.time_unit if isinstance(dtype, pl.Datetime | pl.Duration) else None
    return pl.Series([_NANOSECONDS[unit] if unit else _DAY], dtype=pl.Int128)


def _numeral(numbers: pl.Series) -> pl.Series:
    """A whole float has its exact digits, and any other its shortest, so that 0.1 is 0.10."""
    text = numbers.cast(pl.String)
    if numbers.dtype.is_float():
        whole = numbers.cast(pl.Float64).cast(pl.Int128, strict=False)
        is_whole = (whole.cast(pl.Float64) == numbers).fill_null(False)
        text = whole.cast(pl.String).zip_with(is_whole, text)
    return text if numbers.dtype.is_integer() else _plain(text)


def _plain(numerals: pl.Series) -> pl.Series:
    """With no exponent, no zeros after the last decimal, and no sign on zero."""
    scientific = numerals.filter(numerals.str.contains(_SCIENTIFIC)).unique()
    if len(scientific):
        numerals = numerals.replace(scientific, [f"{Decimal(text):f}" for text in scientific])
    return numerals.str.replace(r"(\.[0-9]*[1-9])0+$|\.0+$", "${1}").str.replace(r"^-0$", "0")


def _read(kind: Kind, text: pl.Series) -> pl.Series:
    if kind == "number":
        is_number = text.str.contains(f"{_NUMERAL}|{_SCIENTIFIC}|^-?inf$")
        return _plain(text).set(~is_number.fill_null(False), None)
    if kind == "truth":
        return text.str.to_lowercase()
    if kind == "span":
        return _read_span(text)
    return _read_iso(text, zoned=kind == "instant")


def _read_iso(text: pl.Series, *, zoned: bool) -> pl.Series:
    clock = pl.format(
        "{} {}{}", "day", pl.col("minute").fill_null("00:00"), pl.col("second").fill_null(":00")
    ).str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="ms", strict=False)
    offset = (3_600 * _whole("hours") + 60 * _whole("minutes")) * _SECOND
    offset = pl.when(pl.col("sign") == "-").then(0 - offset).otherwise(offset)
    value = clock.to_physical().cast(pl.Int128) * _NANOSECONDS["ms"] + _fraction() - offset
    parts = text.str.extract_groups(_ISO).struct.unnest()
    return parts.select(pl.when(pl.col("zone").is_not_null() == zoned).then(value))[:, 0]


def _read_span(text: pl.Series) -> pl.Series:
    parts = text.str.extract_groups(
        r"^(?:(?<days>-?[0-9]{1,9}) days?,? )?(?<hours>[0-9]{1,2}):(?<minutes>[0-9]{2})"
        r":(?<seconds>[0-9]{2})(?:\.(?<fraction>[0-9]{1,9}))?$"
    ).struct.unnest()
    seconds = 3_600 * _whole("hours") + 60 * _whole("minutes") + pl.col("seconds").cast(pl.Int128)
    return parts.select(_whole("days") * _DAY + seconds * _SECOND + _fraction())[:, 0]


def _whole(part: str) -> pl.Expr:
    return pl.col(part).fill_null("0").cast(pl.Int128)


def _fraction() -> pl.Expr:
    """Of a second, in nanoseconds."""
    return pl.col("fraction").fill_null("").str.pad_end(9, "0").cast(pl.Int128)
