"""Plants along a moisture gradient, in generated data: the arch of CA, then DCA and CCA.

Run `python examples/gradient.py [FOLDER]`. The charts and scores go to `build/` by default.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

import polars_ca

N_SITES, N_SPECIES = 60, 36


def generated_survey() -> tuple[pl.DataFrame, pl.DataFrame]:
    """Long records, and a frame of sites. Moisture and grazing shape the species; pH does not."""
    rng = np.random.default_rng(1)
    moisture, grazed = rng.uniform(0, 7, N_SITES), rng.random(N_SITES) < 0.5
    optimum, liking = np.linspace(-0.5, 7.5, N_SPECIES), rng.normal(0, 0.8, N_SPECIES)
    response = -((moisture[:, None] - optimum) ** 2) / 2 + np.outer(grazed - 0.5, liking)
    counts = rng.poisson(12 * np.exp(response))
    env = pl.DataFrame(
        {
            "site": [f"S{i:02d}" for i in range(N_SITES)],
            "moisture": moisture.round(2),
            "use": np.where(grazed, "grazed", "mown"),
            "pH": rng.normal(6, 0.5, N_SITES).round(1),
        }
    )
    site, species = np.nonzero(counts)
    names = [f"sp{j:02d}" for j in species]
    return pl.DataFrame({"site": env["site"][site], "species": names, "n": counts[counts > 0]}), env


def main(out: Path = Path("build")) -> None:
    out.mkdir(parents=True, exist_ok=True)
    records, env = generated_survey()

    plain = polars_ca.fit(records, "site", "species", "n")
    plain.plot.map(title="Generated data: CA bends a gradient into an arch").save(
        out / "gradient_ca.svg"
    )

    detrended = polars_ca.dca(records, "site", "species", "n")
    print(detrended, *detrended.describe()["text"], sep="\n", end="\n\n")
    detrended.plot.map(title="Generated data: DCA lays it straight").save(out / "gradient_dca.svg")

    canonical = polars_ca.cca(
        records, "site", "species", "n", constraints=["moisture", "use", "pH"], env=env
    )
    print(canonical, *canonical.describe()["text"], canonical.anova("margin"), sep="\n")
    canonical.plot.triplot(title="Generated data: CCA names it").save(out / "gradient_cca.svg")
    env.join(canonical.rows(), on="site").write_csv(out / "gradient_sites.csv")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
