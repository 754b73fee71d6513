"""The first catalogue format."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _table(name: str, *parts: Any) -> None:
    keys = sa.Column("id", sa.Integer, primary_key=True), sa.Column("uuid", sa.Text, nullable=False, unique=True)
    op.create_table(name, *keys, *parts, sqlite_autoincrement=True)


def _link(name: str, target: str, nullable: bool = True) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{target}.id"), nullable=nullable, index=True)


def upgrade() -> None:
    _table(
        "dispute",
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("table_name", sa.Text, nullable=False),
        sa.Column("row_uuid", sa.Text, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
        sa.Column("settled", sa.Boolean, server_default=sa.text("0"), nullable=False),
    )
    _table(
        "operation",
        sa.Column("description", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        _link("target_id", "operation"),
        sa.Column("undone", sa.Boolean, server_default=sa.text("0"), nullable=False),
        sa.Column("alters_data", sa.Boolean, server_default=sa.text("1"), nullable=False),
        sa.Column("last_step", sa.Integer),
    )
    op.create_index("ix_operation_last_step", "operation", ["last_step"])
    _table(
        "parcel",
        sa.Column("copy", sa.Text, nullable=False),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
    )
    op.create_table(
        "placement",
        sa.Column("encounter_id", sa.Integer, primary_key=True),
        sa.Column("region_id", sa.Integer, nullable=False),
    )
    _table(
        "protocol",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("value", sa.Text, nullable=False),
        sa.UniqueConstraint("name", name="uq_protocol_name"),
    )
    _table(
        "region",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("outline", sa.Text),
        _link("parent_id", "region"),
        sa.Column("pool", sa.Text),
        sa.Column("role", sa.Text),
        sa.Column("approximate", sa.Boolean, server_default=sa.text("0"), nullable=False),
        sa.UniqueConstraint("name", name="uq_region_name"),
    )
    _table(
        "run",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("revision", sa.Text, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
    )
    _table(
        "selection",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("value", sa.Text, nullable=False),
        sa.UniqueConstraint("name", name="uq_selection_name"),
    )
    _table(
        "setting",
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("value", sa.Text, nullable=False),
        sa.UniqueConstraint("key", name="uq_setting_key"),
    )
    _table(
        "source",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("mapping", sa.Text, nullable=False),
        sa.Column("imported_at", sa.Text, nullable=False),
    )
    _table(
        "whale",
        sa.Column("number", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("notes", sa.Text),
        sa.Column("died", sa.Text),
        _link("mother_id", "whale"),
        _link("merged_into_id", "whale"),
        sa.Column("sex", sa.Text),
        sa.Column("retired", sa.Boolean, server_default=sa.text("0"), nullable=False),
        sa.CheckConstraint("sex IN ('female', 'male')", name="sex"),
        sa.UniqueConstraint("number", name="uq_whale_number"),
    )
    _table(
        "alias",
        _link("whale_id", "whale", nullable=False),
        sa.Column("catalogue", sa.Text, nullable=False),
        sa.Column("identifier", sa.Text, nullable=False),
        sa.UniqueConstraint("catalogue", "identifier", name="uq_alias_catalogue_identifier"),
    )
    _table(
        "change",
        _link("operation_id", "operation", nullable=False),
        sa.Column("table_name", sa.Text, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    _table(
        "encounter",
        sa.Column("date", sa.Text),
        sa.Column("time", sa.Text),
        sa.Column("name", sa.Text),
        sa.Column("latitude", sa.Float),
        sa.Column("longitude", sa.Float),
        _link("region_id", "region"),
        sa.Column("region_source", sa.Text),
        sa.CheckConstraint(
            "(latitude IS NULL) = (longitude IS NULL) AND abs(latitude) <= 90 AND abs(longitude) <= 180",
            name="position",
        ),
    )
    op.create_index("ix_encounter_date", "encounter", ["date"])
    _table(
        "photo",
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("file_name", sa.Text, nullable=False),
        sa.Column("suffix", sa.Text, nullable=False),
        sa.Column("width", sa.Integer, nullable=False),
        sa.Column("height", sa.Integer, nullable=False),
        sa.Column("taken_at", sa.Text),
        sa.Column("camera_time", sa.Text),
        sa.Column("camera", sa.Text),
        sa.Column("photographer", sa.Text),
        sa.Column("keywords", sa.Text),
        sa.Column("latitude", sa.Float),
        sa.Column("longitude", sa.Float),
        sa.Column("rating", sa.Integer),
        _link("source_id", "source"),
        sa.UniqueConstraint("sha256", name="uq_photo_sha256"),
    )
    _table(
        "set_aside",
        _link("source_id", "source", nullable=False),
        sa.Column("source_row", sa.Integer, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("cells", sa.Text, nullable=False),
    )
    _table(
        "survey",
        sa.Column("date", sa.Text, nullable=False),
        sa.Column("hours", sa.Float),
        sa.Column("distance_km", sa.Float),
        _link("region_id", "region"),
        sa.Column("vessel", sa.Text),
        sa.Column("observer", sa.Text),
        sa.Column("notes", sa.Text),
        sa.Column("extra", sa.Text),
        _link("source_id", "source"),
        sa.Column("source_row", sa.Integer),
        sa.Column("fingerprint", sa.Integer),
    )
    op.create_index("ix_survey_date", "survey", ["date"])
    _table(
        "track",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("date", sa.Text, nullable=False),
        sa.Column("points", sa.Text, nullable=False),
        _link("source_id", "source"),
    )
    _table(
        "sighting",
        _link("encounter_id", "encounter", nullable=False),
        _link("whale_id", "whale"),
        sa.Column("confirmed", sa.Boolean, server_default=sa.text("1"), nullable=False),
        sa.Column("sex", sa.Text),
        sa.Column("age_class", sa.Text),
        sa.Column("feature", sa.Text),
        sa.Column("observer", sa.Text),
        sa.Column("notes", sa.Text),
        sa.Column("extra", sa.Text),
        _link("source_id", "source"),
        sa.Column("source_row", sa.Integer),
        sa.Column("fingerprint", sa.Integer),
        sa.CheckConstraint("sex IN ('female', 'male')", name="sex"),
    )
    _table(
        "evidence",
        _link("sighting_id", "sighting", nullable=False),
        sa.Column("feature", sa.Text, nullable=False),
        _link("photo_id", "photo"),
        sa.Column("crop", sa.Text),
        sa.Column("landmarks", sa.Text),
        sa.Column("part", sa.Text),
        sa.Column("pigmentation", sa.Integer),
        sa.Column("distinctiveness", sa.Integer),
        sa.Column("sample", sa.Text),
        sa.Column("genotype", sa.Text),
        sa.Column("haplotype", sa.Text),
    )
    _table(
        "review",
        _link("sighting_id", "sighting", nullable=False),
        sa.Column("feature", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("mark", sa.Integer),
        sa.UniqueConstraint("sighting_id", "feature", name="uq_review_sighting_id_feature"),
    )
    op.create_index("ix_review_state", "review", ["state"])
    _table(
        "decision",
        _link("sighting_id", "sighting", nullable=False),
        _link("whale_id", "whale"),
        sa.Column("verdict", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("feature", sa.Text),
        sa.Column("stage", sa.Text),
        sa.Column("note", sa.Text),
        sa.Column("concludes", sa.Boolean, server_default=sa.text("0"), nullable=False),
        _link("evidence_id", "evidence"),
        _link("other_evidence_id", "evidence"),
        _link("source_id", "source"),
    )
    _table(
        "score",
        _link("evidence_id", "evidence", nullable=False),
        sa.Column("protocol", sa.Text, nullable=False),
        sa.Column("scorer", sa.Text, nullable=False),
        sa.Column("grades", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.UniqueConstraint("evidence_id", "protocol", "scorer", name="uq_score_evidence_id_protocol_scorer"),
    )
