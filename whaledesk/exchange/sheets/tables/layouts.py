"""Opening a file as a table, and recognising the layouts whose columns a standard fixes."""

from pathlib import Path

from whaledesk.exchange.sheets.tables.headers import Recogniser
from whaledesk.exchange.sheets.tables.table import Table, read_table


def read_any_table(path: Path, recognises: Recogniser, sheet: str | None, encoding: str | None) -> Table:
    from whaledesk.exchange.formats.darwin_core_reading import as_darwin_core, read_archive
    from whaledesk.exchange.formats.own_sheet import as_own_sheet
    from whaledesk.exchange.formats.portals import as_portal_export
    from whaledesk.exchange.formats.wildbook import as_wildbook
    from whaledesk.exchange.sheets.tables.history_table import as_history_table

    table = read_archive(path) if path.suffix.lower() == ".zip" else read_table(path, recognises, sheet, encoding)
    layouts = (as_own_sheet, as_wildbook, as_darwin_core, as_portal_export, as_history_table)
    return next(filter(None, (layout(table) for layout in layouts)), table)
