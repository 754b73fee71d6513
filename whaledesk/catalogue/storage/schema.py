"""The catalogue's tables. A change here needs a migration, and a new `FORMAT`."""

from typing import Any

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    text,
)

FORMAT = "0002"

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)


def _table(name: str, *parts: Any) -> Table:
    """`id` joins rows within one catalogue and is never reused; `uuid` names a row between stations."""
    keys = Column("id", Integer, primary_key=True), Column("uuid", Text, nullable=False, unique=True)
    return Table(name, metadata, *keys, *parts, sqlite_autoincrement=True)


def _link(name: str, target: str, *, required: bool = False) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{target}.id"), nullable=not required, index=True)


def _flag(name: str, default: bool = False) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=text(str(int(default))))


def _texts(*names: str, required: bool = False) -> list[Column[str]]:
    return [Column(name, Text, nullable=not required) for name in names]


def _sex() -> tuple[Column[str], CheckConstraint]:
    return Column("sex", Text), CheckConstraint("sex IN ('female', 'male')", name="sex")


def _provenance() -> list[Column[Any]]:
    """The imported row that a record came from. Its fingerprint outlives edits to the record."""
    return [
        Column("extra", Text),
        _link("source_id", "source"),
        Column("source_row", Integer),
        Column("fingerprint", Integer),
    ]


setting = _table("setting", Column("key", Text, nullable=False, unique=True), *_texts("value", required=True))

source = _table("source", *_texts("name", "kind", "sha256", "mapping", "imported_at", required=True))

set_aside = _table(
    "set_aside",
    _link("source_id", "source", required=True),
    Column("source_row", Integer, nullable=False),
    *_texts("reason", "cells", required=True),
)

region = _table(
    "region",
    Column("name", Text, nullable=False, unique=True),
    Column("outline", Text),  # polygons of rings of [longitude, latitude], which may run past 180
    _link("parent_id", "region"),
    *_texts("pool", "role"),
    _flag("approximate"),
)

track = _table("track", *_texts("name", "date", "points", required=True), _link("source_id", "source"))

# An encounter belongs to the surveys of its date, so a log and a sheet can come and go in any order.
survey = _table(
    "survey",
    Column("date", Text, nullable=False, index=True),
    Column("hours", Float),
    Column("distance_km", Float),
    _link("region_id", "region"),
    *_texts("vessel", "observer", "notes"),
    *_provenance(),
)

encounter = _table(
    "encounter",
    Column("date", Text, index=True),
    *_texts("time", "name"),
    Column("latitude", Float),
    Column("longitude", Float),
    _link("region_id", "region"),  # as a person or a file gave it; otherwise `placement` decides
    Column("region_source", Text),  # imported or manual
    CheckConstraint(
        "(latitude IS NULL) = (longitude IS NULL) AND abs(latitude) <= 90 AND abs(longitude) <= 180", name="position"
    ),
)

# Which region's outline holds each encounter. It is worked out again after any edit, so it is not logged.
placement = Table(
    "placement",
    metadata,
    Column("encounter_id", Integer, primary_key=True),
    Column("region_id", Integer, nullable=False),
)

whale = _table(
    "whale",
    Column("number", Text, nullable=False, unique=True),
    *_texts("name", "notes", "died"),
    _link("mother_id", "whale"),
    _link("merged_into_id", "whale"),
    *_sex(),
    _flag("retired"),  # the row stays, so that its number is never issued again
)

alias = _table(
    "alias",
    _link("whale_id", "whale", required=True),
    *_texts("catalogue", "identifier", required=True),
    UniqueConstraint("catalogue", "identifier"),
)

# A whale's marks and a group's own tags. Two stations may note the same one, so a whale can have a name twice.
tag = _table("tag", _link("whale_id", "whale", required=True), *_texts("name", required=True))

sighting = _table(
    "sighting",
    _link("encounter_id", "encounter", required=True),
    _link("whale_id", "whale"),  # what the decisions currently amount to
    _flag("confirmed", True),
    *_sex(),
    *_texts("age_class", "feature", "observer", "notes"),
    *_provenance(),
)

