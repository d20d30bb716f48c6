"""A DCA in plain sentences."""

from __future__ import annotations

import polars as pl

from polars_ca.methods.dca.frames import eigenvalues
from polars_ca.methods.dca.ordination import DetrendedOrdination
from polars_ca.results.gradient_text import ends
from polars_ca.results.sentences import as_frame

_SHORT, _FULL_TURNOVER = 3, 4


def describe(ordination: DetrendedOrdination) -> pl.DataFrame:
    if ordination.n_dims == 0:
        return as_frame(
            [("gradient", "All sites have one species profile, so there is no gradient.")]
        )
    axes = eigenvalues(ordination)
    lines = {"gradient": _gradient(axes["axis_length"][0])}
    for dim, eigenvalue, _, length in axes.head(2).iter_rows():
        extent = "" if length is None else f" and is {length:.2f} SD long"
        lines[f"dimension {dim}"] = (
            f"Axis {dim} has the eigenvalue {eigenvalue:.3g}{extent}. {ends(ordination, dim - 1)}"
        )
    lines["reading"] = (
        "A species lies at its optimum, and a site at the mean of its species. A species rises and "
        f"falls over about {_FULL_TURNOVER} SD. The eigenvalues do not add up to the inertia. "
        "These axes have no test, so they could be noise."
    )
    return as_frame(list(lines.items()))


def _gradient(length: float | None) -> str:
    if length is None:
        return "The sites fall into groups that share next to no species, not along a gradient."
    if length >= _FULL_TURNOVER:
        meaning = "sites at its two ends share few species or none. Unimodal methods (CA, CCA) suit"
    elif length >= _SHORT:
        meaning = "most species turn over along it. Unimodal and linear methods may both suit"
    else:
        meaning = "many species span all of it. Linear methods (PCA, RDA) may also suit"
    return f"The main gradient is {length:.2f} SD of species turnover long: {meaning} these data."
