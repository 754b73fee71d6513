"""A whale's marks: the scars and injuries that it is known by, and a group's own tags."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records.values import MARKS_COLUMN, SightingRecord
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import among, existing
from whaledesk.catalogue.storage.store import Catalogue

USUAL_MARKS = ("rakes", "missing tip", "hole", "barnacle scars", "entanglement scars", "propeller scars")
LONGEST_MARK = 40

_tag = schema.tag


def split_marks(text: str) -> list[str]:
    """The marks in a cell such as "rakes; missing tip"."""
    return [name for part in text.split(";") if (name := " ".join(part.split()))]


def spellings(connection: Connection) -> dict[str, str]:
    """Each mark's name by its lower case, the usual marks first. Letter case does not make another mark."""
    found: dict[str, str] = {}
    for name in (*USUAL_MARKS, *connection.scalars(select(_tag.c.name).distinct().order_by(_tag.c.name))):
        found.setdefault(name.casefold(), name)
    return dict(sorted(found.items(), key=lambda item: "" if item[1] in USUAL_MARKS else item[0]))


def marks_of(connection: Connection, whale_ids: Iterable[int] | None = None) -> defaultdict[int, list[str]]:
    """The marks of these whales, or of all, in alphabetical order."""
    query = select(_tag.c.whale_id, _tag.c.name).order_by(_tag.c.name)
    held: dict[int, dict[str, str]] = defaultdict(dict)
    for id, name in connection.execute(query if whale_ids is None else query.where(among(_tag.c.whale_id, whale_ids))):
        held[id].setdefault(name.casefold(), name)
    return defaultdict(list, {id: [names[key] for key in sorted(names)] for id, names in held.items()})


def write_marks(
    editor: Editor, whale_ids: Sequence[int], add: Collection[str] = (), remove: Collection[str] = ()
) -> None:
    known, gone = spellings(editor.connection), {name.casefold() for name in remove}
    wanted = {name.casefold(): known.get(name.casefold(), name) for name in map(_checked, add)}
    rows = editor.connection.execute(select(_tag).where(among(_tag.c.whale_id, whale_ids))).all()
    editor.delete(_tag, [row.id for row in rows if row.name.casefold() in gone - wanted.keys()])
    held = {(row.whale_id, row.name.casefold()) for row in rows}
    new = [(id, name) for id in dict.fromkeys(whale_ids) for key, name in wanted.items() if (id, key) not in held]
    editor.add_many(_tag, whale_id=[id for id, _ in new], name=[name for _, name in new])


def add_marks(editor: Editor, pairs: Iterable[tuple[int, str]]) -> None:
    """For an import, in which each whale has marks of its own."""
    if not (pairs := list(pairs)):
        return
    known, new = spellings(editor.connection), {}
    held = {(id, name.casefold()) for id, names in marks_of(editor.connection).items() for name in names}
    for id, name in pairs:
        if (key := (id, name.casefold())) not in held:
            new[key] = known.setdefault(name.casefold(), name)
    editor.add_many(_tag, whale_id=[id for id, _ in new], name=list(new.values()))


def take_marks(
    editor: Editor, records: Sequence[SightingRecord], whales: Mapping[str, int]
) -> Sequence[SightingRecord]:
    """Give whales the marks in a sheet's column of them. A cell that cannot be marks stays an extra column."""
    if not any(MARKS_COLUMN in record.extra for record in records):
        return records
    rest, marked = [], []
    for record in records:
        names = split_marks(record.extra.get(MARKS_COLUMN, ""))
        if names and record.whale and record.confirmed and all(len(name) <= LONGEST_MARK for name in names):
            marked += [(whales[record.whale], name) for name in names]
            rest.append(replace(record, extra={key: cell for key, cell in record.extra.items() if key != MARKS_COLUMN}))
        else:
            rest.append(record)
    add_marks(editor, marked)
    return rest


def change_marks(
    catalogue: Catalogue, whale_ids: Sequence[int], add: Collection[str] = (), remove: Collection[str] = ()
) -> None:
    """Give marks to whales and take others from them, as one step."""
    with catalogue.edit("") as editor:
        whale, ids = schema.whale, list(dict.fromkeys(whale_ids))
        standing = select(whale.c.number).where(among(whale.c.id, ids), ~whale.c.retired)
        numbers = editor.connection.scalars(standing).all()
        if len(numbers) < len(ids):
            raise WhaledeskError("One of those whales is no longer in the catalogue. Choose them again.")
        whom = f"whale {numbers[0]}" if len(ids) == 1 else counted(len(ids), "whale")
        names = listed(map(quoted, add or remove), 3)
        if bool(add) == bool(remove):
            editor.description = f"Change the marks of {whom}"
        else:
            editor.description = f"Mark {whom} with {names}" if add else f"Take {names} from {whom}"
        write_marks(editor, ids, add, remove)


def set_marks(catalogue: Catalogue, whale_id: int, names: Collection[str]) -> None:
    with catalogue.edit("") as editor:
        editor.description = f"Change the marks of whale {existing(editor.connection, schema.whale, whale_id).number}"
        write_marks(editor, [whale_id], names, marks_of(editor.connection, [whale_id])[whale_id])


def _checked(name: str) -> str:
    name = " ".join(name.split())
    if not name or ";" in name or len(name) > LONGEST_MARK:
        raise WhaledeskError(
            f"{quoted(name)} cannot be a mark. Name it in 1 to {LONGEST_MARK} letters with no semicolon, "
            "and put anything longer in the whale's notes."
        )
    return name
