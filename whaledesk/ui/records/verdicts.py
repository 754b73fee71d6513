"""History's rows, with the verdict that each step of a review gave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.queries.listings import HISTORY, Listing
from whaledesk.catalogue.storage import history, schema
from whaledesk.catalogue.storage.store import same_person

_WORDS = {
    "same": "same as {}",
    "different": "different from {}",
    "unsure": "unsure about {}",
    "new": "a new whale",
    "unusable": "cannot be matched",
}
_STAGES = {"first": "first review", "second": "second review", "consensus": "consensus"}


@dataclass(frozen=True, kw_only=True)
class _WithVerdicts(Listing):
    """A step's own description tells nothing, so that a second review stays blind. So does this, while it must."""

    reader: Callable[[], str]

    def rows(self, connection: Connection, ids: Sequence[int]) -> dict[int, dict[str, Any]]:
        rows = super().rows(connection, ids)
        for row in rows.values():
            if row["is_review"] and (verdict := _verdict(connection, row["edit"], self.reader())):
                row["what"] += f": {verdict}"
        return rows


def history_with_verdicts(reader: Callable[[], str]) -> Listing:
    """`reader` gives the name of whoever is at the keyboard."""
    more = {"edit": "coalesce(t.target_id, t.id)", "is_review": "t.description LIKE 'Review %'"}
    return _WithVerdicts(HISTORY.source, {**HISTORY.columns, **more}, HISTORY.searched, HISTORY.where, reader=reader)


def _verdict(connection: Connection, edit: int, reader: str) -> str | None:
    changes = history.changes_of(connection, edit, "decision")
    made = (dict(zip(c.columns, c.rows[0], strict=True)) for c in changes if c.before is None)
    decision = next((each for each in made if each.get("stage") in _STAGES), None)
    if decision is None or decision["verdict"] not in _WORDS:
        return None
    review = schema.review.c
    state = connection.scalar(
        select(review.state).where(review.sighting_id == decision["sighting_id"], review.feature == decision["feature"])
    )
    if state in ("first", "second") and not same_person(decision["author"], reader):
        return "verdict hidden until the second review"
    more = sum(len(c.rows) for c in changes if c.before is None) - 1 if decision["verdict"] == "different" else 0
    whom = _candidate(connection, decision) + (f" and {more:,} more in the grid" if more else "")
    return f"{_WORDS[decision['verdict']].format(whom)} ({_STAGES[decision['stage']]})"


def _candidate(connection: Connection, decision: dict[str, Any]) -> str:
    if number := connection.scalar(select(schema.whale.c.number).where(schema.whale.c.id == decision.get("whale_id"))):
        return number
    others = evidence_by(connection, "id", [decision.get("other_evidence_id") or 0])
    return others[0].title if others else "a whale since removed"
