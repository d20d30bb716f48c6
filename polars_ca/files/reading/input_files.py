"""From a path, a glob or standard input to files of a known format."""

import glob
import gzip
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

from polars_ca.errors import CAError, NoRecordsError, first_few

Format = Literal["text", "workbook", "parquet", "arrow", "arrow_stream", "SPSS", "Stata"]

IN_MEMORY_BYTES = 512 * 2**20
"""The most that is read whole: a pipe, a gzip file, a workbook, or text that cannot be scanned."""

_SIGNATURES: dict[bytes, Format] = {
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "arrow",
    b"\xff\xff\xff\xff": "arrow_stream",
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    b"<stata_dta>": "Stata",
    # Before Stata 13: the format's version, the byte order, and a 1.
    **{bytes([version, order, 1]): "Stata" for version in range(104, 116) for order in (1, 2)},
}
_FOREIGN = re.compile(
    rb"%PDF-|\x89PNG|\xff\xd8\xff|\x28\xb5\x2f\xfd|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|SQLite format"
    rb"|RD[XA]\d\n|\s*<(?i:!doctype|html|table|\?xml)"
)
_FORMATS = "CSV, TSV, Excel, SPSS, Stata, Parquet, Arrow or JSON Lines"


@dataclass(frozen=True)
class InputFile:
    """One file: on disk, or in memory if it came through a pipe or was compressed."""

    name: str
    content: Path | bytes
    globbed: bool = False

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> IO[bytes]:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        return self.content.open("rb")

    def excerpt(self, start: int, length: int) -> bytes:
        with self.open() as stream:
            stream.seek(start)
            return stream.read(length)

    def whole(self) -> bytes:
        check_fits_memory(self.name, self.size)
        return self.excerpt(0, self.size)

    def format(self) -> Format:
        """Told by the first bytes, since exports often carry the wrong extension."""
        start = self.excerpt(0, 64)
        if not start:
            raise NoRecordsError(f"{self.name} is empty.", "save or export the table again.")
        if _FOREIGN.match(start):
            raise CAError(
                f"{self.name} is not in a format that can be read.",
                f"save the table as {_FORMATS}. Of compressed files, only gzip is unpacked.",
            )
        return next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), "text")


def check_fits_memory(name: str, size: int) -> None:
    if size > IN_MEMORY_BYTES:
        raise CAError(
            f"{name} has to be read whole, and holds more than the limit of "
            f"{IN_MEMORY_BYTES // 2**20:,} MiB.",
            "save it as an uncompressed UTF-8 CSV or a Parquet file, which have no limit.",
        )


def find_sources(path: str | os.PathLike[str]) -> list[InputFile]:
    """The files that `path` names. A file whose name only looks like a glob is that file."""
    if not isinstance(path, str | os.PathLike):
        raise CAError(f"Expected the path of a file, not a {type(path).__name__}.")
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise CAError("Nothing is piped to standard input.", "name a file, or pipe one in.")
        return [_unpacked(_drained("standard input", sys.stdin.buffer))]
    file = Path(path).expanduser()
    if file.is_dir():
        first = next((inside for inside in file.rglob("[!._]*.*")), file / "any.csv")
        pattern = f"{'' if first.parent == file else '**/'}*{first.suffix}"
        raise CAError(f"{path} is a folder.", f"name its files by a glob: '{file / pattern}'.")
    if file.is_file():
        return [_unpacked(InputFile(str(path), file))]
    if file.exists():
        with file.open("rb") as pipe:
            return [_unpacked(_drained(str(path), pipe))]
    matches = sorted(map(Path, glob.glob(str(file), recursive=True)))  # noqa: PTH207
    # Excel leaves a lock file, ~$name.xlsx, beside each open workbook.
    files = [match for match in matches if match.is_file() and not match.name.startswith("~$")]
    if not files:
        raise _not_found(str(path), file)
    return [_unpacked(InputFile(str(match), match, globbed=True)) for match in files]


def _not_found(name: str, file: Path) -> CAError:
    if "://" in name:
        return CAError(f"{name} is not a local file.", "download it first, or pipe it in.")
    alike = sorted(match.name for match in file.parent.glob(f"{glob.escape(file.stem[:3])}*"))
    hint = f"its folder has {first_few(alike)}." if alike else None
    return CAError(f"There is no file {name}.", hint)


def _drained(name: str, stream: IO[bytes] | gzip.GzipFile) -> InputFile:
    held = io.BytesIO()
    while block := stream.read(2**22):
        held.write(block)
        check_fits_memory(name, held.tell())
    return InputFile(name, held.getvalue())


def _unpacked(source: InputFile) -> InputFile:
    if source.excerpt(0, 2) != b"\x1f\x8b":
        return source
    try:
        with source.open() as packed, gzip.GzipFile(fileobj=packed) as stream:
            return _drained(source.name, stream)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise CAError(f"{source.name} is a damaged gzip file: {error}.") from None
