"""Match review: one feature of one sighting passes through two reviewers, and to consensus if they differ.

A review is "first", "second" or "consensus" while it waits for a person; "waiting" when it has been matched
to a sighting that has no whale yet; and in the end "settled" or "unusable".
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.records.linking import absorb_sighting, decide, review_of
from whaledesk.catalogue.records.whales import insert_whale, next_number
from whaledesk.catalogue.review.identity import fresh_mark, merge
from whaledesk.catalogue.review.policy import read_policy
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.catalogue.storage.store import Catalogue, same_person

Verdict = Literal["same", "different", "unsure", "new", "unusable"]

_review, _sighting, _decision = schema.review, schema.sighting, schema.decision


@dataclass(frozen=True)
class Queues:
    """`mine` are this person's to review; `others` need somebody else."""

    mine: list[int]
    consensus: list[int]
    others: int


@dataclass(frozen=True)
class Opinion:
    """A decision about a candidate: the photo compared, and the whale and sighting that it now belongs to."""

    author: str
    verdict: str
    stage: str
    concludes: bool
    evidence_id: int | None
    whale_id: int | None
    sighting_id: int | None

    @property
    def target(self) -> tuple[int | None, int | None]:
        return (self.whale_id, None) if self.whale_id else (None, self.sighting_id)


@dataclass(frozen=True)
class Outcome:
    """`changed` are the sightings whose whale may be different now; None when a merge moved many."""

    message: str
    changed: list[int] | None


def queues(connection: Connection, reviewer: str) -> Queues:
    alone = read_policy(connection).alone
    rows = (
        raw(connection)
        .execute(
            """SELECT r.id, r.state, CASE r.state WHEN 'second' THEN (SELECT d.author FROM decision d
               WHERE d.sighting_id = r.sighting_id AND d.feature = r.feature AND d.concludes ORDER BY d.id DESC) END
           FROM review r WHERE r.state IN ('first', 'second', 'consensus') ORDER BY r.id"""
        )
        .fetchall()
    )
    mine = [
        id for id, state, first in rows if state != "consensus" and (alone or not same_person(first or "", reviewer))
    ]
    consensus = [id for id, state, _ in rows if state == "consensus"]
    return Queues(mine, consensus, len(rows) - len(mine) - len(consensus))


def opinions(connection: Connection, review: Any) -> list[Opinion]:
    """The reviewers' decisions since this review was last opened, oldest first."""
    rows = (
        raw(connection)
        .execute(
            """SELECT d.author, d.verdict, d.stage, d.concludes, d.other_evidence_id,
                  coalesce(s.whale_id, w.merged_into_id, w.id), s.id
           FROM decision d LEFT JOIN evidence v ON v.id = d.other_evidence_id
           LEFT JOIN sighting s ON s.id = v.sighting_id
           LEFT JOIN whale w ON w.id = d.whale_id
           WHERE d.sighting_id = ? AND d.feature = ? ORDER BY d.id""",
            [review.sighting_id, review.feature],
        )
        .fetchall()
    )
    reopened = max((n for n, row in enumerate(rows) if row[2] is None and row[1] == "different"), default=-1)
    return [Opinion(*row) for row in rows[reopened + 1 :] if row[2] is not None]


def give_verdict(
    catalogue: Catalogue,
    review_id: int,
    verdict: Verdict,
    other_evidence_id: int | None = None,
    whale_id: int | None = None,
) -> Outcome:
    """A verdict on one candidate, named by its photo or, where it has none, by its whale.

    "different" and "unsure" only note that pair. The others conclude this person's review, and "new"
    after an "unsure" concludes as unsure.
    """
    with catalogue.edit("") as editor:
        return record_verdict(editor, review_id, verdict, other_evidence_id, whale_id)


def rule_out(catalogue: Catalogue, review_id: int, evidence_ids: Iterable[int]) -> None:
    """Say "different" of several candidates at once, by the photos that were looked at. It is one step to undo."""
    with catalogue.edit("") as editor:
        connection, review = editor.connection, existing(editor.connection, _review, review_id)
        _require_turn(editor, review, opinions(connection, review), read_policy(connection).alone)
        own = evidence_by(connection, "sighting", [review.sighting_id], review.feature)[0]
        editor.description = f"Review {own.title}"
        others = [each for each in evidence_by(connection, "id", evidence_ids) if each.sighting_id != own.sighting_id]
        alike = {
            "sighting_id": review.sighting_id, "verdict": "different", "author": editor.author,
            "made_at": editor.made_at, "feature": review.feature, "stage": review.state, "evidence_id": own.id,
            "note": "Ruled out in the grid",
        }  # fmt: skip
        editor.add_many(
            _decision,
            other_evidence_id=[each.id for each in others],
            whale_id=[each.whale_id for each in others],
            **{name: [value] * len(others) for name, value in alike.items()},
        )


def _require_turn(editor: Editor, review: Any, earlier: list[Opinion], alone: bool) -> Opinion | None:
    """Refuse a review that is not this person's to give. Returns the conclusion before theirs."""
    first = next((each for each in reversed(earlier) if each.concludes), None)
    if review.state not in ("first", "second", "consensus"):
        raise WhaledeskError("This sighting has been decided in the meantime.")
    if review.state == "second" and not alone and first and same_person(first.author, editor.author):
        raise WhaledeskError(
            "You gave the first verdict, so the second must be someone else's. Change the name under Edit."
        )
    return first


