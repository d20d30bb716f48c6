"""Files that quote all their text, as R's do: there a bare NA is no label, but a missing value."""

import re

from polars_ca.files.reading.raw_table import NO_VALUE

_QUOTED = r'"[^"]*"'
_SAMPLE_CHARACTERS = 2**16


def quotes_its_text(text: str) -> bool:
    """Whether the header is in quotes, as are later cells, and no other word is outside them."""
    start = text[:_SAMPLE_CHARACTERS]
    start = start[: start.rfind("\n")] if len(text) > len(start) else start
    outside = re.sub(_QUOTED, '"', start)
    header, *records = outside.splitlines() or [""]
    if '"' not in header or re.search(r"\w", header) or '"' not in "".join(records):
        return False
    words = set(re.findall(r"[^\W\d]{2,}|(?<!\d)[^\W\d]", outside))
    return words <= {"NA", "NaN", "Inf", "TRUE", "FALSE"}


def with_missing_marked(text: str) -> str:
    if "NA" not in text or not quotes_its_text(text):
        return text
    bare = re.compile(rf"((?:{_QUOTED}|[^\"N]+|N(?!A\b)|(?<=\w)N)*+)(NA|\"|$)")
    return bare.sub(lambda match: match[1] + (NO_VALUE if match[2] == "NA" else match[2]), text)
