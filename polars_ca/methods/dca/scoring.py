"""New sites on a DCA's axes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polars_ca.findings import Finding
from polars_ca.fits.scoring.tables import TableScorer
from polars_ca.methods.dca.algebra.axes import weighted_columns
from polars_ca.methods.dca.ordination import DetrendedOrdination
from polars_ca.model.keys import positions
from polars_ca.model.table import Table
from polars_ca.results.ordination import Cloud


@dataclass(frozen=True)
class SiteScorer(TableScorer):
    ordination: DetrendedOrdination
    in_engine = False

    def place(self, table: Table, data: Any) -> tuple[Cloud, list[Finding]]:
        """With the species weighted as in the fit."""
        at = positions(table.columns.keys, self.ordination.columns.points.keys)
        weights = np.append(self.ordination.weights, 1.0)[at]
        return super().place(replace(table, counts=weighted_columns(table.counts, weights)), data)