photo = _table(
    "photo",
    Column("sha256", Text, nullable=False, unique=True),
    *_texts("file_name", "suffix", required=True),
    Column("width", Integer, nullable=False),
    Column("height", Integer, nullable=False),
    Column("taken_at", Text, index=True),  # camera_time, corrected
    *_texts("camera_time", "camera", "photographer", "keywords"),
    Column("latitude", Float),
    Column("longitude", Float),
    Column("rating", Integer),
    _link("source_id", "source"),
)

evidence = _table(
    "evidence",
    _link("sighting_id", "sighting", required=True),
    *_texts("feature", required=True),
    _link("photo_id", "photo"),
    *_texts("crop", "landmarks", "part"),  # places on the upright photo, as shares of its width and height
    Column("pigmentation", Integer),
    Column("distinctiveness", Integer),
    *_texts("sample", "genotype", "haplotype"),
    _link("best_of_id", "whale"),  # chosen as this whale's best photo, which lapses if it goes to another whale
)

# An animal in a photo, or a photo with none. Frames that share a `stack` show one whale in one encounter.
# Only a stack's best frames become evidence, so the rest need no score and are never matched.
frame = _table(
    "frame",
    _link("photo_id", "photo", required=True),
    Column("stack", Text, nullable=False, index=True),
    Column("subject", Text, nullable=False),  # fluke, back or none
    Column("crop", Text),
    Column("merit", Float),
    _flag("best"),
    _link("evidence_id", "evidence"),
    Column("sorted_by", Text),  # the person who arranged the stack; nobody, where it is the matcher's proposal
)

# So that importing a card again does not bring back what was culled from it.
removed_photo = _table("removed_photo", Column("sha256", Text, nullable=False, index=True), Column("exposure", Text))

# Originals that were deleted to free their space. That cannot be taken back, so it is not logged.
freed_photo = Table("freed_photo", metadata, Column("sha256", Text, primary_key=True))

protocol = _table("protocol", Column("name", Text, nullable=False, unique=True), *_texts("value", required=True))

score = _table(
    "score",
    _link("evidence_id", "evidence", required=True),
    *_texts("protocol", "scorer", "grades", "made_at", required=True),
    UniqueConstraint("evidence_id", "protocol", "scorer"),
)

# The matching of one feature of one sighting. Within a whale, sightings share a `mark` only where this
# feature itself linked them, which is what lets each feature be analysed alone.
review = _table(
    "review",
    _link("sighting_id", "sighting", required=True),
    *_texts("feature", required=True),
    Column("state", Text, nullable=False, index=True),
    Column("mark", Integer),
    UniqueConstraint("sighting_id", "feature"),
)

decision = _table(
    "decision",
    _link("sighting_id", "sighting", required=True),
    _link("whale_id", "whale"),
    *_texts("verdict", "author", "made_at", required=True),
    *_texts("feature", "stage", "note"),
    _flag("concludes"),  # a reviewer's answer for the whole sighting, not only for one pair
    _link("evidence_id", "evidence"),
    _link("other_evidence_id", "evidence"),
    _link("source_id", "source"),
)

# What was last merged from a field copy, and the questions that merges left for the curator.
parcel = _table("parcel", *_texts("copy", "station", "content", required=True))

dispute = _table(
    "dispute", *_texts("station", "kind", "table_name", "row_uuid", "content", required=True), _flag("settled")
)

selection = _table("selection", Column("name", Text, nullable=False, unique=True), *_texts("value", required=True))

run = _table(
    "run",
    *_texts("kind", "title", "summary", "author", "made_at", "revision", "content", required=True),
)

operation = _table(
    "operation",
    *_texts("description", "author", "made_at", required=True),
    Column("action", Text, nullable=False),  # edit, undo or redo
    _link("target_id", "operation"),  # the edit that an undo or a redo acted on
    _flag("undone"),
    _flag("alters_data", True),
    Column("last_step", Integer, index=True),  # the latest log entry about this edit
)

change = _table(
    "change",
    _link("operation_id", "operation", required=True),
    Column("table_name", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)
