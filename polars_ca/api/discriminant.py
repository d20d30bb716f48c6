"""Discriminant (barycentric) correspondence analysis: the entry point and its result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from polars_ca.api.fitting import check_n_dims
from polars_ca.api.mca import active_variables
from polars_ca.api.table_fit import TableFit
from polars_ca.api.transforming import as_lazy_as
from polars_ca.arrays import Indices
from polars_ca.errors import CAError, counted
from polars_ca.findings import announce
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, Recipe
from polars_ca.model.table import Table
from polars_ca.options import RowSide, Scaling, check_option, check_whole
from polars_ca.results import discriminant as assignment
from polars_ca.results import point_frames, reading
from polars_ca.results.diagnostics import suspects
from polars_ca.results.fitting import ordinate
from polars_ca.results.frames import frame
from polars_ca.results.records import record_cloud
from polars_ca.tabulate.arguments import Columns, resolve, resolve_one, resolve_some
from polars_ca.tabulate.categories import categorize, recode
from polars_ca.tabulate.membership import with_groups
from polars_ca.tabulate.records import read_records
from polars_ca.tabulate.sources import source_of

if TYPE_CHECKING:
    from polars_ca.api.plots import DiscriminantPlots


@dataclass(frozen=True, eq=False, repr=False)
class DiscriminantCA(TableFit):
    """The CA of groups × categories. Its rows are the groups; `records()` places each record."""

    _answers: Answers
    _codebook: Codebook
    _membership: Indices

    @property
    def plot(self) -> DiscriminantPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.api.plots import DiscriminantPlots

        return DiscriminantPlots(self)

    def records(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """One row for each fitted record, in input order: its key, its group and its place.

        >>> survey.ca.discriminant(["drink", "meal"], "region").records().columns[:2]
        ['index', 'region']
        """
        group = assignment.group_key(self._ordination, self._membership)
        keys = self._answers.keys
        group = group.alias(f"{group.name}_key") if group.name in keys.columns else group
        return self._placed(replace(self._answers, keys=keys.hstack([group])), scaling)

    def transform(self, data: Any, side: RowSide = "row", scaling: Scaling = "principal") -> Any:
        """Place new records among the groups. Answers that the fit never saw are left out.

        >>> survey.ca.discriminant(["drink", "meal"], "region").transform(survey.head(3)).height
        3
        """
        check_option("side", side, RowSide)
        check_option("scaling", scaling, Scaling)
        return as_lazy_as(data, self._placed(self._recoded(data, self._codebook), scaling))

    def predict(self, data: Any) -> Any:
        """One row for each record, in input order: the nearest group, and the `distance` to it.

        >>> survey.ca.discriminant(["drink", "meal"], "region").predict(survey).columns
        ['predicted', 'distance']
        """
        new = self._recoded(data, replace(self._codebook, weight=None, id=()))
        nearest, distance = assignment.assign(self._ordination, new)
        predicted = assignment.group_key(self._ordination, nearest)
        return as_lazy_as(data, frame({"predicted": predicted, "distance": distance}))

    def confusion(self, folds: int | None = None, seed: int = 0) -> pl.DataFrame:
        """One row for each `actual` and `predicted` group, with the records' weight `n`.

        On the fitted data this flatters. With `folds`, each record is predicted by a fit that
        never saw it.

        >>> survey.ca.discriminant(["drink", "meal"], "region").confusion(folds=5)["n"].sum()
        40.0
        """
        fit, answers, actual = self._ordination, self._answers, self._membership
        if folds is None:
            predicted, _ = assignment.assign(fit, answers)
        else:
            check_whole("folds", folds, 2, len(actual))
            check_whole("seed", seed, 0)
            predicted = assignment.cross_validated(
                answers, actual, max(self.n_dims, 1), folds, seed
            )
        return assignment.confusion(fit, actual, predicted, answers.record_weights)

    def describe(self) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> survey.ca.discriminant(["drink", "meal"], "region").describe()["topic"][0]
        'association'
        """
        folds = min(5, len(self._membership))
        return reading.of_groups(
            self._ordination, self._counts(), self._answers, self.confusion(folds)
        )

    def _recoded(self, data: Any, codebook: Codebook) -> Answers:
        new, findings = recode(source_of(data), codebook, self._answers)
        announce(findings)
        return new

    def _placed(self, answers: Answers, scaling: Scaling) -> pl.DataFrame:
        fit, n = self._ordination, float(self._answers.record_weights.sum())
        cloud = record_cloud(fit, answers, n, None, active=False)
        return point_frames.one_side(fit, cloud, "row", scaling)

    def _headline(self) -> list[str]:
        fit, answers = self._ordination, self._answers
        return [
            f"Discriminant CA of {len(fit.rows.points):,} {fit.rows.points.variable!r} groups by "
            f"{counted(answers.n_active, 'variable')}, from {answers.keys.height:,} records",
            f"total inertia {fit.total_inertia[0]:.4g}, {counted(self.n_dims, 'dimension')} kept",
        ]


def discriminant(
    data: Any,
    variables: Columns,
    group: Column,
    *,
    weight: Column | None = None,
    id: Columns | None = None,
    n_dims: int | None = 5,
) -> DiscriminantCA:
    """Find what sets known groups of records apart, and assign new records to them.

    A missing answer is the category `(missing)`. Records without a group are left out, with a
    warning. The other arguments are those of `mca`.

    >>> polars_ca.discriminant(survey, ["drink", "meal"], "region").rows()["region"].to_list()
    ['north', 'south']
    """
    check_n_dims(n_dims)
    source = source_of(data)
    weights, ids = resolve_one(source, "weight", weight), resolve(source, "id", id)
    grouping = resolve_one(source, "group", group)
    if grouping is None:
        raise CAError("`group` names the column of known groups.")
    others = [grouping, *ids, *([] if weights is None else [weights])]
    active = active_variables(resolve_some(source, "variables", variables), variables, others)
    if not active:
        raise CAError("`variables` selects no column but the group.")
    read = read_records(source, [*active, grouping], weight=weights, id=ids)
    read, groups, membership = with_groups(read)
    announce(read.findings)
    answers, levels, changes = categorize(read, len(active))
    counts = assignment.stacked_table(answers, membership, len(groups), answers.record_weights)
    table = Table(counts, Points.of(groups.to_frame()), answers.categories)
    ordination = ordinate(table, n_dims)
    suspect = suspects(ordination, table)
    announce([*changes, *suspect])
    return DiscriminantCA(
        (*read.findings, *changes, *suspect),
        ordination,
        table,
        Recipe((grouping,), active, weights, pick_any=len(active) > 1),
        answers,
        Codebook(active, weights, ids, "label", levels),
        membership.astype(np.int64),
    )
