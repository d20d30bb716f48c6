"""The file that holds a stored fit: a ZIP of a JSON manifest and Parquet parts."""

from __future__ import annotations

import io
import json
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias, cast

import polars as pl

from polars_ca import limits
from polars_ca.errors import CAError
from polars_ca.files import codec
from polars_ca.files.atomic import Target, is_path, replacing, write_whole

FORMAT, VERSION, MANIFEST = "polars_ca", 2, "manifest.json"

_DAMAGE = (
    zipfile.BadZipFile,
    pl.exceptions.PolarsError,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


class Readable(Protocol):
    def read(self) -> bytes: ...


Origin: TypeAlias = str | os.PathLike[str] | bytes | Readable


def write(path: Target, fit: object) -> None:
    frames: dict[str, pl.DataFrame] = {}
    names: dict[int, str] = {}

    def store(frame: pl.DataFrame) -> str:
        name = names.setdefault(id(frame), f"parts/{len(frames)}.parquet")
        frames[name] = frame
        return name

    tree = codec.encode(fit, store)
    manifest = json.dumps({"format": FORMAT, "version": VERSION, "fit": tree}, allow_nan=False)
    _check_sizes("This fit", len(manifest), sum(f.height * f.width for f in frames.values()))

    def pack(file: Path | IO[bytes]) -> None:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo(MANIFEST), manifest)
            for name, frame in frames.items():
                archive.writestr(zipfile.ZipInfo(name), _as_parquet(frame))

    if not is_path(path):
        pack(buffer := io.BytesIO())
        write_whole(path, buffer.getvalue())
        return
    try:
        with replacing(cast(str, path)) as draft:
            pack(draft)
    except OSError as error:
        raise CAError(f"Cannot write {path}: {error.strerror or error}.") from error


def _as_parquet(frame: pl.DataFrame) -> bytes:
    """Refuses a dtype that would come back as another."""
    buffer = io.BytesIO()
    try:
        frame.write_parquet(buffer)
        unchanged = pl.read_parquet_schema(io.BytesIO(buffer.getvalue())) == frame.schema
    except pl.exceptions.PolarsError:
        unchanged = False
    if not unchanged:
        raise CAError(
            f"This fit cannot be saved: Parquet would not keep the keys {dict(frame.schema)}.",
            "cast them to String or a plain number before fitting.",
        )
    return buffer.getvalue()


def _check_sizes(what: str, manifest_bytes: int, n_values: int) -> None:
    hint = "a fit this large is beyond the file format."
    limits.check_size(what, manifest_bytes, limits.STORED_MANIFEST_BYTES, "bytes of manifest", hint)
    limits.check_size(what, n_values, limits.STORED_VALUES, "values", hint)


def read(origin: Origin, classes: Mapping[str, type]) -> Any:
    path = str(origin) if is_path(origin) else "The file"
    try:
        with _opened(origin) as file:
            if file.read(2) != b"PK":
                raise _foreign(path)
            size = file.seek(0, os.SEEK_END)
            archive = zipfile.ZipFile(file)
            manifest = _manifest(archive, path)
            _check_parts(archive, size, path)
            return codec.decode(
                manifest["fit"], lambda name: pl.read_parquet(archive.read(name)), classes
            )
    except CAError:
        raise
    except _DAMAGE as error:
        raise CAError(
            f"{path} is cut off or damaged ({type(error).__name__}: {error}).",
            "copy it again, or save the fit anew.",
        ) from error


def _opened(origin: Any) -> IO[bytes]:
    """An open file is read from where it stands, and need not be able to seek."""
    if is_path(origin):
        if not Path(origin).expanduser().is_file():
            raise CAError(f"There is no file {origin}.")
        return Path(origin).expanduser().open("rb")
    hint = 'pass a path, bytes, or a file that is open with "rb".'
    try:
        is_open = hasattr(origin, "read") and not isinstance(origin, io.TextIOBase)
        content = origin.read() if is_open else origin
    except (OSError, ValueError) as error:
        raise CAError(f"Cannot read the file: {str(error).rstrip('.')}.", hint) from error
    if not isinstance(content, bytes | bytearray | memoryview):
        raise CAError(f"Cannot read a fit from a {type(origin).__name__}.", hint)
    if not content:
        raise CAError("The file holds nothing from where it stands.", "rewind it with `seek(0)`.")
    return io.BytesIO(content)


def _foreign(path: object) -> CAError:
    return CAError(f"{path} is not a fit that `save` wrote.", "`polars_ca.read` opens tables.")


def _manifest(archive: zipfile.ZipFile, path: object) -> Any:
    if MANIFEST not in archive.namelist():
        raise _foreign(path)
    _check_sizes(f"Loading {path}", archive.getinfo(MANIFEST).file_size, 0)
    manifest = json.loads(archive.read(MANIFEST))
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise _foreign(path)
    if manifest["version"] > VERSION:
        raise CAError(
            f"{path} has format version {manifest['version']}, newer than this polars_ca reads "
            f"({VERSION}).",
            "upgrade polars_ca.",
        )
    return manifest


def _check_parts(archive: zipfile.ZipFile, size: int, path: object) -> None:
    """Weigh the file by what its parts declare, before unpacking any."""
    parts = [info for info in archive.infolist() if info.filename != MANIFEST]
    unpacked, hint = sum(info.file_size for info in parts), "`save` writes nothing this large."
    # `save` packs nothing, since Parquet is compressed already; the slack is for re-zipped files.
    room = min(20 * size, 8 * limits.STORED_VALUES)
    limits.check_size(f"Loading {path}", unpacked, room, "bytes", hint)
    n_values = 0
    for info in parts:
        part = pl.scan_parquet(io.BytesIO(archive.read(info)))
        n_values += part.select(pl.len()).collect().item() * part.collect_schema().len()
        _check_sizes(f"Loading {path}", 0, n_values)
