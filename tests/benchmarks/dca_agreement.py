"""How closely `dca` follows `decorana` on vegan's own data sets, as a Markdown table.

Run `python -m tests.benchmarks.dca_agreement`. It needs R with vegan and jsonlite, and stores
nothing. Each figure is the worst over the data sets, with and without down-weighting.
"""

import json
import subprocess
import warnings

import numpy as np

import polars_ca
from tests.communities import KEYS, records
from tests.oracles import dims

R_PROGRAM = """
suppressMessages(library(vegan))
runs <- list()
for (name in c("dune", "varespec", "mite", "BCI", "sipoo", "pyrifos")) for (iweigh in 0:1) {
  data(list = name); x <- unname(as.matrix(get(name))); x <- x[, colSums(x) > 0]
  fit <- decorana(x, iweigh = iweigh)
  runs[[length(runs) + 1]] <- list(counts = x, downweight = iweigh == 1,
    values = unname(fit$evals.decorana), sites = unname(fit$rproj), species = unname(fit$cproj))
}
cat(jsonlite::toJSON(runs, digits = NA, auto_unbox = TRUE))
"""
MEASURES = [
    "decorana value, absolute difference",
    "axis length, relative difference",
    "site scores, 1 − correlation",
    "species scores, 1 − correlation",
]


def disagreement(run):
    """(measures, axes)"""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polars_ca.CAWarning)
        fit = polars_ca.dca(records(run["counts"]), *KEYS, downweight=run["downweight"])
    axes = fit.eigenvalues()
    apart = [
        1 - np.abs(np.corrcoef(dims(ours), theirs, rowvar=False).diagonal(4))
        for ours, theirs in ((fit.rows(), run["sites"]), (fit.columns(), run["species"]))
    ]
    values = axes["decorana_value"].to_numpy() - run["values"]
    lengths = axes["axis_length"].to_numpy() / np.ptp(run["sites"], axis=0) - 1
    return np.abs([values, lengths, *apart])


def main():
    runs = json.loads(subprocess.check_output(["Rscript", "-e", R_PROGRAM]))
    worst = np.max([disagreement(run) for run in runs], axis=0)
    print(f"| worst of {len(runs)} fits | axis 1 | axis 2 | axis 3 | axis 4 |\n|{'---|' * 5}")
    for measure, figures in zip(MEASURES, worst, strict=True):
        print(f"| {measure} | {' | '.join(f'{figure:.1e}' for figure in figures)} |")


if __name__ == "__main__":
    main()
