"""SOCPROG's primary data, with the ID last, and its supplemental data, with the ID first."""

import datetime
import re
from typing import BinaryIO

from whaledesk._words import counted
from whaledesk.exchange.formats.export_data import ExportData
from whaledesk.exchange.formats.spreadsheet import Cell, csv_bytes, xlsx_bytes

_MISSING = "NaN"


def write_socprog(export: ExportData, file: BinaryIO, suffix: str) -> None:
    export.keep([each for each in export.sightings if each.certain_whale], "no certain identity")
    export.keep([each for each in export.sightings if len(each.record.date or "") == 10], "no full date")
    whales = {each.certain_whale or "": each.whale_sex for each in export.sightings}
    labels, groups = _labels(list(whales)), dict[str, int]()
    if changed := sum(number != label for number, label in labels.items()):
        export.warnings.append(
            f"{counted(changed, 'ID was', 'IDs were')} cut to letters and digits. The column Number has each in full."
        )
    export.name_what_is_lost("SOCPROG's table", ("seconds", *(["sex"] if suffix == ".xlsx" else [])))
    if timeless := sum(not each.record.time for each in export.sightings):
        export.warnings.append(
            f"{counted(timeless, 'sighting has', 'sightings have')} no time, and will be at midnight."
        )
    note = {"Note": export.note} if export.note else {}
    header = ["Date", "Lat", "Long", "Region", "Group", *(["Number"] if changed else []), *note, "ID"]
    primary: list[list[Cell]] = []
    for sighting in export.sightings:
        record = sighting.record
        clock = re.match(r"[\d:]*", record.time or "00:00")
        primary.append(
            [
                datetime.datetime.fromisoformat(f"{record.date} {clock[0] if clock else '00:00'}"),
                *(_MISSING if degrees is None else degrees for degrees in (record.latitude, record.longitude)),
                record.region or "Unknown",
                groups.setdefault(sighting.encounter_key, len(groups) + 1),
                *([record.whale] if changed else []),
                *note.values(),
                labels[record.whale or ""],
            ]
        )
    if suffix == ".csv":
        file.write(csv_bytes(header, primary).removeprefix(b"\xef\xbb\xbf"))
        return
    supplemental = [[labels[number], (sex or "unknown")[0].upper()] for number, sex in whales.items()]
    file.write(xlsx_bytes({"Primary": [header, *primary], "Supplemental": [["ID", "Sex"], *supplemental]}))


def _labels(numbers: list[str]) -> dict[str, str]:
    """Letters and digits only, without ever making two whales one."""
    labels = {number: number for number in numbers if number.isascii() and number.isalnum()}
    taken = set(labels)
    for number in numbers:
        if number not in labels:
            stem = label = re.sub("[^A-Za-z0-9]", "", number) or "W"
            count = 1
            while label in taken:
                count += 1
                label = f"{stem}x{count}"
            labels[number] = label
            taken.add(label)
    return labels
