"""A counted table to its fit: clean it, apply the remedies that were asked for, and decompose."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl

from polars_ca.errors import CAError
from polars_ca.findings import Finding, announce
from polars_ca.methods.ca import ignoring
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.incomplete_fit import IncompleteCA
from polars_ca.methods.ca.ledger import Ledger, obstacle_to_growth
from polars_ca.methods.ca.outliers import set_outliers_aside
from polars_ca.methods.ca.same_labels import same_labels
from polars_ca.model.ignored import IgnoredCells
from polars_ca.model.table import SIDES, Table
from polars_ca.model.units import Sample
from polars_ca.options import Outliers, check_option, one_or_many
from polars_ca.results.diagnostics import REMEDIES, suspects
from polars_ca.results.fitting import ordinate
from polars_ca.stored import Unstored
from polars_ca.tabulate.cleaning import Roles, clean, with_roles
from polars_ca.tabulate.long import Tabulated
from polars_ca.tabulate.merging import Tally


@dataclass(frozen=True)
class Remedies:
    outliers: Outliers = "warn"
    ignore_cells: ignoring.Cells | IgnoredCells | None = None

    def __post_init__(self) -> None:
        check_option("outliers", self.outliers, Outliers)

    def refuse_without_rows(self) -> None:
        if self.outliers != "warn" or self.ignore_cells is not None:
            raise CAError(
                "`outliers` and `ignore_cells` need the rows, which `collect_rows=False` leaves in "
                "the data's engine.",
                "collect them, or name the outlying columns in `supplementary_cols`.",
            )


def analysed(
    tabulated: Tabulated,
    roles: Roles,
    n_dims: int | None,
    sample_of: Callable[[Table], Sample | None] | None = None,
    remedies: Remedies | None = None,
) -> CA:
    """`sample_of` is for tables that `update` could not read again, and so refuses."""
    remedies, roles = remedies or Remedies(), _as_lists(roles)
    cleaned = clean(tabulated, roles)
    ignored = ignoring.named_cells(cleaned.table, remedies.ignore_cells)
    observed, found = cleaned.table, list[Finding]()

    def filled(table: Table) -> Table:
        return table if ignored is None else ignoring.filled(table, ignored)

    if remedies.outliers == "supplementary":
        observed, ordination, found = set_outliers_aside(
            observed, lambda table: ordinate(filled(table), n_dims)
        )
        table = filled(observed)
    else:
        table = filled(observed)
        ordination = ordinate(table, n_dims)
    found += [] if ignored is None else ignoring.listed(table, ignored)
    found += suspects(ordination, table, REMEDIES[remedies.outliers])
    found += same_labels(ordination, table, cleaned.recipe) if ignored is None else []
    announce(found)

    recipe, ledger = cleaned.recipe, Ledger(n_dims, remedies.outliers, ignored)
    sample = (sample_of or tabulated.sample_of or _plain_counts)(observed)
    if sample_of is not None:
        ledger = replace(ledger, reads_batches=False)
    elif obstacle_to_growth(recipe) is None:
        was_cut = (
            observed is not cleaned.table or observed.counts.shape != tabulated.table.counts.shape
        )
        ledger = _with_counting(
            ledger,
            tabulated,
            roles,
            None if was_cut else Tally.of(observed, sample, tabulated.repeats),
        )
    parts = (*cleaned.findings, *found), ordination, table, recipe
    if ignored is None:
        return CA(*parts, _sample=sample, _ledger=ledger)
    return IncompleteCA(*parts, observed, ignored, _sample=sample, _ledger=ledger)


def _plain_counts(_: Table) -> None:
    return None


def _as_lists(roles: Roles) -> Roles:
    """So that they can be read twice, and hold on to no frame."""
    given = vars(roles).items()
    lists = {
        k: one_or_many(v) for k, v in given if not (v is None or isinstance(v, pl.Expr | pl.Series))
    }
    return replace(roles, **lists)


def _with_counting(
    ledger: Ledger, tabulated: Tabulated, roles: Roles, whole: Tally | None
) -> Ledger:
    """`whole` is the fit's own table, if that is all that was counted."""
    chosen = {
        SIDES[0]: (roles.supplementary_rows, roles.subset_rows),
        SIDES[1]: (roles.supplementary_cols, roles.subset_cols),
    }
    by_expression = tuple(s for s in SIDES if any(isinstance(c, pl.Expr) for c in chosen[s]))
    ledger = replace(
        ledger,
        subset_sides=tuple(side for side in SIDES if chosen[side][1] is not None),
        expression_sides=by_expression,
        roles=Unstored(roles) if by_expression else None,
    )
    if whole is not None:
        return replace(ledger, are_ones=whole.are_ones, has_zeros=whole.has_zeros)
    table = tabulated.table
    for side in SIDES:
        table = with_roles(table, side, *chosen[side])
    sample = (tabulated.sample_of or _plain_counts)(table)
    return replace(ledger, counted=Tally.of(table, sample, tabulated.repeats))
