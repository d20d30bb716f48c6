"""The parser: every subcommand, with the flags for output and reading that all of them take."""

import argparse
from importlib import metadata
from typing import Any, get_args

from polars_ca import kernel
from polars_ca.cli.command import NAMES, Command, section
from polars_ca.cli.commands import COMMANDS, FRAME_COMMANDS
from polars_ca.cli.frame_command import FrameCommand, add_frame_output
from polars_ca.files.reading.options import Blanks, DecimalMark, Percent

_SEPARATOR_NAMES = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="polars-ca",
        description="Correspondence analysis of a table in a file.",
        epilog=_examples(*COMMANDS.values(), *FRAME_COMMANDS.values())
        + "\n\nFor a command's flags: polars-ca COMMAND --help",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    version = f"polars-ca {_version()} ({kernel.path_in_use()})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="name", metavar="COMMAND", required=True)
    for subcommand in COMMANDS.values():
        command = _add_command(commands, subcommand)
        subcommand.add_flags(command)
        _add_output(command, subcommand)
        _add_reading(command)
        command.set_defaults(command=subcommand)
    for of_frame in FRAME_COMMANDS.values():
        command = _add_command(commands, of_frame, takes_fit=of_frame.takes_fit)
        of_frame.add_flags(command)
        add_frame_output(command)
        _add_reading(command)
    return parser


def _add_command(commands: Any, about: Command | FrameCommand, *, takes_fit: bool = False) -> Any:
    command = commands.add_parser(
        about.name,
        help=about.summary,
        description=f"{about.summary.capitalize()}.",
        usage=f"%(prog)s {'FIT ' if takes_fit else ''}FILE [flags]",
        epilog=_examples(about),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    if takes_fit:
        command.add_argument("fit", metavar="FIT", help="a file that --save wrote")
    command.add_argument(
        "file",
        metavar="FILE",
        help="CSV, TSV, Excel, SPSS, Stata, Parquet, Arrow or JSON Lines; a quoted glob; "
        "- for a pipe",
    )
    return command


def _version() -> str:
    try:
        return metadata.version("polars-ca")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _examples(*commands: Command | FrameCommand) -> str:
    lines = [f"  polars-ca {c.name} {example}" for c in commands for example in c.examples]
    return "\n".join(["examples:", *lines])


def _add_output(parser: argparse.ArgumentParser, command: Command) -> None:
    add = section(parser, "output (default: a short summary)")
    frames = command.every_frame
    named: dict[str, Any] = {"choices": frames, "metavar": "FRAME"}
    add("--print", **named, help=f"write one frame as CSV instead: {', '.join(frames)}")
    add("--out", metavar="DIR", help="write the tidy frames into this folder")
    add("--frames", **named, nargs="+", help="which frames --out writes")
    add("--format", choices=("csv", "xlsx", "parquet"), help="of --out (default: csv)")
    add("--report", metavar="OUT.html", help="write one page that works offline")
    add("--title", metavar="TEXT", help="of that page")
    add("--interactive", action="store_true", help="add a map to click, search and zoom to it")
    add("--save", metavar="FILE", help="store the fit, for polars_ca.load")
    for flag in command.frame_flags:
        add(flag.flag, **flag.settings)
    add(
        "--exact-labels",
        action="store_true",
        help="in CSV, put no apostrophe before a label that starts with = + - or @",
    )


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = section(parser, "reading (found from the file, unless a message asks for one)")
    add("--sheet", metavar="NAME", help="of a workbook (default: the first with a table)")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add(
        "--separator",
        type=lambda text: _SEPARATOR_NAMES.get(text, text),
        metavar="CHARACTER",
        help="between fields; 'tab' and 'space' name those",
    )
    add("--header-row", type=int, metavar="N", help="the line of the column names; 0 if none")
    add("--header-lines", type=int, metavar="N", help="how many lines of headings there are")
    add("--block", type=int, metavar="N", help="which crosstab, of several side by side or stacked")
    add("--last-row", type=int, metavar="N", help="the line of the last record")
    add("--decimal", choices=get_args(DecimalMark), metavar="MARK", help="the decimal mark: . or ,")
    add("--blanks", choices=get_args(Blanks), help="what blanks and dashes among numbers are")
    add("--percent", choices=get_args(Percent), help="whether 12%% is 0.12 or 12")
    add("--labels", **NAMES, help="columns that hold labels, however much they look like numbers")
    add("--numbers", **NAMES, help="columns that must hold numbers")
    add("--split", **NAMES, help="columns whose cells list several answers")
    add("--split-on", metavar="TEXT", help="what stands between those answers, such as ';'")
    add(
        "--questions",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="call columns such as Q5 by their question, where the file has it (default: yes)",
    )
    add(
        "--merge-case",
        action=argparse.BooleanOptionalAction,
        help="whether labels such as Coke and coke are one (default: no, with a warning)",
    )
