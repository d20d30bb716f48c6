"""Did the relaunch work? A brand map over three yearly waves of generated pick-any answers.

Run `python examples/brand_waves.py [FOLDER]`. The charts go to `build/` by default.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

import polars_ca  # noqa: F401  (registers .ca)

ATTRIBUTES = ["cheap", "everyday", "traditional", "premium", "natural", "modern"]
IMAGES = {
    "Brand A": [0.6, 0.5, 0.2, 0.1, 0.1, 0.2],
    "Brand B": [0.1, 0.2, 0.6, 0.5, 0.2, 0.1],
    "Brand C": [0.1, 0.1, 0.1, 0.4, 0.5, 0.5],
    "Brand D": [0.4, 0.5, 0.5, 0.1, 0.1, 0.1],
}
RELAUNCH_EFFECT = np.array([-0.08, -0.08, -0.15, 0.03, 0.17, 0.2])


def generated_answers(n_respondents: int = 600) -> pl.DataFrame:
    """One line for each respondent and brand, with a list of the attributes that they ticked."""
    rng = np.random.default_rng(0)
    lines = [
        (brand, 2024 + wave, [name for name, tick in zip(ATTRIBUTES, ticks, strict=True) if tick])
        for wave in range(3)
        for brand, image in IMAGES.items()
        for ticks in rng.random((n_respondents, 6))
        < image + wave * RELAUNCH_EFFECT * (brand == "Brand D")
    ]
    schema = {"brand": pl.String, "year": pl.Int64, "ticked": pl.List(pl.String)}
    return pl.DataFrame(lines, schema, orient="row")


def main(out: Path = Path("build")) -> None:
    # Stacking the years puts every wave on one set of axes, so that movement can be read.
    fit = generated_answers().ca.fit(row=["brand", "year"], col="ticked")
    step = (pl.col("dim_1", "dim_2").last() - pl.col("dim_1", "dim_2").first()) ** 2
    moves = fit.rows().group_by("brand").agg(step)
    moves = moves.select("brand", moved=(pl.col("dim_1") + pl.col("dim_2")).sqrt())
    brand, moved = moves.sort("moved").row(-1)
    latest = (
        fit.cells().filter(row_label=f"{brand} · 2026").sort("indexed_residual").row(-1, named=True)
    )
    print(
        f"{brand} moved most ({moved:.2f}); "
        f"no other moved more than {moves['moved'].sort()[-2]:.2f}."
    )
    print(f"It is now {latest['indexed_residual']:.0%} more {latest['col_label']} than average.")

    out.mkdir(parents=True, exist_ok=True)
    title = "Generated data: four brands over three years"
    fit.plot.biplot(connect="brand", color="brand", title=title).save(out / "brand_waves.svg")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
