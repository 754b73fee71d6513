"""What a wall shows of each whale: its best photo, and enough words to know it by."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from whaledesk.catalogue.photos.best import ranked_evidence
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records.marks import marks_of
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw

_FIRST = 150
_PICTURED = """EXISTS (
    SELECT 1 FROM sighting s JOIN evidence v ON v.sighting_id = s.id WHERE s.whale_id = w.id AND v.photo_id)"""


@dataclass(frozen=True)
class WhaleCard:
    number: str
    name: str | None
    sex: str | None
    aliases: str | None
    sightings: int
    first: str | None
    last: str | None
    marks: list[str]
    pigmentation: int | None
    best: Evidence | None


def whale_cards(connection: Connection, ids: Sequence[int], feature: str | None = None) -> dict[int, WhaleCard]:
    """The best photo is of this feature or, with none given, of the fluke where there is one."""
    marks, evidence = marks_of(connection, ids), ranked_evidence(connection, ids, feature)
    return {
        id: WhaleCard(
            **{key: facts[key] for key in ("number", "name", "sex", "aliases", "sightings", "first", "last")},
            marks=marks[id],
            pigmentation=next((v.pigmentation for v in evidence[id] if v.feature == "fluke" and v.pigmentation), None),
            best=next((each for each in evidence[id] if each.picture), None),
        )
        for id, facts in listings.WHALES.rows(connection, ids).items()
    }


def first_whales(connection: Connection) -> list[int]:
    """How the wall begins, without reading every whale: those of the lowest numbers that have a photo.

    SQLite cannot put 9 before 10, but one of its two orders finds the lowest numbers unless styles are much mixed.
    """
    ask, standing = raw(connection).execute, "SELECT id, number FROM whale WHERE NOT retired"
    orders = (ask(f"{standing} ORDER BY {order} LIMIT {_FIRST}") for order in ("number", "length(number), number"))
    numbers = {id: listings.natural(number) for rows in orders for id, number in rows}
    lowest = sorted(numbers, key=numbers.__getitem__)[:_FIRST]
    pictured = {id for (id,) in ask(f"SELECT id FROM whale w WHERE id IN {AMONG} AND {_PICTURED}", [id_list(lowest)])}
    return [id for id in lowest if id in pictured]


def any_whale_has_a_photo(connection: Connection) -> bool:
    query = "SELECT 1 FROM evidence v CROSS JOIN sighting s ON s.id = v.sighting_id WHERE v.photo_id AND s.whale_id"
    return raw(connection).execute(f"{query} LIMIT 1").fetchone() is not None
