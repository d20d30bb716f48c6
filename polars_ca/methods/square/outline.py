"""What the reports of a square table and of its parts hold, and in which order."""

from dataclasses import replace

import polars as pl

from polars_ca.fits.outline import sections, tables
from polars_ca.fits.outline.heading import inertia, titled, total_inertia
from polars_ca.methods.square import frames
from polars_ca.methods.square.fit import FlowCA, SquareCA, SymmetricCA
from polars_ca.methods.square.moves import Moves
from polars_ca.report import numerals
from polars_ca.report.blocks import Block, Figure, Note, Outline, Section, TextTable

_METHOD = "Correspondence analysis of a square table"


def of_whole(fit: SquareCA) -> Outline:
    symmetric, flow, moves = fit.symmetric(), fit.flow(), fit._moves
    whole, of_flow = fit.summary().select("total_inertia", "flow_inertia").row(0)
    facts = [*_sizes(moves), ("Inertia", total_inertia(fit))]
    facts += [("Net flow’s part", numerals.percent(of_flow / whole))] if whole else []
    listed: list[Block] = [_balances(moves)]
    if len(moves.table.rows) ** 2 <= sections.MOST_CELLS:
        listed.append(tables.counts(fit, fit.table()))
    parts = [
        sections.sentences(fit.describe()),
        sections.maps(fit, _map(symmetric), _map(flow)),
        _dimensions(fit, "These are of both parts together; each map numbers those of its own."),
        Section("Tables", listed),
    ]
    return titled(fit, _METHOD, _title("Moves", moves), facts, parts)


def of_symmetric(fit: SymmetricCA) -> Outline:
    return _of_part(fit, "Trade", fit.describe(), sections.contributions(fit))


def of_flow(fit: FlowCA) -> Outline:
    balances = Section("Gains and losses", [_balances(fit._moves)])
    return _of_part(fit, "Net flow", fit.describe(), balances)


def _of_part(fit: SymmetricCA | FlowCA, what: str, said: pl.DataFrame, own: Section) -> Outline:
    parts = [
        sections.sentences(said),
        sections.maps(fit, _map(fit)),
        _dimensions(fit),
        own,
        Section("Tables", [tables.points(fit, "row", "Labels")]),
    ]
    facts = [*_sizes(fit._moves), *inertia(fit)]
    return titled(fit, _METHOD, _title(what, fit._moves), facts, parts)


def _dimensions(fit: SquareCA | SymmetricCA | FlowCA, caption: str = "") -> Section:
    section, listed = sections.dimensions(fit, caption), fit.eigenvalues()

    def with_parts(block: Block) -> Block:
        if not (isinstance(block, TextTable) and "part" in listed):
            return block
        part = tables.text_column("Part", listed["part"].head(len(block.columns[0].cells)))
        return replace(block, columns=[block.columns[0], part, *block.columns[1:]])

    return replace(section, blocks=[with_parts(block) for block in section.blocks])


def _map(part: SymmetricCA | FlowCA) -> Block:
    if part.n_dims:
        return Figure(part.plot.map, layout="map")
    what = "net flow" if isinstance(part, FlowCA) else "symmetric part"
    return Note(f"The {what} has no dimensions, so it has no map.")


def _title(what: str, moves: Moves) -> str:
    return f"{what} from {moves.table.rows.variable} to {moves.table.columns.variable}"


def _sizes(moves: Moves) -> list[tuple[str, str]]:
    total, n_labels = float(moves.counts.sum()), len(moves.table.rows)
    return [("Total", numerals.amount(total)), ("Labels", f"{n_labels:,}")]


def _balances(moves: Moves) -> TextTable:
    every = frames.balances(moves)[:, -5:].with_columns(moves.table.rows.labels)
    shown = every[tables.largest(every["net"].abs(), tables.MOST_LINES)]
    shown = shown.sort("net", descending=True, maintain_order=True)
    caption = "Retention is the share of those who began with a label that stayed with it."
    caption += tables.shown_of("that gain or lose most", shown.height, every.height, "labels")
    headings = {"stayed": "Stayed", "inflow": "In", "outflow": "Out", "net": "Net"}
    columns = [
        tables.text_column("Label", shown["label"]),
        *(tables.number_column(h, shown[name], numerals.amount) for name, h in headings.items()),
        tables.number_column("Retention", shown["retention"], numerals.percent),
    ]
    return TextTable("Gains and losses", caption, columns)
