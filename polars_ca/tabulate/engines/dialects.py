"""The few steps that each engine takes its own way, so that names and keys mean the same in all."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_
from typing import Any

import narwhals as nw

from polars_ca.tabulate.engines.transfer import Query


def is_case_blind(frame: Query) -> bool:
    """Whether the engine takes "Quality" and "quality" for one name."""
    return frame.implementation.is_duckdb() or frame.implementation.is_spark_like()


def selected(frame: Query, columns: Mapping[str, str]) -> Query:
    """The columns under new names. An old name is taken as it stands, dots and quotes included."""
    native = frame.to_native()
    if frame.implementation.is_duckdb():
        pairs = (f"{_quoted(old)} as {_quoted(new)}" for new, old in columns.items())
        return _wrapped(native.project(", ".join(pairs)))
    if frame.implementation.is_spark_like():
        place = {name: f"c{i}" for i, name in enumerate(native.columns)}
        plain = native.toDF(*place.values())
        return _wrapped(
            plain.select([plain[place[old]].alias(new) for new, old in columns.items()])
        )
    return frame.select(nw.col(old).alias(new) for new, old in columns.items())


def with_exact_keys(frame: Query, keys: Sequence[str]) -> Query:
    """Keys that group as they do here: NaN is null, and no collation makes "a" of "A"."""
    schema, native = frame.collect_schema(), frame.to_native()
    if frame.implementation.is_duckdb():
        if texts := [key for key in keys if schema[key] == nw.String]:
            exact = ", ".join(f'{_quoted(key)} collate "C" as {_quoted(key)}' for key in texts)
            frame = _wrapped(native.project(f"* replace ({exact})"))
    elif frame.implementation.is_spark_like():
        collated = [k for k, kind in native.dtypes if k in keys and kind.startswith("string coll")]
        frame = _wrapped(native.withColumns({key: native[key].cast("string") for key in collated}))
    floats = [key for key in keys if schema[key].is_float()]
    return frame.with_columns(nw.col(floats).fill_nan(None)) if floats else frame


def left_join(left: Query, right: Query, on: Sequence[str], *, in_order: bool = True) -> Query:
    """On keys of one dtype, of which null is a value like any other. Polars can keep order."""
    ours, engine = left.to_native(), left.implementation
    if engine.is_polars():
        options = {"nulls_equal": True, "maintain_order": "left" if in_order else "none"}
        return _wrapped(ours.join(right.to_native(), list(on), "left", **options))
    if engine.is_dask():
        return _wrapped(ours.merge(right.to_native(), on=list(on), how="left"))
    twins = {key: f"{key}_twin" for key in on}
    names = right.collect_schema().names()
    theirs = selected(right, {twins.get(name, name): name for name in names}).to_native()
    if engine.is_duckdb():
        same = " and ".join(
            f"{_quoted(a)} is not distinct from {_quoted(b)}" for a, b in twins.items()
        )
        joined = ours.set_alias("ours").join(theirs.set_alias("theirs"), same, "left")
    else:
        from pyspark.sql.functions import col  # type: ignore[import-not-found, unused-ignore]

        joined = ours.join(
            theirs, reduce(and_, (col(a).eqNullSafe(col(b)) for a, b in twins.items())), "left"
        )
    return _wrapped(joined).drop(list(twins.values()))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _wrapped(native: Any) -> Query:
    frame: Query = nw.from_native(native)
    return frame
