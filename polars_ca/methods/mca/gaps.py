"""Sums over answers that may have gaps, and what a fit says of filling them."""

from __future__ import annotations

import numpy as np

from polars_ca import limits
from polars_ca.arrays import Counts, Matrix, Vector
from polars_ca.core.answers import burt_table, category_sums
from polars_ca.core.scalings import divided_or_zero
from polars_ca.errors import counted, first_few
from polars_ca.findings import Finding
from polars_ca.methods.mca.algebra.imputation import (
    IMPUTED_CATEGORIES,
    IMPUTING_ROUNDS,
    Imputation,
    has_gaps,
    imputed_burt,
)
from polars_ca.model.answers import Answers


def filled_burt(answers: Answers) -> tuple[Matrix, Imputation, list[Finding]]:
    hint = 'pool rare levels, or use `nulls="label"` and `exclude` the level (missing).'
    n_categories = len(answers.categories)
    limits.check_size('`nulls="impute"`', n_categories, IMPUTED_CATEGORIES, "categories", hint)
    burt, imputation, rounds = imputed_burt(
        answers.codes, answers.sizes, answers.n_active, answers.record_weights
    )
    return burt, imputation, _findings(answers, imputation.n_axes, rounds)


def _findings(answers: Answers, n_axes: int, rounds: int | None) -> list[Finding]:
    codes, sizes = answers.active_codes
    is_gap = (codes == sizes[:, None])[:, answers.record_weights > 0]
    if not is_gap.any():
        return []
    source = f"from {counted(n_axes, 'dimension')}" if n_axes else "with their variables' shares"
    outcome = f"settled in {counted(rounds, 'round')}" if rounds else "did not settle"
    message = (
        f"Filled {counted(int(is_gap.sum()), 'missing answer')} ({is_gap.mean():.1%} of all) in "
        f"{counted(int(is_gap.any(axis=0).sum()), 'record')}, {source}; the filling {outcome}."
    )
    if blank := int(is_gap.all(axis=0).sum()):
        message += f" At the centre, for giving no answer at all: {counted(blank, 'record')}."
    findings = [Finding("imputed", message, warns=False)]
    if rounds is None:
        message = (
            f"The filled answers did not settle in {IMPUTING_ROUNDS:,} rounds, so the result is "
            "provisional. Use `pool_rare`, or leave out the variables with most gaps."
        )
        findings.append(Finding("not_converged", message))
    names = answers.categories.variables[np.cumsum(sizes) - sizes]
    if thin := tuple(names.filter(is_gap.mean(axis=1) > 0.5)):
        message = (
            f"Most answers to {first_few(thin)} were filled, so the map shows more of the filling "
            "than of the answers there. Make such a variable supplementary."
        )
        findings.append(Finding("mostly_imputed", message, "column", thin))
    return findings


def resampled_burt(answers: Answers, fitted: Imputation | None, weights: Vector) -> Counts:
    """A resample fills its gaps afresh, so that ellipses hold the doubt about them too."""
    if fitted is None:
        return burt_table(answers.codes, answers.sizes, weights)
    return imputed_burt(answers.codes, answers.sizes, answers.n_active, weights, fitted)[0]


def sums_by_category(answers: Answers, imputation: Imputation | None, values: Vector) -> Vector:
    """Of the records' `values`, over the active variables. A filled answer takes its part."""
    codes, sizes = answers.active_codes
    if imputation is None:
        return category_sums(codes, sizes, values)
    sums = category_sums(codes, sizes, values * ~has_gaps(codes, sizes))
    for at, lines in imputation.filled(codes, sizes):
        sums += values[at] @ lines
    return sums


def among_answers(answers: Answers, places: Matrix) -> tuple[Vector, Vector, Matrix]:
    """Each category among the records that answered its variable: its share of them, their share
    of all records, and its mean place in their standard deviations."""
    mass = answers.record_weights / answers.record_weights.sum()
    terms = np.column_stack([np.ones(len(mass)), places, places**2]) * mass[:, None]
    own = np.column_stack([category_sums(answers.codes, answers.sizes, t) for t in terms.T])
    whole = np.add.reduceat(own, np.cumsum(answers.sizes) - answers.sizes)[answers.variable]
    centre, square = np.hsplit(whole[:, 1:] / whole[:, :1], 2)
    offsets = np.hsplit(own[:, 1:] / own[:, :1], 2)[0] - centre
    spread = np.sqrt(np.maximum(square - centre**2, 0))
    return own[:, 0] / whole[:, 0], whole[:, 0], divided_or_zero(offsets, spread)
