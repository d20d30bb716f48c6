"""A file for each subcommand, and the list of them."""

from polars_ca.cli.commands import cca, dca, discriminant, famd, fit, mca

COMMANDS = {
    module.COMMAND.name: module.COMMAND for module in (fit, mca, famd, discriminant, cca, dca)
}
