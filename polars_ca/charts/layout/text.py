"""How much room text takes, known before any browser has drawn it."""

import unicodedata
from functools import lru_cache

FONT = "Arial, Liberation Sans, Helvetica, sans-serif"
"""Three fonts with the same widths, one of which every system has."""

_THOUSANDTHS_OF_AN_EM = {
    191: "'",
    222: "ijl‘’",
    278: " !,./:;I[\\]ft|",
    334: "()-`r{}·“”",
    389: '"*',
    500: "Jcksvxyz^",
    556: "#$0123456789?L_abdeghnopqu–",
    611: "+<=>~FTZ×−ßø",
    667: "&ABEKPSVXY",
    722: "CDHNRUw",
    778: "GOQ",
    833: "Mm",
    889: "%",
    944: "W",
    1015: "@",
}
_EMS = {
    character: width / 1000
    for width, characters in _THOUSANDTHS_OF_AN_EM.items()
    for character in characters
}


@lru_cache(maxsize=4096)
def _ems(character: str) -> float:
    """Exact for Latin text, and generous for the rest, whose font is not known."""
    base = unicodedata.normalize("NFD", character)[0]
    if base in _EMS:
        return _EMS[base] if base == character else max(_EMS[base], 0.3)
    category = unicodedata.category(character)
    if category in ("Mn", "Me", "Cf"):
        return 0.0
    if category == "So":
        return 1.3
    return 0.75 if category == "Ll" else 1.0


def text_width(text: str, font_size: float) -> float:
    """Pixels, with slack for renderers that round each letter to a whole pixel."""
    return 1.03 * font_size * sum(map(_ems, text)) + 1


def text_height(font_size: float) -> float:
    return 1.2 * font_size


def shortened(text: str, font_size: float, width: float) -> str:
    """`text` on one line of at most `width` pixels.

    The middle goes, since long names often differ only at their end.
    """
    text = " ".join(text.split()) or "(blank)"
    kept = min(len(text), int(width))
    short = text
    while text_width(short, font_size) > width and kept > 3:
        kept -= 1
        tail = kept // 3
        short = f"{text[: kept - tail].rstrip()}…{text[-tail:].lstrip()}"
    return short


def wrapped(text: str, font_size: float, width: float) -> list[str]:
    """`text` broken between words into lines of at most `width` pixels."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", font_size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def rewrapped(lines: list[str], font_size: float, width: float) -> list[str]:
    """Wrapped `lines`, broken afresh. One that ends a sentence still does."""
    paragraphs = "".join(line + ("\n" if line.endswith(".") else " ") for line in lines)
    return [line for text in paragraphs.split("\n") for line in wrapped(text, font_size, width)]
