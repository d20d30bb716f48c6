"""The frames that each subcommand offers, by the names of the methods that make them."""

import inspect
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import polars as pl

from polars_ca.api.base import Fit

_EVERY_FIT = ("summary", "eigenvalues", "coordinates", "rows", "columns", "diagnostics", "describe")
_SCALED = (*_EVERY_FIT, "contributions", "cos2")

WRITTEN_BY_DEFAULT = {
    "fit": (*_SCALED, "table", "cells"),
    "mca": (*_SCALED, "variables", "v_tests"),
    "cca": (*_SCALED, "arrows", "centroids", "correlations", "vif"),
    "dca": _EVERY_FIT,
}
_ON_REQUEST = {
    "fit": (
        "tidy",
        "distances",
        "neighbors",
        "dimension_test",
        "permutation_test",
        "merges",
        "cluster",
    ),
    "mca": ("tidy",),
    "cca": ("tidy", "table", "cells", "anova"),
    "dca": ("tidy", "table"),
}
_FLAG_OF_PARAMETER = {
    **{name: name for name in ("scaling", "effective_n", "scores", "permutations", "seed")},
    "by": "anova_by",
    "n": "permutations",
}


def frame_names(command: str) -> list[str]:
    return [*WRITTEN_BY_DEFAULT[command], *_ON_REQUEST[command]]


def frame_of(fit: Fit, name: str, args: Namespace) -> pl.DataFrame:
    frame: pl.DataFrame = getattr(fit, name)(**options_for(fit, name, args))
    return frame


def options_for(fit: Fit, method: str, args: Namespace) -> dict[str, Any]:
    """Those of the given flags that the method takes."""
    return {
        parameter: value
        for parameter in inspect.signature(getattr(fit, method)).parameters
        if (value := vars(args).get(_FLAG_OF_PARAMETER.get(parameter, ""))) is not None
    }


def idle_flags(fit: Fit, methods: Iterable[str], args: Namespace) -> list[str]:
    """The flags that were given, but that none of these methods takes."""
    used = {_FLAG_OF_PARAMETER[name] for m in methods for name in options_for(fit, m, args)}
    given = {flag for flag in _FLAG_OF_PARAMETER.values() if vars(args).get(flag) is not None}
    return [f"--{flag.replace('_', '-')}" for flag in sorted(given - used)]
