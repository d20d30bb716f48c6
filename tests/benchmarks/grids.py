"""A large grid of ticks: seconds, in less than twice the frame's memory."""

import numpy as np
import polars as pl

from tests.benchmarks.harness import MEGABYTE, peak_growth, race, verdict

PATTERN = r"Q5_(?P<brand>[^_]+)_(?P<attribute>.+)"


def generated(n):
    """Weighted respondents by 15 brands × 20 attributes, a byte for each cell."""
    rng = np.random.default_rng(6)
    chances = 1 / (1 + np.exp(1 - rng.normal(0, 0.7, (15, 2)) @ rng.normal(0, 0.7, (2, 20))))
    keenness = rng.uniform(0.5, 1.5, n).astype(np.float32)
    ticks = {
        f"Q5_brand{i}_word{j}": (rng.random(n, np.float32) < chance * keenness).astype(np.int8)
        for (i, j), chance in np.ndenumerate(chances)
    }
    return pl.DataFrame({"weight": rng.lognormal(0, 0.6, n), "market": np.arange(n) % 5, **ticks})


def main(scale=1.0):
    n = int(1_000_000 * scale)
    data = generated(n)
    size = data.estimated_size() / MEGABYTE

    def fitted(frame=data, **options):
        return frame.ca.fit_grid(pattern=PATTERN, weight="weight", **options)

    fitted(data.head(1_000))  # Imports are not the grid's memory.
    for name, options in {"": {}, ", in five markets": {"by": "market"}}.items():
        seconds, growth = peak_growth(lambda options=options: fitted(**options))
        figures = f"{seconds:.3g} s, and {growth:.0f} MB beside the frame's {size:.0f} MB"
        verdict(f"grid of {n:,} × 300{name}", figures, seconds < 10 and growth < size)
    fit = fitted()
    seconds, growth = peak_growth(fit.test)
    verdict("its test", f"{seconds:.3g} s, and {growth:.0f} MB", seconds < 30 and growth < size)
    del fit

    tenth = data.head(n // 10)

    def unpivoted():
        long = tenth.unpivot(pl.selectors.starts_with("Q5_"), index="weight").filter(value=1)
        keys = long.select("weight", pl.col("variable").str.extract_groups(PATTERN).struct.unnest())
        return keys.ca.fit("brand", "attribute", "weight").eigenvalues()["eigenvalue"]

    result = race(lambda: fitted(tenth).eigenvalues()["eigenvalue"], unpivoted)
    figures = f"{result.ours:.3g} s against {result.theirs:.3g} s: {result.speedup:.3g}×"
    verdict("a tenth of it, against unpivoting", figures, result.speedup > 1)
