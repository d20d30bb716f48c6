"""Scoring the rows or columns of a new table, which has to be counted first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import polars as pl

from polars_ca.errors import CAError, first_few, nearest_name
from polars_ca.findings import Finding, announce, silenced, warn
from polars_ca.fits.scoring import lines
from polars_ca.model.keys import positions
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, Recipe, free_name, name_of
from polars_ca.model.table import Table, other
from polars_ca.options import Scaling, Side, check_option
from polars_ca.results import new_points, point_frames
from polars_ca.results.frames import dim_names, group_keys, key_name, keys_unshown
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.results.scorecard import scorecard
from polars_ca.tabulate.arguments import Columns, dtypes_of, has_columns, resolve
from polars_ca.tabulate.long import Tabulated, count_batches, count_records
from polars_ca.tabulate.margins import unexpected
from polars_ca.tabulate.new_data import count_like
from polars_ca.tabulate.plan import plan_for
from polars_ca.tabulate.sources import Source, source_of

_MISSPELT = 0.75
"""How alike a column's name must be to a missing one to be taken for a slip."""


@dataclass(frozen=True)
class TableScorer:
    """Places points at the average of the other side. A method may override `place`."""

    ordination: Ordination
    recipe: Recipe
    side: Side
    scaling: Scaling

    in_engine: ClassVar[bool] = True
    """Whether `place` is the plain average, which DuckDB, Dask and Spark can take themselves."""

    def __post_init__(self) -> None:
        check_option("side", self.side, Side)
        check_option("scaling", self.scaling, Scaling)

    def place(self, table: Table, data: Any) -> tuple[Cloud, list[Finding]]:
        """The new table's points. `data` is what it was counted from."""
        return new_points.place(self.ordination, table, self.side)

    def transform(self, data: Any, by: Columns | None = None) -> Any:
        if self.recipe.layout == "matrix":
            if by is not None:
                raise CAError("A matrix has no column for `by`.", "transform each part on its own.")
            placed = self._at_once(data)
            return lines.as_lazy_as(data, placed if placed.height else self._no_scores([]))
        source = source_of(data)
        scorer = self._split(source, by)
        if (scores := scorer._scores(data, source)) is not None:
            return scores
        blank = self._no_scores(lines.no_keys(source, scorer._splits))
        if source.remote is None or not self._runs_in_engine(source):
            return lines.as_lazy_as(data, blank)
        from polars_ca.tabulate.engines.scoring import empty_like

        return empty_like(blank, source.remote)

    @keys_unshown()
    def augment(self, data: Any, by: Columns | None = None, prefix: str = "") -> Any:
        if self.recipe.layout == "grid":
            raise CAError(
                "The lines of a grid are respondents, who have no place on its map.",
                "`transform` gives the scores of its rows or columns.",
            )
        if self.recipe.layout != "long" and self.side == "column":
            raise CAError(
                "The lines of a wide table are its rows, so its columns have no place beside them.",
                '`transform(data, side="column")` gives their scores.',
            )
        if self.recipe.layout == "matrix" and not hasattr(data, "columns"):
            raise CAError(
                "An array has no named columns to put scores beside.",
                "`transform` gives one line for each of its rows, in their order.",
            )
        source = source_of(data)
        names = lines.score_names(source, self.ordination.n_dims, prefix)
        if self.recipe.layout == "matrix":
            scores = self.transform(data, by).lazy().collect()[list(names)].rename(names)
            return lines.as_lazy_as(data, lines.every_line(data, source).hstack(scores))
        scorer = self._split(source, by)
        lines.refuse_lists(source, [*scorer.recipe.by, *self._own])
        names_points = self._only_names_points(source)
        if source.remote is not None and self._runs_in_engine(source) and not names_points:
            from polars_ca.tabulate.engines.scoring import beside

            keys = [name_of(key) for key in (*scorer.recipe.by, *self._own)]
            return beside(source.remote, keys, scorer._scores(data, source), names)
        if not isinstance(data, pl.LazyFrame):
            source = source_of(data := lines.every_line(data, source))
        if names_points:
            return self._beside(data, source, self._fitted_places(data), names)
        return scorer._beside(data, source, scorer._scores(data, source), names)

    def inputs(self) -> lines.Inputs:
        recipe = self.recipe
        numbers = tuple(column for column in (recipe.count, recipe.weight) if column is not None)
        if recipe.layout == "grid":
            return lines.Inputs((*recipe.by, *recipe.row[1:]), numbers, others="answers")
        if recipe.layout != "long":
            return lines.Inputs((*recipe.by, *recipe.row), numbers, recipe.id, others="counts")
        return lines.Inputs((*recipe.by, *recipe.row, *recipe.col), numbers)

    @property
    def _splits(self) -> tuple[Column, ...]:
        """The `by` columns that are not those of the fit's own groups."""
        groups = self.ordination.groups
        return self.recipe.by[0 if groups is None else groups.width :]

    @property
    def _own(self) -> tuple[Column, ...]:
        return self.recipe.row if self.side == "row" else self.recipe.col

    def _split(self, source: Source, by: Columns | None) -> Self:
        """Each value of `by` becomes a group of the new table, after the fit's own groups."""
        recipe = self.recipe
        fitted = set(map(name_of, recipe.by))
        splits = [c for c in lines.split_columns(source, by) if name_of(c) not in fitted]
        keys = set(map(name_of, (*recipe.row, *recipe.col)))
        if taken := [name for name in map(name_of, splits) if name in keys]:
            raise CAError(
                f"`by` names {first_few(taken)}, which labels the fit's rows or columns.",
                "split by another column, such as the day or the market.",
            )
        return replace(self, recipe=replace(recipe, by=(*recipe.by, *splits)))

    def _runs_in_engine(self, source: Source) -> bool:
        """Polars' streaming `group_by` holds most records in memory, and our counting holds only
        the table. So Polars does the work only for rows that are too many for the fit to hold.
        """
        if not (self.in_engine and self.recipe.layout == "long" and source.is_lazy):
            return False
        return source.remote is not None or len(self.ordination.rows.points) == 0

    def _scores(self, data: Any, source: Source) -> Any:
        """None if the data has no points."""
        is_read_whole = self.recipe.layout != "long"
        if (source.n_records == 0 or is_read_whole) and lines.is_empty(data, source):
            return None
        try:
            if self._runs_in_engine(source):
                return self._in_engine(source)
            if isinstance(data, pl.LazyFrame):
                return self._deferred(data, source)
            scores = self._at_once(data)
        except CAError:
            # An empty batch has whatever dtypes its reader guessed.
            if lines.is_empty(data, source):
                return None
            raise
        return scores if scores.height else None

    def _placed(self, data: Any) -> tuple[pl.DataFrame, list[Finding]]:
        new = count_like(self.recipe, data, self.side)
        if len(new.table.points(self.side)) == 0:
            return pl.DataFrame(), new.findings
        cloud, findings = self.place(new.table, data)
        if self.recipe.layout in ("wide", "grid"):
            findings += new_points.absent(self.ordination, new.table, other(self.side))
        by = group_keys(new.table.groups, new.table.points(self.side).group)
        placed = point_frames.one_side(self.ordination, cloud, self.side, self.scaling, by)
        return placed, [*new.findings, *unexpected(findings, self.recipe)]

    def _at_once(self, data: Any) -> pl.DataFrame:
        placed, findings = self._placed(data)
        announce(findings)
        return placed

    def _deferred(self, data: pl.LazyFrame, source: Source) -> pl.LazyFrame | None:
        """One scan now finds what to refuse or warn of. The scores wait to be asked for."""
        if self.recipe.layout in ("wide", "grid"):
            schema = self._at_once(data).schema
        else:
            has_points, plan = self.check(source), plan_for(source, self.recipe)
            own = plan.row if self.side == "row" else plan.col
            keys = [pl.Series(plan.name(key), dtype=plan.dtypes[key]) for key in plan.by + own]
            schema = self._with_values(keys).schema
            # Data with no points yet stays a query too, unless its dtypes were guessed.
            if (
                not has_points
                and schema != self._no_scores(lines.no_keys(source, self._splits)).schema
            ):
                return None

        def scores() -> pl.DataFrame:
            with silenced():
                return self._placed(data)[0]

        return lines.deferred(scores, schema) if schema else None

    def check(self, source: Source) -> bool:
        """Refuse or warn as `place` would, holding no points. False if there are none."""
        pooled = count_pooled(source, self.recipe, self.side)
        announce(pooled.findings)
        if len(pooled.table.rows) == 0:
            return False
        match = new_points.matched(self.ordination, pooled.table, self.side)
        announce(unexpected(match.findings, self.recipe))
        return True

    def _in_engine(self, source: Source) -> Any:
        from polars_ca.tabulate.engines import dialects, pushdown, scoring

        ordination, side = self.ordination, self.side
        plan = plan_for(source, self.recipe)
        checks = plan.checks()
        records = pushdown.records_in_engine(source, plan, checks)
        own = plan.row if side == "row" else plan.col
        cells = pushdown.pooled_cells(records, plan, own, checks)
        if cells.is_empty():
            return None
        tabulated = count_batches([cells], plan, checks, cells.height)
        pooled, findings = new_points.place(ordination, tabulated.table, side)
        announce([*tabulated.findings, *unexpected(findings, self.recipe)])
        all_fitted = new_points.has_fitted_margin(pooled, tabulated.table)
        card = scorecard(ordination, side, self.scaling)
        values = self._with_values([]).columns
        blind = dialects.is_case_blind(records)
        names = {key: key_name(plan.name(key), values, case_blind=blind) for key in plan.by + own}
        return scoring.scores(records, plan, side, card, names, all_fitted=all_fitted)

    def _no_scores(self, splits: Sequence[pl.Series]) -> pl.DataFrame:
        groups = group_keys(self.ordination.groups, np.empty(0, int))
        keys = self.ordination.cloud(self.side).points.keys.clear()
        return self._with_values([*groups, *splits, *keys])

    def _with_values(self, keys: Sequence[pl.Series]) -> pl.DataFrame:
        """The result's columns after these keys, with no lines."""
        nothing = self.ordination.cloud(self.side).take(np.empty(0, int))
        nothing = replace(nothing, points=Points.of(pl.DataFrame(list(keys))))
        return point_frames.one_side(self.ordination, nothing, self.side, self.scaling, [])

    def _only_names_points(self, source: Source) -> bool:
        """Whether the data has no profiles, as a list of customers has none."""
        recipe, own = self.recipe, [*self._own, *self.recipe.by]
        across = recipe.col if self.side == "row" else recipe.row
        rest = [*across, *([] if recipe.count is None else [recipe.count])]
        has_points = recipe.layout == "long" and len(self.ordination.cloud(self.side).points) > 0
        if not (has_points and has_columns(source, *own)):
            return False
        if any(has_columns(source, column) for column in rest):
            return False
        others = [name for name in source.names if name not in map(name_of, own)]
        for name in map(name_of, across):
            if near := nearest_name(name, others, _MISSPELT):
                warn(
                    f"The data has no {name!r}, so its lines get the fitted places. To score its "
                    f"own profiles, rename {near!r} to {name!r}."
                )
        return True

    def _fitted_places(self, data: pl.DataFrame | pl.LazyFrame) -> pl.DataFrame | pl.LazyFrame:
        """Those of the points that the data names, under its own keys."""
        ordination, cloud = self.ordination, self.ordination.cloud(self.side).shown
        keys = [*self.recipe.by, *self._own]
        with silenced():
            fitted = point_frames.one_side(ordination, cloud, self.side, self.scaling)

        def looked_up() -> tuple[pl.DataFrame, pl.DataFrame]:
            named = data.lazy().select(lines.as_keys(source_of(data), keys)).unique()
            distinct = named.collect(engine="streaming")
            at = positions(distinct, fitted[:, : len(keys)])
            places = fitted[at[at >= 0], len(keys) :].select(dim_names(ordination.n_dims))
            return distinct.filter(at >= 0).hstack(places), distinct.filter(at < 0)

        known, unknown = looked_up()
        if unknown.height:
            labels = first_few(Points.of(unknown).labels.sort().head(5).to_list(), unknown.height)
            warn(
                f"The fit has no {self.side} {labels}, so these lines get null scores. "
                "To place new points, pass their counts too."
            )
        if isinstance(data, pl.DataFrame):
            return known
        return lines.deferred(lambda: looked_up()[0], known.schema)

    def _beside(self, data: Any, source: Source, scores: Any, names: dict[str, str]) -> Any:
        if scores is None:
            return lines.with_nulls(data, list(names.values()))
        own, query = self._own, data.lazy()
        number = free_name("number", [*source.names, *names.values()])
        if not own:
            # A wide table with no labels of its own has them found, or its rows numbered.
            label = scores.collect_schema().names()[len(self.recipe.by)]
            own = (label if label in source.names else number,)
            query = query.with_row_index(number)
        joined = lines.beside(query, [*self.recipe.by, *own], scores.lazy(), names)
        joined = joined.drop(number, strict=False)
        return joined if isinstance(data, pl.LazyFrame) else joined.collect()


def count_pooled(source: Source, recipe: Recipe, side: Side) -> Tabulated:
    """The table with all of that side's points made one, but for their nulls."""

    def pooled(column: Column) -> Column:
        dtype = dtypes_of(source, {"key": resolve(source, "fitted", column)[0]})["key"]
        if dtype in (pl.List, pl.Array, pl.Object):
            return column
        (key,) = lines.as_keys(source, [column])
        return pl.when(key.is_not_null()).then(pl.lit(0, pl.UInt8)).alias(name_of(column))

    if side == "row":
        coarse = replace(recipe, row=tuple(map(pooled, recipe.row)))
    else:
        coarse = replace(recipe, col=tuple(map(pooled, recipe.col)))
    try:
        return count_records(source, coarse)
    except CAError:
        pass
    return count_records(source, recipe)  # Raises the same fault, under its own labels.
