"""When two keys are the same. Everything that matches keys does it through `positions`.

Keys are the same if they stand for the same value, whatever their dtypes: 1 is 1.0, and an
instant is itself in any unit or time zone. Text is the value that it spells, but against other
text it is only itself. Null and NaN are the one missing key.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import TypeVar

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import warn
from polars_ca.model.key_values import KINDS, Kind, in_dtype, kind_of, value_as
from polars_ca.model.labels import KEY_SEPARATOR, MISSING, as_text, key_of, labels_of

Keys = TypeVar("Keys", pl.DataFrame, pl.Series)

_FEW_KEYS = 500


def positions(keys: Keys, among: Keys) -> Indices:
    """Where each key first lies `among` the others, or −1. Frames pair their columns in order."""
    if len(keys) == 0 or len(among) == 0:
        return np.full(len(keys), -1)
    pairs = [_alike(*pair) for pair in zip(_columns(keys), _columns(among), strict=True)]
    return _first_equal(*zip(*pairs, strict=True))


def positions_of_labels(labels: pl.Series, among: pl.Series, kinds: Iterable[Kind]) -> Indices:
    """For keys of which only the text was kept, and which were of one of these `kinds`."""
    at = positions(labels, among)
    if isinstance(labels.dtype, pl.Struct):
        fields = among.str.splitn(KEY_SEPARATOR, len(labels.dtype.fields)).struct.unnest()
        fields = fields.with_columns(pl.all().replace(MISSING, None))
        return np.where(at < 0, positions(labels.struct.unnest(), fields), at)
    if kind_of(labels.dtype) != "text":
        return at
    for kind in kinds:
        if kind not in ("text", "other") and (at < 0).any():
            values = value_as(kind, labels)
            found = positions(values, value_as(kind, among))
            at = np.where((at < 0) & values.is_not_null().to_numpy(), found, at)
    return at


def respelled(labels: Sequence[str], among: pl.Series) -> list[str]:
    """Each label as `among` spells its value, such as "1.0" for "1"; or else as it is."""
    at = positions_of_labels(pl.Series(labels, dtype=pl.String), among, KINDS).tolist()
    return [label if i < 0 else among[i] for label, i in zip(labels, at, strict=True)]


def equal_to(key: pl.Series, value: object) -> Mask:
    """Which keys are the one that a user typed."""
    levels = key.unique(maintain_order=True)
    (at,) = positions(key_of(value), levels)
    return np.zeros(len(key), bool) if at < 0 else positions(key, levels.slice(at, 1)) == 0


def position_expr(keys: Sequence[pl.Expr], among: pl.DataFrame) -> pl.Expr:
    """`positions` inside a lazy query, batch by batch; null for a key that is not `among` them."""

    def of_batch(batch: pl.Series) -> pl.Series:
        at = positions(batch.struct.unnest(), among)
        return pl.Series(at, dtype=pl.Int64).set(pl.Series(at < 0), None)

    together = pl.struct(key.alias(str(i)) for i, key in enumerate(keys))
    return together.map_batches(of_batch, pl.Int64, is_elementwise=True).alias("position")


def lines_for(own: pl.DataFrame, frame: pl.DataFrame, what: str) -> Indices:
    """The line of `frame` for each of the `own` keys, or −1. Messages call the frame `what`."""
    distinct = own.unique(maintain_order=True)
    point = positions(frame[own.columns], distinct)
    used = np.flatnonzero(point >= 0)
    if len(used) == 0:
        raise CAError(
            f"{what} names none of the fit's points: its {first_few(own.columns)} holds "
            f"{_few(frame[own.columns]) or 'nothing'}, where the fit has {_few(distinct)}.",
            "give it the keys that were fitted.",
        )
    if (twice := np.bincount(point[used], minlength=len(distinct)) > 1).any():
        raise CAError(
            f"{what} repeats values of {first_few(own.columns)}: {_few(distinct.filter(twice))}.",
            "give one row per point.",
        )
    line = np.full(len(distinct), -1)
    line[point[used]] = used
    return line[positions(own, distinct)]


def joined(own: pl.DataFrame, frame: pl.DataFrame, on: Sequence[str], what: str) -> pl.DataFrame:
    """`own` with the other columns of `frame`, which has at most one line for each key."""
    line = lines_for(own[list(on)], frame, what)
    if (lacking := line < 0).any():
        absent = own[list(on)].filter(lacking).unique(maintain_order=True)
        warn(
            f"{what} has no line for {counted(len(absent), 'value')} of {first_few(on)}, left "
            f"null: {_few(absent)}. Add a line for each."
        )
    at = pl.Series(line).set(pl.Series(lacking), None)
    return own.hstack([column.gather(at) for column in frame if column.name not in own.columns])


def union(first: Keys, second: Keys) -> tuple[Keys, Indices, Indices]:
    """Both sets of keys as one, sorted and named as `first`, and where each set lies in it."""
    pairs = zip(_columns(first), _columns(second), strict=True)
    both = pl.DataFrame({str(i): _stacked(*pair) for i, pair in enumerate(pairs)})
    keys = both.unique().sort(both.columns, nulls_last=True)
    at = positions(both, keys)
    keys.columns = [column.name for column in _columns(first)]
    return (
        keys if isinstance(first, pl.DataFrame) else keys[:, 0],
        at[: len(first)],
        at[len(first) :],
    )


def recast(key: pl.Series, dtype: pl.DataType) -> pl.Series:
    """The same keys in another dtype; null for one that the dtype cannot hold."""
    if key.dtype == dtype:
        return key
    if kind_of(dtype) == "text":
        return as_text(key).cast(dtype, strict=False)
    if kind_of(dtype) == "other":
        try:
            is_time_as_text = dtype == pl.Time and kind_of(key.dtype) == "text"
            nearest = (
                as_text(key).str.to_time("%H:%M:%S%.f", strict=False)
                if is_time_as_text
                else key.cast(dtype, strict=False)
            )
        except pl.exceptions.PolarsError:
            nearest = in_dtype(dtype, key)
    else:
        nearest = in_dtype(dtype, key)
    is_same = positions(nearest, key) == positions(key, key)
    return nearest.gather(pl.Series(np.arange(len(key))).set(pl.Series(~is_same), None))


def _stacked(first: pl.Series, second: pl.Series) -> pl.Series:
    """One after the other, in the first dtype that holds them all: either's own, or a wider."""
    first, second = _without_nan(first), _without_nan(second)
    dtypes = [first.dtype, second.dtype]
    if isinstance(first.dtype, pl.Enum):
        more = second.dtype.categories if isinstance(second.dtype, pl.Enum) else second.sort()
        known = pl.concat([first.dtype.categories, as_text(more).drop_nulls()])
        dtypes[1] = pl.Enum(known.unique(maintain_order=True))
    elif first.dtype.is_numeric() and second.dtype.is_numeric():
        dtypes += [pl.Int64(), pl.Int128(), pl.Float64()]
    at = positions(second, first)
    new = second.filter(at < 0)
    order = np.r_[np.arange(len(first)), np.where(at < 0, len(first) + np.cumsum(at < 0) - 1, at)]
    for dtype in dtypes:
        both = pl.concat([recast(first, dtype), recast(new, dtype)])
        if both.null_count() == first.null_count() + new.null_count():
            return both.gather(order)
    return pl.concat([as_text(first), as_text(new)]).gather(order)


