"""New data, counted by the recipe of a fit. Columns are matched by name wherever they have one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.keys import positions, respelled
from polars_ca.model.labels import as_text
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.options import Side
from polars_ca.tabulate import foreign
from polars_ca.tabulate.arguments import has_columns
from polars_ca.tabulate.grids.counting import count_grid
from polars_ca.tabulate.long import Tabulated, count_records
from polars_ca.tabulate.matrix import count_matrix, header_of, labels_as_keys
from polars_ca.tabulate.sources import Source, collected, selection, source_of
from polars_ca.tabulate.wide import count_wide, holds_counts


def count_like(recipe: Recipe, data: Any, side: Side) -> Tabulated:
    """Read new data as the fitted data was read."""
    if recipe.layout == "matrix":
        return _like_matrix(recipe, data, side)
    source = source_of(data)
    if recipe.layout == "grid":
        return count_grid(source, recipe, is_new=True).tabulated
    if recipe.layout == "wide":
        columns = _counted_columns(recipe, source)
        ids = [column for column in recipe.id if name_of(column) in source.names]
        how = recipe.aggregate, recipe.nulls, recipe.margins, ids, recipe.weight
        new = count_wide(source, recipe.row, columns, recipe.by, *how)
        # The fit has said already that such a table has no labels.
        return replace(new, findings=[f for f in new.findings if f.kind != "unlabelled_rows"])
    return count_records(source, recipe)


def _counted_columns(recipe: Recipe, source: Source) -> list[Column] | None:
    """Those that were fitted; and any further counts too, if the fit took all that it found."""
    if not recipe.col:  # stored before fits remembered them
        return None
    present = set(source.names)
    fitted = [column for column in recipe.col if has_columns(source, column)]
    absent = [c for c in recipe.col if isinstance(c, str) and c not in present]
    spare = pl.Series(sorted(present - {*map(name_of, fitted)}), dtype=pl.String)
    twins = respelled(absent, spare) if absent and source.takes_expressions else absent
    # A header is a key that lost its dtype: one null upstream, and 1, 2, 3 are 1.0, 2.0, 3.0.
    renamed = dict(zip(twins, absent, strict=True)) if present.issuperset(twins) else {}
    fitted += selection({name: twin for twin, name in renamed.items()})
    if not fitted:
        raise CAError(
            f"The table has none of the fit's columns {first_few([*map(name_of, recipe.col)])}.",
            f"it has {first_few(source.names)}; name them as they were fitted.",
        )
    if recipe.chose_columns:
        return fitted
    known = {*map(name_of, fitted), *renamed, *source.index}
    return [*fitted, *(name for name in holds_counts(source) if name not in known)]


def _like_matrix(recipe: Recipe, data: Any, side: Side) -> Tabulated:
    assert recipe.matrix_rows is not None
    assert recipe.matrix_cols is not None
    rows, cols = recipe.matrix_rows[:, 0], recipe.matrix_cols[:, 0]
    if side == "column":
        if foreign.is_pandas(data, "DataFrame") and not _are_numbered(rows):
            data = _rows_by_name(data, rows)
        return count_matrix(data, rows, None)
    header = header_of(data)
    # The fitted frame's own names come first, then the labels that were given to its columns.
    own = pl.Series([name_of(column) for column in recipe.col], dtype=pl.String)
    if header is None or _by_position(header, own, cols):
        return count_matrix(data, None, cols)
    choices = [names for names in (own, cols) if len(names)]
    names = max(choices, key=lambda names: (positions(names, header) >= 0).sum())
    return _columns_by_name(source_of(data), header[_places(names, header, "column")], cols)


def _by_position(header: pl.Series, own: pl.Series, labels: pl.Series) -> bool:
    """Whether the frame, or else the fit, has no names of its own to match the other's by."""
    if len(own) and set(own) <= set(header):
        return False
    fit_has_none = _are_made_up(own) and _are_numbered(labels)
    return _are_made_up(header) or (fit_has_none and bool((positions(labels, header) < 0).all()))


def _are_made_up(names: pl.Series) -> bool:
    """As pandas and Polars name the columns of an array."""
    return all(name in (f"{i}", f"column_{i}") for i, name in enumerate(names))


def _are_numbered(labels: pl.Series) -> bool:
    return labels.dtype.is_integer() and np.array_equal(labels, np.arange(len(labels)))


def _rows_by_name(frame: Any, fitted: pl.Series) -> Any:
    index = labels_as_keys(frame.index)
    return frame if _are_numbered(index) else frame.iloc[_places(fitted, index, "row")]


def _columns_by_name(source: Source, names: pl.Series, cols: pl.Series) -> Tabulated:
    counted = count_matrix(collected(source, {name: name for name in names}), None, cols)
    known = {*names, *source.index}
    unseen = tuple(name for name in holds_counts(source) if name not in known)
    message = f"The fit has no column {first_few(unseen)}, so the profiles leave that out."
    findings = [Finding("unseen", message, "column", unseen)] if unseen else []
    return replace(counted, findings=[*counted.findings, *findings])


def _places(fitted: pl.Series, names: pl.Series, side: Side) -> np.ndarray:
    at = positions(fitted, names)
    if (at < 0).any():
        absent = as_text(fitted.filter(at < 0)).to_list()
        raise CAError(
            f"The frame has no {side} {first_few(absent)}, and a frame is matched by name.",
            f"name its {side}s as they were fitted, or pass `.to_numpy()` to match by position.",
        )
    if side == "row" and len(names) > len(fitted):
        raise CAError(f"The frame has {len(names):,} rows, but {len(fitted):,} were fitted.")
    return at
