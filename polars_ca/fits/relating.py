"""Outside variables on a finished fit: a frame of them, matched to the fit's rows."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, Protocol

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.errors import CAError, first_few
from polars_ca.findings import warn
from polars_ca.fits.matching import check_line_count, own_keys
from polars_ca.model.answers import INDEX
from polars_ca.model.keys import lines_for, positions
from polars_ca.model.labels import labels_of
from polars_ca.model.variables import CLUSTER, MADE_TO_DIFFER, Variable, varies
from polars_ca.options import check_whole, one_or_many
from polars_ca.results.frames import dim_names, frame
from polars_ca.results.relations import MappedRows, relations
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.sources import Source, source_of
from polars_ca.tabulate.variables import read_variables

_FRAME = "The frame given to `relate`"


class Mapped(Protocol):
    """What `relate` needs of a fit."""

    @property
    def by(self) -> tuple[str, ...]: ...
    def rows(self) -> pl.DataFrame: ...
    def diagnostics(self) -> pl.DataFrame: ...
    def _standard_rows(self) -> pl.DataFrame: ...
    def _made_from(self) -> set[str]: ...


def relate(
    fit: Mapped,
    data: Any,
    variables: Columns | None,
    dims: int | Sequence[int],
    permutations: int,
    seed: int,
) -> pl.DataFrame:
    check_whole("permutations", permutations, 0)
    check_whole("seed", seed, 0)
    every = fit.rows()
    axes = _axes(dims, every.columns)
    counts = (~every["supplementary"] & (every["mass"] > 0)).fill_null(False)
    rows, standard = every.filter(counts), fit._standard_rows().filter(counts)
    keys = own_keys(rows)
    found, line = _matched(fit, every, keys, source_of(data), variables)
    _warn_of_variables([variable.take(line) for variable in found], keys)
    if permutations:
        _warn_of_circles([variable.name for variable in found], fit._made_from())

    def of_rows(at: Indices) -> pl.DataFrame:
        # A group may lack a dimension that others have.
        lacking = [axis for axis in axes if rows[axis][int(at[0])] is None]
        places, unscaled = (part[axes][at].fill_null(0).to_numpy() for part in (rows, standard))
        mapped = MappedRows(axes, places, unscaled, rows["mass"][at].to_numpy(), line[at])
        related = relations(mapped, found, permutations, seed)
        return related.with_columns(pl.lit(None, pl.Float64).alias(axis) for axis in lacking)

    if not fit.by:
        return of_rows(np.arange(rows.height))
    by = keys[:, : len(fit.by)]
    _, firsts = np.unique(positions(by, by), return_index=True)
    parts = [of_rows(at) for at in np.split(np.arange(rows.height), firsts[1:])]
    of_lines = by[np.repeat(firsts, [part.height for part in parts])]
    return frame(pl.concat(parts).to_dict(), of_lines.get_columns())


def _axes(dims: int | Sequence[int], columns: list[str]) -> list[str]:
    kept = len(set(columns) & set(dim_names(len(columns))))
    if kept == 0:
        hint = "a table whose rows and columns are independent has none; see `diagnostics()`."
        raise CAError("This fit has no dimension to relate a variable to.", hint)
    chosen = one_or_many(dims)
    if chosen == [1, 2] and kept == 1:
        return dim_names(1)
    for dim in chosen:
        check_whole("dims", dim, highest=kept)
    if not chosen or len(set(chosen)) < len(chosen):
        raise CAError(f"`dims` lists different dimensions, such as (1, 2), not {dims!r}.")
    return [f"dim_{dim}" for dim in chosen]


def _matched(
    fit: Mapped, every: pl.DataFrame, keys: pl.DataFrame, source: Source, variables: Columns | None
) -> tuple[list[Variable], Indices]:
    """The variables, and the line of them that each row has."""
    # `rows()` renames a key that one of its own columns would hide.
    own_names = {name: name.removesuffix("_key") for name in keys.columns}
    names = {
        name: own if name not in source.names and own in every.columns else name
        for name, own in own_names.items()
    }
    # One line may serve a row in all the groups.
    on = [name for i, name in enumerate(names) if i >= len(fit.by) or names[name] in source.names]
    by_position = on == [INDEX] and INDEX not in source.names and keys[INDEX].dtype.is_integer()
    if not by_position and (absent := [name for name in on if names[name] not in source.names]):
        raise CAError(
            f"{_FRAME} lacks {first_few(absent)}.",
            f"key it as `rows()` is, by {first_few(on)}, with one line for each row.",
        )
    found, given = read_variables(
        source,
        variables,
        [] if by_position else [names[name] for name in on],
        label_nulls=False,
        skipped=every.columns,
    )
    if by_position:
        check_line_count(_FRAME, len(found[0].values), every, fit.diagnostics())
        return found, keys[INDEX].to_numpy()
    line = lines_for(keys[on], pl.DataFrame(dict(zip(on, given, strict=True))), _FRAME)
    if (line < 0).any():
        raise CAError(
            f"{_FRAME} has no line for {_named(keys[on], line < 0)}.",
            "add a line for each. A null there leaves the row out of that variable's fit.",
        )
    return found, line


def _named(keys: pl.DataFrame, which: Mask) -> str:
    chosen = keys.filter(which).unique(maintain_order=True)
    labels = labels_of(chosen.head(5), np.arange(min(chosen.height, 5))).to_list()
    return f"{' · '.join(keys.columns)} {first_few(labels, chosen.height)}"


def _warn_of_variables(variables: list[Variable], keys: pl.DataFrame) -> None:
    for variable in variables:
        if not variable.known.all():
            warn(
                f"{variable.name!r} is null or not finite at {_named(keys, ~variable.known)}, so "
                "it is fitted to the other rows alone. Fill the gaps to count them."
            )
    if constant := [variable.name for variable in variables if not varies(variable)]:
        warn(f"{first_few(constant)} is constant, so it has no place on the map. Leave it out.")


def _warn_of_circles(names: list[str], made_from: Collection[str]) -> None:
    if inside := [name for name in names if name in made_from]:
        warn(
            f"The axes were made from {first_few(inside)}, whose p-values are therefore no test. "
            "Name outside `variables`, or pass `permutations=0`."
        )
    if CLUSTER in names:
        warn(f"{MADE_TO_DIFFER} Nor is that of {CLUSTER!r} on the map that they were cut from.")
