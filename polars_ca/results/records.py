"""Survey records placed at the average of their categories."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polars_ca.arrays import Counts, Indices, Matrix, Vector, best_layout, rescaled
from polars_ca.core.answers import indicator, record_sums
from polars_ca.core.distances import weighted_profiles
from polars_ca.core.profiles import Axes
from polars_ca.core.scalings import per_value
from polars_ca.model.answers import Answers
from polars_ca.model.points import ACTIVE, SUPPLEMENTARY, Points
from polars_ca.options import Side
from polars_ca.results.ordination import Cloud, Ordination, Spread


def project_records(codes: Indices, sizes: Indices, axes: Axes) -> tuple[Matrix, Vector]:
    """Principal coordinates and squared distances; NaN for a record with no known answer."""
    known = axes.mass > 0
    inverse_mass = per_value(axes.inside.astype(float), axes.mass)
    sums = record_sums(
        codes, sizes, np.column_stack([known, axes.inside, inverse_mass, axes.standard])
    )
    n_answers = np.where(sums[:, 0] > 0, sums[:, 0], np.nan)
    distance = (sums[:, 2] / n_answers - 2 * sums[:, 1]) / n_answers + axes.mass[axes.inside].sum()
    principal = sums[:, 3:] / n_answers[:, None]
    principal -= axes.centroid(1)
    return principal, np.where(distance < 1e-13, 0, distance)


def record_cloud(
    fit: Ordination, answers: Answers, n: float, spread: Spread | None, *, active: bool
) -> Cloud:
    categories = fit.columns.take(~fit.columns.points.supplementary)
    principal, distance = project_records(*answers.active_codes, categories.axes())
    role = np.full(len(distance), ACTIVE if active else SUPPLEMENTARY, np.int8)
    standard = per_value(principal, spread.values if spread else fit.kept_values)
    points = replace(Points.of(answers.keys), role=role)
    return Cloud(points, answers.record_weights / n, standard, distance, spread=spread)


def same_records(new: Answers, fitted: Answers) -> bool:
    """Whether these are the fitted records themselves."""
    return (
        new.keys.equals(fitted.keys)
        and np.array_equal(new.active_codes[0], fitted.active_codes[0])
        and np.array_equal(new.record_weights, fitted.record_weights)
    )


def indicator_space(fit: Ordination, answers: Answers, side: Side) -> Counts:
    """Records or active categories as vectors whose distances are those of the indicator matrix."""
    over = ~answers.categories.supplementary
    mass, inside = fit.columns.mass[over], answers.categories.active[over]
    table = indicator(*answers.active_codes)
    if side == "row":
        return best_layout(weighted_profiles(table, mass, inside))
    # Scaling by √weight, not weight, is the χ² metric over the records folded into the counts.
    scale = np.sqrt(answers.record_weights / fit.n[0])
    shares = answers.n_active * mass[inside]
    return rescaled(table[:, np.flatnonzero(inside)].T.tocsr(), 1 / shares, scale)
