"""Draw the pictures of docs/charts.md: `python examples/gallery.py [FOLDER]`.

The letters and the readership are published tables. The brands, the survey and the meadow are
generated here.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

import polars_ca

HERE = Path(__file__).parent


def generated_brands():
    """Four coffee shops rated on eight attributes, drifting over three years in two cities."""
    random = np.random.default_rng(4)
    shops = {"Alder": (-1, 0.4), "Birch": (0.9, 0.7), "Cedar": (0.6, -0.8), "Elm": (-0.5, -0.7)}
    words = ["cheap", "quick", "cosy", "stylish", "ethical", "friendly", "roomy", "everywhere"]
    turns = np.linspace(0, 2 * np.pi, len(words), endpoint=False) + 0.3
    meanings = np.column_stack([np.cos(turns), np.sin(turns)]) * random.uniform(0.4, 0.8, (8, 1))
    records = []
    for shop, image in shops.items():
        drift = random.normal(scale=0.25, size=2)
        for city in ("Leeds", "York"):
            local = image + random.normal(scale=0.2, size=2)
            for wave, year in enumerate((2023, 2024, 2025)):
                counts = random.poisson(300 * np.exp(meanings @ (local + wave * drift)))
                records += [(city, shop, year, *pair) for pair in zip(words, counts, strict=True)]
    return pl.DataFrame(records, ["city", "shop", "year", "attribute", "n"], orient="row")


def generated_survey(n=500):
    """Answers that follow two traits: how urban and how well off a respondent is."""
    random = np.random.default_rng(5)
    urban, wealth = random.normal(size=(2, n))

    def answers(trait, levels):
        noisy = trait + random.normal(scale=0.75, size=n)
        cuts = np.quantile(noisy, np.linspace(0, 1, len(levels) + 1)[1:-1])
        return pl.Series(np.array(levels)[np.digitize(noisy, cuts)]).cast(pl.Enum(levels))

    often = ["never", "monthly", "weekly", "daily"]
    return pl.DataFrame(
        {
            "cycles": answers(urban, often),
            "drives": answers(0.6 * wealth - 0.8 * urban, often),
            "income": answers(wealth, ["low", "middle", "high"]),
            "home": answers(0.7 * wealth - 0.5 * urban, ["rents", "owns"]),
            "holidays": answers(wealth + 0.3 * urban, ["at home", "abroad"]),
            "area": answers(2 * urban, ["village", "town", "city"]),
        }
    )


def generated_meadow(n_sites=18):
    """Plants with an optimum of moisture and of acidity, in mown and grazed plots."""
    random = np.random.default_rng(6)
    plants = ["thyme", "harebell", "fescue", "yarrow", "clover", "sorrel"]
    plants += ["buttercup", "bent", "meadowsweet", "sedge", "iris", "rush"]
    moisture, acidity = random.uniform(0, 5, n_sites), random.normal(size=n_sites)
    wet, sour = np.linspace(0, 5, len(plants)), random.normal(size=len(plants))
    misfit = (moisture[:, None] - wet) ** 2 + 0.8 * (acidity[:, None] - sour) ** 2
    counts = random.poisson(30 * np.exp(-misfit / 4))
    site, plant = np.nonzero(counts)
    grazed = moisture + acidity + random.normal(size=n_sites) < 2.5
    return pl.DataFrame(
        {
            "site": site + 1,
            "species": np.array(plants)[plant],
            "n": counts[site, plant],
            "moisture": moisture[site],
            "pH": 6 - acidity[site],
            "use": np.where(grazed, "grazed", "mown")[site],
        }
    )


def gallery():
    """Each picture's name, with its chart."""
    samples = pl.read_csv(HERE / "data" / "letters.csv")
    letters = polars_ca.fit(samples, "sample", "letter", "n")
    readers = pl.read_csv(HERE / "data" / "readership.csv")
    readership = polars_ca.fit(readers, "education", "readership", "n")
    authors = samples.select("sample", "author").unique()
    brands, answers, meadow = generated_brands(), generated_survey(), generated_meadow()
    waves = polars_ca.fit(brands, ["shop", "year"], "attribute", "n")
    cities = polars_ca.fit(brands, "shop", "attribute", "n", by="city")
    survey = polars_ca.mca(answers, ["cycles", "drives", "income", "home", "holidays"])
    areas = polars_ca.discriminant(answers, ["cycles", "drives", "income", "home"], "area")
    cca = polars_ca.cca(meadow, "site", "species", "n", constraints=["moisture", "pH", "use"])
    dca = polars_ca.dca(meadow, "site", "species", "n")
    sites = meadow.select("site", "moisture", "pH", "use").unique()
    shops = {"Alder": "#1b7f5c", "Birch": "#c8102e", "Cedar": "#e8a200", "Elm": "#5b3fa8"}
    return {
        "map": letters.plot.map(join=authors, color="author", title="Letters in five authors"),
        "biplot": readership.plot.biplot(),
        "waves": waves.plot.map(connect="shop", color="shop", colors=shops),
        "groups": cities.align(cities.group("Leeds"), n_dims=2).plot.map(),
        "strip": letters.plot.map(dims=1),
        "ellipses": readership.plot.map(ellipses=True, side="row"),
        "angle": readership.plot.angle("Some primary", "Glance", width=480),
        "projection": letters.plot.projection("MT2"),
        "moon": polars_ca.fit(brands, "shop", "attribute", "n").plot.moon(width=520),
        "scree": letters.plot.scree(),
        "contributions": letters.plot.contributions(top=8),
        "cos2": readership.plot.cos2(),
        "residuals": letters.plot.residuals(),
        "profiles": readership.plot.profiles(),
        "clusters": letters.plot.dendrogram(k=4, width=240)
        | letters.plot.map(clusters=4, width=420),
        "mca": survey.plot.map(ordered=["cycles", "drives", "income"], respondents=True),
        "variables": survey.plot.variables(),
        "discriminant": areas.plot.map(),
        "triplot": cca.plot.triplot(),
        "dca": dca.plot.map(),
        "spread": survey.plot.map(join=answers, color="area", spread=True),
        "passive": dca.plot.map(
            join=sites, color="use", shape="use", passive=dca.relate(sites, ["moisture", "pH"])
        ),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parent / "docs" / "images"
    folder.mkdir(parents=True, exist_ok=True)
    for name, chart in gallery().items():
        chart.save(folder / f"{name}.svg")
