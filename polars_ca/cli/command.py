"""What a subcommand is, and the flags that several of them share."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

from polars_ca.fits.base import Fit
from polars_ca.options import Margins, Nulls, Outliers, Scaling

FRAMES_OF_EVERY_FIT = (
    "summary",
    "eigenvalues",
    "coordinates",
    "rows",
    "columns",
    "diagnostics",
    "describe",
)
FRAMES_OF_A_SCALED_FIT = (*FRAMES_OF_EVERY_FIT, "contributions", "cos2")
NAMES: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN"}
LABELS: dict[str, Any] = {**NAMES, "metavar": "LABEL"}


@dataclass(frozen=True)
class FrameFlag:
    """A flag that is passed to each frame's method that has one of these `parameters`."""

    flag: str
    parameters: tuple[str, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    only_for: str | None = None
    """The one frame that it concerns, if others mean something else by the parameter."""

    def value(self, args: argparse.Namespace) -> Any:
        return getattr(args, self.flag.removeprefix("--").replace("-", "_"))


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    examples: Sequence[str]
    add_flags: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], Fit]
    frames: Sequence[str]
    """What --out writes, by the names of the methods that make them."""
    frames_on_request: Sequence[str] = ()
    frame_flags: Sequence[FrameFlag] = ()

    @property
    def every_frame(self) -> list[str]:
        return [*self.frames, *self.frames_on_request, "test"]


SCALING = FrameFlag(
    "--scaling",
    ("scaling",),
    {
        "choices": get_args(Scaling),
        "metavar": "NAME",
        "help": f"of the coordinates in frames: {', '.join(get_args(Scaling))} "
        "(default: principal)",
    },
)
EFFECTIVE_N = FrameFlag(
    "--effective-n",
    ("effective_n",),
    {
        "type": float,
        "metavar": "N",
        "help": "how many records a weighted table is worth, for the tests",
    },
)
SEED = FrameFlag(
    "--seed", ("seed",), {"type": int, "metavar": "N", "help": "of random draws (default: 0)"}
)
CLUSTERS = FrameFlag(
    "--clusters",
    ("k",),
    {"type": int, "metavar": "K", "help": "how many, in the frame cluster (default: 2 to 10)"},
    only_for="cluster",
)


def permutations_flag(frame: str) -> FrameFlag:
    settings = {"type": int, "metavar": "N", "help": f"for the frame {frame}"}
    return FrameFlag("--permutations", ("permutations", "n"), settings)


def section(parser: argparse.ArgumentParser, title: str) -> Callable[..., object]:
    """A function that adds a flag under this title."""
    return parser.add_argument_group(title).add_argument


def add_table(parser: argparse.ArgumentParser) -> None:
    add = section(parser, "the table (long if --col is given, else a wide crosstab)")
    add("--row", **NAMES, help="the row labels; several columns are combined")
    add("--col", **NAMES, help="the column labels of a long table")
    add("--count", metavar="COLUMN", help="its counts or weights (default: count the records)")
    add("--columns", **NAMES, help="the columns of a wide table to use (default: all numbers)")
    add("--wide", action="store_true", help="the table is wide, though its row labels repeat")
    add("--nulls", choices=get_args(Nulls), help="records with a blank label (default: drop)")
    add("--margins", choices=get_args(Margins), help="keep: take no row or column for a total")


def add_outliers(add: Callable[..., object]) -> None:
    about = "light points that take an axis for themselves (default: warn)"
    add("--outliers", choices=get_args(Outliers), help=about)


def _dimension_count(text: str) -> int | None:
    if text == "all":
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a number from 1 up, or 'all', not {text!r}")
    return int(text)


def add_n_dims(add: Callable[..., object]) -> None:
    add(
        "--n-dims",
        type=_dimension_count,
        default=5,
        metavar="N",
        help="the most dimensions to keep, or 'all' (default: 5)",
    )


def given(args: argparse.Namespace, names: str) -> dict[str, Any]:
    """The flags that were given, so that the entry points' defaults are the only ones."""
    return {name: getattr(args, name) for name in names.split() if getattr(args, name) is not None}
