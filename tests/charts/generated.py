"""Generated frames, in the shapes that charts take."""

import numpy as np
import polars as pl


def scattered(labels, seed=0):
    """Rows at random places, as `coordinates()` lists them."""
    labels = [f"item {i}" for i in range(labels)] if isinstance(labels, int) else labels
    x, y = np.random.default_rng(seed).normal(size=(2, len(labels)))
    return pl.DataFrame({"side": "row", "label": labels, "dim_1": x, "dim_2": 0.7 * y})


def tracker(markets=2, years=(2023, 2024, 2025)):
    """Brands by attributes, in several markets and years."""
    keys = {
        "market": [f"M{i:02}" for i in range(markets)],
        "brand": ["Alder", "Birch", "Cedar"],
        "year": years,
        "attribute": ["cheap", "fast", "green", "safe"],
    }
    frame = pl.DataFrame({"one": [1]})
    for name, values in keys.items():
        frame = frame.join(pl.DataFrame({name: values}), how="cross", maintain_order="left")
    return frame.drop("one").with_columns(n=np.random.default_rng(1).integers(20, 90, len(frame)))


def survey(n=300):
    """Answers that follow one opinion. `q1` and `q2` have the same levels."""
    random = np.random.default_rng(2)
    opinion = random.normal(size=n)

    def answers(levels):
        noisy = opinion + random.normal(scale=0.7, size=n)
        cuts = np.linspace(-1.5, 1.5, len(levels) + 1)[1:-1]
        return pl.Series(np.array(levels)[np.digitize(noisy, cuts)]).cast(pl.Enum(levels))

    return pl.DataFrame(
        {
            "q1": answers(["short", "long"]),
            "q2": answers(["short", "long"]),
            "often": answers(["never", "sometimes", "daily"]),
            "region": answers(["north", "middle", "south"]).cast(pl.String),
            "age": 40 + 10 * opinion,
        }
    )


def community(sites=16, species=12):
    """Species along a gradient of moisture, with the sites' conditions."""
    random = np.random.default_rng(3)
    moisture, optimum = np.linspace(0, 6, sites), np.linspace(0, 6, species)
    counts = random.poisson(30 * np.exp(-((moisture[:, None] - optimum) ** 2) / 3))
    site, kind = np.nonzero(counts)
    return pl.DataFrame(
        {
            "site": [f"s{i}" for i in site],
            "species": [f"sp{j}" for j in kind],
            "n": counts[site, kind],
            "moisture": moisture[site],
            "pH": random.normal(6, 1, sites)[site],
            "use": np.array(["hay", "pasture"])[site % 2],
        }
    )
