"""CCA, its permutation test and DCA, side by side with R's vegan.

R's call is timed alone, on its ready matrix; ours starts from the long frame.
"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks import workloads
from tests.benchmarks.harness import OwnClock, Peer, compare, require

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


def against_vegan(work, ours, data, env, call, figures, *, floor=1, setup="", rtol=1e-8):
    """`ours` returns what R's `figures` must equal."""
    counts = np.zeros((env.height, data["col"].n_unique()))
    row, col = (data[key].rank("dense").to_numpy() - 1 for key in ("row", "col"))
    counts[row, col] = data["n"].to_numpy()
    program = R_PROGRAM.format(n_sites=env.height, setup=setup, call=call, figures=figures)
    with tempfile.TemporaryDirectory() as folder:
        counts.tofile(Path(folder, "counts"))
        env.drop("row").to_numpy().tofile(Path(folder, "env"))

        def in_r():
            printed = subprocess.check_output(["Rscript", "-e", program], cwd=folder, text=True)
            seconds, *results = map(float, printed.split())
            return OwnClock(seconds, results)

        compare(work, ours, Peer(f"vegan's `{call.partition('(')[0]}`", {"": in_r}, floor, rtol))


def canonical(data, env):
    return data.ca.cca("row", "col", "n", constraints=pl.all(), env=env)


def fits(scale):
    data, env = with_env(workloads.cells(scale))

    def cca():
        return canonical(data, env).eigenvalues()["eigenvalue"]

    def dca():
        return data.ca.dca("row", "col", "n").eigenvalues()["decorana_value"]

    work, call = "`cells`, CCA on ten constraints", "cca(counts ~ ., env)"
    against_vegan(work, cca, data, env, call, "result$CCA$eig", floor=3)
    # A site on the edge of a segment can move decorana's later values: see docs/accuracy.md.
    figures = "result$evals.decorana"
    against_vegan("`cells`, DCA", dca, data, env, "decorana(counts)", figures, rtol=5e-3)


def permutations():
    cells = workloads.cells(0.1)
    data, env = with_env(cells.filter(pl.col("col").rank("dense") <= 200))

    def anova():
        return canonical(data, env).anova(permutations=999)["pseudo_f"]

    call, setup = "anova(fit, permutations = 999)", "fit <- cca(counts ~ ., env)"
    work = "999 permutations of 500 × 200"
    against_vegan(work, anova, data, env, call, "result$F[1]", setup=setup)


def main(scale):
    if not has_vegan():
        print("skip  CCA and DCA: R with vegan is not installed")
        return
    blas = subprocess.check_output(["Rscript", "-e", 'cat(extSoftVersion()["BLAS"])'], text=True)
    is_tuned = re.search("(?i)openblas|mkl|blis|veclib|accelerate", blas)
    require(is_tuned, f"R's BLAS is not a tuned one, which is unfair to vegan: {blas}")
    fits(scale)
    permutations()
