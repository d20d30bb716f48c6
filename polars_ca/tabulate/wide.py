"""A crosstab: labels down the side, and a column of counts for each column point."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.labels import labels_of
from polars_ca.model.recipe import Column, Recipe, free_name, name_of
from polars_ca.options import Aggregate, Margins, Nulls, check_option
from polars_ca.tabulate.arguments import Columns, dtypes_of, resolve, resolve_some
from polars_ca.tabulate.checks import VALUE, check_numeric
from polars_ca.tabulate.long import Tabulated, count_records
from polars_ca.tabulate.matrix import COLUMN, ROW
from polars_ca.tabulate.odd_columns import odd_parts
from polars_ca.tabulate.sources import Source, collected, source_of
from polars_ca.tabulate.wide_units import WideDesign

_NO_COUNT = (
    "a wide table has counts in every column but `row`, or in those of `columns`; "
    "`fit` takes long records."
)


def count_wide(
    source: Source,
    row: Columns | None,
    columns: Columns | None,
    by: Columns | None,
    aggregate: Aggregate,
    nulls: Nulls,
    margins: Margins = "auto",
    id: Columns | None = None,
    weight: Column | None = None,
) -> Tabulated:
    check_option("aggregate", aggregate, Aggregate)
    check_option("nulls", nulls, Nulls)
    check_option("margins", margins, Margins)
    groups, labels = resolve(source, "by", by), resolve(source, "row", row)
    design = WideDesign.of(source, id, weight, aggregate)
    taken = {name_of(column) for column in (*groups, *labels)} | design.names
    chosen = () if columns is None else resolve_some(source, "columns", columns)
    if not labels:
        labels = _label_column(source, taken | {name_of(column) for column in chosen})
        taken |= {name_of(column) for column in labels}
    rest = [name for name in source.names if name not in source.index]
    values = [c for c in chosen or rest if name_of(c) not in taken]
    if not values:
        raise CAError("The table has labels but no columns of counts.", "`fit` counts records.")
    keys = {name_of(column): column for column in (*groups, *labels)}
    wanted = {name_of(column): column for column in values}
    for name, dtype in dtypes_of(source, wanted).items():
        check_numeric(name, dtype, _NO_COUNT)
    wide, design = design.split(collected(source, keys | wanted | design.wanted))
    findings = (
        list(_repeated_rows(wide[list(keys)], aggregate)) if labels and not design.names else []
    )
    names = [name_of(column) for column in labels]
    if not labels:
        names = [free_name(ROW, wide.columns)]
        wide, unsure = _with_row_labels(wide, names[0], source)
        findings += unsure
    findings += odd_parts(wide[list(wanted)], wide[names])
    key_names = [*map(name_of, groups), *names]
    long = _unpivoted(design.weighted(wide, list(wanted)), key_names, list(wanted))
    *_, column, value = long.columns
    recipe = Recipe(tuple(names), (column,), value, tuple(map(name_of, groups)), aggregate, nulls)
    counted = count_records(source_of(long), recipe, keep_order=True)
    headers = counted.table.columns
    headers = replace(headers, keys=headers.keys.cast(pl.String).rename({column: COLUMN}))
    return Tabulated(
        replace(counted.table, columns=headers),
        Recipe(
            labels,
            tuple(values),
            None,
            groups,
            aggregate,
            nulls,
            layout="wide",
            margins=margins,
            chose_columns=bool(chosen),
            id=design.id,
            weight=design.weight,
        ),
        findings + counted.findings,
        partial(design.sample, wide[key_names], wide[list(wanted)]) if aggregate == "sum" else None,
    )


def _with_row_labels(
    wide: pl.DataFrame, name: str, source: Source
) -> tuple[pl.DataFrame, list[Finding]]:
    """For a table with no column of labels. An index of whole numbers may be no labels either."""
    if source.row_labels is None:
        wide, how = wide.with_row_index(name), "numbered"
    else:
        wide, how = wide.with_columns(source.row_labels().alias(name)), "labelled by the index"
        if not wide[name].dtype.is_integer():
            return wide, []
    message = (
        f"No column holds text, so every column counts and the rows are {how}. "
        "If one holds the labels, name it in `row`."
    )
    return wide, [Finding("unlabelled_rows", message)]


def _unpivoted(wide: pl.DataFrame, keys: list[str], values: list[str]) -> pl.DataFrame:
    height, width = wide.height, len(values)
    header = pl.Series(free_name(COLUMN, keys), values, pl.Enum(values))
    numbers = pl.concat([wide[name].cast(pl.Float64).alias(VALUE) for name in values])
    return wide[keys][np.tile(np.arange(height), width)].with_columns(
        header[np.repeat(np.arange(width), height)], numbers.alias(free_name(VALUE, keys))
    )


def holds_counts(source: Source) -> list[str]:
    """The columns whose dtype is one of counts."""
    return [
        name
        for name, dtype in source.schema_of(source.names).items()
        if (dtype.is_numeric() or dtype in (pl.Boolean, pl.Null)) and name not in source.factors
    ]


def _label_column(source: Source, taken: set[str]) -> tuple[Column, ...]:
    no_labels = {*holds_counts(source), *taken}
    text = [name for name in source.names if name not in no_labels]
    index = [name for name in source.index if name not in taken]
    if index and set(text) <= set(index):
        return tuple(index)
    if len(text) > 1:
        raise CAError(
            f"More than one column holds text: {first_few(text)}.",
            "name the labels in `row` and the counts in `columns`, cast numbers that were read "
            "as text, or use `fit(row=, col=, count=)` if the data is long.",
        )
    return tuple(text)


def _repeated_rows(keys: pl.DataFrame, aggregate: Aggregate) -> Iterable[Finding]:
    repeats = keys.filter(keys.is_duplicated()).drop_nulls().unique(maintain_order=True)
    if repeats.height:
        labels = labels_of(repeats, np.zeros(repeats.height, int)).to_list()
        message = (
            f"Rows that share a label were combined by their {aggregate}: {first_few(labels)}. "
            "To keep them apart, add a second label column to `row`."
        )
        yield Finding("repeated_label", message, "row", tuple(labels))
