"""The frame with a row for each dimension."""

import numpy as np
import polars as pl

from polars_ca.core.scalings import divided_or_zero
from polars_ca.results.frames import frame, group_keys
from polars_ca.results.ordination import Ordination


def eigenvalues(ordination: Ordination) -> pl.DataFrame:
    inertia = ordination.axis_inertia
    shares = divided_or_zero(inertia, ordination.total_inertia[:, None])
    group, dim = np.nonzero(ordination.singular_values)
    columns = {
        "dim": dim + 1,
        "singular_value": np.sqrt(inertia[group, dim]),
        "eigenvalue": inertia[group, dim],
        "share": np.minimum(shares, 1)[group, dim],
        "cumulative_share": np.minimum(shares.cumsum(axis=1), 1)[group, dim],
    }
    return frame(columns, group_keys(ordination.groups, group))
