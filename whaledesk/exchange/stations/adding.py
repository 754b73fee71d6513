"""Adding the records that a station made, and giving its whales their permanent numbers."""

from collections import Counter

from sqlalchemy import Table, select

from whaledesk._words import counted
from whaledesk.catalogue.records.linking import open_review, prune_reviews
from whaledesk.catalogue.records.whales import next_numbers
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import linked_table
from whaledesk.exchange.stations.links import Links
from whaledesk.exchange.stations.parcel import Parcel
from whaledesk.exchange.stations.questions import Questions
from whaledesk.exchange.stations.work import TABLES, Row, fields_of

# The columns that say two rows are the same thing, wherever they were made.
_IDENTIFYING = {
    "region": ("name",),
    "protocol": ("name",),
    "photo": ("sha256",),
    "alias": ("catalogue", "identifier"),
    "score": ("evidence_id", "protocol", "scorer"),
    "review": ("sighting_id", "feature"),
}
_COMPARED = {
    "region": ("outline", "role", "pool"),
    "protocol": ("value",),
    "alias": ("whale_id",),
    "score": ("grades",),
}


class Adder:
    """`taken` are the UUIDs of the station's rows that this merge added or recognised."""

    def __init__(self, editor: Editor, parcel: Parcel, links: Links, questions: Questions) -> None:
        self._editor, self._parcel, self._links, self._questions = editor, parcel, links, questions
        self._ask = raw(editor.connection).execute
        self.taken: set[str] = set()
        self.counts: Counter[str] = Counter()
        self.numbers: dict[str, str] = {}
        self.repeated_files: list[str] = []
        self._reviews: range = range(0)

    def add(self, known: set[str]) -> None:
        for table in TABLES:
            given = {
                uuid: row for uuid, row in self._parcel.work.added.get(table.name, {}).items() if uuid not in known
            }
            if table is schema.whale:
                # A provisional whale that was merged away at the station needs no number.
                self._links.twins |= {
                    uuid: row["merged_into_id"] for uuid, row in given.items() if row["merged_into_id"]
                }
                given = {uuid: row for uuid, row in given.items() if not row["retired"]}
            elif table is schema.decision:
                # One that only records a change to a sighting held here stands or falls with that change.
                given = {u: row for u, row in given.items() if row["sighting_id"] in self.taken or not row["note"]}
            if given:
                self._add(table, given)

    def tidy(self) -> None:
        """Restore the catalogue's rules where the station's work and the curator's have crossed."""
        editor = self._editor
        retired = "SELECT id, uuid FROM whale w WHERE retired AND EXISTS (SELECT 1 FROM sighting WHERE whale_id = w.id)"
        for id, uuid in self._ask(retired).fetchall():
            editor.update(schema.whale, id, retired=False)
            self._questions.notice(schema.whale, uuid, "Saw this retired whale, so its number is in use again.")
        # A match shares the mark of the photo that it was matched to, which a merge here may have changed.
        matched = f"""SELECT r.id, other.mark FROM review r
            JOIN decision d ON d.id = (SELECT max(id) FROM decision
                WHERE sighting_id = r.sighting_id AND feature = r.feature AND concludes)
            JOIN evidence v ON v.id = d.other_evidence_id
            JOIN review other ON other.sighting_id = v.sighting_id AND other.feature = r.feature
            WHERE r.id IN {AMONG} AND d.verdict = 'same' AND r.mark != other.mark"""
        for _ in self._reviews:
            if not (marks := {id: (mark,) for id, mark in self._ask(matched, [id_list(self._reviews)])}):
                break
            editor.update_many(schema.review, ["mark"], marks)
        # A change that waits for the curator can leave a review and its evidence apart.
        shown, reviewed = (f"SELECT sighting_id, feature FROM {name}" for name in ("evidence", "review"))
        prune_reviews(editor, [id for id, _ in self._ask(f"{reviewed} EXCEPT {shown}")])
        for sighting_id, feature in self._ask(f"{shown} EXCEPT {reviewed}").fetchall():
            open_review(editor, sighting_id, feature)
        unowned = """SELECT r.id FROM review r JOIN sighting s ON s.id = r.sighting_id
            WHERE r.state = 'settled' AND s.whale_id IS NULL"""
        editor.update_many(schema.review, ["state", "mark"], {id: ("first", None) for (id,) in self._ask(unowned)})

    def _add(self, table: Table, given: dict[str, Row]) -> None:
        # The station may have undone a record that it had handed back, and then redone it.
        present = self._links.ids(table, given).keys() & given.keys()
        self.taken.update(uuid for uuid in present if uuid)
        rows = self._links.resolved(table, {uuid: row for uuid, row in given.items() if uuid not in present})
        needed = [column.name for column in table.columns if column.foreign_keys and not column.nullable]
        if orphans := [uuid for uuid, row in rows.items() if any(row[name] is None for name in needed)]:
            text = f"Made {counted(len(orphans), f'{table.name} record')} about what has been deleted here."
            self._questions.notice(table, orphans[0], f"{text} To have them, undo that deletion and merge again.")
            rows = {uuid: row for uuid, row in rows.items() if uuid not in set(orphans)}
        self.taken |= rows.keys()
        if table.name in _IDENTIFYING:
            rows = {uuid: row for uuid, row in rows.items() if not self._recognise(table, uuid, row, given[uuid])}
        if table is schema.source:
            hashes = set(self._editor.connection.scalars(select(table.c.sha256)))
            self.repeated_files = [row["name"] for row in rows.values() if row["sha256"] and row["sha256"] in hashes]
        elif table is schema.whale:
            self._renumber(rows)
        elif table is schema.sighting:
            for uuid in (uuid for uuid, row in rows.items() if given[uuid]["whale_id"] and not row["whale_id"]):
                self._questions.notice(table, uuid, "Matched it to a whale that is no longer here. Match it again.")
        if not rows:
            return
        columns = {name: [row.get(name) for row in rows.values()] for name in fields_of(table)}
        ids = self._editor.add_many(table, uuid=list(rows), **columns)
        self.counts[table.name] = len(ids)
        if inward := [column.name for column in table.columns if linked_table(column) is table]:
            again = self._links.resolved(table, {uuid: given[uuid] for uuid in rows}).values()
            self._editor.update_many(
                table, inward, {id: tuple(row[name] for name in inward) for id, row in zip(ids, again, strict=True)}
            )
        if table is schema.whale:
            self._keep_old_numbers(ids, [given[uuid]["number"] for uuid in rows])
        elif table is schema.review:
            self._reviews = ids

    def _recognise(self, table: Table, uuid: str, row: Row, given: Row) -> bool:
        key = {name: row[name] for name in _IDENTIFYING[table.name]}
        query = select(table).filter_by(**key)
        if table is schema.region:
            twin = next(
                (
                    r
                    for r in self._editor.connection.execute(select(table))
                    if r.name.casefold() == row["name"].casefold()
                ),
                None,
            )
        else:
            twin = self._editor.connection.execute(query).first()
        if twin is None:
            return False
        self._links.twins[uuid] = twin.uuid
        if table is schema.photo:
            self._questions.notice(table, twin.uuid, "Imported this photo too. Check that it shows one whale, once.")
        differing = [name for name in _COMPARED.get(table.name, ()) if row[name] not in (None, twin._mapping[name])]
        if differing:
            self._questions.change(table, twin.uuid, {name: given[name] for name in differing})
        return True

    def _renumber(self, rows: dict[str, Row]) -> None:
        here = dict(self._ask("SELECT number, uuid FROM whale"))
        for (uuid, row), number in zip(rows.items(), next_numbers(self._editor.connection), strict=False):
            if row["number"] in here:
                text = f"Gave it the number of another whale here, {row['number']}. If they are one, merge them."
                self._questions.notice(schema.whale, uuid, text)
            self.numbers[row["number"]], row["number"] = number, number

    def _keep_old_numbers(self, ids: range, numbers: list[str]) -> None:
        """As aliases. A station's later field copy starts from 1 again, so each copy is a catalogue of its own."""
        used = set(self._ask("SELECT catalogue, identifier FROM alias"))
        names = [self._parcel.station, *(f"{self._parcel.station} ({n})" for n in range(2, len(used) + 3))]
        name = next(name for name in names if not any((name, number) in used for number in numbers))
        self._editor.add_many(schema.alias, whale_id=ids, catalogue=[name] * len(ids), identifier=numbers)
