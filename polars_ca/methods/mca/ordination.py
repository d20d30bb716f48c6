"""An MCA's stored records, and its samples, made from the Burt table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from polars_ca.arrays import (
    Counts,
    Matrix,
    Vector,
    best_layout,
    submatrix,
)
from polars_ca.core.analysis import spread
from polars_ca.core.answers import burt_table
from polars_ca.core.profiles import Axes, project
from polars_ca.core.scalings import divided_or_zero
from polars_ca.errors import counted
from polars_ca.findings import Finding
from polars_ca.methods.mca import gaps
from polars_ca.methods.mca.algebra import MCAMethod
from polars_ca.methods.mca.algebra.burt import JOINT_ITERATIONS, BurtAnalysis, analyse_burt
from polars_ca.methods.mca.algebra.imputation import Imputation
from polars_ca.model.answers import Answers
from polars_ca.model.points import Points
from polars_ca.progress import progress
from polars_ca.results import records
from polars_ca.results.bootstrap import Replicates
from polars_ca.results.diagnostics import UNIT
from polars_ca.results.ordination import Cloud, Ordination, Spread
from polars_ca.stored import stored_as


@stored_as(
    "Survey",
    "method record_spread category_means adjusted_values adjusted_total "
    "all_adjusted_known numeric_names numeric_covariances imputation",
)
@dataclass(frozen=True, eq=False)
class Survey:
    """What an MCA knows beyond its categories' coordinates. Nothing here is turned or flipped."""

    method: MCAMethod
    record_spread: Spread
    category_means: Matrix
    """The average principal coordinates of each category's records."""
    adjusted_values: Vector
    adjusted_total: float
    all_adjusted_known: bool
    numeric_names: tuple[str, ...]
    numeric_covariances: Matrix
    """Of each standardized numeric variable with the records' principal coordinates."""
    imputation: Imputation | None = None


@dataclass(frozen=True)
class Categories:
    """All categories, solved from one Burt table. Those that it leaves empty are NaN."""

    solved: BurtAnalysis
    cloud: Cloud
    means: Matrix
    record_spread: Spread


def solve_categories(
    burt: Counts, answers: Answers, method: MCAMethod, n_dims: int | None
) -> Categories:
    points = answers.categories
    # Every record has one answer in all to the first variable, if only in filled parts.
    totals = burt @ (answers.variable == 0).astype(float)
    over = ~points.supplementary & (totals > 0)
    inside = points.active[over]
    active = best_layout(submatrix(burt, over, over))
    solved = analyse_burt(active, answers.variable[over], inside, method, n_dims)
    mass, standard = solved.categories.mass, solved.categories.standard
    axes = Axes(mass, standard, inside, points.group[over])
    every = np.ones(len(points), bool)
    _, means, burt_distance = project(submatrix(burt, every, over), points.group, axes)
    covariance = (mass[:, None] * standard).T @ means[over]
    all_mass = totals / totals[over].sum()
    purity = burt.diagonal() / np.where(totals > 0, totals, np.nan)
    chance = np.maximum(purity / (answers.n_active * all_mass) - 1, 0)
    record_spread = Spread(covariance, float(mass[inside] @ chance[over][inside]))

    # The corrections take out a variable's association with itself, and a supplementary one has
    # none: its principal coordinates are its means, as they are in the Burt table.
    values = solved.singular_values[: standard.shape[1]]
    divisor = values**2 if method == "indicator" else values
    extra_distance = chance if method == "indicator" else burt_distance
    cloud = Cloud(
        points,
        all_mass,
        np.where(over[:, None], spread(standard, over), means / divisor),
        np.where(over, spread(solved.categories.squared_distance, over), extra_distance),
    )
    return Categories(solved, cloud, means, record_spread)


