"""Scoring records that are each a point, as in a survey: batch by batch inside a lazy query."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from polars_ca.errors import CAError
from polars_ca.findings import Finding, announce
from polars_ca.fits.scoring import lines
from polars_ca.model.answers import INDEX, Codebook
from polars_ca.model.recipe import Column, free_name, name_of
from polars_ca.results.frames import key_name, keys_unshown
from polars_ca.tabulate.arguments import Columns, dtypes_of, has_columns, resolve
from polars_ca.tabulate.sources import Source, source_of

Placed: TypeAlias = tuple[pl.DataFrame, list[Finding]]
Place: TypeAlias = Callable[[Source, Codebook, tuple[Column, ...], bool | None], Placed]
"""Reads a source by that codebook and those numeric variables, and gives a frame like `rows()`.

The last argument says whether these are the fitted records; given None, it finds that out.
"""


@dataclass(frozen=True)
class RecordScorer:
    codebook: Codebook
    fitted_keys: pl.DataFrame
    place: Place
    numbers: tuple[Column, ...] = ()

    def transform(self, data: Any, by: Columns | None = None) -> pl.DataFrame | pl.LazyFrame:
        source = source_of(data)
        splits = lines.split_columns(source, by)
        try:
            if isinstance(data, pl.LazyFrame) or splits:
                placed = self._keyed_query(data, source, splits)
            else:
                placed = self._at_once(source)
        except CAError:
            if not lines.is_empty(data, source):
                raise
            placed = None
        if placed is not None:
            return placed
        values = self._no_scores().drop(INDEX)
        keys = [*lines.no_keys(source, splits), *self.fitted_keys.clear()]
        named = {key_name(key.name, values.columns): key for key in keys}
        return lines.as_lazy_as(data, pl.DataFrame(named | values.to_dict()))

    @keys_unshown()
    def augment(
        self, data: Any, by: Columns | None = None, prefix: str = ""
    ) -> pl.DataFrame | pl.LazyFrame:
        """A record's place depends on no other record, so `by` changes nothing."""
        source, blank = source_of(data), self._no_scores()
        lines.split_columns(source, by)
        names = lines.score_names(source, sum(c.startswith("dim_") for c in blank.columns), prefix)
        if not isinstance(data, pl.LazyFrame):
            source = source_of(data := lines.every_line(data, source))
        try:
            scores, *_ = self._checked(source)
        except CAError:
            if not lines.is_empty(data, source):
                raise
            return lines.with_nulls(data, list(names.values()))
        added = free_name("scores", [*source.names, *names.values()])
        fields = (pl.col(added).struct.field(dim).alias(name) for dim, name in names.items())
        query = data.lazy().with_columns(scores(False).alias(added)).with_columns(fields)
        query = query.drop(added)
        return query if isinstance(data, pl.LazyFrame) else query.collect()  # type: ignore[no-any-return]

    def inputs(self) -> lines.Inputs:
        book = self.codebook
        weights = () if book.weight is None else (book.weight,)
        return lines.Inputs(book.variables, self.numbers, book.id, weights)

    def _at_once(self, source: Source) -> pl.DataFrame | None:
        placed, findings = self.place(source, self.codebook, self.numbers, None)
        announce(findings)
        return placed if placed.height or findings else None

    def _keyed_query(
        self, data: Any, source: Source, splits: tuple[Column, ...]
    ) -> pl.DataFrame | pl.LazyFrame | None:
        """None for an empty batch whose keys are not typed as the fit's."""
        is_lazy = isinstance(data, pl.LazyFrame)
        if not is_lazy:
            source = source_of(data := lines.every_line(data, source))
        scores, n_lines, n_placed = self._checked(source)
        ids = self.codebook.id if has_columns(source, *self.codebook.id) else ()
        if n_lines == 0 and [key.dtype for key in lines.no_keys(source, ids)] != (
            self.fitted_keys.dtypes if self.codebook.id else []
        ):
            return None
        is_fitted = n_placed == self.fitted_keys.height and self._are_fitted(source)
        position = free_name(INDEX, source.names)
        own = ids or (pl.col(position).cast(pl.Int64).alias(INDEX),)
        values = self._no_scores().drop(INDEX).columns
        taken = values if ids else [*values, INDEX]
        keys = {key_name(name_of(key), taken): lines.expression(key) for key in splits}
        keys |= {key_name(name_of(key), values): lines.expression(key) for key in own}
        added = free_name("scores", list(keys))
        query: pl.LazyFrame = (
            data.lazy()
            .with_row_index(position)
            .select(*(k.alias(name) for name, k in keys.items()), scores(is_fitted).alias(added))
            .filter(pl.col(added).struct.field(INDEX).is_not_null())
            .with_columns(pl.col(added).struct.field(values))
            .drop(added)
        )
        return query if is_lazy else query.collect()

    def _are_fitted(self, source: Source) -> bool:
        if "supplementary" not in self._no_scores().columns:
            return False
        placed, _ = self.place(source, self.codebook, self.numbers, None)
        return not placed["supplementary"].all()

    def _checked(self, source: Source) -> tuple[Callable[[bool], pl.Expr], int, int]:
        """Scan once, to refuse or warn now, as eager data would.

        Gives the expression of each line's scores, as a struct, for records that are the fitted
        ones or not; and how many lines there are, and how many of them have a place.
        """
        book, weight = self.codebook, self.codebook.weight
        weights = [weight] if weight is not None and has_columns(source, weight) else []
        wanted = {name_of(c): c for c in (*book.variables, *self.numbers, *weights)}
        for column in wanted.values():
            resolve(source, "fitted", column)
        # An expression such as `qcut` needs all the lines, so it runs in the query, not on a batch.
        plain = self._by_name(weighted=bool(weights))
        suspects, n_lines = [pl.DataFrame(schema=dtypes_of(source, wanted))], 0
        for batch in source.read(wanted):
            suspects.append(_telling_lines(batch, plain.codebook))
            n_lines += batch.height
        telling = pl.concat(suspects)
        sample, findings = plain._placed(telling, is_fitted=False)
        announce(findings)

        def scores(is_fitted: bool) -> pl.Expr:
            def of_batch(batch: pl.Series) -> pl.Series:
                placed, _ = plain._placed(batch.struct.unnest(), is_fitted=is_fitted)
                return _on_every_line(placed, len(batch)).to_struct()

            return pl.struct(map(lines.expression, wanted.values())).map_batches(
                of_batch, pl.Struct(sample.schema), is_elementwise=True
            )

        return scores, n_lines, n_lines - (telling.height - sample.height)

    def _by_name(self, *, weighted: bool) -> RecordScorer:
        """For batches whose columns are computed already. Its keys are positions in the batch."""
        book = self.codebook
        weight = name_of(book.weight) if weighted and book.weight is not None else None
        book = replace(book, variables=tuple(map(name_of, book.variables)), weight=weight, id=())
        return replace(self, codebook=book, numbers=tuple(map(name_of, self.numbers)))

    def _placed(self, batch: pl.DataFrame, *, is_fitted: bool) -> Placed:
        return self.place(source_of(batch), self.codebook, self.numbers, is_fitted)

    def _no_scores(self) -> pl.DataFrame:
        plain = self._by_name(weighted=False)
        schema: dict[str, Any] = {name_of(c): pl.String for c in plain.codebook.variables}
        schema |= {name_of(column): pl.Float64 for column in plain.numbers}
        return plain._placed(pl.DataFrame(schema=schema), is_fitted=False)[0]


