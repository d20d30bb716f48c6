"""What `fit.plot` is, for every kind of fit."""

from typing import TYPE_CHECKING, Generic, NoReturn, TypeVar

Plotted = TypeVar("Plotted")


class Plots(Generic[Plotted]):
    """The charts of one fit. Kinds of fit differ in them, so a wrong guess is told the choice."""

    def __init__(self, fit: Plotted) -> None:
        self._fit = fit

    def __repr__(self) -> str:
        names = (f"{name}()" for name in dir(type(self)) if not name.startswith("_"))
        return f"Charts of this fit: {', '.join(names)}"

    # Hidden from type checkers, which would otherwise accept any name.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            raise AttributeError(f"There is no chart {name!r}. {self!r}.")
