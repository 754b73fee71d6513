"""A table read as sightings or as a survey log. Every row becomes a record or is set aside."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records import SetAside, SightingRecord, SurveyRecord, WhaleRecord
from whaledesk.exchange import values
from whaledesk.exchange.columns import Kind, Recognised, guess_kind, is_known_name, recognise
from whaledesk.exchange.date_column import DateColumn, choose_dates, read_each
from whaledesk.exchange.dates import When, read_time
from whaledesk.exchange.genotype_columns import find_loci, read_biopsy, unreadable_loci
from whaledesk.exchange.layouts import read_any_table
from whaledesk.exchange.options import ImportOptions, Question
from whaledesk.exchange.position_columns import read_positions
from whaledesk.exchange.positions import Impossible
from whaledesk.exchange.several_ids import settle_lists
from whaledesk.exchange.suspicions import (
    other_species,
    species_column,
    species_question,
    split_decimals,
    suspicions,
    was_cancelled,
)
from whaledesk.exchange.table import Table
from whaledesk.exchange.track_table import Fix, read_fixes
from whaledesk.exchange.values import Unreadable, plain_words
from whaledesk.exchange.whale_list import read_whales

_READERS: dict[str, Callable[[str], Any]] = {
    "time": read_time,
    "sex": values.read_sex,
    "age_class": values.read_age_class,
    "feature": values.read_feature,
    "hours": values.read_hours,
    "distance_km": values.read_amount,
    "notes": lambda text: text or None,
    **dict.fromkeys(("region", "encounter", "name", "observer", "vessel"), values.read_label),
}


@dataclass
class Sheet:
    """While a blocking question is open there are no records."""

    table: Table
    kind: Kind
    columns: dict[str, int]
    sightings: list[SightingRecord] = field(default_factory=list)
    surveys: list[SurveyRecord] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    loci: dict[str, tuple[int, ...]] = field(default_factory=dict)
    whales: list[WhaleRecord] = field(default_factory=list)
    fixes: list[Fix] = field(default_factory=list)
    options: ImportOptions = field(default_factory=ImportOptions)

    @property
    def named(self) -> list[SightingRecord | WhaleRecord]:
        """The records that can name a whale."""
        return [*self.sightings, *self.whales]

    def rename(self, numbers: dict[str, str]) -> None:
        for record in self.named:
            if record.whale in numbers:
                record.whale = numbers[record.whale]

    @property
    def blocked(self) -> bool:
        return any(question.blocking for question in self.questions)

    @property
    def mapping(self) -> dict[str, str]:
        return {name: self.table.header[index] for name, index in self.columns.items()}

    def refuse(self, reasons: dict[int | None, str]) -> None:
        """Set aside rows, by number, that had been read as sightings."""
        rows = [(position, number) for position, number in enumerate(self.table.numbers) if number in reasons]
        self.set_aside += [SetAside(number, reasons[number], self.table.cells(position)) for position, number in rows]
        self.set_aside.sort(key=lambda row: row.row)
        self.sightings = [record for record in self.sightings if record.row not in reasons]
        self.whales = [record for record in self.whales if record.row not in reasons]

    def require_answers(self) -> None:
        for question in self.questions:
            if question.blocking:
                raise WhaledeskError(f"{self.table.name}: {question.for_command_line()}")


def open_table(path: Path, options: ImportOptions) -> Table:
    if path.suffix.lower() == ".inp":
        raise WhaledeskError(
            f"{path.name} is a MARK file, with no dates or IDs to import. Analyse it directly: choose it as the "
            "source under Analysis, or give it to fit, gof or report."
        )
    named = {plain_words(column) for column in options.mapping.values() if not column.isdecimal()} - {""}
    return read_any_table(
        path, lambda cell: is_known_name(cell) or plain_words(cell) in named, options.sheet, options.encoding
    )


def read_sheet(table: Table, options: ImportOptions) -> Sheet:
    if {"occasion", "effort"} <= set(map(plain_words, table.header)) and not options.mapping:
        raise WhaledeskError(
            f"{table.name} is a table of effort by season, not a log of survey days. "
            "Choose it as the effort file under Analysis, or give it with --effort."
        )
    kind = options.kind or guess_kind(table, options.mapping)
    recognised = recognise(table, kind, options.mapping)
    if kind == "whales":
        return _whale_list(table, recognised, options)
    lists = None
    if kind == "sightings" and "id" in recognised.columns:
        table, lists = settle_lists(table, recognised.columns, options.several_ids)
    dates = choose_dates(table, recognised, options.date_order)
    columns = {
        name: index for name, index in recognised.columns.items() if name not in ("date", "year", "month", "day")
    }
    if "latitude" in columns or "longitude" in columns:
        columns.pop("position", None)
    sheet = Sheet(table, kind, columns | (dates.columns if dates else {}), warnings=list(table.notes), options=options)
    sheet.questions += [lists] if lists else []
    if kind == "sightings" and "id" not in columns:
        sheet.questions.append(_which_column(table, "id", "the whale's ID", recognised.rivals.get("id", [])))
    if kind == "genotypes":
        if not (loci := find_loci(table)):
            raise WhaledeskError(
                f"{table.name} has no microsatellite loci. Give each two columns side by side, like EV37_1 and EV37_2."
            )
        sheet.loci = loci
        if not columns.keys() & {"sample", "id"}:
            sheet.questions.append(_which_column(table, "sample", "the sample's name", []))
        # A laboratory's table often has no dates.
        dates = dates or DateColumn("", {}, [Unreadable("There is no date.")] * len(table.rows))
    if dates is None:
        sheet.questions.append(_which_column(table, "date", "the date", []))
    elif dates.question:
        sheet.questions.append(dates.question)
    species = species_column(table) if kind != "surveys" and not table.keyed else None
    if question := species_question(table, species, options.species):
        sheet.questions.append(question)
    if dates and not sheet.blocked and kind == "track":
        sheet.warnings += dates.warnings
        sheet.fixes, sheet.set_aside, questions = read_fixes(table, sheet.columns, dates.values, options)
        sheet.questions += questions
    elif dates and not sheet.blocked:
        sheet.warnings += [*dates.warnings, *(suspicions(table, sheet.columns) if kind == "sightings" else ())]
        if kind == "sightings" and len(rivals := recognised.rivals.get("id", [])) > 1:
            used, *others = (quoted(table.header[index]) for index in rivals)
            sheet.warnings.append(f"Whale IDs were taken from {used}, not {listed(others, joiner='or')}.")
        _Rows(sheet, dates.values, options).read()
        sheet.refuse(other_species(table, species, options.species))
    return sheet


def _whale_list(table: Table, recognised: Recognised, options: ImportOptions) -> Sheet:
    sheet = Sheet(table, "whales", recognised.columns, warnings=list(table.notes), options=options)
    if "id" in sheet.columns:
        sheet.whales, sheet.set_aside, warnings = read_whales(table, sheet.columns)
        sheet.warnings += warnings
    else:
        sheet.questions.append(_which_column(table, "id", "the whale's ID", recognised.rivals.get("id", [])))
    return sheet


def _which_column(table: Table, name: str, what: str, rivals: list[int]) -> Question:
    candidates = listed((quoted(table.header[index]) for index in rivals or range(len(table.header))), 12, "or")
    usage = f"--map {name}=COLUMN" + (" (or --as surveys for a survey log, or --as track)" if name == "id" else "")
    return Question(f"Which column is {what}: {candidates}?", "mapping", usage=usage)


class _Rows:
    def __init__(self, sheet: Sheet, dates: list[When | Unreadable], options: ImportOptions) -> None:
        self.sheet, self.table, self.dates = sheet, sheet.table, dates
        self.fields = {
            name: read_each(self.table.column(index), _READERS[name])
            for name, index in sheet.columns.items()
            if name in _READERS
        }
        # A standard layout has signed degrees.
        unsigned = options.unsigned_longitudes or (None if self.table.fields is None else "east")
        self.positions, question = read_positions(self.table, sheet.columns, unsigned)
        sheet.questions += [question] if question else []
        self.ids: list[Any] = [(None, True)] * len(dates)
        if "id" in sheet.columns:
            self.ids = read_each(self.table.column(sheet.columns["id"]), values.read_id)
        self.biopsies: list[Any] = [
            read_biopsy(row, sheet.loci, sheet.columns) for row in self.table.rows if sheet.loci
        ]
        if "sample" in sheet.columns:  # a sample needs no whale ID: its genotype will find one
            self.ids = [(None, True) if isinstance(each, Unreadable) else each for each in self.ids]
        used = {*sheet.columns.values(), *(index for pair in sheet.loci.values() for index in pair)}
        self.unknown = [(n, name) for n, name in enumerate(self.table.header) if n not in used]
        self.keys: list[str] = []
        if self.table.keyed:
            self._take_keys()
        self.date_columns = [index for name, index in sheet.columns.items() if name in ("date", "year", "month", "day")]
        # Columns in name order, so that moving one does not make an old row look new.
        self.order = sorted(range(len(self.table.header)), key=lambda n: self.table.header[n].casefold())
        self.unread: dict[str, list[tuple[int, Unreadable]]] = defaultdict(list)
        self.flawed = self._flawed()

    def _flawed(self) -> set[int]:
        """The rows that need a closer look. Finding them by column is much quicker than asking of each row."""
        if self.sheet.kind != "sightings":
            return set(range(len(self.dates)))
        columns: list[list[Any]] = [self.dates, self.ids, self.positions, *self.fields.values()]
        flawed = {n for column in columns for n, value in enumerate(column) if isinstance(value, Unreadable)}
        return flawed | {n for n, row in enumerate(self.table.rows) if len(row) > len(self.table.header)}

    def _take_keys(self) -> None:
        """An exported sheet also says which sighting each row is, and which have no whale yet."""
        from whaledesk.exchange.own_sheet import KEY, extra_name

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
        for position, number in enumerate(self.table.numbers):
            if reason := refused.get(number) or (position in self.flawed and self._fault(position)):
                self.sheet.set_aside.append(SetAside(number, reason, self.table.cells(position)))
            else:
                self._record(position, number)
        for name, faults in self.unread.items():
            number, error = faults[0]
            self.sheet.warnings.append(
                f"The {name.replace('_', ' ')} was left blank in {counted(len(faults), 'row')}, with the text kept "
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
            repeated = all(row[index] == self.table.header[index] for index in self.sheet.columns.values())
            return "The row repeats the header. Delete it." if repeated else str(date)
        if self.sheet.kind == "surveys" and isinstance(date, When):
            if was_cancelled(self.table.header, row):
                return "The row says that this survey did not take place, so it is not counted as effort."
            hours = self.fields["hours"][position] if "hours" in self.fields else None
            if isinstance(hours, float) and hours > 24:
                return f"A survey day cannot last {hours:g} hours. Give hours, not minutes, and a row for each day."
            return None if len(date.date) == 10 else f"A survey needs a full date, not {date.date}. Add the day."
        for value in (self.ids[position], *self.biopsies[position : position + 1]):
            if isinstance(value, Unreadable):
                return str(value)
        return str(self.positions[position]) if isinstance(self.positions[position], Impossible) else None

    def _record(self, position: int, number: int) -> None:
        row, date = self.table.rows[position], self.dates[position]
        day, time = (date.date, date.time) if isinstance(date, When) else (None, None)
        extra = {name: row[index] for index, name in self.unknown if row[index]}
        found: dict[str, Any] = {name: column[position] for name, column in self.fields.items()}
        if self.sheet.kind != "surveys":
            found["position"] = self.positions[position]
        if position in self.flawed:
            self._keep_unread(number, row, found, extra)
        text = "\x1f".join(map(row.__getitem__, self.order))
        fingerprint = int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True)
        if self.sheet.kind == "surveys":
            self.sheet.surveys.append(
                SurveyRecord(date=day or "", extra=extra, row=number, fingerprint=fingerprint, **found)
            )
            return
        latitude, longitude = found.pop("position") or (None, None)
        whale, confirmed = self.ids[position]
        record = SightingRecord(whale, day, found.pop("time", None) or time, latitude, longitude, extra=extra, **found)
        record.confirmed, record.row, record.fingerprint = confirmed, number, fingerprint
        record.biopsy = self.biopsies[position] if self.biopsies else None
        record.key = (self.keys[position] or None) if self.keys else None
        self.sheet.sightings.append(record)

    def _keep_unread(self, number: int, row: list[str], found: dict[str, Any], extra: dict[str, str]) -> None:
        """Move the text of each unreadable optional value to the extra columns."""
        for name, value in found.items():
            if isinstance(value, Unreadable):
                self.unread[name].append((number, value))
                found[name] = None
                for part in ("latitude", "longitude", name) if name == "position" else (name,):
                    if (index := self.sheet.columns.get(part)) is not None and row[index]:
                        extra[self.table.header[index]] = row[index]
        for locus, error in unreadable_loci(row, self.sheet.loci).items():
            self.unread["locus"].append((number, error))
            extra[locus] = "/".join(row[index] for index in self.sheet.loci[locus])
