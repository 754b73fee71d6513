"""Reading photos and biopsies with the sightings that they belong to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import msgspec
from sqlalchemy import Connection

from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.placement import REGION_OF
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw

# Whether a person chose evidence `v` as the best photo of the whale that it now belongs to.
CHOSEN = "(v.best_of_id NOT NULL AND v.best_of_id IS (SELECT whale_id FROM sighting WHERE id = v.sighting_id))"
# Orders evidence `v` of photos `p` with the best for matching first. Of two that were chosen the older wins, so a
# station's new photo does not displace the curator's choice.
BEST_FIRST = (
    f"CASE WHEN {CHOSEN} THEN v.id END NULLS LAST, "
    "coalesce(v.part, 'whole') != 'whole', coalesce(p.rating, 3) DESC, coalesce(v.distinctiveness, 3) DESC, v.id DESC"
)


@dataclass(frozen=True)
class Evidence:
    id: int
    sighting_id: int
    feature: str
    photo_id: int | None
    part: str | None
    pigmentation: int | None
    distinctiveness: int | None
    sample: str | None
    haplotype: str | None
    whale_id: int | None
    whale: str | None
    date: str | None
    time: str | None
    region: str | None
    photographer: str | None
    genotype: dict[str, list[int]]
    keywords: list[str]
    landmarks: dict[str, Any] | None
    picture: Picture | None

    @property
    def partial(self) -> bool:
        return self.feature == "fluke" and self.part not in (None, "whole")

    @property
    def title(self) -> str:
        return self.picture.file_name if self.picture else f"sample {self.sample}"

    @property
    def when_and_where(self) -> str:
        return " · ".join(
            filter(None, [" ".join(filter(None, [self.date or "No date", (self.time or "")[:5]])), self.region])
        )


def evidence_by(connection: Connection, column: str, ids: Iterable[int], feature: str | None = None) -> list[Evidence]:
    """The evidence with these values of "id", "sighting", "whale" or "photo", best first."""
    key = {"id": "v.id", "sighting": "v.sighting_id", "whale": "s.whale_id", "photo": "v.photo_id"}[column]
    rows = raw(connection).execute(
        f"""SELECT v.id, v.sighting_id, v.feature, v.photo_id, v.part, v.pigmentation, v.distinctiveness, v.sample,
                v.haplotype, w.id, w.number, e.date, e.time, r.name, p.photographer,
                v.genotype, p.keywords, v.landmarks, v.crop, p.sha256, p.suffix, p.file_name
            FROM evidence v JOIN sighting s ON s.id = v.sighting_id JOIN encounter e ON e.id = s.encounter_id
            {REGION_OF}
            LEFT JOIN whale w ON w.id = s.whale_id LEFT JOIN photo p ON p.id = v.photo_id
            WHERE {key} IN {AMONG} AND v.feature = coalesce(?, v.feature) ORDER BY {BEST_FIRST}""",
        [id_list(ids), feature],
    )
    found = []
    for row in rows:
        genotype, keywords, landmarks, crop = (text and msgspec.json.decode(text) for text in row[15:19])
        picture = Picture(row[19], row[20], row[21], crop and tuple(crop)) if row[19] else None
        found.append(Evidence(*row[:15], genotype or {}, keywords or [], landmarks, picture))  # type: ignore[call-arg]
    return found
