"""Keys in an engine, matched to keys here by the rule of `model.keys`.

No engine is asked to compare unlike dtypes. The values that its column may hold are listed here,
matched here, and sent back in the column's own dtype, for a plain join.
"""

from __future__ import annotations

from collections.abc import Sequence

import narwhals as nw
import numpy as np
import polars as pl

from polars_ca.model.key_values import kind_of
from polars_ca.model.keys import position_expr, positions, recast
from polars_ca.tabulate.engines.dialects import left_join
from polars_ca.tabulate.engines.transfer import Query, in_engine_of, polars_dtype, to_polars

_LINE = "line"


def looked_up(
    frame: Query, keys: Sequence[str], known: Sequence[pl.Series], values: pl.DataFrame
) -> Query:
    """Join `values` on to the lines whose `keys` are among the `known` ones; 0 on the others."""
    on = [f"{key}_match" for key in keys]
    lookup = pl.DataFrame({_LINE: np.arange(values.height)})
    for key, name, fitted in zip(keys, on, known, strict=True):
        frame, forms, meanings = _matchable(frame, key, name, fitted)
        stands_for = pl.DataFrame({name: forms, "level": positions(meanings, fitted)})
        level = pl.Series("level", positions(fitted, fitted)).gather(lookup[_LINE])
        lookup = lookup.with_columns(level).join(stands_for, on="level").drop("level")
    if lookup.is_empty():
        return frame.drop(on).with_columns(nw.lit(0.0).alias(name) for name in values.columns)
    lookup = lookup[on].hstack(values.cast(pl.Float64)[lookup[_LINE]])
    joined = left_join(frame, in_engine_of(lookup, frame), on).drop(on)
    return joined.with_columns(nw.col(values.columns).cast(nw.Float64).fill_null(0.0))


def _matchable(
    frame: Query, key: str, name: str, fitted: pl.Series
) -> tuple[Query, pl.Series, pl.Series]:
    """The frame with a column `name` to join on; what that may hold; and the key behind each."""
    levels, dtype = fitted.unique(maintain_order=True), polars_dtype(frame, key)
    if dtype is not None and kind_of(dtype) == kind_of(fitted.dtype) == "text":
        return frame.with_columns(_as_text(key).alias(name)), levels.cast(pl.String), levels
    if dtype is not None and kind_of(dtype) not in ("text", "other"):
        forms = _forms(levels, dtype)
        return frame.with_columns(nw.col(key).alias(name)), forms, forms
    # A value has too many spellings to list, so those that occur are read instead.
    if frame.implementation.is_polars():
        at = position_expr([pl.col(key)], levels.to_frame()).alias(name)
        numbered: Query = nw.from_native(frame.to_native().with_columns(at))
        return numbered, pl.int_range(len(levels), eager=True), levels
    frame = frame.with_columns(_as_text(key).alias(name))
    occurring = to_polars(frame.select(key, name).unique(name))
    return frame, occurring[name].cast(pl.String), occurring[key]


def _forms(levels: pl.Series, dtype: pl.DataType) -> pl.Series:
    """Every value of this dtype that may be one of the levels."""
    forms = recast(levels, dtype)
    if levels.dtype.is_float() and dtype.is_float():
        forms = pl.concat([forms, levels.cast(dtype)])
    return forms.unique(maintain_order=True)


def _as_text(key: str) -> nw.Expr:
    # pandas would spell a null out.
    return nw.when(~nw.col(key).is_null()).then(nw.col(key).cast(nw.String))
