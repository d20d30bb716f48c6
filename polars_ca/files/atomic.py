"""Write a file whole or not at all, to a path or into a file that is open already."""

import codecs
import io
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from polars_ca.errors import CAError


class Writable(Protocol):
    def write(self, content: Any, /) -> object: ...


Target: TypeAlias = str | os.PathLike[str] | Writable


def is_path(target: object) -> bool:
    """Some clients' open files have a path too, which must not be written behind their back."""
    return isinstance(target, str | os.PathLike) and not hasattr(target, "closed")


def write_whole(target: Target, content: bytes | str) -> None:
    """Text is UTF-8, unless the file is open as text. An open file is left open."""
    encoded = content.encode(errors="replace") if isinstance(content, str) else content
    file: Any = target
    if not is_path(file) and not hasattr(file, "write"):
        raise CAError(f"Cannot write to a {type(file).__name__}.", "pass a path or an open file.")
    is_text = isinstance(file, io.TextIOBase) or getattr(file, "encoding", None) is not None
    if is_text and isinstance(content, bytes):
        raise CAError("Cannot write a fit to a file that is open as text.", 'open it with "wb".')
    try:
        if is_path(file):
            with replacing(file) as draft:
                draft.write_bytes(encoded)
        elif is_text:
            # The page declares UTF-8, and a file in another encoding would garble it.
            if codecs.lookup(getattr(file, "encoding", None) or "utf-8").name != "utf-8":
                raise CAError(f"The file is open as {file.encoding}.", 'open it with "wb".')
            file.write(encoded.decode())
        else:
            # An unbuffered file may take only a part.
            while (taken := file.write(encoded)) and taken < len(encoded):
                encoded = encoded[taken:]
    except CAError:
        raise
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        hint = None if is_path(file) else 'pass a file that is open with "wb".'
        raise CAError(
            f"Cannot write {file if is_path(file) else 'the file'}: {reason}.", hint
        ) from error


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which takes its place only if the block succeeds."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise CAError(f"Cannot write {path}: its folder does not exist.", "create it first.")
    if target.exists() and not target.is_file():
        raise CAError(f"Cannot write {path}: it is not a regular file.", "give a file's name.")
    draft = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
