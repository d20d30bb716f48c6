"""What sets each group of records apart: arguments to a frame."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, is_whole
from polars_ca.core.contrasts import Lines
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import warn
from polars_ca.model.keys import positions
from polars_ca.model.recipe import Column
from polars_ca.model.variables import CLUSTER, MADE_TO_DIFFER, Category, Variable, varies
from polars_ca.results.characteristics import characteristics
from polars_ca.tabulate.arguments import Columns, resolve, resolve_one
from polars_ca.tabulate.checks import check_numeric
from polars_ca.tabulate.sources import source_of
from polars_ca.tabulate.units import unit_codes
from polars_ca.tabulate.variables import read_variables


def characterize(
    data: Any,
    group: Column,
    variables: Columns | None = None,
    *,
    weight: Column | None = None,
    id: Columns | None = None,
) -> pl.DataFrame:
    """What sets each group apart: one row for each group and level, or group and number.

    `within` is the level's share of the group, or the group's mean, and `overall` that of all
    records. `v_test` is the difference as a z-score, highest first in each group. Each `p_value`
    stands alone: among many rows, one in twenty passes 0.05 by chance.

    Clusters are made to differ, so p-values for the variables that made them are no test.

    Parameters
    ----------
    variables
        By default, all other columns. Numeric ones are numbers; cast integer codes to String.
    weight
        Each line's sampling weight. With no `id`, whole numbers stand for that many records.
    id
        The unit that was sampled: lines with one `id` are not independent.

    Examples
    --------
    >>> marks = polars_ca.characterize(survey, "region", ["drink", "age"])
    >>> marks.filter(region="north").select("label", pl.col("within", "overall").round(2)).row(0)
    ('tea', 0.83, 0.38)
    """
    source = source_of(data)
    grouping, weights = resolve_one(source, "group", group), resolve_one(source, "weight", weight)
    if grouping is None:
        raise CAError("`group` names the column whose groups are to be described.")
    ids = resolve(source, "id", id)
    others = [grouping, *ids, *([] if weights is None else [weights])]
    found, (member, *rest) = read_variables(source, variables, others, label_nulls=True)
    groups, code = _groups(member)
    lines = _lines(
        pl.DataFrame(rest[: len(ids)]), rest[-1] if weights is not None else None, len(code)
    )
    counts = lines.mass > 0
    if len(np.unique(code[counts])) < 2:
        raise CAError(
            f"{member.name!r} makes fewer than two groups, so there is nothing to compare.",
            "check the filters that came before, and the weights.",
        )
    if weights is not None and lines.unit is None and not ids:
        _check_frequencies(rest[-1], code, found)
    _warn_of_variables(found, counts)
    if member.name == CLUSTER:
        warn(f"{MADE_TO_DIFFER} Read their `v_test` as a ranking.")
    return characteristics(groups, code, found, lines)


def _groups(member: pl.Series) -> tuple[pl.Series, Indices]:
    """Records with no group are a group of their own, which comes last."""
    if member.dtype == pl.Object:
        raise CAError(f"{member.name!r} holds Python objects.", "cast it to String.")
    # Polars would take a name such as "^a$" for a pattern.
    keys = member.alias("group")
    keys = keys.fill_nan(None) if keys.dtype.is_float() else keys
    groups = keys.unique().sort(nulls_last=True)
    return groups.alias(member.name), positions(keys, groups)


def _lines(ids: pl.DataFrame, weight: pl.Series | None, n: int) -> Lines:
    if weight is None and not ids.width:
        return Lines.of(np.arange(n), np.ones(n), are_records=True)
    if weight is not None:
        check_numeric(weight.name, weight.dtype, "it was given as `weight`.")
    unit, of_units = unit_codes(ids, weight)
    weights = np.ones(n) if of_units is None else of_units[unit]
    return Lines.of(unit, weights, are_records=not ids.width and bool(is_whole(weights).all()))


def _check_frequencies(weight: pl.Series, group: Indices, variables: list[Variable]) -> None:
    """Counts come from grouping, which leaves no two lines alike."""
    levels = [variable.values for variable in variables if isinstance(variable, Category)]
    lines = pl.DataFrame({str(i): codes for i, codes in enumerate([group, *levels])})
    if (weight.cast(pl.Float64) > 1).any() and lines.is_duplicated().any():
        total = counted(round(weight.cast(pl.Float64).sum()), "independent record")
        warn(
            f"{weight.name!r} holds whole numbers, so the tests take {counted(len(group), 'line')} "
            f"for {total}. If they are sampling weights, pass `id` too."
        )


def _warn_of_variables(variables: list[Variable], counts: Mask) -> None:
    for variable in variables:
        if gaps := int((counts & ~variable.known).sum()):
            warn(
                f"{variable.name!r} is null or not finite in {counted(gaps, 'record')}, which its "
                "means leave out. Fill the gaps to count them."
            )
    if constant := [v.name for v in variables if not varies(v.take(counts))]:
        warn(f"{first_few(constant)} is constant, so it sets no group apart. Leave it out.")
