"""A file's cells under their column names, before any is taken for a label or a number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.files.reading.spelling import positions_of

PLACE = "place"
"""The column that says where each record stands: its file's number, then its line."""

STORED = "\x1e"
"""Prefix of a cell that a workbook stores as a number, and whose point is thus a decimal point."""

NO_VALUE = f"{STORED}NA"
"""A cell that is known to be missing, even among labels."""

_LINES_PER_FILE = 2**40


@dataclass(frozen=True)
class Origin:
    """A file or sheet, as messages name it."""

    name: str
    unit: str = "line"

    def at(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"


@dataclass(frozen=True)
class RawTable:
    """Columns are called "0", "1"… in `frame`, since Polars takes some names for patterns."""

    frame: pl.LazyFrame
    names: Sequence[str]
    origins: Sequence[Origin]
    separator: str | None = None
    typed: bool = False
    """The format has types of its own, so a column of text is text."""
    row_names: bool = False
    """The first column has no heading, as row labels often do not."""
    questions: Mapping[str, str] = field(default_factory=dict)
    """The longer text that the file gives for a column's name."""

    @property
    def name(self) -> str:
        others = len(self.origins) - 1
        return self.origins[0].name + (f" and {others:,} more" if others else "")

    def columns_named(self, names: Sequence[str]) -> list[str]:
        wanted = set(names)
        return [str(position) for position, name in enumerate(self.names) if name in wanted]

    def at(self, place: int) -> str:
        file, line = divmod(place, _LINES_PER_FILE)
        return self.origins[file].at(line)

    def cell(self, place: int, column: str) -> str:
        return f"{self.at(place)}, column {self.names[int(column)]!r}"


def numbered(frame: pl.LazyFrame, first_line: int) -> pl.LazyFrame:
    """A scan with its columns called by position, and the place of each record."""
    by_position = {name: str(i) for i, name in enumerate(frame.collect_schema())}
    indexed = frame.rename(by_position).with_row_index(PLACE, offset=first_line)
    return indexed.with_columns(pl.col(PLACE).cast(pl.Int64))


def stacked(tables: Sequence[RawTable]) -> RawTable:
    """The files of a glob as one table, their columns matched by name."""
    first = tables[0]
    if len(tables) == 1:
        return first
    frames = [_aligned(table, first, number) for number, table in enumerate(tables)]
    if all(table.typed for table in tables):
        frames = _with_shared_levels(frames)
    return replace(
        first,
        frame=pl.concat(frames, how="vertical_relaxed"),
        origins=[table.origins[0] for table in tables],
        separator=first.separator if len({table.separator for table in tables}) == 1 else None,
        typed=all(table.typed for table in tables),
    )


def _with_shared_levels(frames: Sequence[pl.LazyFrame]) -> list[pl.LazyFrame]:
    """Two waves of a survey seldom use just the same value labels."""
    levels: dict[str, dict[str, None]] = {}
    for frame in frames:
        for column, dtype in frame.collect_schema().items():
            if isinstance(dtype, pl.Enum):
                levels.setdefault(column, {}).update(dict.fromkeys(dtype.categories))
    shared = [pl.col(c).cast(pl.String).cast(pl.Enum(list(found))) for c, found in levels.items()]
    return [frame.with_columns(shared) for frame in frames]


def _aligned(table: RawTable, first: RawTable, number: int) -> pl.LazyFrame:
    positions = positions_of(first.names, table.names, table.name)
    if sorted(positions) != list(range(len(table.names))):
        raise CAError(
            f"{table.name} has the columns {first_few(table.names)}, "
            f"but {first.name} has {first_few(first.names)}.",
            "narrow the glob to files with the same columns.",
        )
    return table.frame.select(
        pl.col(PLACE) + number * _LINES_PER_FILE,
        *(pl.col(str(theirs)).alias(str(ours)) for ours, theirs in enumerate(positions)),
    )
