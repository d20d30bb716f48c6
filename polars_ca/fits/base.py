"""What every fit can do, and what every fit with scalings can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.errors import CAError, counted
from polars_ca.files import archive
from polars_ca.files.atomic import Target
from polars_ca.findings import Finding
from polars_ca.fits import relating
from polars_ca.model.points import Points
from polars_ca.options import Scaling, Side, Sides, check_whole
from polars_ca.results import diagnostics, display, distances, eigenvalues, point_frames
from polars_ca.results.ordination import Cloud, Ordination, Spread
from polars_ca.results.sampling import check_effective_n
from polars_ca.results.verdict import Verdict
from polars_ca.tabulate.arguments import Columns

if TYPE_CHECKING:
    from polars_ca.fits.plots.decomposed import DimensionPlots
    from polars_ca.report.blocks import Outline


@dataclass(frozen=True, eq=False, repr=False)
class Fit(ABC):
    """The result of any method. It never changes: methods return frames, or a new fit."""

    _findings: tuple[Finding, ...]

    _stored_records: ClassVar[tuple[type, ...]] = (Finding, Points, Cloud, Spread, Ordination)
    """The records that a file of this kind of fit may hold."""

    @property
    @abstractmethod
    def n_dims(self) -> int: ...

    @abstractmethod
    def coordinates(self, *, side: Sides | None = None) -> pl.DataFrame: ...

    @abstractmethod
    def rows(self) -> pl.DataFrame: ...

    @abstractmethod
    def columns(self) -> pl.DataFrame: ...

    @abstractmethod
    def summary(self) -> pl.DataFrame: ...

    @abstractmethod
    def eigenvalues(self) -> pl.DataFrame: ...

    @abstractmethod
    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame: ...

    @abstractmethod
    def _outline(self) -> Outline:
        """What its report holds. Each kind imports its `outline` module here, on first use."""

    @abstractmethod
    def _headline(self) -> list[str]:
        """The first lines of `repr`: what was fitted, and how much inertia it has."""

    @property
    def by(self) -> tuple[str, ...]:
        """The names of the columns that tell groups apart; none for a single fit."""
        return ()

    def test(self, *, effective_n: float | None = None, seed: int = 0) -> pl.DataFrame:
        """One row: whether the pattern is more than chance, by the `test` that suits the sample.

        `assumes` says how the data was taken. Where no valid test exists, `p_value` is null and
        `assumes` says what to pass. `effective_n` is how many independent records the data is
        worth. `describe()` and the report repeat this verdict.

        >>> fit.test().select("test", pl.col("p_value").round(3), "assumes").row(0)
        ("Pearson's χ²", 0.001, "taking 'n' as counts of independent records")
        """
        check_effective_n(effective_n)
        check_whole("seed", seed, 0)
        return self._for_each_group(lambda fit: fit._verdict(effective_n, seed).frame())

    def explain(self, *, effective_n: float | None = None) -> display.Text:
        """The sentences of `describe()` as text, which prints, and shows in a notebook, whole.

        >>> fit.explain().splitlines()[1]
        'The map shows 100% of the association: 85% on dimension 1 and 15% on dimension 2.'
        """
        return display.as_prose(self.describe(effective_n=effective_n))

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        """Of a fit with no groups."""
        return Verdict.none("this method has no test; read the map as a description of this sample")

    def _verdict_in_brief(self, effective_n: float | None = None, seed: int = 0) -> str:
        """For the command's summary."""
        check_effective_n(effective_n)
        return self._verdict(effective_n, seed).opening(
            real="The pattern is unlikely to be chance",
            noise="The pattern is no more than chance would give",
        )

    def _for_each_group(self, make: Callable[[Self], pl.DataFrame]) -> pl.DataFrame:
        return make(self)

    def diagnostics(self) -> pl.DataFrame:
        """One row for each thing dropped or suspect: `kind`, `side`, `label`, `message`.

        >>> fit.diagnostics().height
        0
        """
        return diagnostics.findings_frame(self._findings)

    def relate(
        self,
        data: Any,
        variables: Columns | None = None,
        *,
        dims: int | Sequence[int] = (1, 2),
        permutations: int = 999,
        seed: int = 0,
    ) -> pl.DataFrame:
        """Outside variables on the finished map: one row for each number, and for each level.

        `data` has one line for each row, keyed as `rows()` is; rows are weighted by mass. `dim_*`
        are a number's correlations, or a level's centroid. `r2` and its permutation `p_value` are
        the whole variable's, on `dims`. Draw the result with `plot.map(passive=...)`.

        >>> sites = meadow.select("site", "moisture", "use").unique()
        >>> dca_fit.relate(sites).select("variable", "label", pl.col("r2").round(1)).row(0)
        ('moisture', None, 1.0)
        """
        return relating.relate(self, data, variables, dims, permutations, seed)

    def _standard_rows(self) -> pl.DataFrame:
        """`rows()` in the units in which `relate` takes r²."""
        return self.rows()

    def _made_from(self) -> set[str]:
        """The variables that shaped the axes."""
        return set(self.coordinates(side="column").filter(supplementary=False)["variable"].unique())

    def save(self, path: Target) -> None:
        """Store the fit in one file, which `polars_ca.load` opens in this and every later release.

        `path` may be a file or buffer that is open for writing bytes.

        >>> fit.save("readership.ca")
        >>> polars_ca.load("readership.ca").rows().equals(fit.rows())
        True
        """
        archive.write(path, self)

    def report(
        self,
        path: Target,
        *,
        title: str | None = None,
        effective_n: float | None = None,
        interactive: bool = False,
    ) -> None:
        """Write the reading, charts, tables and diagnostics as one HTML file that works offline.

        `effective_n` goes to the reading, as in `test()`. `interactive` adds `plot.explore()`,
        with the scripts that it needs inside the file.

        >>> fit.report("readership.html", title="Who reads how thoroughly")
        """
        from polars_ca.fits.outline.sections import with_explorer
        from polars_ca.report import write_report

        def outline() -> Outline:
            plain = self._outline_at(effective_n)
            return with_explorer(plain, self) if interactive else plain

        write_report(outline, path, title)

    def _outline_at(self, effective_n: float | None) -> Outline:
        from polars_ca.fits.outline.sections import with_reading

        outline = self._outline()
        if effective_n is None:
            return outline
        return with_reading(outline, self.describe(effective_n=effective_n))

    def _described(self) -> tuple[list[str], pl.DataFrame | None]:
        n_warnings = sum(finding.warns for finding in self._findings)
        note = [f"{counted(n_warnings, 'warning')}: see diagnostics()"] if n_warnings else []
        return self._headline() + note, None if self.by else self.eigenvalues()

    def __repr__(self) -> str:
        return display.as_text(*self._described())

    def _repr_html_(self) -> str:
        return display.as_html(*self._described())


