"""The known group of each record, for discriminant analysis."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import Finding
from polars_ca.model.labels import as_text
from polars_ca.tabulate.records import Records


def with_groups(records: Records) -> tuple[Records, pl.Series, Indices]:
    """Take the last variable as the group: records that have one, groups, and whose is whose."""
    *levels, groups = records.levels
    *codes, membership = records.codes
    usable = groups.is_not_null().to_numpy() & (np.bincount(membership, records.weights) > 0)
    if usable.sum() < 2:
        found = first_few(as_text(groups.filter(usable)).to_list()) or "none"
        raise CAError(f"{groups.name!r} must hold at least two groups, but has {found}.")
    kept, findings = usable[membership], list(records.findings)
    if not kept.all():
        message = (
            f"Left out {counted(int((~kept).sum()), 'record')} whose {groups.name!r} is null, or "
            "a group with no weight. `predict` can still assign them."
        )
        findings.append(Finding("null_key", message))
        for i, answers in enumerate(codes):
            given, codes[i] = np.unique(answers[kept], return_inverse=True)
            levels[i], codes[i] = levels[i][given], codes[i].astype(answers.dtype)
    weights = None if records.weights is None else records.weights[kept]
    remaining = Records(levels, codes, weights, records.keys.filter(kept), [], findings)
    return remaining, groups.filter(usable), (np.cumsum(usable) - 1)[membership[kept]]
