"""A fit as look-up tables, with which any engine can place points by sums alone."""

from __future__ import annotations

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Lookup:
    keys: list[pl.Series]
    """The `by` keys, then the points' own."""
    values: pl.DataFrame


@dataclass(frozen=True)
class Scorecard:
    across: Lookup
    """Each point that profiles run over: `counts`, `inside`, `inverse_mass`, and what it adds to
    each principal coordinate (`principal_k`) and to each scaled one (`scaled_k`)."""
    groups: Lookup
    """Each group's `n`, `total_inertia`, `inside_mass` and `rank`."""
    fitted: Lookup | None
    """The `fitted_mass` of each active point of the side being placed, if the fit holds them."""
    n_dims: int
    mass_power: float
