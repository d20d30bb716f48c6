"""What a report says, apart from how it looks. Every string here is plain text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from polars_ca.charts import Map


@dataclass(frozen=True)
class Note:
    """A sentence in the place of something that is left out."""

    kind: ClassVar[str] = "note"
    text: str


@dataclass(frozen=True)
class Sentences:
    kind: ClassVar[str] = "sentences"
    topics: Sequence[tuple[str, Sequence[str]]]
    lead: str = ""


@dataclass(frozen=True)
class Figure:
    kind: ClassVar[str] = "figure"
    draw: Callable[..., Map]
    """Takes the options that every chart has, such as `width`."""
    title: str | None = None
    """By default, the chart's own."""
    layout: Literal["map", "half", "whole"] = "whole"
    """A map is drawn again for phones; two halves share a line where there is room."""


@dataclass(frozen=True)
class Explorer:
    """A chart that runs in the page. Only a page that has one holds scripts."""

    kind: ClassVar[str] = "explorer"
    draw: Callable[..., Map]


@dataclass(frozen=True)
class TextColumn:
    heading: str
    cells: Sequence[str]
    numeric: bool = True
    under: str = ""
    """A heading that neighbouring columns share."""


@dataclass(frozen=True)
class TextTable:
    kind: ClassVar[str] = "table"
    title: str
    caption: str
    columns: Sequence[TextColumn]


Block: TypeAlias = Note | Sentences | Figure | Explorer | TextTable


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Outline:
    method: str
    title: str
    facts: Sequence[tuple[str, str]]
    """The few numbers under the title, each after its name."""
    sections: Sequence[Section]
    findings: Sequence[tuple[str, str]]
    """The kind and message of each diagnostic."""
