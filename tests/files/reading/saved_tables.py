"""One small table, and ways to write it to a file."""

import csv
import io
import zipfile

import polars as pl
import pytest
import xlsxwriter

whole_and_scanned = pytest.mark.parametrize("load", ["whole", "scanned"], indirect=True)

WIDE = [
    ["brand", "Tasty", "Aesthetic", "Économique"],
    ["Café Noir", 500, 700, 200],
    ["Müller", 1800, 4600, 2000],
    ["NA", 1900, 2900, 3900],
    ["007", 1200, 4000, 4900],
    ["Brawndo", 300, 700, 0],
]
LONG = [["brand", "attribute", "n"]] + [
    [brand, attribute, n]
    for brand, *counts in WIDE[1:]
    for attribute, n in zip(WIDE[0][1:], counts, strict=True)
]


def as_text(rows, separator=",", newline="\n", number=str, **dialect):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=newline, **dialect)
    writer.writerows([number(c) if isinstance(c, int) else c for c in row] for row in rows)
    return out.getvalue()


def as_frame(rows):
    return pl.DataFrame(rows[1:], schema=rows[0], orient="row")


def as_rows(frame):
    return [frame.columns, *map(list, frame.rows())]


def as_workbook(sheets, hidden=(), corner=(0, 0)):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for offset, row in enumerate(rows):
                for position, cell in enumerate(row):
                    place = corner[0] + offset, corner[1] + position
                    if isinstance(cell, str) and cell.startswith("#"):
                        sheet.write_formula(*place, "=1/0", None, cell)
                    else:
                        sheet.write(*place, cell)
            if name in hidden:
                sheet.hide()
            else:
                sheet.activate()
    return out.getvalue()


def as_open_document(rows, stray=""):
    def cell(value):
        if isinstance(value, str):
            kind = 'office:value-type="string"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}{stray}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
