"""Fitting a long CSV file in the one pass that reads it, if it turns out to be clean."""

from collections.abc import Callable

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading.entry import scan
from polars_ca.files.reading.options import ReadOptions
from polars_ca.files.reading.trusting import NotCleanError, TrustedScan
from polars_ca.findings import heard_by, warn
from polars_ca.methods.ca.fit import CA

_DROP_LABELS = {"empty", "margin", "skipped_group"}


def fitted_in_one_pass(file: str, options: ReadOptions, fit: Callable[[pl.LazyFrame], CA]) -> CA:
    """What `fit(scan(file, options))` gives. Every column of labels must be a key of the fit."""
    held: list[str] = []
    try:
        with heard_by(held.append):
            trusted = TrustedScan(file, options)
            result = fit(trusted.frame)
            trusted.confirm(_labels_of(result))
    except (NotCleanError, CAError, pl.exceptions.PolarsError):
        # Even the fit's own error may be due to a cell that the reader would mend.
        pass
    else:
        for message in held:
            warn(message)
        return result
    return fit(scan(file, options))


def _labels_of(fit: CA) -> dict[str, pl.Series]:
    if any(finding.kind in _DROP_LABELS for finding in fit._findings):
        raise NotCleanError
    table = fit._collected_table()
    frames = (table.rows.keys, table.columns.keys, table.groups)
    return {key.name: key for keys in frames if keys is not None for key in keys}