def _telling_lines(batch: pl.DataFrame, codebook: Codebook) -> pl.DataFrame:
    """The lines that may be left out or refused, and of the rest the first with each answer.

    Reading these alone gives the warnings and errors of the whole batch.
    """
    answers = [name_of(column) for column in codebook.variables]
    doubtful = pl.repeat(False, batch.height, eager=True)
    for column in batch:
        if column.name in answers and codebook.nulls not in ("drop", "raise"):
            continue
        doubtful |= column.is_null()
        if column.dtype.is_float():
            doubtful |= ~column.is_finite()
        if column.name == codebook.weight and column.dtype.is_numeric():
            doubtful |= column < 0
    sound = batch.filter(~doubtful)
    firsts = [lines.expression(name).is_first_distinct() for name in answers]
    typical = sound.filter(pl.any_horizontal(firsts)) if firsts else sound.head(1)
    return pl.concat([batch.filter(doubtful), typical])


def _on_every_line(placed: pl.DataFrame, n_lines: int) -> pl.DataFrame:
    """With nulls for the lines that were left out."""
    if placed.height == n_lines:
        return placed
    at = np.full(n_lines, placed.height)
    at[placed[INDEX].to_numpy()] = np.arange(placed.height)
    return placed.vstack(placed.clear(1))[at]
