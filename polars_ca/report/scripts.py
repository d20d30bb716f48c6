"""An explorer with the scripts that run it, all inside the page."""

import base64
import hashlib
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import vl_convert

from polars_ca.report.blocks import Explorer
from polars_ca.report.drawing import VEGA_LITE, plain_spec

_PHONE_WIDTH = 252


@dataclass(frozen=True)
class Live:
    caption: str
    charts: str
    """JSON with no "<" in it, so that no label can end its element."""
    scripts: tuple[str, ...]

    @property
    def allowed(self) -> str:
        """The page's policy: these scripts alone, and the expressions that Vega compiles."""
        digests = (hashlib.sha256(script.encode()).digest() for script in self.scripts)
        hashes = (f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
        return " ".join([*hashes, "'unsafe-eval'"])


def live(explorer: Explorer) -> Live:
    wide, narrow = plain_spec(explorer.draw()), plain_spec(explorer.draw(width=_PHONE_WIDTH))
    caption = " ".join(wide.pop("title")["subtitle"])
    del narrow["title"]
    # The two layouts have the same data, which is written once.
    datasets = wide.pop("datasets") | narrow.pop("datasets")
    charts = {"wide": wide, "narrow": narrow, "datasets": datasets}
    text = json.dumps(charts, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return Live(caption, text.replace("<", "\\u003c"), _scripts())


@cache
def _scripts() -> tuple[str, ...]:
    own = files("polars_ca.report").joinpath("templates/explorer.js").read_text("utf-8")
    return vl_convert.javascript_bundle(vl_version=VEGA_LITE), own  # type: ignore[call-arg]
