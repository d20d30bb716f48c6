"""The frames that only an MCA has."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.methods.mca import gaps
from polars_ca.methods.mca.ordination import Survey, record_cloud
from polars_ca.model.answers import Answers
from polars_ca.results.eigenvalues import eigenvalues as plain_eigenvalues
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination
from polars_ca.results.variables import v_tests_frame, variables_frame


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
    share, names = answers.n_active * ordination.columns.mass, survey.numeric_names
    correlations = _in_record_deviations(ordination, survey, survey.numeric_covariances)
    return variables_frame(answers, share, means, names, correlations, np.ones(len(names), bool))


def v_tests(ordination: Ordination, survey: Survey, answers: Answers, n: Matrix) -> pl.DataFrame:
    share, answered = answers.n_active * ordination.columns.mass, np.ones(1)
    means = _in_record_deviations(ordination, survey, survey.category_means)
    if survey.imputation is not None:
        cloud = record_cloud(ordination, survey, answers, active=True)
        share, answered, means = gaps.among_answers(answers, ordination.coordinates(cloud, "row"))
    return v_tests_frame(ordination, share, means, n * answered[:, None])
