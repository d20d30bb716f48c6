"""Calling a survey's columns by their questions, where the file gives only codes as names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

_CODE = re.compile(r"[^\W\d]{0,8}[\W_]?\d[\w.#]*")
_PARTS = re.compile(r"\s+[-–]\s+|:\s+|(?<=\?)[\s-]+")


def parts_of(question: str) -> list[str]:
    """A grid's question has parts: what is asked, then the row and the column that it is about."""
    return [part for part in _PARTS.split(question) if part]


def better_names(names: Sequence[str], questions: Mapping[str, str]) -> dict[str, str]:
    """The text for each name like Q5_1, without the opening that it shares with other columns."""
    texts = {name: questions[name] for name in names if name in questions and _CODE.fullmatch(name)}
    texts = {name: text for name, text in texts.items() if re.search(r"[^\W\d]{3}", text)}
    split = {name: _PARTS.split(text, maxsplit=1) for name, text in texts.items()}
    openings = Counter(parts[0] for parts in split.values())
    short = {name: parts[-1] for name, parts in split.items() if openings[parts[0]] > 1}
    uses = Counter([*names, *texts.values(), *short.values()])
    better = {name: text for name, text in texts.items() if uses[text] == 1}
    return better | {name: text for name, text in short.items() if text and uses[text] == 1}
