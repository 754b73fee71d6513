"""Edits to whales."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from string import digits

import msgspec
from sqlalchemy import Connection, func, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.catalogue.records.station import read_station
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import existing, ids_where
from whaledesk.catalogue.storage.store import Catalogue

_MOST_DIGITS = 15


def next_number(connection: Connection) -> str:
    return next(next_numbers(connection))


def next_numbers(connection: Connection) -> Iterator[str]:
    """From one above the highest ever issued in the catalogue's commonest style. A field copy's are provisional."""
    # A new whale waits for this, so tens of thousands of numbers are read in one piece and split without a pattern.
    (text,) = raw(connection).execute("SELECT json_group_array(number) FROM whale").fetchone()
    numbers = sorted(each for each in msgspec.json.decode(text) if each and each[-1] in digits)
    stems = [each[:-_MOST_DIGITS] + each[-_MOST_DIGITS:].rstrip(digits) for each in numbers]
    station, styles = read_station(connection), Counter(stems)
    prefix = station.prefix if station else styles.most_common(1)[0][0] if styles else ""
    issued = (number[len(stem) :] for number, stem in zip(numbers, stems, strict=True) if stem == prefix)
    highest = max(issued, key=int, default="0000")
    return (f"{prefix}{number:0{len(highest)}d}" for number in itertools.count(int(highest) + 1))


def find_whale(connection: Connection, number: str) -> int:
    """The whale with this number, or the one that it was merged into."""
    whale = connection.execute(select(schema.whale).where(schema.whale.c.number == number)).one_or_none()
    if whale is None:
        raise WhaledeskError(
            f"There is no whale {quoted(number)}. Check the number, or add the whale under Whales first."
        )
    if whale.merged_into_id:
        return whale.merged_into_id
    if whale.retired:
        raise WhaledeskError(f"The number {quoted(number)} is retired. Use another, or undo its retirement in History.")
    return whale.id


def insert_whale(editor: Editor, number: str, **values: str | None) -> int:
    if not number.strip():
        raise WhaledeskError("A whale needs a catalogue number.")
    if editor.connection.scalar(select(schema.whale.c.id).where(schema.whale.c.number == number)):
        raise WhaledeskError(
            f"The number {quoted(number)} has been issued already, and numbers are never reused. "
            f"The next free one is {next_number(editor.connection)}."
        )
    return editor.add(schema.whale, number=number, **values)


def add_whale(
    catalogue: Catalogue, number: str, name: str | None = None, sex: str | None = None, notes: str | None = None
) -> int:
    with catalogue.edit(f"Add whale {number}") as editor:
        return insert_whale(editor, number, name=name, sex=sex, notes=notes)


def edit_whale(catalogue: Catalogue, id: int, **values: str | None) -> None:
    """Change a whale's name, sex, notes or date of death. Its number is permanent."""
    if not values.keys() <= {"name", "sex", "notes", "died"}:
        raise WhaledeskError("A catalogue number is permanent. Move the sightings to another whale instead.")
    with catalogue.edit("") as editor:
        number = existing(editor.connection, schema.whale, id).number
        editor.description = f"Change the {' and '.join(values).replace('died', 'date of death')} of whale {number}"
        editor.update(schema.whale, id, **values)


def set_mother(catalogue: Catalogue, id: int, mother: str | None) -> None:
    with catalogue.edit("") as editor:
        connection = editor.connection
        editor.description = f"Change the mother of whale {existing(connection, schema.whale, id).number}"
        mother_id = ancestor = find_whale(connection, mother) if mother else None
        if mother_id and existing(connection, schema.whale, mother_id).sex == "male":
            raise WhaledeskError(f"Whale {mother} is recorded as male. Correct that first, or name another mother.")
        line = {id}
        while ancestor:
            if ancestor in line:
                raise WhaledeskError(f"Whale {mother} is this whale or descends from it, so cannot be its mother.")
            line.add(ancestor)
            ancestor = existing(connection, schema.whale, ancestor).mother_id
        editor.update(schema.whale, id, mother_id=mother_id)


def set_aliases(catalogue: Catalogue, id: int, aliases: Sequence[tuple[str, str]]) -> None:
    """Replace a whale's (catalogue, ID) pairs."""
    alias, whale = schema.alias, schema.whale
    with catalogue.edit("") as editor:
        editor.description = f"Change the other IDs of whale {existing(editor.connection, whale, id).number}"
        rows = editor.connection.execute(select(alias).where(alias.c.whale_id == id)).all()
        editor.delete(alias, [row.id for row in rows if (row.catalogue, row.identifier) not in aliases])
        for other, identifier in dict.fromkeys(aliases):
            same = (alias.c.catalogue == other) & (alias.c.identifier == identifier)
            owner = editor.connection.execute(select(whale).join(alias).where(same)).one_or_none()
            if owner is None:
                editor.add(alias, whale_id=id, catalogue=other, identifier=identifier)
            elif owner.id != id:
                raise WhaledeskError(
                    f"{other} {quoted(identifier)} is already whale {owner.number}. Remove it there first."
                )


def add_alias(catalogue: Catalogue, id: int, other: str, identifier: str) -> None:
    with catalogue.read() as connection:
        rows = connection.execute(select(schema.alias).where(schema.alias.c.whale_id == id)).all()
    set_aliases(catalogue, id, [*((row.catalogue, row.identifier) for row in rows), (other, identifier)])


def retire_whales(catalogue: Catalogue, ids: Sequence[int]) -> None:
    """Take whales with no sightings off the list, keeping their numbers from being issued again."""
    with catalogue.edit(f"Retire {counted(len(ids), 'whale number')}") as editor:
        for id in ids:
            number = existing(editor.connection, schema.whale, id).number
            if seen := editor.connection.scalar(select(func.count()).where(schema.sighting.c.whale_id == id)):
                raise WhaledeskError(
                    f"Whale {number} has {counted(seen, 'sighting')}. Delete them or move them to another whale first."
                )
            merged = ids_where(editor.connection, schema.whale.c.merged_into_id, [id])
            editor.update_many(schema.whale, ["merged_into_id"], dict.fromkeys(merged, (None,)))
            editor.update(schema.whale, id, retired=True)
            if len(ids) == 1:
                editor.description = f"Retire the number {number}"
