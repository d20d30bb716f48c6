"""From bytes to text, whichever encoding they were saved in."""

import codecs
import re

from polars_ca.errors import CAError
from polars_ca.files.reading.options import setting
from polars_ca.findings import warn

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    *(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)),
    *("gb18030", "euc_jp", "koi8_r", "mac_roman"),
]
_SAMPLE_BYTES = 2**16
_FOREIGN_FIELD = re.compile(rb"[^,;\t\r\n\x80-\xff]{0,40}[\x80-\xff][^,;\t\r\n]{0,200}")
# What other code pages look like when read as Western: runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[A-Za-z][¡-©«¬®-±³µ-¹»-¿×÷ƒˆ˜†‡‰][A-Za-z]")
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19]")


def decode(data: bytes, name: str, encoding: str | None) -> str:
    """The text of a file. A code page leaves no mark, so a guess at one is always announced."""
    known = encoding or _marked_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known or _is_mostly_utf8(data):
            raise _undecodable(error, name, known or "utf-8") from None
        _check_is_text(data[:_SAMPLE_BYTES].decode("latin-1"), name)
        text = _decode_code_page(data, name, error.start)
    _check_is_text(text[:_SAMPLE_BYTES], name)
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: every other byte of its digits and separators is zero.
    even, odd = data[0:1024:2].count(0), data[1:1024:2].count(0)
    if max(even, odd) > max(len(data[:1024]) / 8, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Two-byte code pages form valid UTF-8 by chance, but far less than half of the time."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _check_is_text(sample: str, name: str) -> None:
    if len(_CONTROLS.findall(sample)) > len(sample) / 50:
        raise CAError(
            f"{name} holds binary data, not a table.",
            f"if it is text in a rare encoding, give {setting('encoding')}.",
        )


def _undecodable(error: UnicodeDecodeError, name: str, encoding: str) -> CAError:
    line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
    return CAError(
        f"{name}, line {line}: the byte 0x{error.object[error.start]:02X} is not {encoding} text.",
        f"retype that character, or name the file's encoding with {setting('encoding')}.",
    )


def _decode_code_page(data: bytes, name: str, first_foreign: int) -> str:
    start = max(0, first_foreign - 40)
    # Digits and repeats would drown the few words that tell one code page from another.
    fields = list(dict.fromkeys(_FOREIGN_FIELD.findall(data[start : start + _SAMPLE_BYTES])))
    for page in _likely_code_pages(b" ".join(fields)):
        try:
            text = data.decode(page)
        except UnicodeDecodeError:
            continue
        warn(
            f"{name} is not UTF-8; it was read as {page}, which gives "
            f"{fields[0].decode(page, 'replace')!r}. If that is wrong, or to confirm it, "
            f"give the code page as in {setting('encoding', page)}."
        )
        return text
    raise CAError(
        f"{name} is not UTF-8, and its code page cannot be told.",
        f"name it, as in {setting('encoding', 'cp1252')}, or save the file as UTF-8.",
    )


def _likely_code_pages(words: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    detected = [match.encoding for match in from_bytes(words, cp_isolation=_CODE_PAGES)]
    # On a handful of words the detector picks among Latin pages at random; take the commonest.
    if _NOT_WESTERN.search(words.decode("cp1252", "replace")):
        return detected
    return ["cp1252", *detected]
