"""Records given to the nearest group, on the fitted data or fold by fold."""

from __future__ import annotations

import numpy as np

from polars_ca.arrays import (
    Counts,
    Indices,
    Matrix,
    Vector,
    best_layout,
    column_sums,
    from_cells,
    row_sums,
    submatrix,
)
from polars_ca.core.analysis import analyse, spread
from polars_ca.core.profiles import Axes
from polars_ca.model.answers import Answers
from polars_ca.results.ordination import Ordination
from polars_ca.results.records import project_records

_DISTANCES_AT_ONCE = 2_000_000


def stacked_table(answers: Answers, membership: Indices, n_groups: int, weights: Vector) -> Counts:
    """(groups, categories)"""
    from scipy.sparse import hstack

    blocks = [
        from_cells(membership, codes, weights, (n_groups, size + 1))[:, :-1]
        for codes, size in zip(answers.codes, answers.sizes, strict=True)
    ]
    table = hstack(blocks, format="csr")
    table.eliminate_zeros()
    return best_layout(table)


def nearest_group(records: Matrix, groups: Matrix) -> tuple[Indices, Vector]:
    """The first of the nearest groups and its distance, for records that have a place."""
    nearest, distance = np.empty(len(records), np.intp), np.empty(len(records))
    step = max(1, _DISTANCES_AT_ONCE // max(groups.size, 1))
    for start in range(0, len(records), step):
        part = slice(start, start + step)
        squared = ((records[part, None] - groups) ** 2).sum(axis=2)
        nearest[part], distance[part] = (
            squared.round(12).argmin(axis=1),
            np.sqrt(squared.min(axis=1)),
        )
    return nearest, distance


def assign(ordination: Ordination, answers: Answers) -> tuple[Indices, Vector]:
    """Each record's group, or −1 if none of its answers is known."""
    records, own_distance = project_records(answers.codes, answers.sizes, ordination.columns.axes())
    nearest, distance = nearest_group(records, ordination.rows.standard * ordination.kept_values)
    placed = ~np.isnan(own_distance)
    return np.where(placed, nearest, -1), np.where(placed, distance, np.nan)


def cross_validated(
    answers: Answers, membership: Indices, n_dims: int | None, folds: int, seed: int
) -> Indices:
    """Each record's group by a fit that never saw its fold. Folds share out each group evenly."""
    n_groups = int(membership.max()) + 1
    # Lots are drawn in the order of the answers, so that the order of the input moves no fold.
    by_answers = np.lexsort((answers.record_weights, *answers.codes, membership))
    lots = np.random.default_rng(seed).random(len(membership))
    shuffled = by_answers[np.lexsort((lots, membership[by_answers]))]
    fold = np.empty(len(membership), np.intp)
    fold[shuffled] = np.arange(len(membership)) % folds
    predicted = np.full(len(membership), -1)
    for held_out in (fold == i for i in range(folds)):
        table = stacked_table(answers, membership, n_groups, answers.record_weights * ~held_out)
        rows, cols = row_sums(table) > 0, column_sums(table) > 0
        if min(rows.sum(), cols.sum()) < 2:
            continue
        trained = analyse(submatrix(table, rows, cols), n_dims)
        mass, standard = spread(trained.columns.mass, cols), spread(trained.columns.standard, cols)
        axes = Axes(mass, standard, cols, np.zeros(len(cols), int))
        records, distance = project_records(answers.codes[:, held_out], answers.sizes, axes)
        centres = trained.rows.standard * trained.singular_values[:, : standard.shape[1]]
        nearest = np.flatnonzero(rows)[nearest_group(records, centres)[0]]
        predicted[held_out] = np.where(np.isnan(distance), -1, nearest)
    return predicted
