"""The result of analysing a square table, and of each of its two parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

import polars as pl

from polars_ca.errors import counted
from polars_ca.fits.base import Fit, ScaledFit
from polars_ca.fits.unconstrained import UnconstrainedFit
from polars_ca.methods.square import frames, sentences
from polars_ca.methods.square.moves import Moves
from polars_ca.methods.square.ordination import SquareOrdination
from polars_ca.methods.square.verdicts import Chance
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.model.units import Sample, Units
from polars_ca.options import Side, Sides
from polars_ca.results import cells
from polars_ca.results.frames import frame
from polars_ca.results.summary import sizes
from polars_ca.results.verdict import Verdict
from polars_ca.stored import stored_as

if TYPE_CHECKING:
    from polars_ca.methods.square.plots import FlowPlots, SquarePlots, SymmetricPlots
    from polars_ca.report.blocks import Outline

_RECORDS = (*Fit._stored_records, Table, Recipe, Sample, Units, Moves, SquareOrdination)


@stored_as("SquareCA", "findings ordination moves symmetric flow")
@dataclass(frozen=True, eq=False, repr=False)
class SquareCA(ScaledFit):
    """The analysis of a square table. Read its two parts, `symmetric()` and `flow()`.

    Each label is one point. The dimensions here are those of both parts, in order of size.

    >>> switching.ca.fit_square("was", "now", "n", n_dims=2).eigenvalues()["part"][4]
    'flow'
    """

    _ordination: SquareOrdination
    _moves: Moves
    _symmetric: SquareOrdination
    _flow: SquareOrdination

    _default_sides: ClassVar[Sides] = "row"
    _stored_records = _RECORDS

    def symmetric(self) -> SymmetricCA:
        """The fit of who trades with whom, whichever way they go.

        >>> switching.ca.fit_square("was", "now", "n").symmetric().n_dims
        4
        """
        return SymmetricCA(self._findings, self._part(self._symmetric, flows=False), self._moves)

    def flow(self) -> FlowCA:
        """The fit of who gains from whom. Its dimensions come in pairs, which only mean a plane.

        >>> switching.ca.fit_square("was", "now", "n").flow().eigenvalues().height
        4
        """
        return FlowCA(self._findings, self._part(self._flow, flows=True), self._moves)

    def _part(self, part: SquareOrdination, *, flows: bool) -> SquareOrdination:
        whole = self._ordination
        return part.flipped_as(whole.signs[whole.flows[: self.n_dims] == flows])

    @property
    def plot(self) -> SquarePlots:
        """Altair charts of this fit, such as `fit.plot.map()` and `fit.plot.flow()`."""
        from polars_ca.methods.square.plots import SquarePlots

        return SquarePlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: its size, and its inertia as `symmetric_inertia` + `flow_inertia`.

        >>> switching.ca.fit_square("was", "now", "n").summary().select("n", "n_rows").row(0)
        (1000.0, 5)
        """
        own = {
            "symmetric_inertia": self._symmetric.total_inertia,
            "flow_inertia": self._flow.total_inertia,
        }
        return frame(sizes(self._ordination) | own)

    def eigenvalues(self) -> pl.DataFrame:
        """One row for each dimension of both parts: its `share` of the whole, and its `part`.

        >>> switching.ca.fit_square("was", "now", "n").eigenvalues()["part"][0]
        'direct'
        """
        return frames.eigenvalues(self._ordination)

    def table(self) -> pl.DataFrame:
        """The table as it was counted, wide: one row and one column for each label.

        >>> switching.ca.fit_square("was", "now", "n").table().shape
        (5, 6)
        """
        return cells.wide_table(self._moves.table)

    def balances(self) -> pl.DataFrame:
        """One row for each label: what `stayed`, its `outflow`, `inflow`, `net` and `retention`.

        >>> switching.ca.fit_square("was", "now", "n").balances()["net"].sum()
        0.0
        """
        return frames.balances(self._moves)

    def pairs(self) -> pl.DataFrame:
        """One row for each `label` and each `other`: the moves each way, and those `expected`.

        `net` is what the label gains. `observed` and `expected` count both directions together.

        >>> pairs = switching.ca.fit_square("was", "now", "n").pairs()
        >>> pairs.filter(label="Aqua", other="Cola").select("inflow", "outflow", "net").row(0)
        (45.0, 5.0, 40.0)
        """
        return frames.pairs(self._moves)

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of both parts in plain sentences: one row for each `topic`, with its `text`.

        >>> switching.ca.fit_square("was", "now", "n").describe()["topic"].to_list()[:3]
        ['association', 'staying', 'partners']
        """
        symmetric, flow = self.symmetric()._ordination, self.flow()._ordination
        return sentences.of_whole(symmetric, flow, Chance(self._moves, effective_n))

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        return Chance(self._moves, effective_n, seed).whole()

    def _outline(self) -> Outline:
        from polars_ca.methods.square.outline import of_whole

        return of_whole(self)

    def _headline(self) -> list[str]:
        return _headline("Square CA", self._ordination, self._moves)


@stored_as("SymmetricCA", "findings ordination moves")
@dataclass(frozen=True, eq=False, repr=False)
class SymmetricCA(UnconstrainedFit):
    """Who trades with whom in a square table. Labels that lie together have similar partners."""

    _ordination: SquareOrdination
    _moves: Moves

    _default_sides: ClassVar[Sides] = "row"
    _stored_records = _RECORDS

    @property
    def plot(self) -> SymmetricPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.square.plots import SymmetricPlots

        return SymmetricPlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: its size, and the inertia of this part.

        >>> switching.ca.fit_square("was", "now", "n").symmetric().summary()["n_rows"].item()
        5
        """
        return frame(sizes(self._ordination))

    def eigenvalues(self) -> pl.DataFrame:
        """One row for each dimension. Where its `part` is `inverse`, opposite ends trade most.

        >>> moves = switching.ca.fit_square("was", "now", "n", ignore_cells="diagonal")
        >>> moves.symmetric().eigenvalues()["part"].head(2).to_list()
        ['direct', 'inverse']
        """
        return frames.eigenvalues(self._ordination)

    def focus(self, label: object, *, side: Side | None = None) -> Self:
        """The same map, turned within its kept dimensions so that one label lies on axis 1.

        >>> turned = switching.ca.fit_square("was", "now", "n").symmetric().focus("Lime")
        >>> turned.cos2().filter(label="Lime")["dim_1"].round(9).item()
        1.0
        """
        return super().focus(label, side=side or "row")

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """Who trades with whom, in plain sentences: one row for each `topic`, with its `text`.

        >>> switching.ca.fit_square("was", "now", "n").symmetric().describe()["topic"][1]
        'attraction'
        """
        return sentences.of_symmetric(self._ordination, Chance(self._moves, effective_n))

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        return Chance(self._moves, effective_n, seed).partners()

    def _outline(self) -> Outline:
        from polars_ca.methods.square.outline import of_symmetric

        return of_symmetric(self)

    def _headline(self) -> list[str]:
        return _headline("Symmetric part", self._ordination, self._moves)


