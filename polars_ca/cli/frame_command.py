"""Subcommands that make no fit, but one frame."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from polars_ca.cli.command import section
from polars_ca.cli.output import files_named
from polars_ca.errors import CAError
from polars_ca.files.atomic import replacing
from polars_ca.files.exporting import flattened, without_formulas, write_workbook
from polars_ca.findings import heard_by, warn

_SINKS: dict[str, Callable[..., object]] = {
    ".parquet": pl.LazyFrame.sink_parquet,
    ".arrow": pl.LazyFrame.sink_ipc,
    ".jsonl": pl.LazyFrame.sink_ndjson,
    ".ndjson": pl.LazyFrame.sink_ndjson,
}
_FORMATS = (".csv", ".xlsx", *_SINKS)


@dataclass(frozen=True)
class FrameCommand:
    name: str
    summary: str
    examples: Sequence[str]
    add_flags: Callable[[ArgumentParser], None]
    make: Callable[[Namespace], pl.LazyFrame]
    sheet: str
    """The frame's name in a workbook."""
    takes_fit: bool = False

    def run(self, args: Namespace) -> None:
        _check_output(args)
        _write(self.make(args), self.sheet, args)


def add_frame_output(parser: ArgumentParser) -> None:
    add = section(parser, "output (default: CSV on standard output)")
    add("--out", metavar="OUT", help=f"a file: {', '.join(_FORMATS)}")
    add("--exact-labels", action="store_true", help="in CSV, put no apostrophe before = + - or @")


def _check_output(args: Namespace) -> None:
    if args.out is None:
        return
    out = Path(args.out).expanduser().resolve()
    if out.suffix.lower() not in _FORMATS:
        raise CAError(f"Cannot tell how to write {args.out}.", f"end it in {', '.join(_FORMATS)}.")
    if not out.parent.is_dir():
        raise CAError(f"Cannot write {args.out}: its folder does not exist.", "create it first.")
    if out in files_named(*(getattr(args, name, None) for name in ("fit", "file", "env"))):
        raise CAError(f"{args.out} would be overwritten, but this run uses it.", "write elsewhere.")


def _write(result: pl.LazyFrame, sheet: str, args: Namespace) -> None:
    if args.out is None:
        sys.stdout.buffer.writelines(_csv(result, exact=args.exact_labels))
        sys.stdout.flush()
        return
    with replacing(args.out) as draft:
        kind = draft.suffix.lower()
        if kind == ".csv":
            with draft.open("wb") as file:
                file.writelines(_csv(result, exact=args.exact_labels))
        elif kind == ".xlsx":
            write_workbook({sheet: result.collect(engine="streaming")}, draft)
        else:
            _SINKS[kind](result, draft)


def _csv(result: pl.LazyFrame, *, exact: bool) -> Iterator[bytes]:
    """Batch by batch, warning of the first batch alone that has labels to guard."""
    guarded: list[str] = []

    def text(batch: pl.DataFrame, *, header: bool) -> bytes:
        with heard_by(guarded.append):
            cells = flattened(batch) if exact else without_formulas({"": batch})[""]
        return cells.write_csv(include_header=header).encode()

    yield text(pl.DataFrame(schema=result.collect_schema()), header=True)
    for batch in result.collect_batches(chunk_size=100_000):
        yield text(batch, header=False)
    if guarded:
        warn(guarded[0])
