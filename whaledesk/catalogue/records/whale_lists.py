"""Adding a list of whales and their aliases to a catalogue. What it already says is never overwritten."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, select

from whaledesk._words import quoted
from whaledesk.catalogue.records.marks import add_marks, marks_of
from whaledesk.catalogue.records.values import WhaleRecord
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor

_FACTS = ("name", "sex", "notes")


def alias_owners(connection: Connection) -> dict[tuple[str, str], str]:
    """The number of the whale that has each (catalogue, ID)."""
    query = select(schema.alias.c.catalogue, schema.alias.c.identifier, schema.whale.c.number).join(schema.whale)
    return {(other, identifier): number for other, identifier, number in connection.execute(query)}


def sort_whales(
    connection: Connection, records: Sequence[WhaleRecord]
) -> tuple[list[WhaleRecord], list[int], dict[int | None, str]]:
    """The records that add something, cut down to that; the rows that add nothing; and why others are refused."""
    known: dict[str, dict[str, Any]] = {row.number: row._asdict() for row in connection.execute(select(schema.whale))}
    owners, marks = alias_owners(connection), marks_of(connection)
    new, duplicates, refused = [], [], dict[int | None, str]()
    spellings = {other.casefold(): other for other, _ in owners}
    for record in records:
        # A heading in another letter case is the same catalogue.
        record.aliases = [
            (other, id) if (other, id) in owners else (spellings.get(other.casefold(), other), id)
            for other, id in record.aliases
        ]
        held = known.get(record.whale, {})
        given = {name: value for name in _FACTS if (value := getattr(record, name))}
        if taken := next((pair for pair in record.aliases if owners.get(pair, record.whale) != record.whale), None):
            refused[record.row] = (
                f"{taken[0]} {quoted(taken[1])} is already whale {owners[taken]}. Correct one, or merge the two whales."
            )
        elif clash := next((n for n in ("name", "sex") if n in given and held.get(n) not in (None, given[n])), None):
            refused[record.row] = f"Whale {record.whale} already has another {clash}. Change it under Whales."
        else:
            facts = {name: value for name, value in given.items() if not held.get(name)}
            if "notes" in given and given["notes"] not in (held.get("notes") or given["notes"]):
                facts["notes"] = f"{held['notes']}\n{given['notes']}"
            aliases = [pair for pair in record.aliases if pair not in owners]
            has = {name.casefold() for name in marks[held.get("id", 0)]}
            gained = [name for name in record.marks if name.casefold() not in has]
            if facts or aliases or gained or record.whale not in known:
                new.append(WhaleRecord(record.whale, **facts, aliases=aliases, row=record.row, marks=gained))
            else:
                duplicates.append(record.row)
            known[record.whale] = held | facts
            owners |= dict.fromkeys(aliases, record.whale)
    return new, duplicates, refused


def insert_whales(editor: Editor, records: Sequence[WhaleRecord]) -> None:
    """The records are those of `sort_whales`."""
    ids = {row.number: row.id for row in editor.connection.execute(select(*schema.whale.c["number", "id"]))}
    new = [number for number in dict.fromkeys(record.whale for record in records) if number not in ids]
    ids |= zip(new, editor.add_many(schema.whale, number=new), strict=True)
    for name in _FACTS:
        editor.update_many(schema.whale, [name], {ids[r.whale]: (v,) for r in records if (v := getattr(r, name))})
    add_marks(editor, ((ids[record.whale], name) for record in records for name in record.marks))
    aliases = [(ids[record.whale], *pair) for record in records for pair in record.aliases]
    columns = ("whale_id", "catalogue", "identifier")
    editor.add_many(schema.alias, **{name: [row[n] for row in aliases] for n, name in enumerate(columns)})
