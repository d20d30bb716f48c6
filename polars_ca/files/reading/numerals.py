"""What a cell could mean as a number, with a decimal point and with a decimal comma."""

from string import ascii_lowercase

import polars as pl

from polars_ca.files.reading.raw_table import NO_VALUE, STORED

_DASHES = r"^\p{Sc}? ?[-‐‑‒–—―−]{1,3} ?\p{Sc}?$"
MISSING = r"(?i)^(#?n/?a|n\.a\.|nan|null|none|<na>|\\N|\.{1,3})$"
WITHHELD = r"^(\*{1,3}|:( ?[a-z]{1,3})?|…)$"
"""How statistical offices and banner tables write a cell that they do not give."""
FLAG = (
    r"([0-9%])(?: ?[*†‡▲▼↑↓]+| ?[(\[][A-Za-z]{1,3}[)\]]|\s+[A-Za-z]{1,3}|\s+[A-Z][A-Z, ]*"
    r"|\s+[a-z](?:, ?[a-z])+)$|(%)[A-Za-z][A-Za-z,]*$"
)
"""Letters of significance, or a footnote's mark. The groups hold the end of the number."""
# Letters of significance come in the alphabet's order. Small ones end before 20s, 1st and 2x.
_LETTERS = "".join(f"(?:[{c.upper()}{c if c < 's' else ''}],?)?" for c in ascii_lowercase)
GLUED_FLAG = rf"^([^A-Za-z]*[0-9])(?:_?{_LETTERS}\*{{0,3}}|[ᵃᵇᶜᵈᵉᶠᵍʰₐₑ,]+)$"
"""The same with no space, as in 53a. Codes look alike, so only a table of figures has these."""
_MISTYPED = r"(?i)[0-9]([ilo]|,)$"
_MAGNITUDE = r"(?i)^(k|m|b|mn|mm|bn|mio|mrd|mln|tsd)$"
_CURRENCY = r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\.?|zł|Kč)"


def _digits(body: pl.Expr, decimal: str, thousands: str) -> pl.Expr:
    """The number in Polars' own spelling, or null if these marks make no sense of it."""
    marks = f"{thousands} '’"
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+" for mark in marks)
    if thousands == ",":
        # Indian grouping has pairs before the last three digits: 1,00,000.
        grouped += r"|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}"
    number = rf"^-?(([0-9]+|{grouped})([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][-+]?[0-9]+)?$"
    bare = body.str.replace_all(f"[{marks}]", "").str.replace(decimal, ".", literal=True)
    return pl.when(body.str.contains(number)).then(bare)


def with_readings(words: pl.DataFrame, *, glued_flags: pl.Expr) -> pl.DataFrame:
    """Add each cell's readings, `point` and `comma`, and what else it shows.

    `glued_flags` marks the cells in which a flag may follow the number with no space.
    """
    text, body = pl.col("text"), pl.col("body")
    has_currency = text.str.contains(f"[0-9] ?{_CURRENCY}$")
    bare = text.str.replace(FLAG, "$1$2")
    is_settled = ~glued_flags | (bare != text) | text.str.contains(_MISTYPED)
    bare = pl.when(is_settled).then(bare).otherwise(text.str.replace(GLUED_FLAG, "$1"))
    unflagged = pl.when(has_currency).then(text).otherwise(bare)
    flag = text.str.strip_prefix(unflagged).str.strip_chars().replace("", None)
    # 12 k is not 12. But K and M are letters like any other where more of them are in use.
    words = words.with_columns(flag=flag, unflagged=unflagged)
    flag = pl.col("flag")
    is_magnitude = flag.str.contains(_MAGNITUDE).all() & flag.is_not_null()
    is_magnitude &= (flag.str.to_lowercase() != "b").any()
    plain = pl.when(is_magnitude).then(text).otherwise("unflagged")
    signed = (
        plain.str.normalize("NFKC")
        .str.replace("^[−–]", "-")
        .str.replace(r"^\+", "")
        .str.replace(rf"^(-?){_CURRENCY} ?| ?(?:{_CURRENCY}|%)$", "$1")
        .str.replace(r"^\((.+)\)$|^([0-9.,]+)-$", "-$1$2")
        .str.replace(rf"^-{_CURRENCY} ?", "-")
    )
    stored = pl.col("raw").str.starts_with(STORED) & (pl.col("raw") != NO_VALUE)
    return words.with_columns(body=signed).with_columns(
        point=_digits(body, ".", ","),
        comma=pl.when(stored).then(body).otherwise(_digits(body, ",", ".")),
        percent=plain.str.contains("[%％]$"),
        currency=text.str.extract(f"({_CURRENCY})"),
        dash=text.str.contains(_DASHES).fill_null(False),
        missing=text.str.contains(f"{WITHHELD}|{MISSING}").fill_null(False),
        withheld=text.str.contains(WITHHELD).fill_null(False),
    )


def is_number() -> pl.Expr:
    return pl.col("point").is_not_null() | pl.col("comma").is_not_null()


def is_word() -> pl.Expr:
    """Neither a number nor one of the ways to write that there is none."""
    return pl.col("text").is_not_null() & ~(is_number() | pl.col("dash") | pl.col("missing"))
