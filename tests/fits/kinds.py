"""Every kind of fit, on generated data. A kind that is listed here goes through `test_battery`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import polars as pl

from tests.grids import SURVEY
from tests.stored.kinds import CELLS, LONG, MOVES, PANEL, SITES


@dataclass(frozen=True)
class Kind:
    data: pl.DataFrame
    fit: Callable
    """From the data, eager or lazy, to the fit."""
    command: str
    """The subcommand and flags that make the same fit."""
    frames: str
    """The methods that give a frame with no argument."""
    charts: str
    chart_arguments: Mapping = field(default_factory=dict)
    transform_gives: str | None = "rows"
    """The frame that `transform` makes of the fitted data; None if the kind has no `transform`."""
    has_scalings: bool = True
    refused: str = ""
    """The frames that its class has, but that this kind of data cannot give."""


EVERY = "summary eigenvalues coordinates tidy rows columns neighbors diagnostics describe test"
SCALED = f"{EVERY} contributions cos2"
CLUSTERED = f"{SCALED} merges cluster"
CROSSED = "table cells distances"
SIMPLE = f"{CLUSTERED} {CROSSED} dimension_test permutation_test"
DIMENSION_CHARTS = "explore scree contributions cos2"
SIMPLE_CHARTS = f"{DIMENSION_CHARTS} map biplot angle projection moon residuals profiles dendrogram"

GRID = "Q5_(?P<row>.+)_(?P<col>.+)"
LONG_FLAGS = "--row row --col col --count n"
CCA_FLAGS = f"{LONG_FLAGS} --constraints depth soil --condition slope"
ANSWERS = PANEL.select("A", "B", "C", "region", "age", "weight").with_row_index("who")
ANSWERS = ANSWERS.cast({"who": pl.Int64})


def _cca(data):
    return data.ca.cca(*LONG, constraints=["depth", "soil"], condition="slope")


KINDS = {
    "ca": Kind(
        CELLS,
        lambda data: data.ca.fit(*LONG, supplementary_rows="r12"),
        f"fit {LONG_FLAGS} --supplementary-rows r12",
        SIMPLE,
        SIMPLE_CHARTS,
        {"angle": ("r01", "c1"), "projection": ("r01",)},
    ),
    "grid": Kind(
        SURVEY,
        lambda data: data.ca.fit_grid(pattern=GRID, weight="weight"),
        f"grid --pattern {GRID} --weight weight",
        SIMPLE.replace(" permutation_test", ""),
        SIMPLE_CHARTS,
        {"angle": ("b0", "w1"), "projection": ("b0",)},
        refused="permutation_test",
    ),
    "square": Kind(
        MOVES,
        lambda data: data.ca.fit_square(*LONG),
        f"square {LONG_FLAGS}",
        f"{SCALED} table balances pairs",
        f"{DIMENSION_CHARTS} map flow",
        transform_gives=None,
    ),
    "symmetric": Kind(
        MOVES,
        lambda data: data.ca.fit_square(*LONG, ignore_cells="diagonal").symmetric(),
        f"square {LONG_FLAGS} --ignore-diagonal --part symmetric",
        CLUSTERED,
        f"{DIMENSION_CHARTS} map dendrogram",
        transform_gives=None,
    ),
    "flow": Kind(
        MOVES,
        lambda data: data.ca.fit_square(*LONG).flow(),
        f"square {LONG_FLAGS} --part flow",
        SCALED,
        f"{DIMENSION_CHARTS} map",
        transform_gives=None,
    ),
    "mca": Kind(
        ANSWERS,
        lambda data: data.ca.mca(
            list("ABC"), id="who", weight="weight", supplementary=["region", "age"]
        ),
        "mca --variables A B C --id who --weight weight --supplementary region age",
        f"{CLUSTERED} variables v_tests",
        f"{DIMENSION_CHARTS} map variables dendrogram",
    ),
    "famd": Kind(
        ANSWERS,
        lambda data: data.ca.famd(
            ["A", "B", "C", "age"],
            groups={"one": ["A", "B"], "other": ["C", "age"]},
            id="who",
            weight="weight",
            supplementary="region",
        ),
        "famd --group one A B --group other C age --id who --weight weight --supplementary region",
        f"{CLUSTERED} variables v_tests correlations groups",
        f"{DIMENSION_CHARTS} map circle variables groups dendrogram",
    ),
    "discriminant": Kind(
        ANSWERS,
        lambda data: data.ca.discriminant(list("ABC"), "region", id="who"),
        "discriminant --variables A B C --group region --id who",
        f"{CLUSTERED} {CROSSED} records confusion",
        f"{DIMENSION_CHARTS} map",
        transform_gives="records",
    ),
    "cca": Kind(
        SITES,
        _cca,
        f"cca {CCA_FLAGS}",
        f"{SCALED} {CROSSED} arrows centroids correlations vif anova",
        f"{DIMENSION_CHARTS} map triplot",
    ),
    "residual": Kind(
        SITES,
        lambda data: _cca(data).residual(),
        f"cca {CCA_FLAGS} --residual",
        SCALED,
        DIMENSION_CHARTS,
        transform_gives=None,
    ),
    "dca": Kind(
        CELLS,
        lambda data: data.ca.dca(*LONG),
        f"dca {LONG_FLAGS}",
        f"{EVERY} table",
        "explore map",
        has_scalings=False,
    ),
}
