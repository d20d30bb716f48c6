"""Records given to the nearest group, on the fitted data or fold by fold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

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
from polars_ca.model.answers import Answers, RecordUnits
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


def fold_weights(
    answers: Answers, membership: Indices, units: RecordUnits, folds: int, seed: int
) -> Iterator[Vector]:
    """The weight of each record that each fold holds. Folds share out each group evenly."""
    weights, rng = answers.record_weights, np.random.default_rng(seed)
    unit = units.unit
    if units.n_units == len(unit):
        # Lots are drawn in the order of the answers, so that the order of the input moves no fold.
        unit = np.argsort(np.lexsort((weights, *answers.codes, membership)))
    group = np.zeros(units.n_units, int)
    np.maximum.at(group, unit, membership)
    dealt = np.lexsort((rng.random(len(group)), group))
    sizes = np.bincount(unit, weights).round() if units.are_records else np.ones(len(group))
    # A weight that stands for many records is dealt out like so many cards.
    stop = np.empty(len(group))
    stop[dealt] = np.cumsum(sizes[dealt])
    for fold in range(folds):
        held = np.ceil((stop - fold) / folds) - np.ceil((stop - sizes - fold) / folds)
        yield held[unit] if units.are_records else held[unit] * weights


def cross_validated(
    answers: Answers, membership: Indices, n_dims: int | None, folds: Iterable[Vector]
) -> tuple[Indices, Indices, Vector]:
    """Actual group, group by a fit that never saw the fold, and weight, of each fold's records."""
    n_groups, found = int(membership.max()) + 1, []
    for held in folds:
        held_out = held > 0
        table = stacked_table(
            answers, membership, n_groups, (answers.record_weights - held).clip(0)
        )
        rows, cols = row_sums(table) > 0, column_sums(table) > 0
        predicted = np.full(held_out.sum(), -1)
        if min(rows.sum(), cols.sum()) >= 2 and held_out.any():
            trained = analyse(submatrix(table, rows, cols), n_dims)
            mass, standard = (
                spread(trained.columns.mass, cols),
                spread(trained.columns.standard, cols),
            )
            axes = Axes(mass, standard, cols, np.zeros(len(cols), int))
            records, distance = project_records(answers.codes[:, held_out], answers.sizes, axes)
            centres = trained.rows.standard * trained.singular_values[:, : standard.shape[1]]
            nearest = np.flatnonzero(rows)[nearest_group(records, centres)[0]]
            predicted = np.where(np.isnan(distance), -1, nearest)
        found.append((membership[held_out], predicted, held[held_out]))
    actual, predicted, weights = map(np.concatenate, zip(*found, strict=True))
    return actual, predicted, weights
