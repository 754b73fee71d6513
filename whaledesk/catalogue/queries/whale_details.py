"""Everything about one whale."""

from dataclasses import dataclass
from typing import Any

import msgspec
from sqlalchemy import Connection, select

from whaledesk.catalogue.photos.best import chosen_photos, ranked_evidence
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records.marks import marks_of
from whaledesk.catalogue.review.conflicts import conflicts_of
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.lookups import existing, ids_where


@dataclass(frozen=True)
class Decision:
    made_at: str
    author: str
    date: str | None
    verdict: str
    whale: str | None
    feature: str | None
    stage: str | None
    basis: str | None


@dataclass(frozen=True)
class Spare:
    """A frame of one of the whale's stacks that is not among the stack's best, and so is evidence of nothing."""

    id: int
    photo_id: int
    sighting_id: int
    picture: Picture


@dataclass(frozen=True)
class WhaleDetails:
    """`facts` is the whale's row of the Whales table, and `sightings` are rows of the Sightings table, oldest first.

    The `evidence` of each feature is best first, and `chosen` is that which a person put there.
    """

    id: int
    facts: dict[str, Any]
    mother: tuple[int, str] | None
    calves: list[tuple[int, str]]
    sightings: dict[int, dict[str, Any]]
    evidence: list[Evidence]
    decisions: list[Decision]
    conflicts: list[str]
    marks: list[str]
    chosen: set[int]
    spares: list[Spare]

    @property
    def best(self) -> list[Evidence]:
        """The best photo of each feature, the fluke's first."""
        found: dict[str, Evidence] = {}
        for each in self.evidence:
            if each.picture:
                found.setdefault(each.feature, each)
        return list(found.values())


def whale_details(connection: Connection, whale_id: int) -> WhaleDetails:
    """A merged whale's page is that of the whale it became."""
    whale = existing(connection, schema.whale, whale_id)
    if whale.merged_into_id:
        return whale_details(connection, whale.merged_into_id)
    named = select(*schema.whale.c["id", "number"]).where(~schema.whale.c.retired).order_by(schema.whale.c.id)
    mother = connection.execute(named.where(schema.whale.c.id == whale.mother_id)).first()
    sightings = listings.SIGHTINGS.rows(connection, ids_where(connection, schema.sighting.c.whale_id, [whale_id]))
    return WhaleDetails(
        id=whale_id,
        facts=listings.WHALES.rows(connection, [whale_id])[whale_id],
        mother=(mother.id, mother.number) if mother else None,
        calves=[(id, number) for id, number in connection.execute(named.where(schema.whale.c.mother_id == whale_id))],
        sightings=dict(sorted(sightings.items(), key=lambda item: (item[1]["date"] or "", item[1]["time"] or ""))),
        evidence=ranked_evidence(connection, [whale_id])[whale_id],
        decisions=_decisions(connection, whale_id),
        conflicts=conflicts_of(connection, whale_id),
        marks=marks_of(connection, [whale_id])[whale_id],
        chosen=set(chosen_photos(connection, [whale_id])),
        spares=_spares(connection, whale_id),
    )


def _spares(connection: Connection, whale_id: int) -> list[Spare]:
    rows = raw(connection).execute(
        """SELECT f.id, p.id, min(s.id), p.sha256, p.suffix, p.file_name, f.crop
           FROM sighting s JOIN evidence v ON v.sighting_id = s.id JOIN frame best ON best.evidence_id = v.id
           JOIN frame f ON f.stack = best.stack AND f.evidence_id IS NULL JOIN photo p ON p.id = f.photo_id
           WHERE s.whale_id = ? GROUP BY f.id ORDER BY p.taken_at, p.file_name""",
        [whale_id],
    )
    return [
        Spare(id, photo_id, sighting_id, Picture(sha256, suffix, name, crop and tuple(msgspec.json.decode(crop))))
        for id, photo_id, sighting_id, sha256, suffix, name, crop in rows
    ]


def _decisions(connection: Connection, whale_id: int) -> list[Decision]:
    """Newest first, without the pairs passed over or the verdicts that await a second reviewer."""
    rows = raw(connection).execute(
        """SELECT d.made_at, d.author, e.date, d.verdict, w.number, d.feature, d.stage,
                  coalesce(d.note, p.file_name, v.sample, 'Imported from ' || f.name)
           FROM decision d JOIN sighting s ON s.id = d.sighting_id JOIN encounter e ON e.id = s.encounter_id
           LEFT JOIN whale w ON w.id = d.whale_id LEFT JOIN source f ON f.id = d.source_id
           LEFT JOIN evidence v ON v.id = d.evidence_id LEFT JOIN photo p ON p.id = v.photo_id
           WHERE d.id IN (SELECT id FROM decision WHERE whale_id = :id
               UNION SELECT x.id FROM decision x JOIN sighting y ON y.id = x.sighting_id WHERE y.whale_id = :id)
             AND (d.stage IS NULL OR d.concludes OR d.verdict = 'unsure')
             AND (d.stage IS NULL OR NOT EXISTS (SELECT 1 FROM review r
                  WHERE r.sighting_id = d.sighting_id AND r.feature = d.feature
                    AND r.state IN ('first', 'second')))
           ORDER BY d.id DESC""",
        {"id": whale_id},
    )
    return [Decision(*row) for row in rows]
