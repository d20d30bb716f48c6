"""Correspondence analysis for Polars."""

from polars_ca.errors import CAError, CAWarning

__all__ = ["CAError", "CAWarning"]
