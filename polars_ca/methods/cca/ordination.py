"""A CCA's ordination, in which every site has two places: its WA and its LC scores."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from polars_ca.arrays import Matrix, Vector
from polars_ca.findings import Finding
from polars_ca.methods.cca.algebra.regression import Constrained, Regression
from polars_ca.methods.cca.inputs.terms import Terms
from polars_ca.model.table import Table
from polars_ca.options import check_option
from polars_ca.results import new_points
from polars_ca.results.fitting import cloud_of
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.stored import stored_as

Scores = Literal["wa", "lc"]


@stored_as("SiteCloud", "points mass standard squared_distance spread wa lc partial_distance")
@dataclass(frozen=True, eq=False, kw_only=True)
class SiteCloud(Cloud):
    """`standard` is whichever of `wa` and `lc` is on show."""

    wa: Matrix
    lc: Matrix
    partial_distance: Vector
    """Squared, from the profile that the conditions predict; without any, from the centroid."""

    @classmethod
    def of(cls, wa: Cloud, lc: Matrix, partial_distance: Vector) -> SiteCloud:
        shown = wa.points, wa.mass, wa.standard, wa.squared_distance
        return cls(*shown, wa=wa.standard, lc=lc, partial_distance=partial_distance)

    def showing(self, scores: Scores) -> SiteCloud:
        check_option("scores", scores, Scores)
        return replace(self, standard=self.wa if scores == "wa" else self.lc)


@stored_as("CanonicalOrdination", "rows columns singular_values total_inertia n groups rotation")
@dataclass(frozen=True, eq=False)
class CanonicalOrdination(Ordination):
    rows: SiteCloud

    @classmethod
    def of(cls, solved: Constrained, table: Table) -> CanonicalOrdination:
        analysis, lc = solved.analysis, solved.analysis.rows
        sites = replace(cloud_of(table.rows, lc), standard=solved.wa)
        return cls(
            SiteCloud.of(sites, lc.standard, solved.partial_distance),
            cloud_of(table.columns, analysis.columns),
            analysis.singular_values,
            analysis.total_inertia,
            analysis.n,
        )

    def showing(self, scores: Scores) -> CanonicalOrdination:
        return replace(self, rows=self.rows.showing(scores))

    def contributions(self, cloud: Cloud) -> Matrix:
        """An eigenvalue is the variance of the LC scores, so those share it out."""
        return super().contributions(cloud.showing("lc") if isinstance(cloud, SiteCloud) else cloud)

    def cos2(self, cloud: Cloud) -> Matrix:
        """The WA scores are the projection of a site's profile, so those give its angles."""
        if isinstance(cloud, SiteCloud):
            cloud = replace(cloud.showing("wa"), squared_distance=cloud.partial_distance)
        return super().cos2(cloud)


def place_sites(
    ordination: CanonicalOrdination, regression: Regression, new: Table, terms: Terms
) -> tuple[SiteCloud, list[Finding]]:
    """New sites, given their values of the conditions, and for LC scores of the constraints too."""
    design, k, z = regression.design, ordination.n_dims, regression.design.n_conditions
    conditional = regression.effects[:, :z]
    # The conditions' effects ride along as further axes, so one projection serves both.
    extra = conditional / np.sqrt(ordination.columns.mass)[:, None]
    extended = replace(
        ordination,
        columns=replace(
            ordination.columns, standard=np.hstack([ordination.columns.standard, extra])
        ),
        singular_values=np.hstack([ordination.kept_values, np.ones((1, z))]),
    )
    cloud, findings = new_points.place(extended, new, "row")
    on_basis = np.full((len(new.rows), design.basis.shape[1]), np.nan)
    known = design.on_basis(terms.predictors())
    on_basis[:, : known.shape[1]] = known
    findings += unseen_levels(new, terms)
    given, profile = on_basis[:, :z], cloud.standard[:, k:]
    on_axes = (
        extra.T
        @ (ordination.columns.mass[:, None] * ordination.columns.standard)
        / ordination.kept_values
    )
    wa = cloud.standard[:, :k] - given @ on_axes
    change = ((given @ (conditional.T @ conditional) - 2 * profile) * given).sum(axis=1)
    lc = on_basis[:, z:] @ regression.axes[:, :k]
    return SiteCloud.of(replace(cloud, standard=wa), lc, cloud.squared_distance + change), findings


def unseen_levels(new: Table, terms: Terms) -> list[Finding]:
    findings = []
    for term in terms.terms:
        values = terms.values[term.name]
        if (unseen := np.isnan(term.predictors(values)[:, 0])).any():
            message = (
                f"The fit has no level {values.filter(unseen)[0]!r} of {term.name!r}, so these "
                "sites get null scores: {}. Map it to a fitted level, or fit again."
            )
            findings.append(new.finding("unseen", "row", unseen, message))
    return findings
