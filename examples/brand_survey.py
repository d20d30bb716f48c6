"""From a survey's export to a tested brand map. The export is generated, in Qualtrics' layout.

Run `python examples/brand_survey.py [FOLDER]`. The export and the report go to `build/` by default.
"""

import csv
import sys
from pathlib import Path

import numpy as np

import polars_ca

ATTRIBUTES = ["Cheap", "Everyday", "Traditional", "Premium", "Natural", "Modern"]
IMAGES = {
    "Alpha": [0.6, 0.5, 0.2, 0.1, 0.1, 0.2],
    "Bravo": [0.1, 0.2, 0.6, 0.5, 0.2, 0.1],
    "Citrus": [0.1, 0.1, 0.1, 0.4, 0.5, 0.5],
    "Delta": [0.4, 0.5, 0.5, 0.1, 0.1, 0.1],
    "Ideal": [0.4, 0.3, 0.2, 0.3, 0.6, 0.4],
}
RELAUNCH_OF_DELTA = np.array([-0.1, -0.1, -0.25, 0.05, 0.2, 0.3])
PATTERN = r"Q5_(?P<brand>[^_]+)_(?P<attribute>.+)"


def write_export(path: str | Path, n_respondents: int = 600) -> None:
    """Three lines of headings, then a line for each respondent, whose ticks go together."""
    rng = np.random.default_rng(0)
    pairs = [(brand, attribute) for brand in IMAGES for attribute in ATTRIBUTES]
    names = ["ResponseId", "year", "weight", *(f"Q5_{brand}_{word}" for brand, word in pairs)]
    questions = ["Response ID", "Year of the survey", "Sampling weight"]
    questions += [f"Which words fit each brand? - {brand} - {word}" for brand, word in pairs]
    with Path(path).open("w", newline="") as file:
        out = csv.writer(file)
        out.writerows([names, questions, [f'{{"ImportId":"{name}"}}' for name in names]])
        for respondent in range(n_respondents):
            later = respondent % 2
            chances = np.array(list(IMAGES.values()))
            chances[3] += later * RELAUNCH_OF_DELTA
            keenness = rng.uniform(0.5, 1.5, (len(IMAGES), 1))
            ticks = np.where(rng.random(chances.shape) < keenness * chances, "Checked", "Unchecked")
            weight = f"{rng.lognormal(0, 0.4):.4f}"
            out.writerow([f"R_{respondent}", 2025 + later, weight, *ticks.ravel()])


def main(out: Path = Path("build")) -> None:
    out.mkdir(parents=True, exist_ok=True)
    write_export(out / "survey.csv")
    survey = polars_ca.read(out / "survey.csv", header_lines=3)
    fit = survey.ca.fit_grid(pattern=PATTERN, weight="weight", supplementary_rows="Ideal")
    print(fit.explain())
    nearest = fit.neighbors(k=1).filter(label="Ideal")["neighbor"].item()
    print(f"The brand nearest to the ideal is {nearest}.")
    fit.report(out / "brand_survey.html", title="Generated data: four brands and an ideal")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
