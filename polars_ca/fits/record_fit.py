"""What every fit of records can do: know its sampled units, and place new records."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from polars_ca.fits.scoring.records import Place, RecordScorer
from polars_ca.fits.scoring.typing import typed_by_input
from polars_ca.model.answers import Answers, Codebook, RecordUnits
from polars_ca.model.recipe import Column
from polars_ca.options import RowSide, Scaling, check_option
from polars_ca.tabulate.arguments import Columns


class RecordFit(ABC):
    """Mixed into a fit that keeps these two fields."""

    _answers: Answers
    _codebook: Codebook

    @abstractmethod
    def _placing(self, scaling: Scaling) -> Place: ...

    def _numeric_inputs(self) -> tuple[Column, ...]:
        """What a new record needs beside its answers."""
        return ()

    @cached_property
    def _units(self) -> RecordUnits:
        return RecordUnits.of(self._answers.keys, self._answers.weights, bool(self._codebook.id))

    @typed_by_input
    def transform(
        self,
        data: Any,
        side: RowSide = "row",
        scaling: Scaling = "principal",
        *,
        by: Columns | None = None,
    ) -> object:
        """Place new records on the fitted axes. The result has the shape of `rows()`.

        Answers that the fit never saw are left out, with a warning; in FAMD they and null numbers
        count as their variable's mean. A LazyFrame gives a LazyFrame. The columns of `by` lead.

        >>> survey.ca.mca(["drink", "meal"]).transform(survey.head(3)).height
        3
        """
        return self._scorer(side, scaling).transform(data, by)

    @typed_by_input
    def augment(
        self,
        data: Any,
        side: RowSide = "row",
        scaling: Scaling = "principal",
        *,
        by: Columns | None = None,
        prefix: str = "",
    ) -> object:
        """`data`, every line and column in order, with the scores of `transform` beside it.

        >>> survey.ca.mca(["drink", "meal"]).augment(survey).columns[3:5]
        ['age', 'dim_1']
        """
        return self._scorer(side, scaling).augment(data, by, prefix)

    def _scorer(self, side: RowSide, scaling: Scaling) -> RecordScorer:
        check_option("side", side, RowSide)
        check_option("scaling", scaling, Scaling)
        place, numbers = self._placing(scaling), self._numeric_inputs()
        return RecordScorer(self._codebook, self._answers.keys, place, numbers)