@dataclass(frozen=True, eq=False, repr=False)
class ScaledFit(Fit):
    """A fit whose axes come from one decomposition, so that every scaling can be derived."""

    _ordination: Ordination
    _default_sides: ClassVar[Sides] = "both"

    @property
    @abstractmethod
    def plot(self) -> DimensionPlots[Any]: ...

    def _with_points_of(self, side: Sides) -> Ordination:
        """The ordination with that side's points in it, for fits that place some on request."""
        return self._ordination

    @property
    def by(self) -> tuple[str, ...]:
        """The names of the columns that tell groups apart; none for a single fit."""
        groups = self._ordination.groups
        return () if groups is None else tuple(groups.columns)

    @property
    def n_dims(self) -> int:
        """How many dimensions were kept; under `by`, the most that any group has."""
        return self._ordination.n_dims

    def coordinates(
        self, scaling: Scaling = "principal", *, side: Sides | None = None
    ) -> pl.DataFrame:
        """One row for each point: its keys, `mass`, and its place on `dim_1`, `dim_2`…

        >>> fit.coordinates().columns
        ['side', 'variable', 'label', 'supplementary', 'mass', 'dim_1', 'dim_2']
        """
        ordination, sides = self._chosen(side)
        return point_frames.by_dimension(
            ordination, sides, lambda c, s: ordination.coordinates(c, s, scaling)
        )

    def contributions(self, *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each point: its share of each dimension's inertia; null if supplementary.

        >>> round(fit.contributions(side="row")["dim_1"].sum(), 9)
        1.0
        """
        ordination, sides = self._chosen(side)
        return point_frames.by_dimension(
            ordination, sides, lambda cloud, _: ordination.contributions(cloud)
        )

    def cos2(self, *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each point: the share of its distance from the centre on each dimension.

        >>> fit.cos2().filter(label="Very thorough")["dim_1"].round(3).item()
        0.999
        """
        ordination, sides = self._chosen(side)
        return point_frames.by_dimension(ordination, sides, lambda cloud, _: ordination.cos2(cloud))

    def tidy(self, scaling: Scaling = "principal", *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each point and dimension, with its `coordinate`, `contribution` and `cos2`.

        >>> fit.tidy().shape
        (16, 9)
        """
        return point_frames.tidy(*self._chosen(side), scaling)

    def rows(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """One row for each row point, under your own key columns, ready to join.

        >>> fit.rows().columns
        ['education', 'supplementary', 'mass', 'inertia_share', 'quality', 'dim_1', 'dim_2']
        """
        ordination = self._with_points_of("row")
        return point_frames.one_side(ordination, ordination.rows.shown, "row", scaling)

    def columns(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """One row for each column point, under your own key columns, ready to join.

        >>> fit.columns("standard")["dim_1"].round(2).to_list()
        [-0.76, -0.96, 1.21]
        """
        ordination = self._ordination
        return point_frames.one_side(ordination, ordination.columns.shown, "column", scaling)

    def eigenvalues(self) -> pl.DataFrame:
        """One row for each dimension, with its `share` of the exact total inertia.

        >>> fit.eigenvalues()["share"].round(3).to_list()
        [0.845, 0.155]
        """
        return eigenvalues.eigenvalues(self._ordination)

    def neighbors(self, side: Side = "row", k: int = 5, n_dims: int | None = None) -> pl.DataFrame:
        """Each point's `k` nearest active points on the map of the first `n_dims` dimensions.

        >>> fit.neighbors(k=1).filter(label="Some tertiary")["neighbor"].item()
        'Secondary completed'
        """
        check_whole("k", k)
        return distances.neighbors(self._with_points_of(side), side, k, self._first_dims(n_dims))

    def flip(self, *dims: int) -> Self:
        """The same fit, mirrored along these dimensions. The sign of an axis has no meaning.

        >>> fit.flip(1).columns()["dim_1"].round(2).to_list()
        [0.2, 0.25, -0.32]
        """
        return self._rotated(np.diag(flip_signs(dims, self.n_dims)))

    def _standard_rows(self) -> pl.DataFrame:
        return self.rows("standard")

    def _rotated(self, rotation: Matrix) -> Self:
        return replace(self, _ordination=self._ordination.rotated(rotation))

    def _chosen(self, side: Sides | None) -> tuple[Ordination, Sides]:
        sides = self._default_sides if side is None else side
        return self._with_points_of(sides), sides

    def _first_dims(self, n_dims: int | None) -> int:
        """Asking for more dimensions than exist is harmless; for more than were kept, not."""
        if n_dims is None:
            return self.n_dims
        check_whole("n_dims", n_dims, lowest=0)
        ordination = self._ordination
        unexplained = ordination.total_inertia - (ordination.kept_values**2).sum(axis=1)
        if n_dims > self.n_dims and (unexplained > 1e-12 * ordination.total_inertia).any():
            raise CAError(
                f"`n_dims` is {n_dims}, but this fit kept {counted(self.n_dims, 'dimension')}.",
                "fit again with a larger `n_dims`.",
            )
        return min(n_dims, self.n_dims)


def flip_signs(dims: tuple[int, ...], n_dims: int) -> Matrix:
    """−1 for each dimension to mirror, and 1 for the others."""
    if not dims or not n_dims:
        raise CAError("There is no dimension to flip.", "name them, as in `flip(1)`.")
    for dim in dims:
        check_whole("dim", dim, highest=n_dims)
    return np.where(np.isin(np.arange(1, n_dims + 1), dims), -1.0, 1.0)
