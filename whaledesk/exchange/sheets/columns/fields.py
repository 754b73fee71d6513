"""The kinds of sheet, and the fields that each can have."""

from typing import Literal

Kind = Literal["sightings", "surveys", "genotypes", "whales", "track"]

DATE_PARTS = ("year", "month", "day")
_WHEN = ("date", *DATE_PARTS)
_WHERE = ("time", "latitude", "longitude", "position")
_REMARKS = ("region", "observer", "notes")

FIELDS: dict[Kind, tuple[str, ...]] = {
    "sightings": ("id", *_WHEN, *_WHERE, "sex", "age_class", "feature", "encounter", "name", *_REMARKS),
    "surveys": (*_WHEN, "hours", "distance_km", "vessel", *_REMARKS),
    "whales": ("id", "name", "sex", "alias", "notes"),
    "track": (*_WHEN, *_WHERE),
}
FIELDS["genotypes"] = ("sample", *(f for f in FIELDS["sightings"] if f != "feature"), "haplotype", "replicates")
