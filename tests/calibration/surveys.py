"""Surveys and communities, for MCA, discriminant CA and CCA."""

from functools import partial

import numpy as np
import polars as pl

import polars_ca
from tests.calibration.case import Case
from tests.calibration.tables import choices, zipf


def answers(n, n_variables, n_levels, exponent, effect, rng):
    """The effect is a hidden trait, which favours the odd levels or the even ones."""
    trait = rng.choice([-1, 1], n)
    p = zipf(n_levels, exponent) * (1 + effect * np.outer(trait, (-1) ** np.arange(n_levels)))
    return pl.DataFrame({f"q{j}": choices(rng, p) for j in range(n_variables)}), trait


def mca(n, n_variables, n_levels, exponent, effect, rng, planted):
    survey, _ = answers(n, n_variables, n_levels, exponent, effect * planted, rng)
    return polars_ca.mca(survey, survey.columns, n_dims=1)


def weighted_mca(n, effect, rng, planted):
    """The weights follow the first variable, as they do after post-stratification."""
    survey, _ = answers(n, 5, 3, 1, effect * planted, rng)
    weights = rng.lognormal(0, 0.5, n) * (1 + survey["q0"].to_numpy())
    return polars_ca.mca(survey.with_columns(w=weights), survey.columns, weight="w", n_dims=1)


def panel(n, effect, rng):
    """Three waves, in which people mostly repeat themselves."""
    first, trait = answers(n, 5, 3, 0.5, effect, rng)
    waves = np.tile(first.to_numpy(), (3, 1))
    waves = np.where(rng.random(waves.shape) < 0.2, rng.integers(3, size=waves.shape), waves)
    who = np.tile(np.arange(n), 3)
    return pl.DataFrame(waves, first.columns).with_columns(who=who, trait=trait[who]), first.columns


def panel_mca(n, effect, rng, planted):
    waves, variables = panel(n, effect * planted, rng)
    return polars_ca.mca(waves, variables, id="who", n_dims=1)


def imputed_mca(rng, planted):
    survey, _ = answers(150, 4, 3, 0.5, 0.6 * planted, rng)
    holed = survey.select(pl.when(pl.Series(rng.random(150) > 0.2)).then(c) for c in survey.columns)
    return polars_ca.mca(holed, survey.columns, nulls="impute", n_dims=1)


def discriminant(n, exponent, effect, rng, planted):
    survey, trait = answers(n, 6, 5, exponent, effect * planted, rng)
    groups = trait + 2 * (trait > 0) * (rng.random(n) < 0.3)
    return polars_ca.discriminant(survey.with_columns(g=groups), survey.columns, "g")


def panel_discriminant(n, effect, rng, planted):
    waves, variables = panel(n, effect * planted, rng)
    return polars_ca.discriminant(waves, variables, "trait", id="who")


def cca(n_sites, n_constraints, rng, planted):
    """Site totals are uneven, and species clumped."""
    env = rng.normal(size=(n_sites, n_constraints))
    mean = rng.lognormal(0, 1, (n_sites, 1)) * rng.lognormal(2, 1, 20)
    mean *= np.exp(planted * np.outer(env[:, 0], rng.normal(size=20)))
    counts = rng.negative_binomial(2, 2 / (2 + mean))
    site, species = np.nonzero(counts)
    records = pl.DataFrame({"site": site, "species": species, "n": counts[site, species]})
    sites = pl.DataFrame(env)
    named = sites.with_row_index("site")
    return polars_ca.cca(records, "site", "species", "n", constraints=sites.columns, env=named)


CASES = [
    Case("MCA", "500 records, 5 × 3 levels", partial(mca, 500, 5, 3, 0.5, 0.4)),
    Case("MCA", "40, 4 × 3", partial(mca, 40, 4, 3, 0.5, 0.8)),
    Case("MCA", "100, 10 × 6, rare levels", partial(mca, 100, 10, 6, 2.5, 0.85)),
    Case("MCA", "200, weighted", partial(weighted_mca, 200, 0.6)),
    Case("MCA", "50 ids in 3 waves", partial(panel_mca, 50, 0.75)),
    Case("MCA", "150, imputed", imputed_mca),
    Case("Discriminant CA", "60 records, rare levels", partial(discriminant, 60, 2, 0.7)),
    Case("Discriminant CA", "500", partial(discriminant, 500, 0.5, 0.15)),
    Case("Discriminant CA", "40 ids in 3 waves", partial(panel_discriminant, 40, 0.5)),
    Case("CCA", "15 uneven sites, 1 constraint", partial(cca, 15, 1)),
    Case("CCA", "40, 3 constraints", partial(cca, 40, 3)),
]
