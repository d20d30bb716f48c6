"""The subcommands, their flags and their help."""

import argparse
from collections.abc import Callable
from importlib import metadata
from typing import Any, get_args

from polars_ca.cli import analyses
from polars_ca.cli.frames import frame_names
from polars_ca.files.read_options import Blanks, DecimalMark, Percent
from polars_ca.options import Aggregate, MCAMethod, Nulls, Scaling

_EXAMPLES = {
    "fit": [
        "crosstab.xlsx --sheet Brands --report brands.html",
        "survey.csv --row brand --col attribute --count n --out results",
        "'sales/*.parquet' --row store --col product --by year --print coordinates",
    ],
    "mca": [
        "answers.csv --id respondent --supplementary age",
        "answers.csv --variables q1 q2 q3 --weight w --method adjusted --print eigenvalues",
    ],
    "cca": [
        "species.csv --env soil.csv --constraints pH moisture --print arrows",
        "plots.csv --row site --col species --count cover --constraints pH --condition block",
    ],
    "dca": ["species.csv --downweight", "plots.csv --row site --col species --count cover"],
}
_NAMES: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN"}
_LABELS: dict[str, Any] = {**_NAMES, "metavar": "LABEL"}
_SEPARATOR_NAMES = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="polars-ca",
        description="Correspondence analysis of a table in a file.",
        epilog=_examples(*_EXAMPLES) + "\n\nFor a command's flags: polars-ca COMMAND --help",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"polars-ca {_version()}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary, add_flags, analyse in (
        ("fit", "correspondence analysis of a two-way table", _add_fit, analyses.run_fit),
        (
            "mca",
            "multiple correspondence analysis of categorical variables",
            _add_mca,
            analyses.run_mca,
        ),
        ("cca", "canonical correspondence analysis, under constraints", _add_cca, analyses.run_cca),
        ("dca", "detrended correspondence analysis", _add_dca, analyses.run_dca),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary.capitalize()}.",
            usage="%(prog)s FILE [flags]",
            epilog=_examples(name),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_argument(
            "file",
            metavar="FILE",
            help="CSV, TSV, Excel, Parquet, Arrow or JSON Lines; a quoted glob; - for a pipe",
        )
        add_flags(command)
        _add_output(command, name)
        _add_reading(command)
        command.set_defaults(analyse=analyse)
    return parser


def _version() -> str:
    try:
        return metadata.version("polars-ca")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _examples(*commands: str) -> str:
    lines = [f"  polars-ca {name} {example}" for name in commands for example in _EXAMPLES[name]]
    return "\n".join(["examples:", *lines])


def _section(parser: argparse.ArgumentParser, title: str) -> Callable[..., object]:
    """A function that adds a flag under this title."""
    return parser.add_argument_group(title).add_argument


def _add_table(parser: argparse.ArgumentParser) -> None:
    add = _section(parser, "the table (long if --col is given, else a wide crosstab)")
    add("--row", **_NAMES, help="the row labels; several columns are combined")
    add("--col", **_NAMES, help="the column labels of a long table")
    add("--count", metavar="COLUMN", help="its counts or weights (default: count the records)")
    add("--columns", **_NAMES, help="the columns of a wide table to use (default: all numbers)")
    add("--wide", action="store_true", help="the table is wide, though its row labels repeat")
    add("--nulls", choices=get_args(Nulls), help="records with a blank label (default: drop)")


def _dimension_count(text: str) -> int | None:
    if text == "all":
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a number from 1 up, or 'all', not {text!r}")
    return int(text)


def _add_n_dims(add: Callable[..., object]) -> None:
    add(
        "--n-dims",
        type=_dimension_count,
        default=5,
        metavar="N",
        help="the most dimensions to keep, or 'all' (default: 5)",
    )


def _add_fit(parser: argparse.ArgumentParser) -> None:
    _add_table(parser)
    add = _section(parser, "the analysis")
    _add_n_dims(add)
    add("--by", **_NAMES, help="one analysis for each group")
    add("--aggregate", choices=get_args(Aggregate), help="of repeated cells (default: sum)")
    for side, points in (("rows", "rows"), ("cols", "columns")):
        add(f"--supplementary-{side}", **_LABELS, help=f"{points} that are mapped but move nothing")
        add(f"--subset-{side}", **_LABELS, help=f"analyse these {points}, with the full masses")


