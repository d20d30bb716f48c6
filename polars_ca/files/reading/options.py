"""What a caller can settle about a file, and how messages spell each setting."""

import codecs
import json
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from polars_ca.errors import CAError
from polars_ca.options import check_option, check_whole

DecimalMark = Literal[".", ","]
Blanks = Literal["zero", "null"]
Percent = Literal["fraction", "number"]


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`, and a few more for a caller that knows each column's role."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    last_row: int | None = None
    decimal: DecimalMark | None = None
    blanks: Blanks | None = None
    percent: Percent | None = None
    merge_case: bool | None = None
    header_lines: int | None = None
    block: int | None = None
    split: Sequence[str] = ()
    split_on: str | None = None
    questions: bool = False
    columns: Sequence[str] | None = None
    labels: Sequence[str] = ()
    numbers: Sequence[str] = ()
    measures: Sequence[str] = ()
    """Columns that are never counts: if they hold numbers, their blanks and dashes are null."""
    others_are_labels: bool = False
    """Whether the columns that are not named above hold labels, whatever their cells."""
    integer_labels: bool = False
    """Given labels that are all whole numbers become integers, so that 2 sorts before 10."""
    single_answers: Sequence[str] = ()
    """Labels that the user vouches for: no warning says that they seem to list several."""

    @property
    def named(self) -> list[str]:
        return [*(self.columns or ()), *self.labels, *self.numbers, *self.measures, *self.split]

    def __post_init__(self) -> None:
        for name, allowed in (("decimal", DecimalMark), ("blanks", Blanks), ("percent", Percent)):
            if getattr(self, name) is not None:
                check_option(name, getattr(self, name), allowed)
        if self.header_row is not None:
            check_whole("header_row", self.header_row, lowest=0)
        for name in ("header_lines", "block"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name))
        if self.split_on is not None and not (self.split_on and self.split):
            raise CAError(
                f"{setting('split_on')} is the text between the answers in a cell.",
                f"give it with the columns to split, as in {setting('split', 'Drinks')}.",
            )
        if self.last_row is not None:
            check_whole("last_row", self.last_row, lowest=(self.header_row or 0) + 1)
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise CAError(
                f"The separator must be one character between fields, not {self.separator!r}.",
                f"write it like {setting('separator', ';')}.",
            )
        if self.encoding is not None:
            _check_encoding(self.encoding)


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(codecs.lookup(encoding).name)
    except (LookupError, UnicodeError):
        raise CAError(
            f"There is no text encoding {encoding!r}.",
            f"use one of Python's names, such as {setting('encoding', 'cp1252')}.",
        ) from None


def setting(keyword: str, value: object = ...) -> str:
    """A setting in both spellings: `decimal=","` (--decimal ,)."""
    flag = keyword.replace("_", "-")
    if value is ...:
        return f"`{keyword}=` (--{flag})"
    if isinstance(value, bool):
        return f"`{keyword}={value}` (--{'' if value else 'no-'}{flag})"
    words = shlex.join(map(str, value if isinstance(value, list) else [value]))
    return f"`{keyword}={json.dumps(value, ensure_ascii=False)}` (--{flag} {words})"
