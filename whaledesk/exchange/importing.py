"""Importing a sheet: first a plan that changes nothing, then one edit that carries it out."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Connection

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue import history, imports
from whaledesk.catalogue.editor import Editor
from whaledesk.catalogue.imports import KnownWhale
from whaledesk.catalogue.lookups import as_json
from whaledesk.catalogue.records import SetAside, SightingRecord, SourceFile, SurveyRecord, agreed
from whaledesk.catalogue.store import Catalogue, open_or_create
from whaledesk.catalogue.surveys import insert_surveys
from whaledesk.exchange.options import ImportOptions, Question
from whaledesk.exchange.sheet import Sheet, open_table, read_sheet
from whaledesk.exchange.table import Table

_Record = TypeVar("_Record", SightingRecord, SurveyRecord)


@dataclass
class ImportPlan:
    """The sheet keeps only the records to add; `duplicates` has the row numbers of the others."""

    sheet: Sheet
    revision: str
    duplicates: list[int] = field(default_factory=list)
    new_whales: int = 0

    @property
    def rows(self) -> int:
        return len(self.sheet.table.rows)

    @property
    def imported(self) -> int:
        return len(self.sheet.sightings) + len(self.sheet.surveys)

    def outcome(self, tense: str = "imported") -> str:
        what = counted(self.imported, "sighting" if self.sheet.kind == "sightings" else "survey")
        new = f" ({counted(self.new_whales, 'new whale')})" if self.new_whales else ""
        return (
            f"{counted(self.rows, 'row')}: {what} {tense}{new}, {counted(len(self.duplicates), 'duplicate')}, "
            f"{len(self.sheet.set_aside):,} set aside."
        )


def preview_import(table: Table, options: ImportOptions, catalogue: Catalogue) -> ImportPlan:
    with catalogue.read() as connection:
        return _plan(read_sheet(table, options), options, connection)


def apply_import(catalogue: Catalogue, plan: ImportPlan) -> None:
    """All of a previewed plan or none of it, as one edit that can be undone."""
    with catalogue.edit(f"Import {plan.sheet.table.name}") as editor:
        if plan.revision != history.revision(editor.connection):
            raise WhaledeskError("The catalogue has changed since this import was previewed. Start the import again.")
        _apply(editor, plan)


def import_files(
    folder: Path, paths: Sequence[Path], options: ImportOptions, *, dry_run: bool = False
) -> list[ImportPlan]:
    """Import several files as one edit. A missing catalogue is made only if they all go in."""
    sheets = [read_sheet(open_table(path, options), options) for path in paths]
    for sheet in sheets:
        sheet.require_answers()
    plans = []
    description = f"Import {listed((path.name for path in paths), 3)}"
    with open_or_create(folder, keep=not dry_run) as catalogue, catalogue.edit(description) as editor:
        for sheet in sheets:
            plans.append(_plan(sheet, options, editor.connection))
            if not dry_run or sheet is not sheets[-1]:
                _apply(editor, plans[-1])
            sheet.require_answers()
        if dry_run:
            editor.abandon()
    return plans


def _plan(sheet: Sheet, options: ImportOptions, connection: Connection) -> ImportPlan:
    plan, whales = ImportPlan(sheet, history.revision(connection)), imports.known_whales(connection)
    _settle_ids(sheet, whales, options)
    if sheet.blocked:
        sheet.sightings, sheet.set_aside = [], []
        return plan
    fingerprints = imports.stored_fingerprints(connection)
    stored = imports.stored_sightings(connection, (record.date for record in sheet.sightings))
    sheet.sightings = _new(plan, sheet.sightings, stored, fingerprints, _sighting_key, _SIGHTING_DETAILS)
    logged = imports.stored_surveys(connection)
    sheet.surveys = _new(plan, sheet.surveys, logged, fingerprints, _survey_key, _SURVEY_DETAILS)
    plan.new_whales = len({record.whale for record in sheet.sightings} - whales.keys())
    sheet.warnings += _sex_conflicts(sheet.sightings, whales)
    return plan


def _apply(editor: Editor, plan: ImportPlan) -> None:
    sheet = plan.sheet
    sheet.require_answers()
    listed_before = imports.already_set_aside(editor.connection)
    set_aside = [row for row in sheet.set_aside if (row.reason, as_json(row.cells)) not in listed_before]
    if plan.imported or set_aside:
        file = SourceFile(sheet.table.name, sheet.kind, sheet.table.sha256, sheet.mapping)
        source = imports.insert_source(editor, file, set_aside)
        imports.import_sightings(editor, sheet.sightings, source)
        insert_surveys(editor, sheet.surveys, source)


_SIGHTING_DETAILS = ("encounter", "feature", "sex", "age_class", "name", "observer", "notes")
_SURVEY_DETAILS = ("hours", "distance_km", "observer", "notes")


def _sighting_key(r: SightingRecord) -> Hashable:
    return r.whale, r.date, r.time, r.latitude, r.longitude, r.region and r.region.casefold(), bool(r.confirmed)


def _survey_key(r: SurveyRecord) -> Hashable:
    return r.date, r.vessel, r.region and r.region.casefold()


def _new(
    plan: ImportPlan,
    records: list[_Record],
    stored: list[_Record],
    fingerprints: set[int],
    key: Callable[[_Record], Hashable],
    details: Sequence[str],
) -> list[_Record]:
    """Drop the duplicates: rows imported before, and rows that say nothing new about a record."""
    earlier = defaultdict(list)
    for record in stored:
        earlier[key(record)].append(record)
    new, unkept = [], set()
    for record in records:
        alike = earlier[key(record)]
        # Comparing with the nearest few keeps a sheet of one whale on one day from taking quadratic time.
        twin = next((other for other in alike[-50:] if _adds_nothing(record, other, details)), None)
        if record.fingerprint in fingerprints or twin:
            plan.duplicates.append(record.row or 0)
            unkept |= record.extra.keys() - twin.extra.keys() if twin else set()
        else:
            alike.append(record)
            new.append(record)
            fingerprints.add(record.fingerprint or 0)
    if unkept:
        plan.sheet.warnings.append(
            f"Duplicates have values under {listed(map(quoted, sorted(unkept)))} that were not added."
        )
    return new


def _adds_nothing(record: _Record, other: _Record, details: Sequence[str]) -> bool:
    same_extras = all(other.extra.get(name, value) == value for name, value in record.extra.items())
    return same_extras and all(getattr(record, name) in (None, getattr(other, name)) for name in details)


def _without_zeros(number: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", number)


def _settle_ids(sheet: Sheet, whales: dict[str, KnownWhale], options: ImportOptions) -> None:
    """IDs are text, but a spreadsheet that drops leading zeros would double the catalogue unnoticed."""
    numbers = list(dict.fromkeys(record.whale for record in sheet.sightings if record.whale))
    spellings = _alike(whales, _without_zeros)
    twins = {
        n: found[0] for n in numbers if n not in whales and len(found := spellings.get(_without_zeros(n), [])) == 1
    }
    if twins and options.leading_zeros is None:
        ours, theirs = next(iter(twins.items()))
        text = (
            f"{counted(len(twins), 'ID')} in this file {'differs' if len(twins) == 1 else 'differ'} from the "
            f"catalogue's only in leading zeros. Is {quoted(ours)} the same whale as {quoted(theirs)}?"
        )
        sheet.questions.append(
            Question(text, "leading_zeros", {"same": "The same whale", "different": "Another whale"})
        )
        return
    if options.leading_zeros == "same":
        for found in _alike((n for n in numbers if n not in whales and n not in twins), _without_zeros).values():
            twins |= dict.fromkeys(found, max(found, key=len))
        sheet.sightings = [replace(r, whale=twins[r.whale]) if r.whale in twins else r for r in sheet.sightings]
        numbers = list(dict.fromkeys(twins.get(number, number) for number in numbers))

    fresh = set(numbers) - whales.keys()
    groups = _alike(dict.fromkeys([*whales, *numbers]), lambda n: _without_zeros(re.sub(r"[\s_-]", "", n)).casefold())
    if similar := [found for found in groups.values() if len(found) > 1 and fresh.intersection(found)]:
        sheet.warnings.append(
            "These IDs differ only in letter case, spacing or leading zeros, and count as different whales: "
            f"{listed((' and '.join(map(quoted, found)) for found in similar), 3, 'and also')}. "
            "If they are one whale, correct the file."
        )
    if retired := {number for number in numbers if number in whales and whales[number].retired}:
        positions = {number: position for position, number in enumerate(sheet.table.numbers)}
        for r in sheet.sightings:
            if r.whale in retired and r.row is not None:
                reason = f"The number {quoted(r.whale)} is retired. Use another, or undo its retirement in History."
                sheet.set_aside.append(SetAside(r.row, reason, sheet.table.cells(positions[r.row])))
        sheet.set_aside.sort(key=lambda row: row.row)
        sheet.sightings = [r for r in sheet.sightings if r.whale not in retired]


def _alike(numbers: Iterable[str], simplify: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for number in numbers:
        groups[simplify(number)].append(number)
    return dict(groups)


def _sex_conflicts(records: list[SightingRecord], whales: dict[str, KnownWhale]) -> list[str]:
    sexes = agreed(records, "sex")
    both = [n for n, sex in sexes.items() if sex is None or (n in whales and whales[n].sex not in (None, sex))]
    if not both:
        return []
    return [
        f"{counted(len(both), 'whale is', 'whales are')} recorded as both female and male ({listed(both, 5)}). "
        "Each sighting keeps what was written, and the whale's own sex was left as it was."
    ]
