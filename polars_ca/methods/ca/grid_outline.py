"""The maps in a grid's report."""

from functools import partial

from polars_ca.errors import CAError
from polars_ca.methods.ca.fit import CA
from polars_ca.model.recipe import name_of
from polars_ca.report.blocks import Block, Figure, Note


def brand_maps(fit: CA) -> list[Block]:
    """The biplot with ellipses, and each row's path through the waves if there are any."""
    if not fit.n_dims:
        return []
    row, *waves = map(name_of, fit._recipe.row)
    biplot = partial(fit.plot.biplot, connect=row, color=row) if waves else fit.plot.biplot
    try:
        resampled = fit.bootstrap()
    except CAError as error:
        why = Note(f"The map has no ellipses. {str(error).splitlines()[0]}")
        return [Figure(biplot, "Biplot", "map"), why]
    return [
        Figure(partial(biplot, ellipses=resampled), "Biplot, with 95% confidence ellipses", "map")
    ]
