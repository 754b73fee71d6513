"""Everything about one whale."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.scoring import scores_of
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.review.conflicts import conflicts_of
from whaledesk.catalogue.review.policy import current_protocol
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
class WhaleDetails:
    """`facts` is the whale's row of the Whales table, and `sightings` are rows of the Sightings table, oldest first."""

    id: int
    facts: dict[str, Any]
    mother: tuple[int, str] | None
    calves: list[tuple[int, str]]
    sightings: dict[int, dict[str, Any]]
    evidence: list[Evidence]
    decisions: list[Decision]
    conflicts: list[str]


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
        evidence=_by_quality(connection, evidence_by(connection, "whale", [whale_id])),
        decisions=_decisions(connection, whale_id),
        conflicts=conflicts_of(connection, whale_id),
    )


def _by_quality(connection: Connection, evidence: list[Evidence]) -> list[Evidence]:
    protocol = current_protocol(connection)
    scores = scores_of(connection, protocol.name, (each.id for each in evidence))

    def badness(each: Evidence) -> tuple[int, int]:
        given = list(scores.get(each.id, {}).values())
        total = sum(protocol.worst(given).values()) if given else 0
        standing = protocol.standing(given, each.partial, scorers=1)
        return ("passes", "unscored", "fails").index(standing), total if protocol.best == "low" else -total

    return sorted(evidence, key=badness)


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
