"""Ids and weights checked inside the data's own engine. Only a faulty line comes back."""

from __future__ import annotations

import narwhals as nw
import polars as pl

from polars_ca.model.recipe import Recipe, name_of
from polars_ca.tabulate.engines.dialects import selected
from polars_ca.tabulate.engines.transfer import Query, to_polars
from polars_ca.tabulate.sources import Source, selection
from polars_ca.tabulate.units import check_units, unit_codes

_WEIGHT = "weight"


def n_lines(source: Source) -> int:
    return int(to_polars(source.remote.select(nw.len())).item())


def check(source: Source, recipe: Recipe) -> None:
    """Raise what the same lines would raise on this machine."""
    keys = {f"id{i}": name_of(column) for i, column in enumerate(recipe.id)}
    wanted = dict(zip(keys, recipe.id, strict=True))
    wanted |= {} if recipe.weight is None else {_WEIGHT: recipe.weight}
    lines: Query
    if source.remote is not None:
        lines = selected(source.remote, {own: name_of(c) for own, c in wanted.items()})
    elif source.lazy is not None:
        lines = nw.from_native(source.lazy(wanted).select(selection(wanted)))
    else:
        return
    faults = [nw.col(key).is_null() for key in keys]
    weight = nw.col(_WEIGHT)
    if recipe.weight is not None:
        lines = lines.with_columns(weight.cast(nw.Float64))
        faults += [weight.is_null(), ~weight.is_finite(), weight < 0]

    def first(faulty: Query) -> pl.DataFrame:
        return to_polars((faulty.sort(*keys) if keys else faulty).head(1))

    def ids(found: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame({name: found[key] for key, name in keys.items()})

    found = first(lines.filter(nw.any_horizontal(*faults, ignore_nulls=True)))
    weights = None if recipe.weight is None else found[_WEIGHT].alias(name_of(recipe.weight))
    check_units(ids(found), weights, None)
    if keys and weights is not None:
        ends = lines.group_by(*keys).agg(least=weight.min(), most=weight.max())
        found = first(ends.filter(nw.col("least") < nw.col("most")))
        if found.height:
            both = pl.concat([found["least"], found["most"]]).alias(weights.name)
            unit_codes(pl.concat([ids(found)] * 2), both)
