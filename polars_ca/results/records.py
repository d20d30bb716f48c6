"""Survey records placed at the average of their categories."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.core.answers import record_sums
from polars_ca.core.profiles import Axes
from polars_ca.core.scalings import divided_or_zero
from polars_ca.model.answers import Answers
from polars_ca.model.points import ACTIVE, SUPPLEMENTARY, Points
from polars_ca.results.ordination import Cloud, Ordination, Spread


def project_records(codes: Indices, sizes: Indices, axes: Axes) -> tuple[Matrix, Vector]:
    """Principal coordinates and squared distances; NaN for a record with no known answer."""
    known = axes.mass > 0
    inverse_mass = divided_or_zero(axes.inside.astype(float), axes.mass)
    centroid, whole = axes.centroid(1), axes.mass[axes.inside].sum()

    def average(sums: Matrix) -> None:
        """In place, with the distance in the third column."""
        n_answers = np.where(sums[:, 0] > 0, sums[:, 0], np.nan)
        distance = (sums[:, 2] / n_answers - 2 * sums[:, 1]) / n_answers + whole
        sums[:, 2] = np.where(distance < 1e-13, 0, distance)
        sums[:, 3:] /= n_answers[:, None]
        sums[:, 3:] -= centroid

    values = np.column_stack([known, axes.inside, inverse_mass, axes.standard])
    placed = record_sums(codes, sizes, values, average)
    return placed[:, 3:], placed[:, 2]


def record_cloud(
    ordination: Ordination, answers: Answers, n: float, spread: Spread | None, *, active: bool
) -> Cloud:
    categories = ordination.columns.take(~ordination.columns.points.supplementary)
    principal, distance = project_records(*answers.active_codes, categories.axes())
    role = np.full(len(distance), ACTIVE if active else SUPPLEMENTARY, np.int8)
    values = spread.values if spread else ordination.kept_values
    standard = divided_or_zero(principal, values, out=principal)
    points = replace(Points.of(answers.keys), role=role)
    return Cloud(points, answers.record_weights / n, standard, distance, spread=spread)
