"""The one place that chooses a table's test, from what the table is a sample of."""

from __future__ import annotations

import numpy as np

from polars_ca.arrays import Counts, Mask, stored_values
from polars_ca.core.chance import FEWEST_UNITS
from polars_ca.core.linearised import AmongLines, AmongUnits, Variation
from polars_ca.errors import CAError
from polars_ca.findings import Finding, warn
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.model.units import LARGEST_TOTAL, Sample
from polars_ca.results import sampling
from polars_ca.results.banners import COUNTED_AGAIN, banner_obstacles
from polars_ca.results.ordination import Ordination
from polars_ca.results.table_tests import (
    OfCounts,
    OfEither,
    OfPresences,
    OfUnits,
    TableTests,
    Untested,
)
from polars_ca.results.verdict import as_worth, settled_by

MANY_LINES = 5
"""With fewer to a cell, lines are more likely parts of a finished table than sampled units."""
_TRADED_PRESENCES = 2_000_000
_UNKNOWN_UNITS = "unknown_units"
_PRESENCES = (
    "Every cell is 0 or 1. `summary()`, `permutation_test()` and `bootstrap()` take them for "
    "counts, which presences are not. `test()` holds."
)
_UNREPLICATED = (
    f"there are under {FEWEST_UNITS} units, or each row or each column is a single unit; sample "
    "more, or pass counts of independent records as `count`, with no `id` or `weight`"
)


def tests_for(
    ordination: Ordination,
    table: Table,
    recipe: Recipe,
    sample: Sample | None,
    effective_n: float | None,
    seed: int,
) -> TableTests:
    """Of one group."""
    counts = table.active().counts
    reasons = [why for on, why in sampling.obstacles(table, recipe, sample, effective_n) if on[0]]
    if effective_n is not None and not reasons:
        return OfCounts(ordination, counts, as_worth(effective_n), seed, effective_n)
    is_in_range = 1 / LARGEST_TOTAL < ordination.n[0] < LARGEST_TOTAL
    if sample is not None and reasons in ([], [sampling.FRACTIONS]) and not is_in_range:
        reasons = ["the values are too large or too small to square; scale them"]
    variation = None
    if sample is not None and reasons in ([], [sampling.FRACTIONS]):
        active = sample.over(~table.rows.supplementary, ~table.columns.supplementary)
        variation = variation_of(counts, active)
    if sample is not None and variation is not None:
        if sample.kind == "units":
            if not variation.is_replicated:
                return Untested(ordination, counts, _UNREPLICATED, seed)
            return OfUnits(ordination, counts, sample.words, seed, variation)
        words = f"taking each line as independent, with {sample.words} as its amount"
        as_amounts = OfUnits(ordination, counts, words, seed, variation)
        if reasons and variation.units_per_cell >= MANY_LINES:
            return as_amounts
        if not reasons and variation.is_replicated:
            as_counts = _of_counts(ordination, counts, recipe, seed)
            return OfEither(ordination, counts, sample.words, seed, as_counts, as_amounts)
    if reasons:
        return Untested(ordination, counts, reasons[0], seed)
    if not sampling.presence_groups(table)[0]:
        return _of_counts(ordination, counts, recipe, seed)
    if np.count_nonzero(stored_values(counts)) > _TRADED_PRESENCES:
        why = f"more than {_TRADED_PRESENCES:,} presences are too many to trade; test a part"
        return Untested(ordination, counts, why, seed)
    return OfPresences(ordination, counts, "taking each cell as a presence or an absence", seed)


def _of_counts(ordination: Ordination, counts: Counts, recipe: Recipe, seed: int) -> OfCounts:
    words = sampling.as_counts(recipe)
    return OfCounts(ordination, counts, words, seed, float(ordination.n[0]))


def variation_of(counts: Counts, sample: Sample) -> Variation | None:
    if sample.units is not None:
        return AmongUnits(counts, sample.units)
    return None if sample.squares is None else AmongLines(counts, sample.squares)


def doubts(table: Table, recipe: Recipe, sample: Sample | None) -> list[Finding]:
    """Why figures that take the cells for counts may mislead. They do not touch the map."""

    def finding(kind: str, message: str, which: Mask) -> list[Finding]:
        groups = () if table.groups is None else tuple(np.flatnonzero(which).tolist())
        return [Finding(kind, message, groups=groups, warns=False)] if which.any() else []

    if sample is not None and sample.kind == "unknown":
        message = f"The cells do not count independent records: {sample.words}."
        return [Finding(_UNKNOWN_UNITS, message, warns=False)]
    testable = sampling.pearson_applies(table, recipe, None, sample)
    thin, presences = sampling.thin_groups(table) & testable, sampling.presence_groups(table)
    rough = "Expected counts are small, so the χ² p-value of `summary()` is rough. `test()` holds."
    found = finding("small_expected_counts", rough, thin & ~presences)
    found += finding("small_expected_counts", _PRESENCES, thin & presences)
    for which, why in banner_obstacles(table, recipe) if sample is None else []:
        found += finding(_UNKNOWN_UNITS, f"There is no valid test: {why}.", which)
    if sample is not None and sample.kind == "repeated" and testable.any():
        message = (
            f"Lines repeat a cell, so {sample.words} may be counts of records or each line's "
            "amount. Tests ask for both readings to agree, and ellipses take many lines to a cell "
            f"for amounts. To settle it, {settled_by(sample.words, 'the total')}."
        )
        found.append(Finding(_UNKNOWN_UNITS, message, warns=False))
    return found


def require_sample(
    what: str,
    table: Table,
    recipe: Recipe,
    sample: Sample | None,
    effective_n: float | None,
    takes_units: bool,
    takes_presences: bool,
) -> None:
    """Refuse a table that is no sample of records or units, and warn if its units are in doubt."""
    kind = None if sample is None else sample.kind
    for which, why in sampling.obstacles(table, recipe, sample, effective_n):
        are_amounts = why == sampling.FRACTIONS and takes_units and _has_many_lines(table, sample)
        in_doubt = sample is not None and kind == "unknown" and why == sample.words
        in_doubt |= why.startswith(COUNTED_AGAIN)
        if which.any() and not (
            are_amounts or (in_doubt and not recipe.id and not recipe.pick_any)
        ):
            reason, _, hint = why.partition("; ")
            raise CAError(f"{what} needs counts of independent records, but {reason}.", f"{hint}.")
    if effective_n is not None:
        return
    if kind == "units" and not takes_units:
        reason = "a unit has a weight or fills several cells"
        hint = "`test()` works on whole units."
        raise CAError(f"{what} needs counts of independent records, but {reason}.", hint)
    for found in doubts(table, recipe, sample):
        if found.kind == _UNKNOWN_UNITS or (found.message == _PRESENCES and not takes_presences):
            warn(found.message)


def _has_many_lines(table: Table, sample: Sample | None) -> bool:
    variation = None if sample is None else variation_of(table.counts, sample)
    return variation is not None and variation.units_per_cell >= MANY_LINES
