"""A map that answers clicks from the table, as one Altair chart that needs no server."""

from polars_ca.charts.explorer.assembly import ExplorerOptions, dims_offered, explorer
from polars_ca.charts.explorer.contents import LINES, View, Wording

__all__ = ["LINES", "ExplorerOptions", "View", "Wording", "dims_offered", "explorer"]
