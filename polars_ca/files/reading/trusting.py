"""Reading a large, clean CSV file once: its checks ride on the pass that counts it."""

import os
from collections.abc import Mapping
from pathlib import Path

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading import scanning
from polars_ca.files.reading.column_types import respelled
from polars_ca.files.reading.input_files import InputFile
from polars_ca.files.reading.label_columns import WHOLE_LABEL, label_columns
from polars_ca.files.reading.options import ReadOptions
from polars_ca.files.reading.spelling import tidied
from polars_ca.files.reading.vocabulary import PLAIN_FRACTION
from polars_ca.findings import heard_by

_SAMPLE_RECORDS = 1_000
_PERHAPS_THOUSANDS = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{2}0$"


class NotCleanError(Exception):
    """The file needs the reader's own pass, which mends it or says what is wrong."""


class TrustedScan:
    """The named columns of a file that starts and ends clean, on trust that all of it is.

    Numbers and the rows' lengths are checked as `frame` is read, and labels by `confirm`, from
    the distinct ones that were found meanwhile. Until then nothing made from it may be used.
    """

    def __init__(self, path: str | os.PathLike[str], options: ReadOptions) -> None:
        file, self._options = Path(path).expanduser(), options
        source = InputFile(str(path), file)
        mends = options.split or options.merge_case or options.blanks == "zero"
        if mends or options.sheet or not file.is_file() or not scanning.is_large_csv(source):
            raise NotCleanError
        try:
            self._file = scanning.DelimitedFile.of(source, options)
            self._table = respelled(self._file.unchecked_table(), options)
        except (scanning.IrregularFileError, CAError):
            raise NotCleanError from None
        names = self._table.names
        self._columns = {name: str(names.index(name)) for name in options.columns or ()}
        self._has_blank_ends = False
        self._file.header.announce(self._file.origin)
        self.frame = self._scan()

    def _scan(self) -> pl.LazyFrame:
        first = self._file.scan().head(_SAMPLE_RECORDS).collect()
        sample = {name: first[column] for name, column in self._columns.items()}
        self._dtypes = {name: self._dtype(name, cells) for name, cells in sample.items()}
        self._check_labels(sample)
        counts = [name for name in self._options.numbers if self._dtypes.get(name) == pl.Int64]
        self._checked(first)
        # Polars notices a field too many only if it parses every column.
        scan = self._file.scan(integers=[self._columns[name] for name in counts])
        return scan.map_batches(
            self._checked,
            schema=self._dtypes,
            streamable=True,
            projection_pushdown=False,
            predicate_pushdown=False,
            slice_pushdown=False,
        )

    def _dtype(self, name: str, cells: pl.Series) -> pl.DataType:
        if cells.null_count() < len(cells) and cells.str.contains(WHOLE_LABEL).all():
            return pl.Int64()
        if name not in self._options.numbers:
            if cells.null_count() < len(cells):
                return pl.String()
        elif self._options.decimal != "," and cells.str.contains(PLAIN_FRACTION).any():
            return pl.Float64()
        raise NotCleanError

    def _checked(self, batch: pl.DataFrame) -> pl.DataFrame:
        # A short row is padded with nulls, and so looks like one whose last cell is blank.
        if batch[:, -1].has_nulls():
            batch = batch.filter(~pl.all_horizontal(pl.all().is_null()))
            self._has_blank_ends |= batch[:, -1].has_nulls()
        return pl.DataFrame({n: self._typed(batch[c], n) for n, c in self._columns.items()})

    def _typed(self, cells: pl.Series, name: str) -> pl.Series:
        dtype = self._dtypes[name]
        if cells.dtype == dtype:
            return cells
        if dtype == pl.Int64 and not cells.str.contains(WHOLE_LABEL).all():
            raise NotCleanError
        is_doubtful = dtype == pl.Float64 and self._options.decimal is None
        if is_doubtful and cells.str.contains(_PERHAPS_THOUSANDS).any():
            raise NotCleanError
        return cells.cast(dtype)

    def confirm(self, labels: Mapping[str, pl.Series]) -> None:
        """Raise unless the reader would have taken each column's labels as they are."""
        self._check_labels(labels)
        if self._has_blank_ends:
            try:
                self._file.check_every_row_is_full()
            except scanning.IrregularFileError:
                raise NotCleanError from None

    def _check_labels(self, labels: Mapping[str, pl.Series]) -> None:
        for name in (name for name, dtype in self._dtypes.items() if dtype == pl.String):
            column, raw = self._columns[name], labels[name].drop_nulls().unique()
            words = raw.to_frame("raw").with_columns(
                column=pl.lit(column), text=tidied(pl.col("raw")), times=1
            )
            doubts: list[str] = []
            with heard_by(doubts.append):
                label_columns(words, self._table, self._options)
            heading = self._file.header.headings[int(column)]
            no_labels = [heading, "NA"] if self._file.quotes_its_text else [heading]
            if doubts or raw.is_in(no_labels).any() or raw.ne_missing(words["text"]).any():
                raise NotCleanError
