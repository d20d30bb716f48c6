"""Whether a fit's pattern is more than chance: the one answer that every reading repeats."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isnan

import polars as pl

from polars_ca.errors import counted
from polars_ca.model.significance import SIGNIFICANT

NOTHING = "There is nothing to read: any pattern on the map could be noise."
_SCHEMA = {"test": pl.String, "statistic": pl.Float64, "p_value": pl.Float64, "assumes": pl.String}


@dataclass(frozen=True)
class Verdict:
    test: str | None
    statistic: float | None
    p_value: float | None
    """None where no valid test exists, or where two readings of the data disagree."""
    assumes: str
    """A clause: "taking 'n' as…". With no p-value, the reason, and after "; " what to pass."""
    figures: str = ""
    """The statistic in words."""

    @classmethod
    def none(cls, why: str) -> Verdict:
        return cls(None, None, None, why)

    @property
    def is_real(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANT

    @property
    def is_noise(self) -> bool:
        return self.p_value is not None and not self.is_real

    @property
    def evidence(self) -> str:
        assert self.p_value is not None
        return ", ".join(filter(None, (self.figures, p_phrase(self.p_value), self.assumes)))

    def opening(self, *, real: str, noise: str, untested: str = "") -> str:
        """A reading's first lines, from its own words for each outcome, given with no full stop."""
        if self.p_value is not None:
            said = f"{real if self.is_real else noise} ({self.evidence})."
            return said if self.is_real else f"{said} {NOTHING}"
        why = (
            f"It cannot be tested against chance, because {self.assumes}."
            if self.test is None
            else f"Whether it is more than chance is open: {self.assumes}."
        )
        return f"{untested}. {why}" if untested else why

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame({name: [getattr(self, name)] for name in _SCHEMA}, _SCHEMA)


def pearson(chi2: float, df: int, assumes: str) -> Verdict:
    from scipy.special import chdtrc

    figures = f"χ² = {chi2:,.1f} on {counted(df, 'degree')} of freedom"
    return Verdict("Pearson's χ²", chi2, float(chdtrc(df, chi2)), assumes, figures)


def as_worth(effective_n: float, what: str = "table") -> str:
    """What a test assumes when it is given `effective_n`."""
    return f"taking the {what} as worth {effective_n:,.10g} independent records"


def under_both(counts: Verdict, amounts: Verdict, numbers: str, total: float) -> Verdict:
    """Whole `numbers` on lines that repeat a cell may be counts or amounts. Both must agree."""
    assert counts.p_value is not None
    assert amounts.p_value is not None
    if counts.is_real == amounts.is_real:
        weaker = counts if counts.p_value > amounts.p_value else amounts
        return replace(
            weaker, assumes=f"taking {numbers} either as counts or as each line's amount"
        )
    both = (
        f"{p_phrase(counts.p_value)} {counts.assumes}, but {p_phrase(amounts.p_value)} "
        f"{amounts.assumes}; {settled_by(numbers, f'{total:.0f}')}"
    )
    return Verdict(f"{counts.test}, and {amounts.test}", None, None, both)


def settled_by(numbers: str, total: str) -> str:
    is_column = numbers.startswith(("'", '"'))
    amounts = f"`weight={numbers}` in place of `count`" if is_column else "a line number as `id`"
    return f"pass {total} as `effective_n` for counts, or {amounts} for amounts"


def p_phrase(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def noise_note(p_value: float | None) -> str:
    """What to add to the sentence that reads an axis, given that axis's own test."""
    if p_value is None or isnan(p_value):
        return " This axis has no test of its own, so it could be noise."
    return "" if p_value < SIGNIFICANT else f" But it could be noise ({p_phrase(p_value)})."
