"""A sheet's rows as sightings or surveys. The work goes by column, which is much quicker than by row."""

import hashlib
import struct
from collections import defaultdict
from collections.abc import Callable
from dataclasses import fields
from itertools import compress, repeat
from operator import attrgetter, itemgetter
from typing import Any

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.catalogue.records.values import SetAside, SightingRecord, SurveyRecord
from whaledesk.exchange.sheets.cells import values
from whaledesk.exchange.sheets.cells.dates import When, read_time
from whaledesk.exchange.sheets.cells.photo_names import NameIndex
from whaledesk.exchange.sheets.cells.values import NoId, Unreadable
from whaledesk.exchange.sheets.columns.date_column import read_each
from whaledesk.exchange.sheets.columns.genotype_columns import read_biopsy, unreadable_loci
from whaledesk.exchange.sheets.columns.id_column import odd_ids, read_typed_id, shape
from whaledesk.exchange.sheets.columns.misreading_checks import split_decimals, was_cancelled
from whaledesk.exchange.sheets.columns.position_columns import read_positions
from whaledesk.exchange.sheets.columns.survey_columns import complete_effort
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.sheet import Sheet

_LABELS = ("region", "encounter", "name", "observer", "vessel")
_READERS: dict[str, Callable[[str], Any]] = {
    "time": read_time,
    "sex": values.read_sex,
    "age_class": values.read_age_class,
    "feature": values.read_feature,
    "hours": values.read_hours,
    "distance_km": lambda text: values.read_amount(text.removesuffix("km").strip()),
    "notes": lambda text: text or None,
    **dict.fromkeys(_LABELS, values.read_label),
}


