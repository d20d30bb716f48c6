"""The frame that only a DCA has."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.methods.dca.ordination import DetrendedOrdination
from polars_ca.results.frames import frame


def eigenvalues(ordination: DetrendedOrdination) -> pl.DataFrame:
    sites, species = (
        cloud.mass @ cloud.standard**2 for cloud in (ordination.rows, ordination.columns)
    )
    return frame(
        {
            "dim": np.arange(1, ordination.n_dims + 1),
            "eigenvalue": sites / species,
            "decorana_value": ordination.decorana_values,
            "axis_length": np.where(
                ordination.has_unit, np.ptp(ordination.rows.standard, axis=0), np.nan
            ),
        }
    )
