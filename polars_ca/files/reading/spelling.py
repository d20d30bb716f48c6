"""When two pieces of text are the same label, or the same column name."""

import re
import unicodedata
from collections.abc import Sequence

import polars as pl

from polars_ca.errors import CAError, first_few, unknown_name


def tidied(text: pl.Expr) -> pl.Expr:
    """Text without the differences that nobody can see; null if nothing is left."""
    visible = text.str.replace_all(r"[\x00-\x08\x1e\u200b\ufeff]|\x1b\[[0-9;]*m", "")
    spaced = visible.str.replace_all(r"[\u00a0\u2007\u2009\u202f]", " ")
    return spaced.str.strip_chars().str.normalize("NFC").replace("", None)


def folded(label: pl.Expr) -> pl.Expr:
    """What is left of a label without its letter case, width, spacing and kind of punctuation."""
    plain = label.str.normalize("NFKC").str.to_lowercase()
    straight = plain.str.replace_many(["’", "‘", "–", "—"], ["'", "'", "-", "-"])
    return straight.str.replace_all(r"\s+", " ").str.replace(r'^"?(.+?)[."]?$', "$1")


def name_key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def positions_of(
    wanted: Sequence[str], names: Sequence[str], file: str, what: str = "column"
) -> list[int]:
    """Where each wanted name is: as spelled, else whatever its case and spacing."""
    exact = {name: position for position, name in enumerate(names)}
    loose: dict[str, list[str]] = {}
    for name in names:
        loose.setdefault(name_key(name), []).append(name)
    positions = []
    for name in wanted:
        matches = [name] if name in exact else loose.get(name_key(name), [])
        if not matches:
            raise CAError(f"{file}: {unknown_name(what, name, names)}")
        if len(matches) > 1:
            raise CAError(
                f"{file}: {name!r} could be any of the {what}s {first_few(matches)}.",
                "spell it exactly as the file does.",
            )
        positions.append(exact[matches[0]])
    return positions
