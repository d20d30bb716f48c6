"""A fit's frames, by the names of the methods that make them, with the flags that they take."""

import inspect
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import polars as pl

from polars_ca.errors import CAError
from polars_ca.fits.base import Fit


def frame_of(fit: Fit, name: str, args: Namespace) -> pl.DataFrame:
    if not hasattr(fit, name):
        raise CAError(f"A {type(fit).__name__} has no frame {name!r}.")
    frame: pl.DataFrame = getattr(fit, name)(**options_for(fit, name, args))
    return frame


def options_for(fit: Fit, method: str, args: Namespace) -> dict[str, Any]:
    """Those of the given flags that the method takes."""
    taken = inspect.signature(getattr(fit, method)).parameters
    return {
        parameter: flag.value(args)
        for flag in args.command.frame_flags
        for parameter in flag.parameters
        if parameter in taken and flag.value(args) is not None and flag.only_for in (None, method)
    }


def idle_flags(fit: Fit, methods: Iterable[str], args: Namespace) -> list[str]:
    """The flags that were given, but that none of these methods takes."""
    used = {name for m in methods if hasattr(fit, m) for name in options_for(fit, m, args)}
    given = [flag for flag in args.command.frame_flags if flag.value(args) is not None]
    return sorted(flag.flag for flag in given if used.isdisjoint(flag.parameters))
