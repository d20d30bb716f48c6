"""A file for each subcommand, and the list of them."""

from polars_ca.cli.commands import (
    cca,
    characterize,
    dca,
    discriminant,
    famd,
    fit,
    grid,
    mca,
    relate,
    score,
    square,
)

COMMANDS = {
    module.COMMAND.name: module.COMMAND
    for module in (fit, grid, square, mca, famd, discriminant, cca, dca)
}
FRAME_COMMANDS = {module.COMMAND.name: module.COMMAND for module in (score, characterize, relate)}
