"""The values that each option takes."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, Literal, get_args

from polars_ca.errors import CAError, unknown_name

Side = Literal["row", "column"]
Sides = Literal["row", "column", "both"]
RowSide = Literal["row"]
"""For fits that can place new rows only."""
Nulls = Literal["drop", "label", "raise"]
Outliers = Literal["warn", "supplementary"]
Aggregate = Literal["sum", "mean"]
Margins = Literal["auto", "keep"]
Scaling = Literal[
    "principal",
    "standard",
    "row_principal",
    "column_principal",
    "scaled_row_principal",
    "scaled_column_principal",
    "symmetric_biplot",
    "row_greenacre",
    "column_greenacre",
    "row_gabriel",
    "column_gabriel",
]


def one_or_many(given: Any) -> list[Any]:
    """An argument's items: none for None, and text or anything that is no collection alone."""
    if given is None:
        return []
    return (
        list(given)
        if isinstance(given, Iterable) and not isinstance(given, str | bytes)
        else [given]
    )


def check_option(name: str, value: object, allowed: object) -> None:
    """Refuse a value that the `Literal` alias `allowed` does not list."""
    choices = get_args(allowed)
    if not isinstance(value, str) or value not in choices:
        raise unknown_name(f"`{name}` option", value, choices)


def check_whole(name: str, value: object, lowest: int = 1, highest: int | None = None) -> None:
    """Refuse anything but a whole number from `lowest` to `highest`."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= lowest and (highest is None or number <= highest):
            return
    span = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest:,}"
    raise CAError(f"`{name}` must be a whole number {span}, not {value!r}.")


def check_n_dims(n_dims: int | None) -> None:
    if n_dims is not None:
        check_whole("n_dims", n_dims)
