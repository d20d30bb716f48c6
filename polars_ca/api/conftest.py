"""The names that the docstring examples of CCA and DCA start with. Not part of the wheel."""

from math import exp
from typing import Any

import polars as pl
import pytest

from polars_ca.api.cca import cca
from polars_ca.api.dca import dca


@pytest.fixture(autouse=True, scope="session")
def _meadow_names(doctest_namespace: dict[str, Any]) -> None:
    """A made-up meadow: six species along a moisture gradient, every other one liking grazing."""
    records = [
        (site, species, round(12 * exp(-((site / 2 - i) ** 2) / 3 - (site + i) % 2)), site / 2, use)
        for site, use in enumerate(["grazed", "mown"] * 6)
        for i, species in enumerate(["thyme", "fescue", "clover", "buttercup", "sedge", "rush"])
    ]
    meadow = pl.DataFrame(records, ["site", "species", "n", "moisture", "use"], orient="row")
    doctest_namespace.update(
        meadow=meadow,
        cca_fit=cca(meadow, "site", "species", "n", constraints=["moisture", "use"]),
        dca_fit=dca(meadow, "site", "species", "n"),
    )
