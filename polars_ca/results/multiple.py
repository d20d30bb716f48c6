"""The result of multiple correspondence analysis, and the frames that only it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Matrix, Vector, best_layout, submatrix
from polars_ca.core.analysis import spread
from polars_ca.core.answers import burt_table, category_sums
from polars_ca.core.multiple import JOINT_ITERATIONS, Multiple, analyse_burt
from polars_ca.core.profiles import Axes, project
from polars_ca.errors import counted
from polars_ca.findings import Finding
from polars_ca.model.answers import Answers
from polars_ca.model.points import Points
from polars_ca.options import MCAMethod
from polars_ca.results import point_frames
from polars_ca.results.diagnostics import UNIT
from polars_ca.results.eigenvalues import eigenvalues as plain_eigenvalues
from polars_ca.results.frames import dim_columns, frame
from polars_ca.results.ordination import Cloud, Ordination, Spread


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


@dataclass(frozen=True)
class Categories:
    """All categories, solved from one Burt table. Those that it leaves empty are NaN."""

    solved: Multiple
    cloud: Cloud
    means: Matrix
    record_spread: Spread


def solve_categories(
    burt: Counts, answers: Answers, method: MCAMethod, n_dims: int | None
) -> Categories:
    points, totals = answers.categories, burt.diagonal()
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
    chance = np.maximum(1 / (answers.n_active * np.where(totals > 0, all_mass, np.nan)) - 1, 0)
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
    answers: Answers, numeric: Sequence[pl.Series], method: MCAMethod, n_dims: int | None
) -> tuple[Ordination, Survey, list[Finding]]:
    """The ordination holds no records: they are placed on request."""
    burt = burt_table(answers.codes, answers.sizes, answers.weights)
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
    findings = _solver_findings(solved, method)
    active = cloud.standard[~answers.categories.supplementary] / answers.n_active
    covariances = np.empty((len(numeric), k))
    for i, variable in enumerate(numeric):
        weighted = _standardized(variable, answers.record_weights, findings)
        covariances[i] = category_sums(*answers.active_codes, weighted) @ active
    survey = Survey(
        method,
        categories.record_spread,
        categories.means,
        solved.adjusted_values,
        solved.adjusted_total,
        bool(solved.all_adjusted_known),
        tuple(variable.name for variable in numeric),
        covariances,
    )
    return ordination, survey, findings


def _solver_findings(solved: Multiple, method: MCAMethod) -> list[Finding]:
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


def eigenvalues(fit: Ordination, survey: Survey) -> pl.DataFrame:
    adjusted = survey.adjusted_values**2
    if fit.is_turned:
        adjusted = np.full(len(adjusted), np.nan)
    benzecri = adjusted.sum() if survey.all_adjusted_known else 0
    totals = {"benzecri_share": benzecri, "greenacre_share": survey.adjusted_total}
    shares = {name: np.minimum(adjusted / (total or np.nan), 1) for name, total in totals.items()}
    return plain_eigenvalues(fit).hstack(frame(shares))


def _in_record_deviations(fit: Ordination, survey: Survey, values: Matrix) -> Matrix:
    return fit.turn(values) / np.sqrt(fit.variances(survey.record_spread))


def variables(fit: Ordination, survey: Survey, answers: Answers) -> pl.DataFrame:
    means = _in_record_deviations(fit, survey, survey.category_means)
    firsts = np.cumsum(answers.sizes) - answers.sizes
    eta2 = np.add.reduceat(answers.n_active * fit.columns.mass[:, None] * means**2, firsts)
    correlations = _in_record_deviations(fit, survey, survey.numeric_covariances)
    names = [*answers.categories.variables[firsts], *survey.numeric_names]
    columns = {
        "variable": pl.Series(names),
        "supplementary": np.arange(len(names)) >= answers.n_active,
        "measure": pl.Series(["eta2"] * len(eta2) + ["correlation"] * len(correlations)),
    }
    return frame(columns | dim_columns(np.clip(np.vstack([eta2, correlations]), -1, 1)))


def v_tests(fit: Ordination, survey: Survey, answers: Answers, n: float) -> pl.DataFrame:
    """How far each category's mean lies from what a random draw of its size would give."""
    share = answers.n_active * fit.columns.mass
    scale = np.sqrt((n - 1) * share / np.where(share < 1 - 1e-12, 1 - share, np.nan))
    z = _in_record_deviations(fit, survey, survey.category_means) * scale[:, None]
    return point_frames.by_dimension(fit, "column", lambda *_: z[answers.categories.shown])
