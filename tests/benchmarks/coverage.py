"""Where 95% ellipses hold, and where they stop: 400 samples of each generated population."""

import polars_ca
from tests.populations import coverage, population
from tests.tables import quietly

CLEAR, CLOSE, FAINT = (0.5, 0.3, 0.08), (0.5, 0.2, 0.2), (0.3, 0.03, 0.02)
CASES = [
    ((6, 5), CLEAR, 2_000),
    ((12, 8), CLEAR, 5_000),
    ((30, 20), CLEAR, 20_000),
    ((12, 8), CLEAR, 1_000),
    ((12, 8), CLEAR, 300),
    ((12, 8), CLEAR, 100),
    ((12, 8), CLOSE, 2_000),
    ((12, 8), FAINT, 2_000),
]


def main():
    for shape, strengths, n in CASES:
        p = population(*shape, strengths)
        with quietly():
            values = polars_ca.fit_matrix(p).eigenvalues()["eigenvalue"][:3].round(4).to_list()
        points, intervals = coverage(p, n, 400, 499)
        print(
            f"      {shape}, n={n}, eigenvalues {values}: "
            f"ellipses {points:.1%}, intervals {intervals:.1%}"
        )
