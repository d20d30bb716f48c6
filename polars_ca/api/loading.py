"""Opening a stored fit."""

from __future__ import annotations

import os
from typing import Any

from polars_ca.api.base import Fit
from polars_ca.api.ca import CA
from polars_ca.api.cca import CCA
from polars_ca.api.cca_residual import ResidualCA
from polars_ca.api.dca import DCA
from polars_ca.api.discriminant import DiscriminantCA
from polars_ca.api.mca import MCA
from polars_ca.core.constrained import Regression
from polars_ca.core.constrained_design import Design
from polars_ca.errors import CAError
from polars_ca.files import archive
from polars_ca.findings import Finding
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import RowsLeftBehind, Table
from polars_ca.model.terms import Term, Terms
from polars_ca.results.cca_ordination import CanonicalOrdination, SiteCloud
from polars_ca.results.dca_ordination import DetrendedOrdination
from polars_ca.results.multiple import Survey
from polars_ca.results.ordination import Cloud, Ordination, Spread

# The names of these classes and of their fields are the file format. To change one, raise
# `archive.VERSION` and migrate older manifests; a new field needs only a default.
STORED_CLASSES: tuple[type, ...] = (
    *(CA, MCA, DiscriminantCA, CCA, ResidualCA, DCA),
    *(Finding, Points, Table, RowsLeftBehind, Recipe, Cloud, Spread, Ordination),
    *(Answers, Codebook, Survey),
    *(Term, Terms, Design, Regression, SiteCloud, CanonicalOrdination, DetrendedOrdination),
)


def load(path: str | os.PathLike[str]) -> Any:
    """Open a fit of any kind that `fit.save` stored. Nothing in the file is executed.

    >>> fit.save("readership.ca")
    >>> type(polars_ca.load("readership.ca")).__name__
    'CA'
    """
    fit = archive.read(path, {stored.__name__: stored for stored in STORED_CLASSES})
    if not isinstance(fit, Fit):
        raise CAError(f"{path} is damaged: it holds no fit.")
    return fit
