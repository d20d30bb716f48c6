"""The pieces that every tidy frame is made of."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.findings import warn
from polars_ca.threads import in_threads

_THREADED_FROM = 100_000
_are_keys_shown = ContextVar("are_keys_shown", default=True)


def dim_names(n_dims: int) -> list[str]:
    return [f"dim_{dim}" for dim in range(1, n_dims + 1)]


def dim_columns(values: Matrix) -> dict[str, Matrix]:
    """(points, dims) as `dim_1`, `dim_2`…"""
    return dict(zip(dim_names(values.shape[1]), values.T, strict=True))


def group_keys(groups: pl.DataFrame | None, which: Indices) -> list[pl.Series]:
    return [] if groups is None else groups[which].get_columns()


@contextmanager
def keys_unshown() -> Iterator[None]:
    """For frames that are only joined to the user's own, whose keys keep their names."""
    token = _are_keys_shown.set(False)
    try:
        yield
    finally:
        _are_keys_shown.reset(token)


def key_name(
    name: str, taken: Sequence[str] | Mapping[str, Any], *, case_blind: bool = False
) -> str:
    """A user's column keeps its name, unless a result column has it."""
    free = name
    while (free.lower() if case_blind else free) in taken:
        free += "_key"
    if free != name and _are_keys_shown.get():
        ours = name.lower() if case_blind else name
        warn(f"The key {name!r} is called {free!r} in this frame, which has a {ours!r} of its own.")
    return free


def frame(columns: Mapping[str, Any], keys: Sequence[pl.Series] = ()) -> pl.DataFrame:
    """The user's `keys`, then result columns given as arrays or Series, in which NaN is null."""
    own = [key.alias(key_name(key.name, columns)) if key.name in columns else key for key in keys]
    is_long = any(len(values) > _THREADED_FROM for values in columns.values())
    made = in_threads(lambda item: _series(*item), list(columns.items()), is_worth_it=is_long)
    return pl.DataFrame([*own, *made])


def _series(name: str, values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values.alias(name)
    values = np.asarray(values)
    if values.dtype.kind == "f":
        # Adding zero makes a contiguous copy that the fit does not share, and turns -0.0 into 0.0.
        return pl.Series(name, values + 0.0, nan_to_null=bool(np.isnan(values).any()))
    return pl.Series(name, values.astype(np.int64) if values.dtype.kind in "iu" else values)
