"""A track to place photos by, from GPX or from a table."""

from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.exchange.formats.gpx import read_gpx
from whaledesk.exchange.sheets.options import ImportOptions, Question
from whaledesk.exchange.sheets.records.reading import open_table, read_sheet
from whaledesk.exchange.sheets.tables.table import Table
from whaledesk.geography.tracks import Track, split_into_trips


class OpenQuestion(WhaledeskError):
    def __init__(self, name: str, question: Question) -> None:
        self.question = question
        zone = question.option == "utc_offset"
        text = "Its times do not say their zone. Add --track-utc-offset=+2:00 or the like."
        super().__init__(f"{name}: {text if zone else question.for_command_line()}")


def is_track(table: Table, options: ImportOptions) -> bool:
    return (options.kind or read_sheet(table, options).kind) == "track"


def read_tracks(path: Path, options: ImportOptions) -> tuple[list[Track], list[str]]:
    """The outings, and warnings. `options` answer what a table leaves open."""
    if path.suffix.lower() == ".gpx":
        warnings: list[str] = []
        return read_gpx(path, warnings), warnings
    sheet = read_sheet(open_table(path, options), options)
    if sheet.kind != "track" or any(not question.answers for question in sheet.questions):
        raise WhaledeskError(
            f"{path.name} is not a photo, a folder or a track. A track has the columns date, time, latitude and "
            "longitude. Import other sheets by themselves, or with their photos."
        )
    if sheet.questions:
        raise OpenQuestion(path.name, sheet.questions[0])
    if not sheet.fixes:
        first = f" Row {sheet.set_aside[0].row}: {sheet.set_aside[0].reason}" if sheet.set_aside else ""
        raise WhaledeskError(f"{path.name} has no track points.{first}")
    if sheet.set_aside:
        lost, row = counted(len(sheet.set_aside), "row"), sheet.set_aside[0]
        sheet.warnings.append(f"{lost} of {path.name} could not be used. Row {row.row}: {row.reason}")
    return split_into_trips(path.name, [fix.point for fix in sheet.fixes]), sheet.warnings
