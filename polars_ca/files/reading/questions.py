"""Calling a survey's columns by their questions, where the file gives only codes as names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

_CODE = re.compile(r"[^\W\d]{0,8}[\W_]?\d[\w.#]*")
_PARTS = re.compile(r"\s+[-–]\s+|:\s+|(?<=\?)[\s-]+")
"""A grid's question has parts: what is asked, then the row and the column that it is about."""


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


def labels_of_codes(codes: Mapping[str, str], questions: Mapping[str, str]) -> dict[str, str]:
    """What each numbered code stands for: the parts that just its own columns' questions share.

    `codes` gives each column's code. Nothing is returned unless every code gets its own label.
    """
    if not all(name in questions and _CODE.fullmatch(code) for name, code in codes.items()):
        return {}
    parts = {name: _PARTS.split(questions[name]) for name in codes}
    everywhere = set.intersection(*map(set, parts.values()))
    shared: dict[str, list[str]] = {}
    for name, code in codes.items():
        so_far = shared.get(code, parts[name])
        shared[code] = [part for part in so_far if part in parts[name] and part not in everywhere]
    labels = {code: " - ".join(own) for code, own in shared.items() if own}
    return labels if len(set(labels.values())) == len(shared) else {}
