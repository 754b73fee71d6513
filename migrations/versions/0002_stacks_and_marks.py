"""Frames sorted into stacks, a record of the photos that were removed, and each whale's marks and best photos."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _table(name: str, *parts: Any) -> None:
    keys = sa.Column("id", sa.Integer, primary_key=True), sa.Column("uuid", sa.Text, nullable=False, unique=True)
    op.create_table(name, *keys, *parts, sqlite_autoincrement=True)


def upgrade() -> None:
    _table(
        "frame",
        sa.Column("photo_id", sa.Integer, sa.ForeignKey("photo.id"), nullable=False, index=True),
        sa.Column("stack", sa.Text, nullable=False, index=True),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("crop", sa.Text),
        sa.Column("merit", sa.Float),
        sa.Column("best", sa.Boolean, server_default=sa.text("0"), nullable=False),
        sa.Column("evidence_id", sa.Integer, sa.ForeignKey("evidence.id"), index=True),
        sa.Column("sorted_by", sa.Text),
    )
    _table("removed_photo", sa.Column("sha256", sa.Text, nullable=False, index=True), sa.Column("exposure", sa.Text))
    op.create_table("freed_photo", sa.Column("sha256", sa.Text, primary_key=True))
    op.create_index("ix_photo_taken_at", "photo", ["taken_at"])
    _table(
        "tag",
        sa.Column("whale_id", sa.Integer, sa.ForeignKey("whale.id"), nullable=False, index=True),
        sa.Column("name", sa.Text, nullable=False),
    )
    with op.batch_alter_table("evidence", table_kwargs={"sqlite_autoincrement": True}) as evidence:
        evidence.add_column(sa.Column("best_of_id", sa.Integer))
        evidence.create_foreign_key("fk_evidence_best_of_id", "whale", ["best_of_id"], ["id"])
    op.create_index("ix_evidence_best_of_id", "evidence", ["best_of_id"])
