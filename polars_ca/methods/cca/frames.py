"""The frames that only a CCA has: its constraints on the map, and its measures of fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.arrays import Mask
from polars_ca.methods.cca.algebra.design import Design
from polars_ca.methods.cca.algebra.regression import Regression
from polars_ca.methods.cca.inputs.terms import Terms
from polars_ca.methods.cca.ordination import CanonicalOrdination
from polars_ca.options import Scaling
from polars_ca.results.frames import dim_columns, frame


def arrows(
    ordination: CanonicalOrdination, design: Design, terms: Terms, scaling: Scaling
) -> pl.DataFrame:
    """Correlations with the LC axes, stretched along each axis as the sites are."""
    sites = ordination.rows.showing("lc")
    # Scalings by mass move each site on its own, and stretch no axis.
    even = replace(sites, mass=np.ones_like(sites.mass))
    scores = ordination.coordinates(even, "row", "standard" if scaling == "principal" else scaling)
    shown = _constraints(design, terms)
    return frame(terms.keys(shown) | dim_columns(design.covariances(scores, sites.mass)[shown]))


def centroids(
    ordination: CanonicalOrdination, design: Design, terms: Terms, scaling: Scaling
) -> pl.DataFrame:
    sites, shown = ordination.rows.showing("lc"), _constraints(design, terms) & terms.is_level
    scores = ordination.coordinates(sites, "row", scaling)
    # An indicator's mean is its level's mass, and its covariance that mass times the offset.
    offsets = design.covariances(scores, sites.mass)[shown]
    offsets *= (design.scale[shown] / design.centre[shown])[:, None]
    return frame(terms.keys(shown) | dim_columns(sites.mass @ scores + offsets))


def correlations(ordination: CanonicalOrdination) -> pl.DataFrame:
    # Both scores have mean 0, and the LC scores have variance 1 and covariance 1 with the WA.
    correlation = np.minimum(1 / np.sqrt(ordination.rows.mass @ ordination.rows.wa**2), 1)
    return frame({"dim": np.arange(1, ordination.n_dims + 1), "correlation": correlation})


def variance_inflation(design: Design, terms: Terms) -> pl.DataFrame:
    shown = ~terms.is_reference
    is_condition = design.term[shown] < terms.n_conditions
    return frame(
        terms.keys(shown) | {"condition": is_condition, "vif": design.variance_inflation()[shown]}
    )


def inertia_split(regression: Regression) -> pl.DataFrame:
    total = regression.total_inertia or np.nan
    return frame(
        {
            "constrained_inertia": [regression.constrained_inertia],
            "conditional_inertia": [regression.conditional_inertia],
            "residual_inertia": [regression.residual_inertia],
            "constrained_df": [regression.design.constraints.shape[1]],
            "residual_df": [regression.design.residual_df],
            "r2": [min(regression.constrained_inertia / total, 1.0)],
            "adjusted_r2": [regression.adjusted_r2()],
        }
    )


def _constraints(design: Design, terms: Terms) -> Mask:
    return np.asarray(design.in_model & (design.term >= terms.n_conditions))
