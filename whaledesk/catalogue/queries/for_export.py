"""Sightings with everything that an export says about them."""

from collections import defaultdict
from dataclasses import dataclass

import msgspec
from sqlalchemy import Connection

from whaledesk.catalogue.photos.evidence import BEST_FIRST
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.marks import marks_of
from whaledesk.catalogue.records.placement import REGION_OF
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.storage.database import raw


@dataclass(frozen=True, slots=True)
class Shot:
    """The lower its `rank`, the better the photo."""

    feature: str
    picture: Picture
    rank: int


@dataclass(frozen=True, slots=True)
class Outgoing:
    """`photos` are best first. A record with no sex of its own has its whale's."""

    id: int
    record: SightingRecord
    encounter_key: str
    whale_sex: str | None
    photos: list[Shot]
    samples: list[str]
    whale_has_aliases: bool
    whale_has_notes: bool
    whale_marks: list[str]

    @property
    def certain_whale(self) -> str | None:
        return self.record.whale if self.record.confirmed else None


def outgoing_sightings(connection: Connection) -> list[Outgoing]:
    """In order of date and time."""
    ask = raw(connection).execute
    photos, samples, features = defaultdict(list), defaultdict(list), defaultdict(set)
    evidence = ask(
        f"""SELECT v.sighting_id, v.feature, v.sample, v.crop, p.sha256, p.suffix, p.file_name
            FROM evidence v LEFT JOIN photo p ON p.id = v.photo_id ORDER BY {BEST_FIRST}"""
    )
    for rank, (id, feature, sample, crop, sha256, suffix, name) in enumerate(evidence):
        features[id].add(feature)
        if sha256:
            picture = Picture(sha256, suffix, name, crop and tuple(msgspec.json.decode(crop)))
            photos[id].append(Shot(feature, picture, rank))
        elif sample:
            samples[id].append(sample)
    found, marks = [], marks_of(connection)
    for id, whale_id, key, encounter_key, whale_sex, aliased, noted, extra, *fields in ask(
        f"""SELECT s.id, w.id, s.uuid, e.uuid, w.sex, w.id IN (SELECT whale_id FROM alias), w.notes <> '', s.extra,
                w.number, e.date, e.time, e.latitude, e.longitude, r.name,
                e.name, s.confirmed, s.feature, s.sex, s.age_class, w.name, s.observer, s.notes
            FROM sighting s JOIN encounter e ON e.id = s.encounter_id LEFT JOIN whale w ON w.id = s.whale_id
            {REGION_OF} ORDER BY e.date, e.time, s.id"""
    ):
        record = SightingRecord(*fields)
        record.key, record.extra = key, msgspec.json.decode(extra) if extra else {}
        record.confirmed = bool(record.confirmed) or record.whale is None
        record.sex = record.sex or (whale_sex if record.confirmed else None)
        if record.feature is None and len(features.get(id, ())) == 1:
            (record.feature,) = features[id]
        shots, biopsies = photos.get(id, []), samples.get(id, [])
        of_whale = bool(aliased), bool(noted), marks[whale_id] if record.confirmed else []
        found.append(Outgoing(id, record, encounter_key, whale_sex, shots, biopsies, *of_whale))
    return found
