"""Opening a file as a table, and recognising the layouts whose columns a standard fixes."""

from pathlib import Path

from whaledesk.exchange.headers import Recogniser
from whaledesk.exchange.table import Table, read_table


def read_any_table(path: Path, recognises: Recogniser, sheet: str | None, encoding: str | None) -> Table:
    from whaledesk.exchange.darwin_core_reading import as_darwin_core, read_archive
    from whaledesk.exchange.history_table import as_history_table
    from whaledesk.exchange.own_sheet import as_own_sheet
    from whaledesk.exchange.wildbook import as_wildbook

    table = read_archive(path) if path.suffix.lower() == ".zip" else read_table(path, recognises, sheet, encoding)
    return as_own_sheet(table) or as_wildbook(table) or as_darwin_core(table) or as_history_table(table) or table
