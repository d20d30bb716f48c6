"""Correspondence analysis for Polars. Importing this registers `.ca` on every frame."""

from polars_ca import namespace as namespace
from polars_ca.api.ca import CA
from polars_ca.api.cca import CCA, cca
from polars_ca.api.dca import DCA, dca
from polars_ca.api.fitting import fit, fit_matrix, fit_table
from polars_ca.errors import CAError, CAWarning

__all__ = [
    "CA",
    "CCA",
    "DCA",
    "CAError",
    "CAWarning",
    "cca",
    "dca",
    "fit",
    "fit_matrix",
    "fit_table",
]