def record_verdict(
    editor: Editor, review_id: int, verdict: Verdict, other_evidence_id: int | None = None, whale_id: int | None = None
) -> Outcome:
    connection, review = editor.connection, existing(editor.connection, _review, review_id)
    alone, earlier = read_policy(connection).alone, opinions(connection, review)
    first = _require_turn(editor, review, earlier, alone)
    own = evidence_by(connection, "sighting", [review.sighting_id], review.feature)[0]
    other = next(iter(evidence_by(connection, "id", [other_evidence_id or 0])), None)
    if verdict in ("same", "different", "unsure") and not (
        whale_id or (other and other.sighting_id != own.sighting_id)
    ):
        raise WhaledeskError("There is no candidate to compare with. Press N for a new whale.")
    # The wording gives nothing away, since the second reviewer can read the history.
    editor.description = f"Review {own.title}"
    concludes = verdict not in ("different", "unsure")
    if verdict == "new" and review.state != "consensus":
        standing = {
            each.target: each
            for each in earlier
            if each.stage == review.state and same_person(each.author, editor.author)
        }
        if doubt := next((each for each in standing.values() if each.verdict == "unsure"), None):
            verdict, other_evidence_id, whale_id = "unsure", doubt.evidence_id, doubt.whale_id
    if verdict in ("new", "unusable"):
        other_evidence_id = whale_id = other = None
    decide(
        editor, review.sighting_id, verdict, feature=review.feature, stage=review.state, concludes=concludes,
        evidence_id=own.id, other_evidence_id=other_evidence_id, whale_id=whale_id or (other and other.whale_id),
    )  # fmt: skip
    if not concludes:
        return Outcome("", [])
    mine = opinions(connection, review)[-1]
    if review.state == "first" and not alone:
        editor.update(_review, review.id, state="second")
        return Outcome("Recorded. A second person must now review it.", [])
    disputed = (
        review.state == "second"
        and not alone
        and (first is None or (first.verdict, first.target) != (mine.verdict, mine.target))
    )
    if disputed or verdict == "unsure":
        editor.update(_review, review.id, state="consensus")
        return Outcome(
            f"{'The verdicts differ' if disputed else 'It is in doubt'}, so it has gone to the consensus queue.", []
        )
    return _Settler(editor).settle(review, mine)


class _Settler:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._connection = editor, editor.connection
        self._changed: list[int] | None = []

    def settle(self, review: Any, opinion: Opinion) -> Outcome:
        message = self._apply(review, opinion)
        # Whatever was matched to this sighting while it had no whale can now follow it.
        while ready := next(self._ready(), None):
            self._apply(*ready)
        return Outcome(message, self._changed)

    def _ready(self) -> Any:
        for review in self._connection.execute(select(_review).where(_review.c.state == "waiting")).all():
            opinion = [each for each in opinions(self._connection, review) if each.concludes][-1]
            target = review_of(self._editor, opinion.sighting_id or 0, review.feature)
            if opinion.whale_id:
                yield review, opinion
            elif target is None or target.state == "unusable":
                self._editor.update(_review, review.id, state="consensus")

    def _apply(self, review: Any, opinion: Opinion) -> str:
        editor, connection = self._editor, self._connection
        own_whale = existing(connection, _sighting, review.sighting_id).whale_id
        if self._changed is not None:
            self._changed.append(review.sighting_id)
        if opinion.verdict == "unusable":
            editor.update(_review, review.id, state="unusable")
            return "Set aside as unmatchable."
        if opinion.verdict == "same" and opinion.whale_id is None:
            editor.update(_review, review.id, state="waiting")
            return "Matched. It will take the other sighting's number once that is decided."
        whale_id = opinion.whale_id or own_whale or insert_whale(editor, next_number(connection))
        merged = own_whale not in (None, whale_id)
        if merged:
            # The older number survives.
            kept, gone = sorted((whale_id, own_whale))
            merge(editor, kept, gone, review.feature)
            whale_id, self._changed = kept, None
        editor.update(_review, review.id, state="settled", mark=self._mark(review, opinion, whale_id))
        editor.update(_sighting, review.sighting_id, whale_id=whale_id, confirmed=True)
        number = existing(connection, schema.whale, whale_id).number
        self._join_companion(review.sighting_id, whale_id)
        if opinion.verdict == "new":
            return f"New to the {review.feature} catalogue: whale {number}."
        return f"Two whales were one, and are merged as {number}." if merged else f"Confirmed as whale {number}."

    def _mark(self, review: Any, opinion: Opinion, whale_id: int) -> int:
        if opinion.verdict == "new":
            return fresh_mark(self._connection, whale_id, review.feature)
        other = review_of(self._editor, opinion.sighting_id or 0, review.feature)
        return other.mark if other is not None and other.mark is not None else 0

    def _join_companion(self, sighting_id: int, whale_id: int) -> None:
        """Two photos of a whale in one encounter are one sighting. Two animals in one photo are left for `check`."""
        encounter = existing(self._connection, _sighting, sighting_id).encounter_id
        same = (
            (_sighting.c.encounter_id == encounter)
            & (_sighting.c.whale_id == whale_id)
            & (_sighting.c.id != sighting_id)
        )
        if companion := self._connection.scalar(select(_sighting.c.id).where(same)):
            ours, theirs = (
                {each.photo_id for each in evidence_by(self._connection, "sighting", [id])}
                for id in (sighting_id, companion)
            )
            if not (ours & theirs) - {None}:
                absorb_sighting(self._editor, companion, sighting_id)
                if self._changed is not None:
                    self._changed.append(companion)