def _add_mca(parser: argparse.ArgumentParser) -> None:
    add = _section(parser, "the analysis (of a table with one record for each respondent)")
    add("--variables", **_NAMES, help="the active variables (default: all other columns)")
    add("--supplementary", **_NAMES, help="variables that are mapped but move nothing")
    add("--id", metavar="COLUMN", help="what identifies a record")
    add("--weight", metavar="COLUMN", help="the weight of each record")
    add("--method", choices=get_args(MCAMethod), help="default: indicator")
    add("--nulls", choices=get_args(Nulls), help="blank answers (default: label)")
    add("--pool-rare", type=float, metavar="SHARE", help="pool levels rarer than, say, 0.02")
    add(
        "--exclude",
        nargs=2,
        action="append",
        metavar=("VARIABLE", "LABEL"),
        help="leave out a category (subset MCA); may be repeated",
    )
    _add_n_dims(add)


def _add_cca(parser: argparse.ArgumentParser) -> None:
    _add_table(parser)
    add = _section(parser, "the analysis")
    add("--constraints", **_NAMES, required=True, help="the explanatory variables")
    add("--condition", **_NAMES, help="variables whose effect is removed first")
    add("--env", metavar="FILE", help="the table of those variables (default: they are in FILE)")
    add("--env-sheet", metavar="NAME", help="the sheet that has them, in --env or else in FILE")
    _add_n_dims(add)
    add("--scores", choices=("wa", "lc"), help="of the sites in rows and tidy (default: wa)")
    add("--anova-by", choices=("term", "margin", "axis"), help="default: one overall test")


def _add_dca(parser: argparse.ArgumentParser) -> None:
    _add_table(parser)
    add = _section(parser, "the analysis")
    add("--segments", type=int, metavar="N", help="segments for detrending (default: 26)")
    add("--rescaling", type=int, metavar="N", help="cycles of rescaling (default: 4)")
    add("--downweight", action="store_true", help="give rare columns less weight")


def _add_output(parser: argparse.ArgumentParser, command: str) -> None:
    add = _section(parser, "output (default: a short summary)")
    frames = frame_names(command)
    named: dict[str, Any] = {"choices": frames, "metavar": "FRAME"}
    add("--print", **named, help=f"write one frame as CSV instead: {', '.join(frames)}")
    add("--out", metavar="DIR", help="write the tidy frames into this folder")
    add("--frames", **named, nargs="+", help="which frames --out writes")
    add("--format", choices=("csv", "xlsx", "parquet"), help="of --out (default: csv)")
    add("--report", metavar="OUT.html", help="write one page that works offline")
    add("--title", metavar="TEXT", help="of that page")
    add("--save", metavar="FILE", help="store the fit, for polars_ca.load")
    if command in ("fit", "mca"):
        add(
            "--effective-n",
            type=float,
            metavar="N",
            help="how many records a weighted table is worth, for the tests",
        )
    if test := {"fit": "permutation_test", "cca": "anova"}.get(command):
        add("--permutations", type=int, metavar="N", help=f"for the frame {test}")
        add("--seed", type=int, metavar="N", help="of those permutations (default: 0)")
    if command != "dca":
        scalings = get_args(Scaling)
        add(
            "--scaling",
            choices=scalings,
            metavar="NAME",
            help=f"of the coordinates in frames: {', '.join(scalings)} (default: principal)",
        )
    add(
        "--exact-labels",
        action="store_true",
        help="in CSV, put no apostrophe before a label that starts with = + - or @",
    )


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = _section(parser, "reading (found from the file, unless a message asks for one)")
    add("--sheet", metavar="NAME", help="of a workbook (default: the first with a table)")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add(
        "--separator",
        type=lambda text: _SEPARATOR_NAMES.get(text, text),
        metavar="CHARACTER",
        help="between fields; 'tab' and 'space' name those",
    )
    add("--header-row", type=int, metavar="N", help="the line of the column names; 0 if none")
    add("--last-row", type=int, metavar="N", help="the line of the last record")
    add("--decimal", choices=get_args(DecimalMark), metavar="MARK", help="the decimal mark: . or ,")
    add("--blanks", choices=get_args(Blanks), help="what blanks and dashes among numbers are")
    add("--percent", choices=get_args(Percent), help="whether 12%% is 0.12 or 12")
    add("--labels", **_NAMES, help="columns that hold labels, however much they look like numbers")
    add("--numbers", **_NAMES, help="columns that must hold numbers")
    add(
        "--merge-case",
        action=argparse.BooleanOptionalAction,
        help="whether labels such as Coke and coke are one (default: no, with a warning)",
    )
