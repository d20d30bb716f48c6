"""The type of a method whose result is as lazy as its data, written once for all of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, cast, overload

import numpy as np
import polars as pl

Arguments = ParamSpec("Arguments")


class _InMemory(Protocol):
    """A Polars or pandas frame."""

    def to_numpy(self) -> Any: ...


class TypedByInput(Protocol[Arguments]):
    @overload
    def __call__(
        self, data: pl.LazyFrame, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> pl.LazyFrame: ...
    @overload
    def __call__(
        self,
        data: pl.DataFrame | _InMemory | np.ndarray,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> pl.DataFrame: ...
    @overload
    def __call__(self, data: object, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Any: ...


def typed_by_input(
    method: Callable[Concatenate[Any, Any, Arguments], object],
) -> TypedByInput[Arguments]:
    """Tells type checkers what the method returns for each kind of `data`, and changes nothing."""
    return cast("TypedByInput[Arguments]", method)