def _alike(key: pl.Series, other: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The two in one dtype, equal just where they are the same key."""
    key, other = _without_nan(key), _without_nan(other)
    if key.dtype == other.dtype and not key.dtype.is_nested() and key.dtype != pl.Null:
        return key, other
    if kind_of(key.dtype) == kind_of(other.dtype) == "text":
        return key.cast(pl.String), other.cast(pl.String)
    if (
        key.dtype.is_integer()
        and other.dtype.is_integer()
        and pl.UInt128 not in (key.dtype, other.dtype)
    ):
        return key.cast(pl.Int128), other.cast(pl.Int128)
    levels, known = key.unique(maintain_order=True), other.unique(maintain_order=True)
    level = np.full(len(levels), -1)
    for ours, theirs in _readings(levels, known):
        found = np.where(ours.is_null().to_numpy(), -1, _first_equal([ours], [theirs]))
        level = np.where(level < 0, found, level)
    level[levels.is_null().to_numpy()] = known.is_null().arg_max() if known.has_nulls() else -1
    return pl.Series(level[_first_equal([key], [levels])]), pl.Series(
        _first_equal([other], [known])
    )


def _readings(key: pl.Series, other: pl.Series) -> Iterator[tuple[pl.Series, pl.Series]]:
    """The forms in which two columns can be compared, the strictest first."""
    kinds = {kind_of(key.dtype), kind_of(other.dtype)}
    if isinstance(key.dtype, pl.Struct) and isinstance(other.dtype, pl.Struct):
        ours, theirs = key.struct.unnest(), other.struct.unnest()
        if set(ours.columns) == set(theirs.columns):
            at = np.flatnonzero(other.is_not_null().to_numpy())
            found = np.append(at, -1)[positions(ours[theirs.columns], theirs[at])]
            yield pl.Series(found, dtype=pl.Int64), pl.int_range(len(other), eager=True)
        return
    if key.dtype == other.dtype != pl.Null:
        yield key, other
        return
    if key.dtype.is_float() and other.dtype.is_float():
        yield key.cast(pl.Float64), other.cast(pl.Float64)
    if "text" in kinds or kinds == {"other"}:
        yield as_text(key), as_text(other)
    if len(typed := kinds - {"text"}) == 1 and typed != {"other"}:
        (kind,) = typed
        yield value_as(kind, key), value_as(kind, other)


def _first_equal(keys: Sequence[pl.Series], among: Sequence[pl.Series]) -> Indices:
    if len(keys) == 1 and are_few_and_plain(keys[0], among[0]):
        return places_by_dict(keys[0], among[0], -1)
    ours, theirs = (pl.DataFrame({str(i): c for i, c in enumerate(s)}) for s in (keys, among))
    known = theirs.with_row_index("at")
    options = {"on": ours.columns, "how": "left", "nulls_equal": True, "maintain_order": "left"}
    found = ours.join(known.unique(ours.columns, keep="first"), **options)  # type: ignore[arg-type]
    return found["at"].cast(pl.Int64).fill_null(-1).to_numpy(writable=True)


def are_few_and_plain(*keys: pl.Series) -> bool:
    """Whether Python matches them just as Polars would, and before a query could start."""
    dtype = keys[0].dtype
    return sum(map(len, keys)) <= _FEW_KEYS and (dtype == pl.String or dtype.is_integer())


def places_by_dict(keys: pl.Series, among: pl.Series, absent: int) -> Indices:
    """Where each key first lies `among` others of its dtype."""
    place = dict(zip(reversed(among.to_list()), reversed(range(len(among))), strict=True))
    return np.array(list(map(place.get, keys.to_list(), repeat(absent))), np.int64)


def _without_nan(key: pl.Series) -> pl.Series:
    return key.fill_nan(None) if key.dtype.is_float() else key


def _columns(keys: pl.DataFrame | pl.Series) -> list[pl.Series]:
    return keys.get_columns() if isinstance(keys, pl.DataFrame) else [keys]


def _few(keys: pl.DataFrame) -> str:
    shown = keys.head(5)
    return first_few(labels_of(shown, np.arange(len(shown))).to_list(), len(keys))
