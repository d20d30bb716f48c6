"""How do voters' views hang together, and do they give away the vote? MCA and discriminant CA.

The 944 answers are a public-domain subset of the 1996 American National Election Studies, as
statsmodels ships it: `pip install statsmodels`.
Run `python examples/survey.py [FOLDER]`. The charts and the report go to `build/` by default.
"""

import sys
from importlib.metadata import distribution
from pathlib import Path

import polars as pl

import polars_ca  # noqa: F401  (registers .ca)

LEANING = (
    ["liberal"] * 2
    + ["slightly liberal", "moderate", "slightly conservative"]
    + ["conservative"] * 2
)
PARTY = (
    ["strong Democrat"]
    + ["Democrat"] * 2
    + ["independent"]
    + ["Republican"] * 2
    + ["strong Republican"]
)
SCHOOLING = ["school"] * 3 + ["some college"] + ["degree"] * 3
VIEWS = ["voter", "Clinton", "Dole", "party"]


def labelled(column: str, first_code: int, labels: list[str]) -> pl.Expr:
    """Codes as an Enum, whose order the frames and the map keep."""
    levels = pl.Enum(list(dict.fromkeys(labels)))
    return pl.col(column).replace_strict(dict(enumerate(labels, first_code)), return_dtype=levels)


def voters() -> pl.DataFrame:
    file = distribution("statsmodels").locate_file("statsmodels/datasets/anes96/anes96.csv")
    return pl.read_csv(str(file), separator="\t", quote_char="'").select(
        "age",
        voter=labelled("selfLR", 1, LEANING),
        Clinton=labelled("ClinLR", 1, LEANING),
        Dole=labelled("DoleLR", 1, LEANING),
        party=labelled("PID", 0, PARTY),
        schooling=labelled("educ", 1, SCHOOLING),
        vote=labelled("vote", 0, ["Clinton", "Dole"]),
    )


def main(out: Path = Path("build")) -> None:
    out.mkdir(parents=True, exist_ok=True)
    data = voters()
    fit = data.ca.mca(VIEWS, method="adjusted", supplementary=["vote", "schooling", "age"])
    print(fit, fit.variables(), *fit.describe()["text"], sep="\n")
    title = "Where voters place themselves and the candidates, 1996"
    fit.plot.map(ordered=["voter", "party"], title=title).save(out / "survey_map.svg")
    fit.report(out / "survey_report.html", title=title)

    confusion = data.ca.discriminant(VIEWS, "vote").confusion(folds=10)
    right = confusion.filter(pl.col("actual") == pl.col("predicted"))["n"].sum()
    print(f"In cross-validation the four answers give away {right / data.height:.0%} of the votes.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
