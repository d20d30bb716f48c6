"""The `polars-ca` command."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from polars_ca.cli.arguments import build_parser
from polars_ca.cli.commands import FRAME_COMMANDS
from polars_ca.cli.output import check_outputs, write_outputs
from polars_ca.errors import CAError
from polars_ca.findings import Finding, heard_by

__all__ = ["main"]

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its status: 0, 1 for bad input or 2 for bad usage.

    >>> main(["--version"])  # doctest: +ELLIPSIS
    polars-ca ...
    0
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        args = build_parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        _run(args)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (CAError, OSError, MemoryError, pl.exceptions.PolarsError) as error:
        _say("error", _explanation(error))
        return 1
    return 0


def _run(args: Namespace) -> None:
    heard: dict[str, None] = {}

    def hear(message: str) -> None:
        if message not in heard:
            heard[message] = None
            _say("warning", message)

    with heard_by(hear):
        if args.name in FRAME_COMMANDS:
            FRAME_COMMANDS[args.name].run(args)
            return
        check_outputs(args)
        fit = args.command.run(args)
        # The reader has no fit to keep its warnings in, and a report outlives the terminal.
        own = {finding.message for finding in fit._findings}
        reading = [Finding("file_reading", message) for message in heard if message not in own]
        write_outputs(replace(fit, _findings=(*reading, *fit._findings)), args)


def _explanation(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this table."
    if isinstance(error, pl.exceptions.PolarsError):
        # What follows the first line is the query plan, or advice on Polars' own arguments.
        return str(error).strip().partition("\n")[0]
    return str(error)


def _say(kind: str, message: object) -> None:
    print(f"polars-ca: {kind}: {message}", file=sys.stderr)
