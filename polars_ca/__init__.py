"""Correspondence analysis for Polars. Importing this registers `.ca` on every frame."""

from polars_ca import namespace as namespace
from polars_ca.errors import CAError, CAWarning
from polars_ca.files.reading.entry import read
from polars_ca.fits.characterizing import characterize
from polars_ca.loading import load
from polars_ca.methods.ca.entry import fit, fit_matrix, fit_table
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.grid import fit_grid
from polars_ca.methods.cca.entry import cca
from polars_ca.methods.cca.fit import CCA
from polars_ca.methods.cca.residual_fit import ResidualCA
from polars_ca.methods.dca.entry import dca
from polars_ca.methods.dca.fit import DCA
from polars_ca.methods.discriminant.entry import discriminant
from polars_ca.methods.discriminant.fit import DiscriminantCA
from polars_ca.methods.famd.entry import famd
from polars_ca.methods.famd.fit import FAMD
from polars_ca.methods.mca.entry import mca
from polars_ca.methods.mca.fit import MCA
from polars_ca.methods.square.entry import fit_square
from polars_ca.methods.square.fit import FlowCA, SquareCA, SymmetricCA
from polars_ca.results.bootstrap import Bootstrap

__all__ = [
    "CA",
    "CCA",
    "DCA",
    "FAMD",
    "MCA",
    "Bootstrap",
    "CAError",
    "CAWarning",
    "DiscriminantCA",
    "FlowCA",
    "ResidualCA",
    "SquareCA",
    "SymmetricCA",
    "cca",
    "characterize",
    "dca",
    "discriminant",
    "famd",
    "fit",
    "fit_grid",
    "fit_matrix",
    "fit_square",
    "fit_table",
    "load",
    "mca",
    "read",
]
