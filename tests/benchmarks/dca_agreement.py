"""How closely `dca` follows `decorana` on the data sets of vegan and ade4, as Markdown tables.

Run `python -m tests.benchmarks.dca_agreement`. It needs R with vegan, ade4 and jsonlite, and stores
nothing. Each data set is fitted with and without down-weighting.
"""

import json
import subprocess

import numpy as np

import polars_ca
from tests.communities import KEYS, records
from tests.oracles import dims
from tests.tables import quietly

ORDERS = 40
R_PROGRAM = f"""
suppressMessages(library(vegan)); set.seed(1)
of <- function(name, package) get(data(list = name, package = package, envir = environment()))
tables <- sapply(c("dune", "varespec", "mite", "BCI", "sipoo", "pyrifos"), of, "vegan")
parts <- c(woangers = "flo", vegtf = "veg", doubs = "fish", aravo = "spe", avimedi = "fau",
  aviurba = "fau", mafragh = "flo", rpjdl = "fau", ichtyo = "tab", steppe = "tab", atlas = "birds",
  tarentaise = "ecol", oribatid = "fau", mollusc = "fau", trichometeo = "fau", piosphere = "veg",
  baran95 = "fau", westafrica = "tab")
for (name in names(parts)) tables[[name]] <- of(name, "ade4")[[parts[[name]]]]
spans <- function(fit) unname(apply(fit$rproj, 2, function(v) diff(range(v))))
runs <- list()
for (name in names(tables)) for (iweigh in 0:1) {{
  x <- unname(as.matrix(tables[[name]])); x <- x[rowSums(x) > 0, colSums(x) > 0]
  fit <- decorana(x, iweigh = iweigh)
  shuffled <- function() spans(decorana(x[sample(nrow(x)), sample(ncol(x))], iweigh = iweigh))
  runs[[length(runs) + 1]] <- list(name = name, counts = x, downweight = iweigh == 1,
    sites = unname(fit$rproj), lengths = rbind(spans(fit), t(replicate({ORDERS}, shuffled()))))
}}
cat(jsonlite::toJSON(runs, digits = NA, auto_unbox = TRUE))
"""


def compared(run):
    """For each axis: how far our length is from decorana's, from its nearest, and its own range."""
    with quietly():
        fit = polars_ca.dca(records(run["counts"]), *KEYS, downweight=run["downweight"])
    ours, theirs = np.ptp(dims(fit.rows()), axis=0), np.array(run["lengths"])
    apart = np.abs(ours / theirs - 1)
    return apart[0], apart.min(axis=0), np.ptp(theirs, axis=0) / theirs[0]


def main():
    runs = json.loads(subprocess.check_output(["Rscript", "-e", R_PROGRAM]))
    as_given, nearest, own_range = np.array([compared(run) for run in runs]).swapaxes(0, 1)
    lines = {
        "length within 1% of decorana's": as_given <= 0.01,
        f"within 1% of one of its results in {ORDERS} other orders": nearest <= 0.01,
        "decorana's own length varies by over 1% with the order": own_range > 0.01,
    }
    print(f"| of {len(runs)} fits | axis 1 | axis 2 | axis 3 | axis 4 |\n|{'---|' * 5}")
    for what, holds in lines.items():
        print(f"| {what} | {' | '.join(map(str, holds.sum(axis=0)))} |")
    print(f"\nThe largest difference on axis 1 is {as_given[:, 0].max():.3%}.")
    for fit, axis in np.argwhere(as_given[:, :2] > 0.01):
        run = runs[fit]
        print(
            f"{run['name']}{', down-weighted' * run['downweight']}, axis {axis + 1}: off by "
            f"{as_given[fit, axis]:.1%}, by {nearest[fit, axis]:.2%} from decorana's nearest; "
            f"its own range is {own_range[fit, axis]:.1%}."
        )


if __name__ == "__main__":
    main()
