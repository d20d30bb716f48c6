"""New sites whose place depends on their own values of the conditions or constraints."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from polars_ca.findings import Finding, announce
from polars_ca.fits.scoring.lines import Inputs
from polars_ca.fits.scoring.tables import TableScorer, count_pooled
from polars_ca.methods.cca.algebra.regression import Regression
from polars_ca.methods.cca.inputs.site_variables import SiteVariables
from polars_ca.methods.cca.inputs.terms import Term, Terms
from polars_ca.methods.cca.ordination import CanonicalOrdination, Scores, place_sites, unseen_levels
from polars_ca.model.keys import positions
from polars_ca.model.points import Points
from polars_ca.model.recipe import name_of
from polars_ca.model.table import Table
from polars_ca.results.ordination import Cloud
from polars_ca.tabulate.sources import Source, source_of


@dataclass(frozen=True)
class SiteScorer(TableScorer):
    ordination: CanonicalOrdination
    regression: Regression
    needed: tuple[Term, ...]
    scores: Scores
    env: Any
    in_engine = False

    def place(self, table: Table, data: Any) -> tuple[Cloud, list[Finding]]:
        terms = self._terms(table, source_of(data))
        sites, findings = place_sites(self.ordination, self.regression, table, terms)
        return sites.showing(self.scores), findings

    def check(self, source: Source) -> bool:
        if not super().check(source):
            return False
        sites = count_pooled(source, self.recipe, "column").table
        announce(unseen_levels(sites, self._terms(sites, source)))
        return True

    def inputs(self) -> Inputs:
        factors = [term.column for term in self.needed if term.levels]
        gradients = [term.column for term in self.needed if not term.levels]
        return super().inputs()._replace(optional_labels=factors, optional_numbers=gradients)

    def _terms(self, table: Table, source: Source) -> Terms:
        """Under `by`, a site has values for each day, unless `env` gives it one for all."""
        recipe, sites = self.recipe, table.rows
        if table.groups is None:
            return SiteVariables(source, self.env, recipe).like(self.needed, sites)
        if self.env is None or set(map(name_of, recipe.by)) <= set(source_of(self.env).names):
            visits = Points.of(table.groups[sites.group].hstack(sites.keys))
            keyed = replace(recipe, row=(*recipe.by, *recipe.row))
            return SiteVariables(source, self.env, keyed).like(self.needed, visits)
        distinct = sites.keys.unique(maintain_order=True)
        terms = SiteVariables(source, self.env, recipe).like(self.needed, Points.of(distinct))
        return replace(terms, values=terms.values[positions(sites.keys, distinct)])
