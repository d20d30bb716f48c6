"""`df.ca`: each entry point with the frame as its first argument."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import polars as pl

from polars_ca.fits.characterizing import characterize
from polars_ca.methods.ca.entry import fit, fit_table
from polars_ca.methods.ca.grid import fit_grid
from polars_ca.methods.cca.entry import cca
from polars_ca.methods.dca.entry import dca
from polars_ca.methods.discriminant.entry import discriminant
from polars_ca.methods.famd.entry import famd
from polars_ca.methods.mca.entry import mca
from polars_ca.methods.square.entry import fit_square

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _method(
    entry_point: Callable[Concatenate[Any, Arguments], Result],
) -> Callable[Concatenate[CANamespace, Arguments], Result]:
    @wraps(entry_point)
    def method(self: CANamespace, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return entry_point(self._frame, *args, **kwargs)

    return method


@pl.api.register_dataframe_namespace("ca")
@pl.api.register_lazyframe_namespace("ca")
class CANamespace:
    """Correspondence analysis of this frame. `df.ca.X(...)` is `polars_ca.X(df, ...)`."""

    def __init__(self, frame: pl.DataFrame | pl.LazyFrame) -> None:
        self._frame = frame

    fit = _method(fit)
    fit_table = _method(fit_table)
    fit_grid = _method(fit_grid)
    fit_square = _method(fit_square)
    mca = _method(mca)
    discriminant = _method(discriminant)
    cca = _method(cca)
    dca = _method(dca)
    famd = _method(famd)
    characterize = _method(characterize)


class _Unheld:
    """Gives `df.ca` afresh. Polars would keep it on the frame, in a cycle that outlives both."""

    def __get__(self, frame: pl.DataFrame | pl.LazyFrame | None, owner: type) -> Any:
        return CANamespace if frame is None else CANamespace(frame)


pl.DataFrame.ca = pl.LazyFrame.ca = _Unheld()  # type: ignore[attr-defined]
