"""Opening a stored fit."""

from __future__ import annotations

from typing import Any

from polars_ca.errors import CAError
from polars_ca.files import archive
from polars_ca.fits.base import Fit
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.incomplete_fit import IncompleteCA
from polars_ca.methods.cca.fit import CCA
from polars_ca.methods.cca.residual_fit import ResidualCA
from polars_ca.methods.dca.fit import DCA
from polars_ca.methods.discriminant.fit import DiscriminantCA
from polars_ca.methods.famd.fit import FAMD
from polars_ca.methods.mca.fit import MCA
from polars_ca.methods.mca.trimmed_fit import TrimmedMCA
from polars_ca.methods.square.fit import FlowCA, SquareCA, SymmetricCA
from polars_ca.stored import stored_form

KINDS: tuple[type[Fit], ...] = (
    CA,
    MCA,
    DiscriminantCA,
    CCA,
    ResidualCA,
    DCA,
    FAMD,
    SquareCA,
    SymmetricCA,
    FlowCA,
)
_VARIANTS: tuple[type[Fit], ...] = (IncompleteCA, TrimmedMCA)
"""What an option makes of a kind. They have no public name."""


def load(path: archive.Origin) -> Any:
    """Open a fit of any kind that `fit.save` stored. Nothing in the file is executed.

    `path` may be bytes, or a file or buffer that is open for reading them.

    >>> fit.save("readership.ca")
    >>> type(polars_ca.load("readership.ca")).__name__
    'CA'
    """
    records = [record for kind in (*KINDS, *_VARIANTS) for record in (kind, *kind._stored_records)]
    named = {form.name: record for record in records if (form := stored_form(record))}
    fit = archive.read(path, named)
    if not isinstance(fit, Fit):
        raise CAError("The file is damaged: it holds no fit.")
    return fit