@stored_as("FlowCA", "findings ordination moves")
@dataclass(frozen=True, eq=False, repr=False)
class FlowCA(ScaledFit):
    """Who gains from whom in a square table. Dimensions 1 and 2 make a plane, as do 3 and 4.

    In each plane net flow runs anticlockwise about the centre, unless one of its axes is flipped.
    """

    _ordination: SquareOrdination
    _moves: Moves

    _default_sides: ClassVar[Sides] = "row"
    _stored_records = _RECORDS

    @property
    def plot(self) -> FlowPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.square.plots import FlowPlots

        return FlowPlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: its size, and the inertia of this part.

        >>> switching.ca.fit_square("was", "now", "n").flow().summary()["n_dims"].item()
        4
        """
        return frame(sizes(self._ordination))

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """Who gains from whom, in plain sentences: one row for each `topic`, with its `text`.

        >>> said = switching.ca.fit_square("was", "now", "n").flow().describe()
        >>> said.filter(topic="gain")["text"][0]
        "'Aqua' gains 40 from 'Cola' (45 come, 5 go back)."
        """
        return sentences.of_flow(self._ordination, Chance(self._moves, effective_n))

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        return Chance(self._moves, effective_n, seed).flow()

    def _outline(self) -> Outline:
        from polars_ca.methods.square.outline import of_flow

        return of_flow(self)

    def _headline(self) -> list[str]:
        return _headline("Net flow", self._ordination, self._moves)


def _headline(what: str, ordination: SquareOrdination, moves: Moves) -> list[str]:
    rows, columns = moves.table.rows, moves.table.columns
    return [
        f"{what} of {len(rows):,} labels, from {rows.variable!r} to {columns.variable!r}"
        + (", diagonal ignored" if moves.ignores_diagonal else ""),
        f"n = {ordination.n[0]:,.10g}, total inertia {ordination.total_inertia[0]:.4g}, "
        f"{counted(ordination.n_dims, 'dimension')} kept",
    ]
