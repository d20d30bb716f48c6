"""How do voters' views hang together, and do they give away the vote? MCA and discriminant CA.

The 944 answers are a public-domain subset of the 1996 American National Election Studies, as
statsmodels ships it: `pip install statsmodels`.
Run `python examples/survey.py [FOLDER]`. The charts and the report go to `build/` by default.
"""

import sys
from importlib.metadata import distribution
from pathlib import Path

import polars as pl

import polars_ca
from polars_ca.charts import Map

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


def camps(data: pl.DataFrame) -> tuple[Map, list[str]]:
    """Three clusters of voters, told by their own leaning and by a vote that did not make them."""
    fit = polars_ca.mca(data, VIEWS, method="adjusted", supplementary="vote")
    found = fit.cluster(k=3, n_dims=2, consolidate=True)
    # Name the camps by how they voted, so that the legend means something.
    dole = (pl.col("vote") == "Dole").mean().over("cluster").rank("dense")
    names = ["left", "centre", "right"]
    camp = dole.replace_strict(dict(enumerate(names, 1)), return_dtype=pl.Enum(names))
    members = found.hstack(data).with_columns(camp=camp)
    marks = members.ca.characterize("camp", ["voter", "party", "vote"])

    sentences = []
    for name, size in members["camp"].value_counts().sort("camp").rows():
        own = marks.filter(camp=name)
        leaning = own.filter(variable="voter").row(0, named=True)
        vote = own.filter(variable="vote").sort("within").row(-1, named=True)
        sentences.append(
            f"The {name} camp is {size / data.height:.0%} of voters: {leaning['within']:.0%} of "
            f"them call themselves {leaning['label']}, against {leaning['overall']:.0%} of all, "
            f"and {vote['within']:.0%} chose {vote['label']}."
        )
    picture = fit.plot.map(
        "row_principal",
        join=members.select("index", "camp"),
        color="camp",
        spread=True,
        title="Three camps of voters, 1996",
    )
    return picture, sentences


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

    picture, sentences = camps(data)
    picture.save(out / "survey_camps.svg")
    print("", *sentences, sep="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
