"""The frames that only an MCA has."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.methods.mca import gaps
from polars_ca.methods.mca.ordination import Survey, record_cloud
from polars_ca.model.answers import Answers
from polars_ca.results import point_frames
from polars_ca.results.eigenvalues import eigenvalues as plain_eigenvalues
from polars_ca.results.frames import dim_columns, frame
from polars_ca.results.ordination import Ordination


def eigenvalues(ordination: Ordination, survey: Survey) -> pl.DataFrame:
    adjusted = survey.adjusted_values**2
    if ordination.is_turned:
        adjusted = np.full(len(adjusted), np.nan)
    benzecri = adjusted.sum() if survey.all_adjusted_known else 0
    totals = {"benzecri_share": benzecri, "greenacre_share": survey.adjusted_total}
    shares = {name: np.minimum(adjusted / (total or np.nan), 1) for name, total in totals.items()}
    return plain_eigenvalues(ordination).hstack(frame(shares))


def _in_record_deviations(ordination: Ordination, survey: Survey, values: Matrix) -> Matrix:
    return ordination.turn(values) / np.sqrt(ordination.variances(survey.record_spread))


def variables(ordination: Ordination, survey: Survey, answers: Answers) -> pl.DataFrame:
    means = _in_record_deviations(ordination, survey, survey.category_means)
    firsts = np.cumsum(answers.sizes) - answers.sizes
    eta2 = np.add.reduceat(answers.n_active * ordination.columns.mass[:, None] * means**2, firsts)
    correlations = _in_record_deviations(ordination, survey, survey.numeric_covariances)
    names = [*answers.categories.variables[firsts], *survey.numeric_names]
    columns = {
        "variable": pl.Series(names),
        "supplementary": np.arange(len(names)) >= answers.n_active,
        "measure": pl.Series(["eta2"] * len(eta2) + ["correlation"] * len(correlations)),
    }
    return frame(columns | dim_columns(np.clip(np.vstack([eta2, correlations]), -1, 1)))


def v_tests(ordination: Ordination, survey: Survey, answers: Answers, n: float) -> pl.DataFrame:
    """How far each category's mean lies from what a random draw of its size would give."""
    share, answered = answers.n_active * ordination.columns.mass, np.ones(1)
    means = _in_record_deviations(ordination, survey, survey.category_means)
    if survey.imputation is not None:
        cloud = record_cloud(ordination, survey, answers, active=True)
        share, answered, means = gaps.among_answers(answers, ordination.coordinates(cloud, "row"))
    rest = np.where(share < 1 - 1e-12, 1 - share, np.nan)
    z = means * np.sqrt(np.maximum(n * answered - 1, 0) * share / rest)[:, None]
    return point_frames.by_dimension(ordination, "column", lambda *_: z[answers.categories.shown])
