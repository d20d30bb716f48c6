"""The package's error and warning, and the phrases that their messages share."""

import difflib
from collections.abc import Iterable, Sequence

_NAMES_SHOWN = 5
_NAMES_SEARCHED = 20_000


class CAError(ValueError):
    """Input that cannot be analysed. The message names the cause and what to do."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(f"{message}\nHint: {hint}" if hint else message)


class NoRecordsError(CAError):
    """A file with nothing to fit. To a job that scores batches it is an empty batch."""

    def __init__(self, message: str, hint: str | None = None, headings: Sequence[str] = ()) -> None:
        super().__init__(message, hint)
        self.headings = headings


class CAWarning(UserWarning):
    """Something was dropped or is suspect. `fit.diagnostics()` lists the same findings."""


def first_few(names: Sequence[object], total: int | None = None) -> str:
    """Quote the first few of `total` names, and count the others."""
    shown = names[:_NAMES_SHOWN]
    hidden = (len(names) if total is None else total) - len(shown)
    quoted = ", ".join(repr(name) for name in shown)
    return f"{quoted} and {hidden:,} more" if hidden else quoted


def counted(n: int, noun: str) -> str:
    """A number with its noun: '1 record', '2,000 records'."""
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"


def nearest_name(name: object, known: Sequence[str], likeness: float = 0.6) -> str | None:
    folded = {known_name.casefold(): known_name for known_name in known[:_NAMES_SEARCHED]}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=likeness)
    return folded[nearest[0]] if nearest else None


def unknown_name(what: str, name: object, known: Iterable[str]) -> CAError:
    """The error for a column, label or option that does not exist, with the nearest one."""
    names = list(known)
    nearest = nearest_name(name, names)
    guess = "" if nearest is None else f"did you mean {nearest!r}? "
    return CAError(f"There is no {what} {name!r}.", f"{guess}Choose from {first_few(names)}.")
