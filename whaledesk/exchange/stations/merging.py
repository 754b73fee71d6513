"""Merging a station's work. Its own records go in; a change to anyone else's waits for the curator.

No station can overwrite another or the curator, which is why the order of merges does not matter.
"""

import sqlite3
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
from sqlalchemy import select

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.records.station import read_station
from whaledesk.catalogue.review.policy import read_policy
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.backups import back_up_if_due
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations.adding import Adder
from whaledesk.exchange.stations.links import Links
from whaledesk.exchange.stations.parcel import Parcel, damaged, read_parcel, unpack_photos
from whaledesk.exchange.stations.questions import Questions
from whaledesk.exchange.stations.revising import Reviser
from whaledesk.exchange.stations.work import TABLES, Rows

_NOUNS = {
    "sighting": "sighting",
    "photo": "photo",
    "score": "quality score",
    "tag": "mark",
    "survey": "survey",
    "track": "track",
}


@dataclass(frozen=True)
class Merge:
    """`numbers` gives each new whale's permanent number by the station's own."""

    station: str
    added: dict[str, int] = field(default_factory=dict)
    numbers: dict[str, str] = field(default_factory=dict)
    revised: int = 0
    to_review: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def is_new(self) -> bool:
        return any(self.added.values()) or bool(self.numbers or self.revised or self.to_review)

    @property
    def effects(self) -> list[str]:
        additions = [counted(self.added[name], noun) for name, noun in _NOUNS.items() if self.added.get(name)]
        renumbered = listed((f"{old} becomes {new}" for old, new in self.numbers.items()), 6)
        lines = [
            additions and f"Adds {listed(additions)}.",
            self.numbers and f"Adds {counted(len(self.numbers), 'new whale')}: {renumbered}.",
            self.revised and f"Revises {counted(self.revised, 'record')} that {self.station} handed back before.",
            self.to_review and f"Sends {counted(self.to_review, 'question')} to Review, under Stations.",
        ]
        idle = "Adds supporting records only." if any(self.added.values()) else "There is nothing new in it."
        return [line for line in lines if isinstance(line, str)] or [idle]


@dataclass
class _Merged:
    """What is kept of the latest parcel from one field copy: the base for comparing the next."""

    steps: list[str] = field(default_factory=list)
    rows: Rows = field(default_factory=dict)
    twins: dict[str, str] = field(default_factory=dict)
    suggested: list[str] = field(default_factory=list)


def merge_parcel(catalogue: Catalogue, path: Path, *, dry_run: bool = False, progress: Progress = silent) -> Merge:
    """One edit, which can be undone."""
    parcel = read_parcel(path)
    if not dry_run:
        merge_parcel(catalogue, path, dry_run=True)
        back_up_if_due(catalogue.folder)
        unpack_photos(path, parcel, catalogue.folder, portion(progress, 0, 0.7))
    progress(0.7, "Merging")
    with catalogue.edit(f"Merge the work of {parcel.station}") as editor:
        try:
            result = _merge(editor, parcel)
        except sqlite3.IntegrityError as error:
            raise damaged(path) from error
        if dry_run:
            editor.abandon()
    return result


def _merge(editor: Editor, parcel: Parcel) -> Merge:
    connection, table = editor.connection, schema.parcel
    if read_station(connection):
        raise WhaledeskError("This is a field copy. Merge a station's work into the curator's catalogue.")
    if parcel.origin and not connection.scalar(select(schema.operation.c.id).filter_by(uuid=parcel.origin)):
        raise WhaledeskError(
            f"The field copy of {parcel.station} was made from another catalogue. Open that one, and merge there."
        )
    stored = connection.execute(select(*table.c["id", "content"]).filter_by(copy=parcel.copy)).all()
    earlier = {id: msgspec.json.decode(content, type=_Merged) for id, content in stored}
    if not parcel.steps or any(parcel.steps[-1] in each.steps[:-1] for each in earlier.values()):
        return Merge(parcel.station, warnings=["Later work from this station is in already."] * bool(parcel.steps))
    # A field copy that was duplicated, or restored from a backup, has parcels that do not follow one another.
    id = next((id for id, each in earlier.items() if each.steps[-1] in parcel.steps), None)
    previous = earlier.pop(id) if id else _Merged()
    branches = list(earlier.values())

    links = Links(connection, {k: v for each in (*branches, previous) for k, v in each.twins.items()})
    questions = Questions(editor, parcel, links)
    theirs = {t.name: {k: v for each in branches for k, v in each.rows.get(t.name, {}).items()} for t in TABLES}
    known = {uuid for rows in (theirs, previous.rows) for each in rows.values() for uuid in each}
    reviser, adder = (
        Reviser(editor, parcel, links, questions, previous.rows, theirs),
        Adder(editor, parcel, links, questions),
    )
    reviser.delete(last_chance=False)
    adder.add(known)
    reviser.update()
    reviser.delete(last_chance=True)
    adder.tidy()
    suggested = questions.suggest_changes(previous.suggested)

    held = known | adder.taken
    rows = {name: {uuid: row for uuid, row in each.items() if uuid in held} for name, each in parcel.work.added.items()}
    twins = {uuid: twin for uuid, twin in links.twins.items() if uuid in held}
    content = as_json(_Merged(parcel.steps, rows, twins, suggested))
    if id:
        editor.update(table, id, content=content)
    else:
        editor.add(table, copy=parcel.copy, station=parcel.station, content=content)
    warnings = _warnings(editor, parcel, adder.counts, adder.repeated_files)
    return Merge(parcel.station, dict(adder.counts), adder.numbers, reviser.count, questions.count, warnings)


def _warnings(editor: Editor, parcel: Parcel, added: Counter[str], repeated: list[str]) -> list[str]:
    found = []
    if added["whale"]:
        found.append(
            "The station could not compare its new whales with those found elsewhere since its copy was made. "
            "Run the audit, in Review, before the next report."
        )
    if parcel.one_reviewer and added["decision"] and not read_policy(editor.connection).alone:
        found.append("The station works with one reviewer, so its matches have not had a second.")
    if repeated:
        found.append(f"{listed(repeated)} had been imported here too, so some sightings may now be in twice.")
    return found
