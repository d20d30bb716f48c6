"""A small fit of each kind, from generated data.

`python -m tests.stored.kinds` writes the files of the current format version, but never over an
existing one: they stand for what users have stored.
"""

from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

import polars_ca
from polars_ca.files.archive import VERSION
from tests.grids import PATTERN, SURVEY
from tests.oracles import r_case
from tests.segments import moods, with_skips
from tests.tables import quietly

HERE = Path(__file__).parent
CELLS = r_case("ca_generated")[0]
PANEL = r_case("mca_generated")[0].head(60)
GAPPY = with_skips(moods(80, n_questions=4))
KEYED = CELLS.with_columns(
    pl.col("col").cast(pl.Enum([f"c{j}" for j in range(9, 0, -1)])),
    pl.col("row").cast(pl.Categorical),
    wave=pl.when(pl.col("row") < "r07").then(date(2026, 1, 1)).otherwise(date(2026, 2, 1)),
)
SITES = CELLS.with_columns(
    depth=pl.col("row").str.tail(2).cast(int) ** 2 % 7,
    slope=pl.col("row").str.tail(2).cast(float),
    soil=pl.when(pl.col("row").str.contains("[1358]$"))
    .then(pl.lit("clay"))
    .otherwise(pl.lit("sand")),
)
WIDE = CELLS.pivot("col", index="row", values="n")
MATRIX = np.pad(WIDE.drop("row").to_numpy(), (0, 1))
LONG = "row", "col", "n"
BROKEN_OFF = PANEL.with_columns(pl.when(pl.int_range(pl.len()) > 0).then(pl.col("B", "C")))
MOVES = CELLS.select(
    pl.col("row").str.tail(2).cast(int) % 6, pl.col("col").str.tail(1).cast(int) % 7, "n"
)
MOVES = MOVES.group_by("row", "col", maintain_order=True).sum()


def _cca():
    return SITES.ca.cca(*LONG, constraints=["depth", "soil"], condition="slope")


KINDS = {
    "ca": (lambda: KEYED.ca.fit(*LONG, supplementary_rows="r12").focus("c1"), KEYED),
    "grouped": (lambda: KEYED.ca.fit(*LONG, by="wave", n_dims=2).flip(1), KEYED),
    "units": (lambda: PANEL.ca.fit("A", "B", id="age", by="region"), PANEL),
    "weighted": (lambda: PANEL.ca.fit("A", "B", weight="weight"), PANEL),
    "uncollected": (lambda: CELLS.ca.fit(*LONG, collect_rows=False), CELLS),
    "wide": (lambda: WIDE.ca.fit_table(subset_cols=["c1", "c2", "c5"]), WIDE),
    "matrix": (lambda: polars_ca.fit_matrix(MATRIX), MATRIX),
    "incomplete": (
        lambda: CELLS.ca.fit(*LONG, ignore_cells=[("r01", "c1")], outliers="supplementary"),
        CELLS,
    ),
    "trimmed": (lambda: BROKEN_OFF.ca.mca(list("ABC"), outliers="supplementary"), BROKEN_OFF),
    "grid": (lambda: SURVEY.ca.fit_grid(pattern=PATTERN, weight="weight", wave="year"), SURVEY),
    "square": (lambda: MOVES.ca.fit_square("row", "col", weight="n").flip(1), None),
    "symmetric": (lambda: MOVES.ca.fit_square(*LONG, ignore_cells="diagonal").symmetric(), None),
    "flow": (lambda: MOVES.ca.fit_square(*LONG).flow(), None),
    "mca": (
        lambda: PANEL.ca.mca(
            list("ABC"), weight="weight", supplementary=["region", "age"], method="adjusted"
        ),
        PANEL,
    ),
    "imputed": (lambda: GAPPY.ca.mca(GAPPY.columns, nulls="impute"), GAPPY),
    "famd": (
        lambda: PANEL.ca.famd(
            ["A", "B", "age"],
            groups={"one": ["A", "B"], "other": "age"},
            weight="weight",
            supplementary="region",
        ).flip(2),
        PANEL,
    ),
    "discriminant": (lambda: PANEL.ca.discriminant(list("ABC"), "region"), PANEL),
    "cca": (_cca, SITES),
    "residual": (lambda: _cca().residual(), None),
    "dca": (lambda: CELLS.ca.dca(*LONG), CELLS),
}

if __name__ == "__main__":
    folder = HERE / f"v{VERSION}"
    folder.mkdir(exist_ok=True)
    for kind, (make, _) in KINDS.items():
        if not (folder / f"{kind}.ca").exists():
            with quietly():
                make().save(folder / f"{kind}.ca")
