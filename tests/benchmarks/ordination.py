"""CCA, its permutation test and DCA, side by side with R's vegan.

Run `python -m tests.benchmarks.ordination [SCALE]`. R's call is timed alone on its ready matrix;
ours starts from the long frame.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks import workloads
from tests.benchmarks.harness import Race, report, shortfalls, timed

REPEATS = 3

R_PROGRAM = """
suppressMessages(library(vegan))
read <- function(file, n) matrix(readBin(file, "double", file.size(file) / 8), n, byrow = TRUE)
counts <- read("counts", {n_sites}); env <- as.data.frame(read("env", {n_sites}))
{setup}
seconds <- system.time(result <- {call})[["elapsed"]]
cat(sprintf("%.15g", c(seconds, {figures})))
"""


def has_vegan():
    command = ["Rscript", "-e", "library(vegan)"]
    return shutil.which("Rscript") and subprocess.run(command, capture_output=True).returncode == 0


def with_env(data):
    """The records, and ten numeric constraints for their sites."""
    sites = data.select(pl.col("row").unique().sort())
    values = np.random.default_rng(6).normal(size=(sites.height, 10))
    return data, sites.hstack(pl.DataFrame(values))


def against_vegan(ours, data, env, call, figures, *, setup="", rtol=1e-8):
    """The best time of each side, in turns. `ours` returns what R's `figures` must equal."""
    counts = np.zeros((env.height, data["col"].n_unique()))
    row, col = (data[key].rank("dense").to_numpy() - 1 for key in ("row", "col"))
    counts[row, col] = data["n"].to_numpy()
    program = R_PROGRAM.format(n_sites=env.height, setup=setup, call=call, figures=figures)
    best = [np.inf, np.inf]
    with tempfile.TemporaryDirectory() as folder:
        counts.tofile(Path(folder, "counts"))
        env.drop("row").to_numpy().tofile(Path(folder, "env"))
        for _ in range(REPEATS):
            our_seconds, our_figures = timed(ours)
            printed = subprocess.check_output(["Rscript", "-e", program], cwd=folder, text=True)
            their_seconds, *their_figures = map(float, printed.split())
            np.testing.assert_allclose(our_figures, their_figures, rtol=rtol)
            best = np.minimum(best, [our_seconds, their_seconds])
    return Race(*best)


def canonical(data, env):
    return data.ca.cca("row", "col", "n", constraints=pl.all(), env=env)


def fits(scale):
    data, env = with_env(workloads.cells(scale))

    def cca():
        return canonical(data, env).eigenvalues()["eigenvalue"]

    def dca():
        return data.ca.dca("row", "col", "n").eigenvalues()["decorana_value"]

    race = against_vegan(cca, data, env, "cca(counts ~ ., env)", "result$CCA$eig")
    report("cells, CCA", "vegan::cca", race, must=3)
    # A site on the edge of a segment can move decorana's later values: see docs/ordination.md.
    race = against_vegan(dca, data, env, "decorana(counts)", "result$evals.decorana", rtol=5e-3)
    report("cells, DCA", "vegan::decorana", race, must=1)


def permutations():
    cells = workloads.cells(0.1)
    data, env = with_env(cells.filter(pl.col("col").rank("dense") <= 200))

    def anova():
        return canonical(data, env).anova(permutations=999)["pseudo_f"]

    call, setup = "anova(fit, permutations = 999)", "fit <- cca(counts ~ ., env)"
    race = against_vegan(anova, data, env, call, "result$F[1]", setup=setup)
    report("500 × 200, 999 permutations", "vegan::anova.cca", race, must=1)


def main(scale=1.0):
    if not has_vegan():
        print("skip  CCA and DCA: R with vegan is not installed")
        return
    fits(scale)
    permutations()


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
    sys.exit(bool(shortfalls))
