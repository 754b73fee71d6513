"""An effort file: a survey log, or a table of effort by occasion."""

import re
from dataclasses import dataclass
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.catalogue.records.values import SurveyRecord
from whaledesk.exchange.sheets.cells.dates import Order
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words, read_amount
from whaledesk.exchange.sheets.columns.headings import is_known_name
from whaledesk.exchange.sheets.columns.misreading_checks import was_cancelled
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import read_sheet
from whaledesk.exchange.sheets.tables.table import Table, read_table

_OCCASION = ("occasion", "season", "year")
_EFFORT = ("standardised effort", "standardized effort", "effort", "effort days", "survey days", "days")


@dataclass(frozen=True)
class EffortFile:
    """Holds either `surveys` or `by_occasion`."""

    name: str
    surveys: list[SurveyRecord] | None
    by_occasion: dict[int, float] | None
    warnings: tuple[str, ...] = ()


def read_effort(path: Path, date_order: Order | None = None) -> EffortFile:
    table = read_table(path, lambda cell: is_known_name(cell) or plain_words(cell) in (*_OCCASION, *_EFFORT))
    names = [plain_words(name) for name in table.header]
    occasion, effort = (next((names.index(n) for n in wanted if n in names), None) for wanted in (_OCCASION, _EFFORT))
    if occasion is not None and effort is not None and ("occasion" in names or not {"date", "day"} & set(names)):
        return EffortFile(table.name, None, _by_occasion(table, occasion, effort))
    sheet = read_sheet(table, ImportOptions(kind="surveys", date_order=date_order))
    if not sheet.columns.keys() & {"date", "day"}:
        raise WhaledeskError(
            f"{table.name} is neither a survey log nor an effort table. Give it a header row with a column "
            '"date", or with the columns "occasion" and "effort".'
        )
    sheet.require_answers()
    # A dropped row would change the covariate, and here no list of rows set aside would show it.
    if faults := [row for row in sheet.set_aside if not was_cancelled(list(row.cells), list(row.cells.values()))]:
        raise WhaledeskError(f"{table.name}, row {faults[0].row}: {faults[0].reason}")
    if sheet.set_aside:
        sheet.warnings.append(
            f"{table.name} has {counted(len(sheet.set_aside), 'cancelled survey')}, not counted as effort."
        )
    return EffortFile(table.name, sheet.surveys, None, tuple(sheet.warnings))


def _by_occasion(table: Table, occasion: int, effort: int) -> dict[int, float]:
    found: dict[int, float] = {}
    for number, row in zip(table.numbers, table.rows, strict=True):
        try:
            if len(row) > len(table.header):
                raise Unreadable("The row has more cells than the header. Write decimals with a point, like 6.5.")
            if not (whole := re.fullmatch(r"([0-9]{1,6})(?:[.,]0*)?", row[occasion])):
                raise Unreadable(
                    f"{quoted(row[occasion])} is not an occasion. Name a season by the year in which it ends."
                )
            if int(whole[1]) in found:
                raise Unreadable(f"Occasion {whole[1]} is listed twice. Keep one row for it.")
            if (amount := read_amount(row[effort])) is None:
                raise Unreadable("The effort is blank. Enter it, or 0 for an occasion with no survey.")
        except Unreadable as error:
            raise WhaledeskError(f"{table.name}, row {number}: {error}") from None
        found[int(whole[1])] = amount
    return found
