"""Checks of the records themselves: their counts, and keys that are null."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from polars_ca.arrays import Vector
from polars_ca.errors import CAError, counted
from polars_ca.findings import Finding
from polars_ca.model.labels import as_text
from polars_ca.options import Nulls

VALUE, RECORDS = "value", "records"
"""A batch's column of counts, and that of how many records each line stands for."""

_HINTS = {
    "negative": "correspondence analysis needs non-negative values. "
    "Filter these records out, or sum them into their cells first.",
    "infinite": "look for a division by zero, or filter these records out.",
}


def check_numeric(name: str, dtype: pl.DataType, if_no_count: str) -> None:
    if not (dtype.is_numeric() or dtype in (pl.Boolean, pl.Null)):
        raise CAError(
            f"{name!r} holds {dtype}, not numbers.",
            f"{if_no_count} If it should hold numbers, cast it, as in "
            f"`pl.col({name!r}).cast(pl.Float64)`. "
            "`polars_ca.read` understands numbers as spreadsheets write them.",
        )


def n_records(batch: pl.DataFrame) -> int:
    return int(batch[RECORDS].sum()) if RECORDS in batch else batch.height


class RecordChecks:
    """Tallies faults over all batches, so that messages do not depend on the order of records."""

    def __init__(self, keys: Mapping[str, str], count: str | None, nulls: Nulls) -> None:
        """`keys` gives the user's name for each key column of a batch."""
        self._keys, self._count, self._nulls = keys, count, nulls
        self._tally: Counter[str] = Counter()
        self._null_keys: Counter[str] = Counter()
        self._first: dict[str, pl.DataFrame] = {}

    def values(self, batch: pl.DataFrame) -> Vector:
        """The batch's counts as floats; NaN where there is none to use."""
        counts = batch[VALUE]
        if counts.dtype in (pl.Int64, pl.Int32, pl.UInt32) and not counts.has_nulls():
            # NumPy's large arrays get huge pages, and whole numbers are never infinite.
            whole = counts.to_numpy()
            if whole.min(initial=0) >= 0:
                return whole.astype(float)
        values: Vector = counts.cast(pl.Float64).to_numpy()
        if len(values) == 0 or (values.min() >= 0 and values.max() < np.inf):
            return values
        infinite = np.isinf(values)
        self._tally["missing"] += n_records(batch.filter(np.isnan(values)))
        for fault, marked in (("infinite", infinite), ("negative", (values < 0) & ~infinite)):
            if marked.any():
                faulty = batch.filter(marked)
                self._tally[fault] += n_records(faulty)
                faulty = faulty.select(*self._keys, pl.col(VALUE).cast(pl.Float64))
                faulty = pl.concat([self._first.get(fault, faulty.clear()), faulty])
                self._first[fault] = faulty.sort(faulty.columns, nulls_last=True).head(1)
        return np.where(infinite | (values < 0), np.nan, values)

    def one_item_a_line(self, batch: pl.DataFrame, key: str) -> pl.DataFrame:
        """Spread a pick-any answer over lines. An empty list has nothing to count."""
        batch = batch.with_columns(pl.col(key).cast(pl.List(batch.schema[key].inner)))  # type: ignore[attr-defined]
        empty = (batch[key].list.len() == 0).fill_null(False)
        self.note_empty_lists(n_records(batch.filter(empty)))
        return batch.filter(~empty).explode(key, empty_as_null=False)

    def note_empty_lists(self, n: int) -> None:
        self._tally["empty"] += n

    def without_null_keys(self, batch: pl.DataFrame) -> pl.DataFrame:
        """Apply the `nulls` option. NaN is no label either."""
        for key in self._keys:
            if batch[key].dtype.is_float():
                batch = batch.with_columns(batch[key].fill_nan(None))
        holed = [key for key in self._keys if batch[key].has_nulls()]
        if self._nulls == "label" or not holed:
            return batch
        for key in holed:
            self._null_keys[self._keys[key]] += n_records(batch.filter(batch[key].is_null()))
        kept = batch.drop_nulls(holed)
        self._tally["null_key"] += n_records(batch) - n_records(kept)
        return kept

    def conclude(self) -> list[Finding]:
        """Raise what is fatal, and return the rest."""
        for fault, hint in _HINTS.items():
            if fault in self._first:
                first = self._first[fault]
                place = ", ".join(
                    f"{name}={as_text(first[key])[0]!r}" for key, name in self._keys.items()
                )
                raise CAError(
                    f"{self._count!r} is {fault} in {counted(self._tally[fault], 'record')}, "
                    f"first at {place} ({first[VALUE][0]}).",
                    hint,
                )
        if self._null_keys and self._nulls == "raise":
            raise CAError(
                f"{self._where_null()}.",
                'fill the gaps, or pass `nulls="drop"` or `nulls="label"`.',
            )
        return list(self._findings())

    def _where_null(self) -> str:
        return "; ".join(
            f"{name!r} is null in {counted(n, 'record')}"
            for name, n in sorted(self._null_keys.items())
        )

    def _findings(self) -> Iterator[Finding]:
        if n := self._tally["null_key"]:
            yield Finding(
                "null_key",
                f"Left out {counted(n, 'record')}: {self._where_null()}. "
                'Pass `nulls="label"` to keep them as (missing).',
            )
        if n := self._tally["missing"]:
            yield Finding(
                "null_count",
                f"Left out {counted(n, 'record')} where {self._count!r} is null or NaN. "
                "If these mean zero, fill them with 0.",
            )
        if n := self._tally["empty"]:
            message = f"An empty list added nothing to the table in {counted(n, 'record')}."
            yield Finding("empty_list", message, warns=False)
