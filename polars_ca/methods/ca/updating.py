"""A fit and a new batch to the fit of all their records."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from polars_ca.errors import CAError, first_few
from polars_ca.findings import announce
from polars_ca.fits.scoring.lines import is_empty
from polars_ca.methods.ca.assembly import Remedies, analysed
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.ledger import Ledger, obstacle_to_growth
from polars_ca.model.keys import positions
from polars_ca.model.points import ACTIVE, OUTSIDE_SUBSET
from polars_ca.model.recipe import name_of
from polars_ca.model.table import SIDES, Table
from polars_ca.results.new_points import absent
from polars_ca.tabulate.cleaning import Roles
from polars_ca.tabulate.long import Tabulated
from polars_ca.tabulate.merging import Merged, Tally, merged
from polars_ca.tabulate.new_data import count_like
from polars_ca.tabulate.sampled import count_sample
from polars_ca.tabulate.sources import source_of

_DEFAULT_DIMS = 5
_OF_THE_RECORDS = ("null_key", "null_count", "empty_list", "unused_count", "file_reading")
"""Findings that the table does not show, and that a refit therefore cannot find again."""


def updated(fit: CA, data: Any) -> CA:
    ledger, recipe = _ledger_of(fit), fit._recipe
    batch = _counted(fit, data)
    if batch is None:
        return fit
    if len(batch.table.rows) == 0:
        announce(batch.findings)
        return replace(fit, _findings=(*fit._findings, *batch.findings))
    if batch.recipe.pick_any != recipe.pick_any:
        _refuse("a key holds lists in only one of the fit and the batch")
    findings = batch.findings
    if recipe.layout == "wide":
        columns = {name_of(column): column for column in (*recipe.col, *batch.recipe.col)}
        recipe = replace(recipe, col=tuple(columns.values()))
        findings = findings + absent(fit._ordination, batch.table, "column")
    old = ledger.counted or Tally(
        fit._as_observed(), fit._sample, ledger.are_ones, ledger.has_zeros
    )
    sample = None if batch.sample_of is None else batch.sample_of(batch.table)
    both = merged(old, Tally.of(batch.table, sample, batch.repeats), recipe)
    if ledger.roles is None:
        both = replace(both, table=_with_old_roles(both, ledger))
    roles = Roles() if ledger.roles is None else ledger.roles.value
    remedies = Remedies(ledger.outliers, ledger.ignored)
    refit = analysed(both.tabulated(findings), roles, ledger.n_dims, remedies=remedies)
    assert refit._ledger is not None
    sides = {"subset_sides": ledger.subset_sides, "expression_sides": ledger.expression_sides}
    earlier = [finding for finding in fit._findings if finding.kind in _OF_THE_RECORDS]
    return replace(
        refit,
        _findings=(*earlier, *refit._findings),
        _ledger=replace(refit._ledger, **sides),  # type: ignore[arg-type]
    )


def _refuse(why: str, hint: str = "fit all the records together.") -> NoReturn:
    raise CAError(f"This fit cannot be updated: {why}.", hint)


def _ledger_of(fit: CA) -> Ledger:
    if not isinstance(fit._table, Table):
        _refuse("`collect_rows=False` left its rows in the data's engine")
    if fit._recipe.by and not fit.by:
        _refuse("it is one group of a fit", "update that, and then take the `group`.")
    if fit._ledger is not None and not fit._ledger.reads_batches:
        _refuse("its table was made of whole respondents, whom it does not know apart")
    if why := obstacle_to_growth(fit._recipe):
        _refuse(why)
    return fit._ledger or _inferred_ledger(fit, fit._table)


def _inferred_ledger(fit: CA, table: Table) -> Ledger:
    """For a file of a release that kept none."""
    sides = tuple(side for side in SIDES if not table.points(side).active.all())
    lossy = ("margin", "skipped_group", *(["empty"] if sides else []))
    if any(finding.kind in lossy for finding in fit._findings):
        _refuse("the release that stored it did not keep the counts that it dropped")
    was_cut = (fit._ordination.singular_values[:, fit.n_dims :] > 0).any()
    n_dims = fit.n_dims if was_cut else max(fit.n_dims, _DEFAULT_DIMS)
    return Ledger(n_dims, expression_sides=sides)


def _counted(fit: CA, data: Any) -> Tabulated | None:
    """None for an empty batch."""
    source, recipe = source_of(data), fit._recipe
    try:
        is_wide = recipe.layout == "wide"
        return count_like(recipe, data, "row") if is_wide else count_sample(source, recipe)
    except CAError:
        if is_empty(data, source):
            return None
        raise


def _with_old_roles(both: Merged, ledger: Ledger) -> Table:
    """A label has one role in all groups. A new label lies outside any subset."""
    table, old = both.table, both.parts[0].table
    for side, at in zip(SIDES, (both.rows[0], both.cols[0]), strict=True):
        points, known = table.points(side), old.points(side)
        if known.active.all() and side not in (*ledger.subset_sides, *ledger.expression_sides):
            continue
        is_new = ~np.isin(np.arange(len(points)), at)
        if side in ledger.expression_sides and is_new.any():
            names = first_few(points.labels.filter(is_new).head(5).to_list(), int(is_new.sum()))
            _refuse(
                f"its file does not hold the rule that set {side}s apart, so the role of the new "
                f"{side} {names} is unknown",
                "choose the points by their labels when you fit, or fit all the records together.",
            )
        default = OUTSIDE_SUBSET if side in ledger.subset_sides else ACTIVE
        role = np.append(known.role, default)[positions(points.keys, known.keys)]
        role[at] = known.role
        table = table.with_points(side, replace(points, role=role.astype(known.role.dtype)))
    return table
