"""What a station's work leaves for the curator to decide: changes to records held here, and things to look at."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import msgspec
from sqlalchemy import Connection, Table, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.catalogue.records.linking import open_review, prune_reviews, remove_evidence, remove_sightings
from whaledesk.catalogue.records.sightings import log_identity
from whaledesk.catalogue.review.identity import merge
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import existing, ids_where, linked_table
from whaledesk.catalogue.storage.store import Catalogue

CHANGE, DELETE, MERGE, NOTICE = "change", "delete", "merge", "notice"


@dataclass(frozen=True)
class Dispute:
    id: int
    station: str
    record: str
    here: str
    there: str


def open_disputes(connection: Connection) -> list[Dispute]:
    found = []
    for dispute in connection.execute(select(schema.dispute).where(~schema.dispute.c.settled)).all():
        table, values = schema.metadata.tables[dispute.table_name], msgspec.json.decode(dispute.content)
        row = _row(connection, table, dispute.row_uuid)
        here, there = "", "Deleted it"
        if dispute.kind == NOTICE:
            there = values["text"]
        elif dispute.kind == MERGE:
            there = f"Merged it into {describe(connection, schema.whale, _row(connection, table, values['into']))}"
        elif dispute.kind == CHANGE:
            ours = {name: row._mapping[name] if row else None for name in values}
            here, there = _cells(connection, table, ours, "id"), _cells(connection, table, values, "uuid")
        record = describe(connection, table, row)
        found.append(Dispute(dispute.id, dispute.station, record[0].upper() + record[1:], here, there))
    return found


def settle(catalogue: Catalogue, ids: Sequence[int], *, accept: bool) -> None:
    with catalogue.edit(f"{'Accept' if accept else 'Decline'} {counted(len(ids), 'change')} from a station") as editor:
        chosen = [existing(editor.connection, schema.dispute, id) for id in ids]
        for dispute in sorted(chosen, key=lambda each: each.kind == DELETE):
            if accept and dispute.kind != NOTICE and not dispute.settled:
                _apply(editor, dispute)
            editor.update(schema.dispute, dispute.id, settled=True)


def describe(connection: Connection, table: Table, row: Any) -> str:
    def of(name: str) -> str:
        target = linked_table(table.c[name])
        assert target is not None
        return describe(connection, target, _row(connection, target, row._mapping[name], "id"))

    if row is None:
        return f"a deleted {table.name} record"
    match table.name:
        case "whale":
            return f"whale {row.number}"
        case "sighting":
            return f"{of('whale_id') if row.whale_id else 'an unmatched whale'} in {of('encounter_id')}"
        case "encounter":
            place = f" at {row.latitude:g}, {row.longitude:g}" if row.latitude is not None else ""
            return f"the encounter of {' '.join(filter(None, [row.date or 'no date', (row.time or '')[:5]]))}{place}"
        case "evidence":
            return of("photo_id") if row.photo_id else f"sample {row.sample}"
        case "photo":
            return f"photo {row.file_name}"
        case "score":
            return f"{row.scorer}'s score of {of('evidence_id')}"
        case "alias":
            return f"the {row.catalogue} ID {row.identifier} of {of('whale_id')}"
        case "tag":
            return f"the mark {quoted(row.name)} of {of('whale_id')}"
        case "survey":
            return f"the survey of {row.date}"
    return f"the {table.name} {row._mapping.get('name', '')}".rstrip()


def _row(connection: Connection, table: Table, value: Any, key: str = "uuid") -> Any:
    return connection.execute(select(table).where(table.c[key] == value)).first()


def _cells(connection: Connection, table: Table, values: dict[str, Any], key: str) -> str:
    parts = []
    for name, value in values.items():
        if value is None:
            value = "none"
        elif (target := linked_table(table.c[name])) is not None:
            value = describe(connection, target, _row(connection, target, value, key))
        elif table.c[name].type.python_type is bool:
            value = "yes" if value else "no"
        text = str(value)
        parts.append(f"{name.removesuffix('_id').replace('_', ' ')}: {text[:119] + '…' if len(text) > 120 else text}")
    return "; ".join(parts)


def _apply(editor: Editor, dispute: Any) -> None:
    connection, table = editor.connection, schema.metadata.tables[dispute.table_name]
    values = msgspec.json.decode(dispute.content)
    if dispute.kind == DELETE and _row(connection, table, dispute.row_uuid) is None:
        return
    row = _standing(connection, table, dispute.row_uuid)
    try:
        if dispute.kind == MERGE:
            if (kept := _standing(connection, table, values["into"])).id != row.id:
                merge(editor, kept.id, row.id, values["feature"])
        elif dispute.kind == CHANGE:
            _change(editor, table, row, values)
        elif table is schema.sighting:
            _require_nothing_moving_out(connection, row)
            remove_sightings(editor, [row.id])
        elif table is schema.evidence:
            remove_evidence(editor, [row.id])
        else:
            editor.delete(table, [row.id])
    except sqlite3.IntegrityError:
        raise WhaledeskError(
            f"The change to {describe(connection, table, row)} clashes with other records. Decline it, and make it "
            "by hand. Nothing was changed."
        ) from None


def _require_nothing_moving_out(connection: Connection, sighting: Any) -> None:
    asked = select(schema.dispute.c.row_uuid).filter_by(kind=CHANGE, settled=False)
    held = select(schema.evidence).filter_by(sighting_id=sighting.id).where(schema.evidence.c.uuid.in_(asked))
    if evidence := connection.execute(held).first():
        raise WhaledeskError(
            f"That would delete {describe(connection, schema.evidence, evidence)}, which the station changed. "
            "Decide that question first."
        )


def _change(editor: Editor, table: Table, row: Any, values: dict[str, Any]) -> None:
    connection = editor.connection
    for name, value in values.items():
        if value is not None and (target := linked_table(table.c[name])) is not None:
            values[name] = _standing(connection, target, value).id
    if values.get("retired") and ids_where(connection, schema.sighting.c.whale_id, [row.id]):
        raise WhaledeskError(f"Whale {row.number} has sightings here, so its number cannot be retired. Decline that.")
    editor.update(table, row.id, **values)
    after = existing(connection, table, row.id)
    if table is schema.sighting:
        log_identity(editor, row, after)
    elif table is schema.evidence:
        open_review(editor, after.sighting_id, after.feature)
        prune_reviews(editor, [row.sighting_id])


def _standing(connection: Connection, table: Table, uuid: str) -> Any:
    """The row or, for a merged whale, the one that it has become."""
    row = _row(connection, table, uuid)
    if row is None:
        raise WhaledeskError(f"That change is about a {table.name} that has been deleted here. Decline it.")
    return existing(connection, table, row.merged_into_id) if table is schema.whale and row.merged_into_id else row
