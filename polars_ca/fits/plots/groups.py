"""Charts of one analysis, drawn once for each group of a fit with `by`."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import altair as alt

from polars_ca.charts import Map
from polars_ca.charts.facets import MAX_PANELS, faceted
from polars_ca.charts.points import group_names
from polars_ca.errors import CAError
from polars_ca.fits.plots.accessor import Plots
from polars_ca.options import check_whole

Arguments = ParamSpec("Arguments")
Accessor = TypeVar("Accessor", bound=Plots[Any])


def by_group(
    shared: str | None = None, width: int | None = 300
) -> Callable[
    [Callable[Concatenate[Accessor, Arguments], Map]],
    Callable[Concatenate[Accessor, Arguments], Map],
]:
    """Make a chart a panel of this `width` for each group, with one scale on the `shared` axis."""

    def decorate(draw: Any) -> Any:
        @wraps(draw)
        def chart(plots: Any, *arguments: Any, **options: Any) -> Any:
            fit = plots._fit
            if not fit.by:
                return draw(plots, *arguments, **options)
            check_whole("max_panels", most := options.get("max_panels", MAX_PANELS))
            groups, fitted = fit._ordination.groups, list(fit._ordination.fitted_groups)
            names = group_names(groups)
            own = ({"width": width} if width else {}) | options
            own.pop("title", None)
            panels: dict[str, alt.LayerChart] = {}
            refused: dict[str, CAError] = {}
            for index in fitted[:most]:
                name = f"{' · '.join(fit.by)}: {names[int(index)]}"
                try:
                    panels[name] = draw(type(plots)(fit._group_at(index)), *arguments, **own)
                except CAError as error:
                    refused[name] = error
            if not panels:
                raise next(iter(refused.values()))
            left_out = [
                f"No panel for {name}. {error}".split("\n")[0] for name, error in refused.items()
            ]
            heading: Any = {name: options[name] for name in options.keys() & {"title", "height"}}
            return faceted(panels, len(fitted) - len(refused), heading, shared, left_out)

        return chart

    return decorate
