"""The result of canonical correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.errors import counted
from polars_ca.findings import warn
from polars_ca.fits.base import Fit, ScaledFit
from polars_ca.fits.scoring.tables import TableScorer
from polars_ca.fits.scoring.typing import typed_by_input
from polars_ca.methods.cca import anova, frames, sentences
from polars_ca.methods.cca.algebra.design import Design
from polars_ca.methods.cca.algebra.regression import (
    Regression,
    analyse_residuals,
)
from polars_ca.methods.cca.anova import By, Permute
from polars_ca.methods.cca.inputs.site_variables import strata_of
from polars_ca.methods.cca.inputs.terms import Term, Terms
from polars_ca.methods.cca.ordination import CanonicalOrdination, Scores, SiteCloud
from polars_ca.methods.cca.residual_fit import ResidualCA
from polars_ca.methods.cca.scoring import SiteScorer
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.options import Scaling, Side, Sides, check_n_dims, check_option, check_whole
from polars_ca.results import cells, distances, point_frames, sampling, summary
from polars_ca.results.fitting import labelled
from polars_ca.results.verdict import Verdict
from polars_ca.stored import stored_as
from polars_ca.tabulate.arguments import Columns

if TYPE_CHECKING:
    from polars_ca.methods.cca.plots import CCAPlots
    from polars_ca.report.blocks import Outline


@stored_as("CCA", "findings ordination table recipe terms regression")
@dataclass(frozen=True, eq=False, repr=False)
class CCA(ScaledFit):
    """A canonical correspondence analysis. Its dimensions are the constrained ones alone.

    A site has two places: `"wa"`, the weighted average of its species, and `"lc"`, the linear
    combination of its constraints. Contributions always come from LC scores, and cos² from WA.

    >>> polars_ca.cca(meadow, "site", "species", "n", constraints="moisture")
    CCA of 12 'site' × 6 'species' on moisture
    total inertia 1.231 = 0.6032 constrained + 0.6273 residual, 1 dimension kept
    dim  eigenvalue  share  cumulative_share
      1      0.6032  49.0%             49.0%
    """

    _ordination: CanonicalOrdination
    _table: Table
    _recipe: Recipe
    _terms: Terms
    _regression: Regression

    _stored_records = (
        *Fit._stored_records,
        Table,
        Recipe,
        Term,
        Terms,
        Design,
        Regression,
        SiteCloud,
        CanonicalOrdination,
    )

    @property
    def plot(self) -> CCAPlots:
        """Altair charts of this fit, such as `fit.plot.triplot()`."""
        from polars_ca.methods.cca.plots import CCAPlots

        return CCAPlots(self)

    def rows(self, scaling: Scaling = "principal", scores: Scores = "wa") -> pl.DataFrame:
        """One row for each site, under your own key columns, at its WA or its LC scores.

        >>> cca_fit.rows(scores="lc").columns
        ['site', 'supplementary', 'mass', 'inertia_share', 'quality', 'dim_1', 'dim_2']
        """
        ordination = self._ordination
        return point_frames.one_side(ordination, ordination.rows.showing(scores), "row", scaling)

    def tidy(
        self, scaling: Scaling = "principal", *, side: Sides | None = None, scores: Scores = "wa"
    ) -> pl.DataFrame:
        """One row for each point and dimension, with the sites at their WA or their LC scores.

        >>> cca_fit.tidy(side="row", scores="lc").shape
        (24, 9)
        """
        return point_frames.tidy(self._ordination.showing(scores), self._chosen(side)[1], scaling)

    def arrows(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """One row for each numeric constraint and factor level: `variable`, `label`, `dim_1`…

        Under `principal` these are the weighted correlations with the LC axes. Any other scaling
        stretches them as it stretches the sites.

        >>> cca_fit.arrows()["label"].to_list()
        ['moisture', 'grazed', 'mown']
        """
        return frames.arrows(self._ordination, self._regression.design, self._terms, scaling)

    def centroids(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """One row for each factor level, at the weighted mean of its sites' LC scores.

        >>> cca_fit.centroids().select("variable", "label").rows()
        [('use', 'grazed'), ('use', 'mown')]
        """
        return frames.centroids(self._ordination, self._regression.design, self._terms, scaling)

    def correlations(self) -> pl.DataFrame:
        """One row for each dimension: the species–environment `correlation`, of WA with LC scores.

        >>> cca_fit.correlations()["correlation"].round(2).to_list()
        [1.0, 0.99]
        """
        return frames.correlations(self._ordination)

    def vif(self) -> pl.DataFrame:
        """One row for each predictor: its variance inflation factor, null if it was dropped.

        A factor's first level is its reference, and has none.

        >>> cca_fit.vif().columns
        ['variable', 'label', 'condition', 'vif']
        """
        return frames.variance_inflation(self._regression.design, self._terms)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: the table's own summary, the split of its inertia, and R².

        `p_value` is Pearson's, for the whole table. `test` and `anova` test the constraints.

        >>> cca_fit.summary().select(pl.col("r2", "adjusted_r2").round(2)).row(0)
        (0.68, 0.61)
        """
        testable = sampling.pearson_applies(self._table, self._recipe, None)
        of_table = summary.table_summary(self._ordination, testable, None)
        return of_table.hstack(frames.inertia_split(self._regression))

    def anova(
        self,
        by: By | None = None,
        permutations: int = 999,
        seed: int = 0,
        *,
        strata: Any = None,
        permute: Permute = "predictors",
    ) -> pl.DataFrame:
        """One row for each permutation test: `term`, `df`, `inertia`, `pseudo_f`, `p_value`.

        `by` tests each term after those before it (`"term"`) or after all others (`"margin"`), or
        each axis after those before it (`"axis"`). Sites change places only within `strata`: the
        name of a condition or constraint, or a frame of the row keys and one more column.

        `permute="residuals"` permutes those of the reduced model instead of the predictors. Its
        p-values are too small where site totals vary widely and species are clumped.

        >>> cca_fit.anova("term").select("term", "df", "p_value").row(0)
        ('moisture', 1, 0.001)
        """
        if by is not None:
            check_option("by", by, By)
        check_option("permute", permute, Permute)
        check_whole("permutations", permutations)
        check_whole("seed", seed, lowest=0)
        if permute == "residuals":
            # Harmless until now, which is why the fit did not warn of it.
            for finding in self._findings:
                if finding.kind == "uneven_sites":
                    warn(finding.message)
        stratum = strata_of(strata, self._recipe, self._table.rows, self._terms)
        names, test = anova.hypotheses(
            self._table.counts, self._regression, self._terms, by, permute
        )
        return anova.anova(names, test, stratum, permutations, seed)

    def residual(self, n_dims: int | None = 5) -> ResidualCA:
        """The correspondence analysis of what the conditions and constraints leave.

        >>> cca_fit.residual(n_dims=2).rows().columns[-2:]
        ['dim_1', 'dim_2']
        """
        check_n_dims(n_dims)
        analysis = analyse_residuals(self._table.counts, self._regression, n_dims)
        ordination = labelled(analysis, self._table)
        return ResidualCA(self._findings, ordination, self._table, self._regression)

    @typed_by_input
    def transform(
        self,
        data: Any,
        side: Side = "row",
        scaling: Scaling = "principal",
        *,
        scores: Scores = "wa",
        env: Any = None,
        by: Columns | None = None,
    ) -> object:
        """Place new sites (or species) on the fitted axes. The result has the shape of `rows()`.

        New sites need values of the conditions, and for LC scores of the constraints too, in
        `env` or in `data`. A LazyFrame gives a LazyFrame. `by` places each visit apart.

        >>> new = pl.DataFrame({"site": "new", "species": ["sedge", "rush"], "n": [4, 6]})
        >>> cca_fit.transform(new)["supplementary"].item()
        True
        """
        return self._scorer(side, scaling, scores, env).transform(data, by)

    @typed_by_input
    def augment(
        self,
        data: Any,
        side: Side = "row",
        scaling: Scaling = "principal",
        *,
        scores: Scores = "wa",
        env: Any = None,
        by: Columns | None = None,
        prefix: str = "",
    ) -> object:
        """`data`, every line and column in order, with the scores of `transform` beside it.

        >>> cca_fit.augment(meadow).columns[-3:]
        ['use', 'dim_1', 'dim_2']
        """
        return self._scorer(side, scaling, scores, env).augment(data, by, prefix)

    def _scorer(self, side: Side, scaling: Scaling, scores: Scores, env: Any) -> TableScorer:
        check_option("scores", scores, Scores)
        needed = tuple(term for term in self._terms.terms if term.is_condition or scores == "lc")
        shown = self._ordination.showing(scores), self._recipe, side, scaling
        if side == "row" and needed:
            return SiteScorer(*shown, self._regression, needed, scores, env)
        # Species are weighted averages of the LC scores, as sites are of the species.
        return TableScorer(self._ordination.showing("wa" if side == "row" else "lc"), *shown[1:])

    def table(self) -> pl.DataFrame:
        """The table of sites by species, wide.

        >>> cca_fit.table().shape
        (12, 7)
        """
        cells.check_cells("`table()`", self._table, limits.DENSE_VALUES)
        return cells.wide_table(self._table)

    def cells(self, n_dims: int | None = None) -> pl.DataFrame:
        """One row for each cell, zeros too. `fitted` comes from the first constrained dimensions.

        >>> cca_fit.cells().height
        72
        """
        cells.check_cells("`cells()`", self._table, limits.FRAME_ROWS)
        return cells.cells(self._ordination.showing("lc"), self._table, self._first_dims(n_dims))

    def distances(self, side: Side = "row") -> pl.DataFrame:
        """One row for each ordered pair of points: their exact χ² distance in the table.

        >>> cca_fit.distances("column").shape
        (36, 3)
        """
        distances.check_pairs(self._ordination, side)
        return distances.distances(self._ordination, self._table, side)

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the fit in plain sentences: `topic`, `text`.

        >>> cca_fit.describe()["topic"].to_list()
        ['inertia', 'dimension 1', 'dimension 2', 'reading']
        """
        sampling.check_effective_n(effective_n)
        model = self._table.counts, self._regression, self._terms
        verdict = self._verdict(effective_n, 0)
        axis_p = anova.axis_p_values(*model) if verdict.is_real else np.full(2, np.nan)
        return sentences.describe(self._ordination, self._regression, self._terms, verdict, axis_p)

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        if effective_n is not None:
            warn("A CCA's test takes the sites as its units, so `effective_n` changes nothing.")
        return anova.verdict(self._table.counts, self._regression, self._terms, seed)

    def _first_dims(self, n_dims: int | None) -> int:
        """Inertia is left beyond the last constrained dimension, yet no refit would give more."""
        if n_dims is not None:
            check_whole("n_dims", n_dims, lowest=0)
            n_dims = min(n_dims, len(self._regression.singular_values))
        return super()._first_dims(n_dims)

    def _made_from(self) -> set[str]:
        return {term.name for term in self._terms.terms}

    def _outline(self) -> Outline:
        from polars_ca.methods.cca.outline import outline

        return outline(self)

    def _headline(self) -> list[str]:
        rows, columns, split = self._table.rows, self._table.columns, self._regression
        names = [term.name for term in self._terms.terms]
        z = self._terms.n_conditions
        model = ", ".join(names[z:]) + (f", given {', '.join(names[:z])}" if z else "")
        conditional = f"{split.conditional_inertia:.4g} conditional + " if z else ""
        return [
            f"CCA of {len(rows):,} {rows.variable!r} × {len(columns):,} {columns.variable!r} "
            f"on {model}",
            f"total inertia {split.total_inertia:.4g} = {conditional}"
            f"{split.constrained_inertia:.4g} constrained + {split.residual_inertia:.4g} residual, "
            f"{counted(self.n_dims, 'dimension')} kept",
        ]
