"""Following a station's later changes to records that it handed back before."""

import sqlite3

from sqlalchemy import Table

from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import fetch
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.exchange.stations.links import Links
from whaledesk.exchange.stations.parcel import Parcel
from whaledesk.exchange.stations.questions import Questions
from whaledesk.exchange.stations.work import TABLES, Row, Rows, fields_of

_POSITION = {"latitude", "longitude"}


class Reviser:
    """A change is made only where the record here is still as the station left it.

    `previous` are the rows of the parcel that this one follows, and `branches` those of others from the same copy.
    """

    def __init__(
        self, editor: Editor, parcel: Parcel, links: Links, questions: Questions, previous: Rows, branches: Rows
    ) -> None:
        self._editor, self._added, self._links, self._questions = editor, parcel.work.added, links, questions
        self._previous, self._branches = _in_full(previous), _in_full(branches)
        self.count = 0

    def update(self) -> None:
        for table in TABLES:
            own = self._previous.get(table.name, {})
            before = self._branches[table.name] | own
            for uuid, row in self._added.get(table.name, {}).items():
                names = {name for name, value in row.items() if before.get(uuid, row).get(name) != value}
                if names:
                    names |= _POSITION if names & _POSITION else set()
                    cells = {name: value for name, value in row.items() if name in names}
                    self._update(table, uuid, before[uuid], cells, own=uuid in own and uuid not in self._links.twins)

    def delete(self, *, last_chance: bool) -> None:
        """Tried before the additions, which may need a deleted row's place, and again after the updates."""
        for table in reversed(TABLES):
            present, before = self._added.get(table.name, {}), self._previous.get(table.name, {})
            gone = [uuid for uuid in before if uuid not in present and uuid not in self._links.twins]
            for uuid, id in self._links.ids(table, gone, follow=False).items():
                assert uuid is not None
                if not self._delete(table, uuid, id, before[uuid]) and last_chance:
                    self._questions.delete(table, uuid)

    def _update(self, table: Table, uuid: str, before: Row, cells: Row, *, own: bool) -> None:
        id = self._links.ids(table, [uuid], follow=False).get(uuid)
        if id is None:
            if table is not schema.review:
                self._questions.change(table, uuid, cells)
            return
        if self._questions.follows_a_merge(table, before, cells):
            return
        resolved = self._links.resolved(table, {"before": before, "after": cells})
        here, wanted = self._here(table, id), resolved["after"]
        if all(here[name] == value for name, value in wanted.items()):
            return
        untouched = all(here[name] in (resolved["before"][name], value) for name, value in wanted.items())
        whole = all((value is None) == (cells[name] is None) for name, value in wanted.items())
        if own and untouched and whole and not (table is schema.whale and cells.keys() & {"retired", "merged_into_id"}):
            try:
                self._editor.update(table, id, **wanted)
            except sqlite3.IntegrityError:
                pass
            else:
                self.count += 1
                return
        if table is not schema.review:
            self._questions.change(table, uuid, cells)
        elif here["state"] != "settled":
            self._editor.update(table, id, state="consensus")

    def _delete(self, table: Table, uuid: str, id: int, before: Row) -> bool:
        here = self._here(table, id)
        if table is schema.whale:
            # Its permanent number has been issued, and is never reused.
            seen = raw(self._editor.connection).execute("SELECT 1 FROM sighting WHERE whale_id = ?", [id]).fetchone()
            if not seen and not here["retired"]:
                self._editor.update(table, id, retired=True)
                self.count += 1
            return True
        if here != self._links.resolved(table, {uuid: before})[uuid] or self._is_relied_on(table, here):
            return False
        try:
            self._editor.delete(table, [id])
        except sqlite3.IntegrityError:
            return False
        self.count += 1
        return True

    def _is_relied_on(self, table: Table, here: Row) -> bool:
        """No link says so, but evidence needs its review."""
        if table is not schema.review:
            return False
        shown = "SELECT uuid FROM evidence WHERE sighting_id = ? AND feature = ?"
        uuids = raw(self._editor.connection).execute(shown, [here["sighting_id"], here["feature"]]).fetchall()
        return any(uuid not in self._previous.get("evidence", {}) for (uuid,) in uuids)

    def _here(self, table: Table, id: int) -> Row:
        names = fields_of(table)
        return dict(zip(names, fetch(raw(self._editor.connection), table.name, names, [id])[0], strict=True))


def _in_full(rows: Rows) -> Rows:
    """A parcel of an earlier format lacks the columns that were added since."""
    blank = {name: dict.fromkeys(fields_of(schema.metadata.tables[name])) for name in rows}
    return {name: {uuid: blank[name] | row for uuid, row in each.items()} for name, each in rows.items()}
