"""Write `docs/api.md` from the docstrings. Run `python examples/api_reference.py`."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import polars_ca
from polars_ca import charts
from polars_ca.charts.options import ChartOptions, MapOptions, PlaneOptions
from polars_ca.fits.base import Fit

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
_NAMED = (getattr(polars_ca, name) for name in polars_ca.__all__)
FITS = [kind for kind in _NAMED if isinstance(kind, type) and issubclass(kind, Fit)]
PLOTS = sorted(
    (
        accessor
        for method in {kind.__module__.rpartition(".")[0] for kind in FITS}
        for name, accessor in vars(import_module(f"{method}.plots")).items()
        if name.endswith("Plots") and accessor.__module__.startswith(method)
    ),
    key=lambda accessor: accessor.__name__,
)
INTRODUCTION = """# API reference

Written from the docstrings by `make docs`; `help()` shows them with runnable examples. Each
`polars_ca.X(df, ...)` that takes a frame is also `df.ca.X(...)`. The [glossary](glossary.md)
defines the result columns, and [charts](charts.md) the chart options.
"""


def signature(name: str, member: Any) -> str:
    """Names and defaults, without `self` or annotations."""
    if isinstance(member, property):
        return name
    given = inspect.signature(member).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in given if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def members(owner: Any) -> Iterator[tuple[str, Any]]:
    names = getattr(owner, "__all__", None) or [n for n in dir(owner) if not n.startswith("_")]
    for name in sorted(names):
        member = getattr(owner, name)
        if inspect.isfunction(member) or isinstance(member, property):
            yield name, member


def prose(member: Any) -> str:
    """The docstring up to its examples, with parameters as a list."""
    text = re.split(r"\n(?:Examples\n-+|>>> )", inspect.getdoc(member) or "")[0]
    text, _, parameters = text.partition("Parameters\n----------\n")
    listed = re.findall(r"^(\S.*)\n((?:    .*\n?)+)", parameters, re.MULTILINE)
    return (text + "".join(f"- `{n}`: {' '.join(what.split())}\n" for n, what in listed)).strip()


def methods(owners: list[type]) -> Iterator[str]:
    """Each method once, with the kinds that have it."""
    shared: dict[tuple[str, str], list[str]] = {}
    for owner in owners:
        for name, member in members(owner):
            kind = owner.__name__.removesuffix("Plots")
            shared.setdefault((signature(name, member), prose(member)), []).append(kind)
    for (call, text), kinds in sorted(shared.items()):
        yield f"**`{call}`** ({', '.join(kinds)})  \n{text}\n"


def page() -> str:
    parts = [INTRODUCTION, "## Functions\n"]
    parts += [f"**`{signature(n, f)}`**  \n{prose(f)}\n" for n, f in members(polars_ca)]
    parts += ["## Methods of fits\n", *methods([*FITS, polars_ca.Bootstrap])]
    parts += ["## `fit.plot`\n", *methods(PLOTS), "## `polars_ca.charts`\n"]
    parts += [f"**`{signature(n, f)}`**  \n{prose(f)}\n" for n, f in members(charts)]
    return "\n".join(parts)


def public_signatures() -> list[str]:
    lines = [f"polars_ca.{name}" for name in polars_ca.__all__ if name[0].isupper()]
    for owner in (polars_ca, charts, *FITS, polars_ca.Bootstrap, *PLOTS):
        lines += [f"{owner.__name__}.{signature(*member)}" for member in members(owner)]
    for options in (ChartOptions, PlaneOptions, MapOptions):
        lines += [f"{options.__name__}.{key}" for key in sorted(options.__optional_keys__)]
    return lines


if __name__ == "__main__":
    PAGE.write_text(page())
