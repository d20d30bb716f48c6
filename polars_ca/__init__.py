"""Correspondence analysis for Polars. Importing this registers `.ca` on every frame."""

from polars_ca import namespace as namespace
from polars_ca.api.ca import CA
from polars_ca.api.cca import CCA, cca
from polars_ca.api.cca_residual import ResidualCA
from polars_ca.api.dca import DCA, dca
from polars_ca.api.discriminant import DiscriminantCA, discriminant
from polars_ca.api.fitting import fit, fit_matrix, fit_table
from polars_ca.api.loading import load
from polars_ca.api.mca import MCA, mca
from polars_ca.errors import CAError, CAWarning
from polars_ca.files.reading import read
from polars_ca.results.bootstrap import Bootstrap

__all__ = [
    "CA",
    "CCA",
    "DCA",
    "MCA",
    "Bootstrap",
    "CAError",
    "CAWarning",
    "DiscriminantCA",
    "ResidualCA",
    "cca",
    "dca",
    "discriminant",
    "fit",
    "fit_matrix",
    "fit_table",
    "load",
    "mca",
    "read",
]
