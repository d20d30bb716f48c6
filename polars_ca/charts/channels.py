"""Encoding channels as Altair's own classes."""

from typing import Any

import altair as alt


def typed(channels: dict[str, Any]) -> dict[str, Any]:
    """Given a string or a dict, `encode` indexes all of Altair's classes, for milliseconds each."""
    return {name: _typed(name, given) for name, given in channels.items()}


def _typed(name: str, given: Any) -> Any:
    kind = name[0].upper() + name[1:]
    if isinstance(given, str):
        return getattr(alt, kind)(given)
    if isinstance(given, dict) and "value" in given:
        return getattr(alt, f"{kind}Value")(**given)
    return given
