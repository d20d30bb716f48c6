"""Sentences about an axis that is read as a gradient of sites and species."""

from __future__ import annotations

import numpy as np

from polars_ca.errors import first_few
from polars_ca.results.ordination import Ordination

_NAMED = 3


def ends(ordination: Ordination, axis: int) -> str:
    """The species that weigh most on each side of an axis's centre, counting axes from 0."""
    species = ordination.columns
    scores = ordination.turn(species.standard)[:, axis]
    pull = (species.mass * scores * np.abs(scores)).round(12)
    low, high = (
        first_few(species.points.labels[order[side[order] > 0][:_NAMED]].to_list())
        for side in (-pull, pull)
        for order in [np.argsort(-side, kind="stable")]
    )
    return f"The species that weigh most are {low} on its low side, and {high} on its high side."
