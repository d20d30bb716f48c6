"""An MCA in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Operand, dense, from_cells, submatrix
from polars_ca.core.answers import burt_table
from polars_ca.errors import first_few
from polars_ca.methods.mca import frames
from polars_ca.methods.mca.ordination import Survey
from polars_ca.methods.mca.verdict import SurveyTests
from polars_ca.model.significance import SIGNIFICANT
from polars_ca.results import sentences
from polars_ca.results.ordination import Ordination
from polars_ca.results.sentences import Sentence
from polars_ca.results.table_sentences import axes, heaviest

_ASSOCIATION = "the association between variables"
_NOTABLE_SHARE, _NOTABLE_COS2 = 0.02, 0.1


def describe(ordination: Ordination, survey: Survey, tests: SurveyTests) -> pl.DataFrame:
    opening = tests.verdict.opening(
        real="The answers go together more than chance would make them",
        noise="The answers go together no more than chance would make them",
    )
    if ordination.n_dims == 0 or tests.verdict.is_noise:
        return sentences.as_frame([("association", opening)])
    # An axis with no adjusted inertia only sets a variable's levels against each other.
    n_filled = 2 if ordination.is_turned else int((survey.adjusted_values[:2] > 0).sum())
    said = [("association", opening), _map_share(ordination, survey, n_filled)]
    said += axes(ordination, tests.axis_p if tests.verdict.is_real else lambda _: np.nan, n_filled)
    said += _departures(ordination, tests)
    if survey.method in ("adjusted", "joint"):
        said += sentences.poorly_shown(ordination)
    elif tests.verdict.is_real and not ordination.is_turned:
        said += _off_the_map(ordination, survey, tests)
    return sentences.as_frame([*said, *(sentences.arch(ordination) if n_filled == 2 else ())])


def _map_share(ordination: Ordination, survey: Survey, n_filled: int) -> Sentence:
    eigenvalues = frames.eigenvalues(ordination, survey).head(ordination.n_dims)
    if eigenvalues["greenacre_share"].has_nulls():
        return sentences.map_share(eigenvalues["share"].to_numpy(), "the inertia")
    shares = eigenvalues["greenacre_share"].to_numpy()
    topic, text = sentences.map_share(shares, _ASSOCIATION)
    if n_filled < min(ordination.n_dims, 2):
        text = (
            f"Dimension 1 shows {sentences.percent(shares[0])} of {_ASSOCIATION}. The second axis "
            "holds none of it, so read only from left to right."
        )
    raw = " Shares are Greenacre's; the raw ones on the axes understate them."
    return topic, text if survey.method == "adjusted" else text + raw


def _off_the_map(ordination: Ordination, survey: Survey, tests: SurveyTests) -> Iterator[Sentence]:
    """Raw cos² are low for every category, so a later dimension is set against the plane's."""
    shares = frames.eigenvalues(ordination, survey)["greenacre_share"].fill_null(0)
    cloud = ordination.columns.take(ordination.columns.points.active)
    cos2 = np.nan_to_num(ordination.cos2(cloud))
    for dim in range(2, ordination.n_dims):
        if shares[dim] < _NOTABLE_SHARE or tests.axis_p(dim) >= SIGNIFICANT:
            return
        hidden = np.flatnonzero(cos2[:, dim] > np.maximum(cos2[:, :2].sum(axis=1), _NOTABLE_COS2))
        if len(hidden):
            names = cloud.points.names[
                hidden[np.argsort(-cos2[hidden, dim].round(12), kind="stable")]
            ]
            text = (
                f"Dimension {dim + 1} holds a further {sentences.percent(shares[dim])}, and shows "
                f"more of {first_few(names.to_list())} than the map does. To see it, draw "
                f"`dims=(1, {dim + 1})`."
            )
            yield "poorly shown", text


def _departures(ordination: Ordination, tests: SurveyTests) -> Iterator[Sentence]:
    """Each pair of variables has its own totals, which differ where answers are missing."""
    answers = tests.answers
    chosen = heaviest(ordination.columns)
    at = np.flatnonzero(chosen)
    burt: Operand = burt_table(*answers.active_codes, answers.weights)
    every, variable = np.arange(burt.shape[0]), answers.variable[: burt.shape[0]]
    into = from_cells(every, variable, np.ones(len(every)), (len(every), answers.n_active))
    by_variable, own = dense(burt @ into), variable[at]
    margins, totals = by_variable[at][:, own], np.asarray(into.T @ by_variable)[np.ix_(own, own)]
    expected = margins * margins.T / np.where(totals > 0, totals, np.inf) * (own[:, None] < own)
    observed = dense(submatrix(burt, chosen[every], chosen[every]))

    def beyond_chance(i: Indices, j: Indices) -> Mask:
        return tests.beyond_chance(at[i], at[j])

    names = answers.categories.names.filter(chosen)
    return sentences.departures(observed, expected, beyond_chance, names, names)
