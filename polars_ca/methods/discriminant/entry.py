"""Discriminant correspondence analysis: arguments to a fit."""

from __future__ import annotations

from typing import Any

import numpy as np

from polars_ca.errors import CAError
from polars_ca.findings import announce
from polars_ca.methods.discriminant.fit import DiscriminantCA
from polars_ca.methods.discriminant.inputs import with_groups
from polars_ca.methods.discriminant.ordination import stacked_table
from polars_ca.model.answers import Codebook
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, Recipe
from polars_ca.model.table import Table
from polars_ca.options import check_n_dims
from polars_ca.results.diagnostics import suspects
from polars_ca.results.fitting import ordinate
from polars_ca.tabulate.arguments import (
    Columns,
    active_variables,
    resolve,
    resolve_one,
    resolve_some,
)
from polars_ca.tabulate.categories import categorize
from polars_ca.tabulate.records import read_records
from polars_ca.tabulate.sources import source_of


def discriminant(
    data: Any,
    variables: Columns,
    group: Column,
    *,
    weight: Column | None = None,
    id: Columns | None = None,
    n_dims: int | None = 5,
) -> DiscriminantCA:
    """Find what sets known groups of records apart, and assign new records to them.

    A missing answer is the category `(missing)`. Records without a group are left out, with a
    warning. The other arguments are those of `mca`.

    >>> polars_ca.discriminant(survey, ["drink", "meal"], "region").rows()["region"].to_list()
    ['north', 'south']
    """
    check_n_dims(n_dims)
    source = source_of(data)
    weights, ids = resolve_one(source, "weight", weight), resolve(source, "id", id)
    grouping = resolve_one(source, "group", group)
    if grouping is None:
        raise CAError("`group` names the column of known groups.")
    others = [grouping, *ids, *([] if weights is None else [weights])]
    active = active_variables(resolve_some(source, "variables", variables), variables, others)
    if not active:
        raise CAError("`variables` selects no column but the group.")
    read = read_records(source, [*active, grouping], weight=weights, id=ids)
    read, groups, membership = with_groups(read)
    announce(read.findings)
    answers, levels, changes = categorize(read, len(active))
    counts = stacked_table(answers, membership, len(groups), answers.record_weights)
    table = Table(counts, Points.of(groups.to_frame()), answers.categories)
    ordination = ordinate(table, n_dims)
    suspect = suspects(ordination, table)
    announce([*changes, *suspect])
    return DiscriminantCA(
        (*read.findings, *changes, *suspect),
        ordination,
        table,
        Recipe((grouping,), active, weights, pick_any=len(active) > 1),
        answers,
        Codebook(active, weights, ids, "label", levels),
        membership.astype(np.int64),
    )
