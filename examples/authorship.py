"""Who wrote two unsigned texts? Counts of 16 letters in samples by five authors (Yelland 2010).

Run `python examples/authorship.py [FOLDER]`. The map and the report go to `build/` by default.
"""

import sys
from pathlib import Path

import polars as pl

import polars_ca  # noqa: F401  (registers .ca)

DATA = Path(__file__).parent / "data"


def main(out: Path = Path("build")) -> None:
    known, unknown = (pl.read_csv(DATA / f"{name}.csv") for name in ("letters", "letters_unknown"))
    authors = known.select("sample", "author").unique()

    # The unsigned texts are placed on the map, but do not shape it.
    texts = pl.concat([known, unknown], how="diagonal")
    fit = texts.ca.fit(
        row="sample", col="letter", count="n", n_dims=2, supplementary_rows=unknown["sample"]
    )
    with pl.Config(tbl_rows=40, float_precision=4, tbl_hide_column_data_types=True):
        print("Eigenvalues", fit.eigenvalues(), "Coordinates", fit.coordinates(), sep="\n")
        print("Contributions", fit.contributions(), "Squared cosines", fit.cos2(), sep="\n")

    nearest = fit.neighbors(k=1).join(unknown, left_on="label", right_on="sample", how="semi")
    attributed = nearest.join(authors, left_on="neighbor", right_on="sample").sort("label")
    for text, sample, author in attributed.select("label", "neighbor", "author").rows():
        print(f"{text} lies nearest to {sample}, by {author}.")

    out.mkdir(parents=True, exist_ok=True)
    title = "Letters in five authors, and two unsigned texts"
    signed = texts.select("sample", pl.col("author").fill_null("(unsigned)")).unique()
    chart = fit.plot.map(join=signed, color="author", title=title)
    chart.save(out / "letters_map.html", inline=True)
    fit.report(out / "letters_report.html", title=title)
    print(f"Map: {(out / 'letters_map.html').resolve().as_uri()}")
    print(f"Report: {(out / 'letters_report.html').resolve().as_uri()}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
