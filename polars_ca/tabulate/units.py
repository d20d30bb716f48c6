"""Lines with an `id` or a `weight` to the record of their units."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Vector, from_cells
from polars_ca.errors import CAError
from polars_ca.model.answers import named_unit
from polars_ca.model.keys import positions
from polars_ca.model.labels import as_text
from polars_ca.model.recipe import Column, name_of
from polars_ca.model.table import Table
from polars_ca.model.units import Sample, Units
from polars_ca.options import Side
from polars_ca.tabulate.arguments import Columns, dtypes_of, resolve, resolve_one
from polars_ca.tabulate.checks import check_numeric
from polars_ca.tabulate.encoding import KeyEncoder
from polars_ca.tabulate.sources import Source

TICKS = Sample(
    "unknown",
    "ticks repeat a cell, and one person's ticks are not independent; pass `id`, the column that "
    "says whose they are",
)
_SAME_WEIGHT = 1e-9
_CELLS_PER_LINE = 4


def design_of(
    source: Source, id: Columns | None, weight: Column | None, aggregate: str = "sum"
) -> tuple[tuple[Column, ...], Column | None]:
    """Check the arguments that say how the data was sampled."""
    ids, weights = resolve(source, "id", id), resolve_one(source, "weight", weight)
    for name, dtype in (dtypes_of(source, {name_of(c): c for c in ids}) if ids else {}).items():
        if dtype in (pl.List, pl.Array, pl.Object):
            raise CAError(f"The `id` {name!r} holds {dtype}.", "give each line one plain value.")
    if weights is not None:
        dtype = dtypes_of(source, {"weight": weights})["weight"]
        check_numeric(name_of(weights), dtype, "it was given as `weight`.")
        if aggregate == "mean":
            hint = "multiply and divide by the weights in a `group_by` first."
            raise CAError('`weight` cannot be combined with `aggregate="mean"`.', hint)
    return ids, weights


def assumption(id: Sequence[Column], weight: Column | None) -> str:
    weighted = "" if weight is None else f", with the weight {name_of(weight)!r}"
    return f"taking each {named_unit(id) or 'line'} as independent{weighted}"


def check_units(ids: pl.DataFrame, weights: pl.Series | None, first_line: int | None = 0) -> None:
    """Refuse a null id, and a weight that is no weight. `first_line` is None if unknown."""

    def place(faulty: np.ndarray) -> tuple[int, str]:
        at = int(np.argmax(faulty))
        return at, "a line" if first_line is None else f"line {first_line + at:,} (from 0)"

    for key in ids:
        absent = (key.fill_nan(None) if key.dtype.is_float() else key).is_null().to_numpy()
        if absent.any():
            raise CAError(
                f"The `id` {key.name!r} is null on {place(absent)[1]}, so its unit is not known.",
                "give every line its unit, or filter these lines out.",
            )
    if weights is None:
        return
    values = weights.cast(pl.Float64).to_numpy()
    if len(values) == 0 or (values.min() >= 0 and values.max() < np.inf):
        return
    faults = {"null or NaN": np.isnan(values), "infinite": np.isinf(values), "negative": values < 0}
    fault, faulty = next(item for item in faults.items() if item[1].any())
    unit = _first_unit(ids, faulty)[1] if ids.width else place(faulty)[1]
    raise CAError(
        f"The weight {weights.name!r} is {fault} for {unit}.",
        "a sampling weight is a finite number of at least 0. Give 0 to leave a unit out.",
    )


def _first_unit(ids: pl.DataFrame, among: np.ndarray) -> tuple[int, str]:
    """The line of the least of these ids, and its name."""
    first = ids.filter(among).select(pl.struct(pl.all()).arg_sort()).item(0, 0)
    at = int(np.flatnonzero(among)[first])
    return at, ", ".join(f"{key.name}={as_text(key[at : at + 1])[0]!r}" for key in ids)


def unit_codes(ids: pl.DataFrame, weights: pl.Series | None) -> tuple[Indices, Vector | None]:
    """Each line's unit, from 0, and each unit's weight. With no columns, each line is a unit."""
    check_units(ids, weights)
    values = None if weights is None else weights.cast(pl.Float64).to_numpy()
    if not ids.width:
        return np.arange(ids.height if values is None else len(values)), values
    encoder = KeyEncoder(ids.width)
    codes = encoder.encode(ids.get_columns()).astype(np.intp)
    if weights is None or values is None:
        return codes, None
    own = np.zeros(len(encoder))
    np.maximum.at(own, codes, values)
    varies = own[codes] - values > _SAME_WEIGHT * values
    if varies.any():
        at, unit = _first_unit(ids, varies)
        raise CAError(
            f"The weight {weights.name!r} varies within {unit}, from "
            f"{values[codes == codes[at]].min():.10g} to {own[codes[at]]:.10g}.",
            "a unit has one sampling weight. What differs from line to line belongs in `count`.",
        )
    return codes, own


def _keys(table: Table, side: Side) -> pl.DataFrame:
    points = table.points(side)
    groups = [] if table.groups is None else table.groups[points.group].get_columns()
    return pl.DataFrame({str(i): key for i, key in enumerate([*groups, *points.keys])})


def point_places(table: Table, among: Table, side: Side) -> Indices:
    return positions(_keys(table, side), _keys(among, side))


def places_of(table: Table, side: Side, keys: pl.DataFrame) -> Indices:
    """Where these keys lie in the table, or −1. Under `by` they start with the group's."""
    return positions(keys, _keys(table, side))


def cell_places(
    table: Table, row_keys: pl.DataFrame, col_keys: pl.DataFrame
) -> tuple[Indices, Indices]:
    return places_of(table, "row", row_keys), places_of(table, "column", col_keys)


def units_of_lines(
    table: Table,
    unit: Indices,
    rows: Indices,
    cols: Indices,
    amounts: Vector,
    weights: Vector | None,
) -> Units:
    """From each line's unit, place in the table and amount. Lines with no place are left out."""
    used = (rows >= 0) & (cols >= 0) & (amounts > 0)
    n_units, (height, width) = int(unit.max(initial=0)) + 1, table.counts.shape
    flat = rows[used].astype(np.int64) * width + cols[used]
    if height * width <= _CELLS_PER_LINE * len(flat):
        seen = np.zeros(height * width, bool)
        seen[flat] = True
        cells, cell = np.flatnonzero(seen), (np.cumsum(seen) - 1)[flat]
    else:
        cells, cell = np.unique(flat, return_inverse=True)
    index = np.int32 if max(n_units, len(flat)) < 2**31 else np.int64
    at: tuple[Indices, Indices] = np.asarray(unit[used], index), np.asarray(cell, index)
    held = from_cells(*at, amounts[used], (n_units, len(cells)))
    return Units(*np.divmod(cells, width), held, None if weights is None else weights[:n_units])
