"""Plain values that go into and come out of a catalogue. Loading them needs no database."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

SEXES = ("female", "male")
AGE_CLASSES = ("calf", "juvenile", "adult")
PHOTO_FEATURES = ("fluke", "left dorsal", "right dorsal")
FEATURES = (*PHOTO_FEATURES, "genotype")
PARTS = ("whole", "left", "right", "edge")
MARKS_COLUMN = "whale_marks"  # of a sheet of sightings
ROLES = ("feeding", "breeding", "stopover", "excluded")


@dataclass(slots=True)
class SightingRecord:
    """One animal at one time and place.

    `date` is ISO text whose length is its precision: 1994, 1994-05 or 1994-05-03. `time` is local.
    `extra` holds the columns of a sheet that whaledesk does not know.
    """

    whale: str | None
    date: str | None
    time: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    region: str | None = None
    encounter: str | None = None
    confirmed: bool = True
    feature: str | None = None
    sex: str | None = None
    age_class: str | None = None
    name: str | None = None
    observer: str | None = None
    notes: str | None = None
    extra: dict[str, str] = field(default_factory=dict)
    row: int | None = None
    fingerprint: int | None = None
    biopsy: "Biopsy | None" = None
    key: str | None = None  # the UUID of the sighting that was exported


@dataclass(slots=True)
class WhaleRecord:
    """A row of a list of whales. `aliases` are (catalogue, ID) pairs."""

    whale: str
    name: str | None = None
    sex: str | None = None
    notes: str | None = None
    aliases: list[tuple[str, str]] = field(default_factory=list)
    row: int = 0
    marks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Biopsy:
    """`genotype` holds the two alleles of each typed locus. `aliases` are the sample's other names."""

    sample: str
    genotype: dict[str, tuple[int, int]]
    haplotype: str | None = None
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class RegionRecord:
    """`outline` is polygons of rings of (longitude, latitude), each polygon's first ring being its outside."""

    name: str
    outline: list[list[list[tuple[float, float]]]]
    role: str | None = None
    pool: str | None = None
    parent: str | None = None
    approximate: bool = False


@dataclass(slots=True)
class SurveyRecord:
    """One vessel's effort on one day."""

    date: str
    hours: float | None = None
    distance_km: float | None = None
    vessel: str | None = None
    region: str | None = None
    observer: str | None = None
    notes: str | None = None
    extra: dict[str, str] = field(default_factory=dict)
    row: int | None = None
    fingerprint: int | None = None


@dataclass(frozen=True)
class SetAside:
    """A row that was not imported. Rows are numbered as a spreadsheet shows them."""

    row: int
    reason: str
    cells: dict[str, str]


@dataclass(frozen=True)
class SourceFile:
    name: str
    kind: str
    sha256: str
    mapping: dict[str, Any]


def agreed(records: Iterable[SightingRecord], attribute: str) -> dict[str, str | None]:
    """Each whale's value of an attribute in its confirmed sightings; None where they disagree."""
    values = defaultdict(set)
    for record in records:
        if record.whale and record.confirmed and (value := getattr(record, attribute)) is not None:
            values[record.whale].add(value)
    return {whale: found.pop() if len(found) == 1 else None for whale, found in values.items()}
