"""Writing what the flags ask for. Files take their names only when all of them are complete."""

import glob
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import polars as pl

from polars_ca.cli.frames import frame_of, idle_flags, options_for
from polars_ca.errors import CAError
from polars_ca.files.atomic import replacing
from polars_ca.files.exporting import flattened, without_formulas, write_workbook
from polars_ca.findings import warn
from polars_ca.fits.base import Fit
from polars_ca.fits.table_fit import TableFit

WORKBOOK = "results.xlsx"
_GROUPS_SHOWN = 20
_GROUP_FIGURES = "n_rows", "n_cols", "total_inertia", "p_value"


def check_outputs(args: Namespace) -> None:
    """Refuse, before the analysis, what could not be written after it."""
    if args.out is None and (args.frames or args.format):
        raise CAError("--frames and --format describe what --out writes.", "add --out DIR.")
    if args.interactive and args.report is None:
        raise CAError("--interactive describes what --report writes.", "add --report OUT.html.")
    folder = None if args.out is None else _path(args.out)
    if folder and not (folder.is_dir() or (folder.parent.is_dir() and not folder.exists())):
        raise CAError(f"Cannot write into {args.out}.", "give a folder, or a new name inside one.")
    if folder and not folder.exists() and folder.suffix.lower() in (".csv", ".xlsx", ".parquet"):
        hint = f"give a folder's name, and --format {folder.suffix.lower()[1:]}."
        raise CAError(f"--out writes a folder, but {args.out} is named like a file.", hint)
    singles = [_path(name) for name in (args.report, args.save) if name is not None]
    for path in singles:
        if path.is_dir() or not (path.parent.is_dir() or path.parent == folder):
            raise CAError(f"Cannot write {path}.", "give a file's name, in a folder that exists.")
    taken = files_named(args.file, getattr(args, "env", None))
    for path in (*singles, *dict.fromkeys(_frame_files(args).values())):
        if path in taken:
            raise CAError(f"{path} would be overwritten, but this run uses it.", "write elsewhere.")
        taken.add(path)


def files_named(*patterns: str | None) -> set[Path]:
    return {
        _path(match)
        for name in filter(None, patterns)
        for match in (name, *glob.glob(name, recursive=True))  # noqa: PTH207
    }


def write_outputs(fit: Fit, args: Namespace) -> None:
    shown = args.print or "test"
    asked = [shown, args.report and "report", *_frame_files(args)]
    for flag in idle_flags(fit, filter(None, asked), args):
        warn(f"{flag} changes nothing that was asked for. Name a frame with --print or --frames.")
    printed = args.print and _for_csv({args.print: frame_of(fit, args.print, args)}, args)
    with ExitStack() as drafts:
        if args.out is not None:
            drafts.enter_context(_folder(_path(args.out)))
            _write_frames(fit, args, drafts)
        if args.report is not None:
            draft = drafts.enter_context(replacing(args.report))
            flags = options_for(fit, "report", args)
            fit.report(draft, title=args.title, interactive=args.interactive, **flags)
        if args.save is not None:
            fit.save(drafts.enter_context(replacing(args.save)))
    if printed:
        # Bytes, so that the CSV is UTF-8 whatever the locale.
        for start in range(0, max(printed[args.print].height, 1), 100_000):
            lines = printed[args.print].slice(start, 100_000).write_csv(include_header=not start)
            sys.stdout.buffer.write(lines.encode())
    else:
        print(fit)
        options: dict[str, Any] = {"effective_n": None} | options_for(fit, "test", args)
        if isinstance(fit, TableFit) and fit.by:
            groups = fit._overview(_GROUPS_SHOWN, **options)
            with pl.Config(
                tbl_hide_dataframe_shape=True,
                tbl_hide_column_data_types=True,
                tbl_formatting="NOTHING",
                tbl_rows=_GROUPS_SHOWN,
                tbl_cols=-1,
                float_precision=4,
            ):
                print(groups.select(*fit.by, *_GROUP_FIGURES))
            if (hidden := fit.summary().height - groups.height) > 0:
                print(f"… and {hidden:,} more: see --print summary, and --print test.")
        print(fit._verdict_in_brief(**options))
    sys.stdout.flush()


def _path(name: str) -> Path:
    return Path(name).expanduser().resolve()


def _frame_files(args: Namespace) -> dict[str, Path]:
    if args.out is None:
        return {}
    kind = args.format or "csv"
    return {
        name: _path(args.out) / (WORKBOOK if kind == "xlsx" else f"{name}.{kind}")
        for name in args.frames or args.command.frames
    }


@contextmanager
def _folder(path: Path) -> Iterator[None]:
    """Make the folder if it is new, and take it away again if nothing comes of it."""
    is_new = not path.exists()
    path.mkdir(exist_ok=True)
    try:
        yield
    except BaseException:
        if is_new:
            with suppress(OSError):
                path.rmdir()
        raise


def _write_frames(fit: Fit, args: Namespace, drafts: ExitStack) -> None:
    files, frames = _frame_files(args), {}
    # A flag such as --residual may give a kind of fit with fewer frames than the command lists.
    for name in args.frames or [name for name in files if hasattr(fit, name)]:
        try:
            frames[name] = frame_of(fit, name, args)
        except CAError as error:
            # One frame that is too large should not cost the others, unless it was asked for.
            if args.frames:
                raise
            warn(f"The frame {name!r} was not written. {error}")
    if args.format == "xlsx":
        write_workbook(frames, drafts.enter_context(replacing(_path(args.out) / WORKBOOK)))
    elif args.format == "parquet":
        for name, frame in frames.items():
            frame.write_parquet(drafts.enter_context(replacing(files[name])))
    else:
        for name, frame in _for_csv(frames, args).items():
            frame.write_csv(drafts.enter_context(replacing(files[name])))


def _for_csv(frames: Mapping[str, pl.DataFrame], args: Namespace) -> dict[str, pl.DataFrame]:
    if args.exact_labels:
        return {name: flattened(frame) for name, frame in frames.items()}
    return without_formulas(frames)