def fit_survey(
    answers: Answers,
    numeric: Sequence[pl.Series],
    method: MCAMethod,
    n_dims: int | None,
    *,
    impute: bool = False,
) -> tuple[Ordination, Survey, list[Finding]]:
    """The ordination holds no records: they are placed on request."""
    burt: Counts
    if impute:
        burt, imputation, findings = gaps.filled_burt(answers)
    else:
        burt = burt_table(answers.codes, answers.sizes, answers.weights)
        imputation, findings = None, []
    categories = solve_categories(burt, answers, method, n_dims)
    solved, cloud = categories.solved, categories.cloud
    k = cloud.standard.shape[1]
    ordination = Ordination(
        Cloud(Points.of(answers.keys.clear()), np.empty(0), np.empty((0, k)), np.empty(0)),
        cloud,
        solved.singular_values[None],
        np.array([solved.total_inertia]),
        np.array([answers.record_weights.sum()]),
    )
    findings += _solver_findings(solved, method)
    active = cloud.standard[~answers.categories.supplementary] / answers.n_active
    covariances = np.empty((len(numeric), k))
    for i, variable in enumerate(numeric):
        weighted = _standardized(variable, answers.record_weights, findings)
        covariances[i] = gaps.sums_by_category(answers, imputation, weighted) @ active
    survey = Survey(
        method,
        categories.record_spread,
        categories.means,
        solved.adjusted_values,
        solved.adjusted_total,
        bool(solved.all_adjusted_known),
        tuple(variable.name for variable in numeric),
        covariances,
        imputation,
    )
    return ordination, survey, findings


def _solver_findings(solved: BurtAnalysis, method: MCAMethod) -> list[Finding]:
    findings = []
    if not solved.settled:
        message = (
            f"Joint analysis did not settle in {JOINT_ITERATIONS:,} iterations, so its result is "
            'provisional. Ask for fewer dimensions, or use `method="adjusted"`.'
        )
        findings.append(Finding("not_converged", message))
    if len(solved.singular_values) == 0:
        message = f"The variables are not associated, so the {method} method finds no dimension."
        findings.append(Finding("no_inertia", message))
    elif method != "joint" and solved.singular_values[0] > UNIT:
        message = (
            "Some records share no answer with the rest, and dimensions of eigenvalue 1 only set "
            "them apart. Look for records that answered nothing, or for variables that repeat "
            "each other. A table of counts belongs in `fit_table`."
        )
        findings.append(Finding("disconnected", message))
    return findings


def _standardized(variable: pl.Series, weights: Vector, findings: list[Finding]) -> Vector:
    """z-scores times each record's mass; NaN for a variable that does not vary."""
    values = variable.cast(pl.Float64).to_numpy()
    known = np.isfinite(values)
    if not known.all():
        message = (
            f"{variable.name!r} is null or not finite in {counted(int((~known).sum()), 'record')}, "
            "which count as its mean."
        )
        findings.append(Finding("null_value", message, "column", (variable.name,)))
    counts = known & (weights > 0)
    if not counts.any() or np.ptp(values[counts]) == 0:
        return np.full(len(values), np.nan)
    offsets = np.where(known, values - np.average(values[known], weights=weights[known]), 0)
    mass = weights / weights.sum()
    return np.asarray(mass * offsets / np.sqrt(mass @ offsets**2))


def record_cloud(
    ordination: Ordination, survey: Survey, answers: Answers, *, active: bool
) -> Cloud:
    """Records on the fitted axes, with their gaps filled if the fit's were."""
    cloud = records.record_cloud(
        ordination, answers, ordination.n[0], survey.record_spread, active=active
    )
    if survey.imputation is None:
        return cloud
    axes = ordination.columns.take(~ordination.columns.points.supplementary).axes()
    standard, distance = cloud.standard.copy(), cloud.squared_distance.copy()
    for at, lines in survey.imputation.filled(*answers.active_codes):
        _, principal, squared = project(lines, np.zeros(len(at), np.intp), axes)
        standard[at] = divided_or_zero(principal, survey.record_spread.values)
        distance[at] = np.where(squared < 1e-13, 0, squared)
    return replace(cloud, standard=standard, squared_distance=distance)


def resample_records(
    ordination: Ordination, answers: Answers, survey: Survey, n: int, draw: Callable[[], Vector]
) -> Replicates:
    """`draw()` gives the records' weights in one sample."""
    k, shown = ordination.n_dims + (survey.method != "joint"), answers.categories.shown
    values, points = np.zeros((n, k)), np.zeros((n, int(shown.sum()), k))
    with progress("Bootstrapping", "samples", n) as advance:
        for i in range(n):
            burt = gaps.resampled_burt(answers, survey.imputation, draw())
            refit = solve_categories(burt, answers, survey.method, k)
            found = refit.cloud.standard.shape[1]
            values[i, :found] = refit.solved.singular_values[:found]
            points[i, :, :found] = refit.cloud.standard[shown] * values[i, :found]
            advance(1)
    return Replicates(ordination, values, points)
