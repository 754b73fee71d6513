"""Putting to the curator what a merge must not decide. Each question is asked once, however often it arrives."""

import hashlib

from sqlalchemy import Table, select

from whaledesk.catalogue.review import disputes
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json, existing
from whaledesk.exchange.stations.links import Links
from whaledesk.exchange.stations.parcel import Parcel
from whaledesk.exchange.stations.work import TABLES, Row

# Changes to these only ever follow from changes to other tables.
_CONSEQUENT = (schema.review, schema.decision, schema.frame)


class Questions:
    def __init__(self, editor: Editor, parcel: Parcel, links: Links) -> None:
        self._editor, self._parcel, self._links = editor, parcel, links
        self._asked: list[str] = []
        self.count = 0
        whales = {**parcel.work.added.get("whale", {}), **parcel.work.changed.get("whale", {})}
        self._merges = {uuid: row["merged_into_id"] for uuid, row in whales.items() if row.get("merged_into_id")}

    def notice(self, table: Table, uuid: str, text: str) -> None:
        self._ask(disputes.NOTICE, table, uuid, {"text": text})

    def delete(self, table: Table, uuid: str) -> None:
        if table not in (*_CONSEQUENT, schema.encounter, schema.source):
            self._ask(disputes.DELETE, table, uuid, {})

    def change(self, table: Table, uuid: str, cells: Row) -> None:
        if into := cells.get("merged_into_id"):
            decisions = self._parcel.work.added.get("decision", {}).values()
            features = {row["feature"] for row in decisions if row["whale_id"] == into and row["note"]}
            feature = features.pop() if len(features) == 1 else None
            self._ask(disputes.MERGE, table, uuid, {"into": self._links.twins.get(into, into), "feature": feature})
        elif "merged_into_id" in cells:
            self.notice(
                table, uuid, "Took back its merge of this whale. If that was accepted here, undo it in History."
            )
        elif table not in _CONSEQUENT:
            self._ask(disputes.CHANGE, table, uuid, self._links.portable(table, cells))

    def follows_a_merge(self, table: Table, before: Row, cells: Row) -> bool:
        """Whether a row only moved with its whale, so that the question about the merge covers it."""
        if table is schema.evidence and cells.keys() == {"best_of_id"}:
            return cells["best_of_id"] in self._merges.values()
        if table not in (schema.sighting, schema.alias, schema.tag) or cells.keys() != {"whale_id"}:
            return False
        return cells["whale_id"] is not None and self._merges.get(before["whale_id"]) == cells["whale_id"]

    def suggest_changes(self, earlier: list[str]) -> list[str]:
        """Ask about the station's changes to the curator's records, and withdraw those that it has taken back."""
        start, work, connection = len(self._asked), self._parcel.work, self._editor.connection
        for table in (table for table in TABLES if table not in _CONSEQUENT):
            changed = work.changed.get(table.name, {})
            ids, wanted = self._links.ids(table, changed, follow=False), self._links.resolved(table, changed)
            for uuid, cells in changed.items():
                here = existing(connection, table, ids[uuid])._mapping if uuid in ids else None
                if here and all(
                    here[name] == value and (value is None) == (cells[name] is None)
                    for name, value in wanted[uuid].items()
                ):
                    continue
                owner = here and here.get("whale_id") and existing(connection, schema.whale, here["whale_id"]).uuid
                if not self.follows_a_merge(table, {"whale_id": owner}, cells):
                    self.change(table, uuid, cells)
        # Deletions come last, so that what the station moved out of a record is not deleted with it.
        for table in TABLES:
            for gone, id in self._links.ids(table, work.deleted.get(table.name, ())).items():
                if gone and not self._goes_with_its_owner(table, id):
                    self.delete(table, gone)
        suggested, table = self._asked[start:], schema.dispute
        unsettled = connection.execute(select(*table.c["id", "uuid"]).where(~table.c.settled)).all()
        withdrawn = set(earlier) - set(suggested)
        self._editor.delete(table, [id for id, uuid in unsettled if uuid in withdrawn])
        return suggested

    def _goes_with_its_owner(self, table: Table, id: int) -> bool:
        owner = {"evidence": schema.sighting, "score": schema.evidence}.get(table.name)
        if owner is None:
            return False
        owner_id = existing(self._editor.connection, table, id)._mapping[f"{owner.name}_id"]
        return existing(self._editor.connection, owner, owner_id).uuid in self._parcel.work.deleted.get(owner.name, ())

    def _ask(self, kind: str, table: Table, uuid: str, values: Row) -> None:
        row, content = self._links.twins.get(uuid, uuid), as_json(dict(sorted(values.items())))
        name = hashlib.sha256(f"{self._parcel.copy} {kind} {row} {content}".encode()).hexdigest()[:32]
        self._asked.append(name)
        if not self._editor.connection.scalar(select(schema.dispute.c.id).filter_by(uuid=name)):
            details = {"kind": kind, "table_name": str(table.name), "row_uuid": row, "content": content}
            self._editor.add(schema.dispute, uuid=name, station=self._parcel.station, **details)
            self.count += 1
