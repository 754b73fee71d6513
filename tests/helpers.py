"""Ways of looking at results that do not go through the code under test."""

import sqlite3
from contextlib import closing

from pypdf import PdfReader

from whaledesk.exchange.sheets.importing.plan import import_files
from whaledesk.exchange.sheets.options import ImportOptions


def query(catalogue, sql, *values):
    with closing(sqlite3.connect(catalogue.folder / "catalogue.sqlite")) as database, database:
        return database.execute(sql, values).fetchall()


def contents(catalogue):
    """Every row of every table, apart from the log."""
    names = query(catalogue, "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    tables = sorted({name for (name,) in names} - {"operation", "change"})
    return {name: query(catalogue, f'SELECT * FROM "{name}" ORDER BY 1') for name in tables}


def import_file(catalogue, path, **options):
    return import_files(catalogue.folder, [path], ImportOptions(**options))[0]


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