class RowReader:
    def __init__(self, sheet: Sheet, dates: list[When | Unreadable], options: ImportOptions) -> None:
        self.sheet, self.table, self.dates = sheet, sheet.table, dates
        readers = _READERS if self.table.keyed else _READERS | dict.fromkeys(_LABELS, _typed_label)
        self.fields: dict[str, list[Any]] = {
            name: read_each(self.table.column(index), readers[name])
            for name, index in sheet.columns.items()
            if name in _READERS
        }
        if sheet.kind == "surveys":
            sheet.warnings += complete_effort(self.table, sheet.columns, self.fields)
            if "hours" in self.fields:
                self.fields["hours"] = list(map(_within_a_day, self.fields["hours"]))
        positions = read_positions(self.table, sheet.columns, options.unsigned_longitudes)
        self.positions: list[Any] = positions.values
        sheet.questions += [positions.question] if positions.question else []
        sheet.warnings += positions.warnings
        self.ids: list[Any] = [(None, True)] * len(dates)
        if "id" in sheet.columns:
            read = values.read_id if self.table.keyed else read_typed_id
            self.ids = read_each(self.table.column(sheet.columns["id"]), read)
        if options.folder_names and sheet.photo_columns:
            self._admit_unidentified(options.folder_names)
        self.biopsies: list[Any] = []
        if sheet.loci:
            self.biopsies = [read_biopsy(row, sheet.loci, sheet.columns) for row in self.table.rows]
        if "sample" in sheet.columns:  # a sample needs no whale ID: its genotype will find one
            self.ids = [(None, True) if isinstance(each, Unreadable) else each for each in self.ids]
        used = {*sheet.columns.values(), *(index for pair in sheet.loci.values() for index in pair)}
        self.unknown = [(n, name) for n, name in enumerate(self.table.header) if n not in used]
        self.keys: list[str] = []
        if self.table.keyed:
            self._take_keys()
        self.date_columns = [index for name, index in sheet.columns.items() if name in ("date", "year", "month", "day")]
        self.unread: dict[str, list[tuple[int, Unreadable]]] = defaultdict(list)
        if sheet.kind != "surveys":
            self.fields["position"] = self.positions

    def _flawed(self) -> set[int]:
        """The rows that need a closer look."""
        if self.sheet.kind != "sightings":
            return set(range(len(self.dates)))
        flawed, width = set[int](), len(self.table.header)
        for column in (self.dates, self.ids, *self.fields.values()):
            if any(issubclass(kind, Unreadable) for kind in set(map(type, column))):
                flawed.update(n for n, value in enumerate(column) if isinstance(value, Unreadable))
        return flawed | {n for n, row in enumerate(self.table.rows) if len(row) > width}

    def _admit_unidentified(self, files: NameIndex) -> None:
        """A row with no ID but with a photo is a sighting that has yet to be matched."""
        admitted = 0
        for n, row in enumerate(self.table.rows):
            names = (name for index in self.sheet.photo_columns for name in files.split(row[index]))
            if isinstance(self.ids[n], NoId) and any(files.find(name)[0] for name in names):
                self.ids[n], admitted = (None, True), admitted + 1
        if admitted and not self.table.keyed:
            self.sheet.warnings.append(
                f"{counted(admitted, 'row has', 'rows have')} a photo but no ID, and will go to review."
            )

    def _take_keys(self) -> None:
        """An exported sheet also says which sighting each row is, and which have no whale yet."""
        from whaledesk.exchange.formats.own_sheet import KEY, extra_name

        fields = self.table.fields or {}
        self.keys = self.table.column(fields[KEY])
        ours = (fields[KEY], fields.get("identity"))
        self.unknown = [(n, extra_name(name)) for n, name in self.unknown if n not in ours]
        if "identity" in fields and "id" in self.sheet.columns:
            for n, row in enumerate(self.table.rows):
                if row[fields["identity"]] == "unmatched" and not row[self.sheet.columns["id"]]:
                    self.ids[n] = (None, True)

    def read(self) -> None:
        refused = {**split_decimals(self.table, self.sheet.columns), **self.table.refused}
        rows, numbers = self.table.rows, self.table.numbers
        extras = [{name: row[index] for index, name in self.unknown if row[index]} for row in rows]
        sound = [True] * len(rows)
        for position in sorted(self._flawed() | {n for n, number in enumerate(numbers) if number in refused}):
            if reason := refused.get(numbers[position]) or self._fault(position):
                self.sheet.set_aside.append(SetAside(numbers[position], reason, self.table.cells(position)))
                sound[position] = False
            else:
                self._keep_unread(position, extras[position])
        columns = self.fields | {"extra": extras, "row": numbers, "fingerprint": self._fingerprints()}
        if self.sheet.kind == "surveys":
            columns["date"] = [when.date if isinstance(when, When) else "" for when in self.dates]
            self.sheet.surveys = _records(SurveyRecord, columns, sound)
        else:
            self.sheet.sightings = _records(SightingRecord, columns | self._of_sightings(sound), sound)
        if self.sheet.kind == "sightings" and not self.table.keyed:
            named = dict.fromkeys(filter(None, map(attrgetter("whale"), self.sheet.sightings)))
            self.sheet.warnings += odd_ids(named, quoted(self.sheet.mapping["id"]))
        for name, faults in self.unread.items():
            (number, error), what = faults[0], name.removesuffix("_km").replace("_", " ")
            what += " were" if name == "hours" else " was"
            self.sheet.warnings.append(
                f"The {what} left blank in {counted(len(faults), 'row')}, with the text kept "
                f"as an extra column. Row {number}: {error}"
            )

    def _fault(self, position: int) -> str | None:
        row, date = self.table.rows[position], self.dates[position]
        if len(row) > len(self.table.header):
            return (
                f"The row has {len(row)} cells and the header {len(self.table.header)}, so its values have shifted. "
                "Look for a separator inside a value."
            )
        may_lack_date = self.sheet.kind == "genotypes" or bool(self.keys and self.keys[position])
        undated = may_lack_date and all(values.is_blank(row[index]) for index in self.date_columns)
        if isinstance(date, Unreadable) and not undated:
            return "The row repeats the header. Delete it." if self._repeats_header(position) else str(date)
        if self.table.numbers[position] in self.table.short and self._misplaced(position):
            return "The row has fewer cells than the others, so its values seem to have shifted. Add the missing one."
        if self.sheet.kind == "surveys" and isinstance(date, When):
            if was_cancelled(self.table.header, row):
                return "The row says that this survey did not take place, so it is not counted as effort."
            return None if len(date.date) == 10 else f"A survey needs a full date, not {date.date}. Add the day."
        for value in (self.ids[position], *self.biopsies[position : position + 1]):
            if isinstance(value, Unreadable):
                return str(value)
        return None

    def _repeats_header(self, position: int) -> bool:
        """Under a second header whose columns differ, every row would be misread."""
        row, header = ([cell.casefold() for cell in each] for each in (self.table.rows[position], self.table.header))
        if all(row[index] == header[index] for index in self.sheet.columns.values()):
            return True
        if len({header[index] for index in self.sheet.columns.values()}.intersection(row)) > 1:
            raise WhaledeskError(
                f"{self.table.name}, row {self.table.numbers[position]} is a second header, with other columns than "
                "the first. Save the rows from there on as a file of their own."
            )
        return False

    def _misplaced(self, position: int) -> bool:
        """Whether a value that cannot be read is written as those of the next column are."""
        row, columns = self.table.rows[position], self.sheet.columns
        unread = [name for name, column in self.fields.items() if isinstance(column[position], Unreadable)]
        return any(
            shape(row[index]) in {shape(other[index + 1]) for other in self.table.rows[:200] if other is not row}
            for index in (columns[name] for name in unread if name in columns)
            if any(row[index + 1 :]) and index + 1 < len(self.table.header)
        )

    def _fingerprints(self) -> list[int]:
        # Columns in name order, so that moving one does not make an old row look new.
        order = sorted(range(len(self.table.header)), key=lambda n: self.table.header[n].casefold())
        texts = map("\x1f".join, map(itemgetter(*order), self.table.rows)) if order[1:] else self.table.column(0)
        digests = b"".join([hashlib.blake2b(text.encode(), digest_size=8).digest() for text in texts])
        return list(struct.unpack(f">{len(self.table.rows)}q", digests))

    def _of_sightings(self, sound: list[bool]) -> dict[str, list[Any]]:
        """The fields that are not simply a column each."""
        dates = [when if isinstance(when, When) else None for when in self.dates]
        times = self.fields.get("time") or repeat(None)
        ids = [id if ok else (None, None) for id, ok in zip(self.ids, sound, strict=True)]
        places = [place if ok and place else (None, None) for place, ok in zip(self.positions, sound, strict=True)]
        return {
            "date": [when and when.date for when in dates],
            "time": [time or (when and when.time) for time, when in zip(times, dates, strict=False)],
            "whale": [id[0] for id in ids],
            "confirmed": [id[1] for id in ids],
            "latitude": [place[0] for place in places],
            "longitude": [place[1] for place in places],
            "biopsy": self.biopsies,
            "key": [key or None for key in self.keys],
        }

    def _keep_unread(self, position: int, extra: dict[str, str]) -> None:
        """Move the text of each unreadable optional value to the extra columns."""
        number, row = self.table.numbers[position], self.table.rows[position]
        for name, column in self.fields.items():
            if isinstance(column[position], Unreadable):
                self.unread[name].append((number, column[position]))
                column[position] = None
                for part in ("latitude", "longitude", name) if name == "position" else (name,):
                    if (index := self.sheet.columns.get(part)) is not None and row[index]:
                        extra[self.table.header[index]] = row[index]
        for locus, error in unreadable_loci(row, self.sheet.loci).items():
            self.unread["locus"].append((number, error))
            extra[locus] = "/".join(row[index] for index in self.sheet.loci[locus])


def _typed_label(text: str) -> str | None:
    if text.casefold() in ('"', "″", "〃", "idem", "same", "same as above", "as above", "ditto"):
        raise Unreadable("It only says that the value is the same as above. Write the value in every row.")
    return values.read_label(text)


def _within_a_day(hours: Any) -> Any:
    if isinstance(hours, float) and hours > 24:
        return Unreadable(f"A survey day cannot last {hours:g} hours. Give hours, not minutes, and a row for each day.")
    return hours


def _records(kind: type[Any], columns: dict[str, list[Any]], wanted: list[bool]) -> list[Any]:
    """A record for each wanted row. A field with no column is None."""
    arguments = (columns.get(field.name) or repeat(None, len(wanted)) for field in fields(kind))
    return list(compress(map(kind, *arguments), wanted))
