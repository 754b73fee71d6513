"""One review as a reviewer meets it: their own photos, and the candidates in order."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, select

from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.scoring import scores_of
from whaledesk.catalogue.records.genotypes import similar_samples
from whaledesk.catalogue.review.candidates import Candidates, Pool, key_of
from whaledesk.catalogue.review.conflicts import conflicts_if_matched
from whaledesk.catalogue.review.matches import Opinion, opinions
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.catalogue.storage.store import same_person

# A candidate above this chance is more likely right than wrong.
LIKELY = 0.5

# Given a photo and its review: the matcher's candidates, each one's chance, and its verdict in words.
Proposer = Callable[[Evidence, int], tuple[Candidates | None, dict[int, float], str]]


@dataclass
class Case:
    """`decided` holds this reviewer's verdicts on pairs. `opinions` are the others', given only at consensus."""

    review_id: int
    state: str
    own: list[Evidence]
    candidates: Candidates
    decided: dict[int, str]
    opinions: list[str]
    poor: bool
    chances: dict[int, float]
    remark: str
    bracketed: bool

    def next_undecided(self, start: int = 0) -> int:
        """The first candidate from `start` that has no verdict, or the end of the line."""
        open_ = np.flatnonzero(~np.isin(self.candidates.keys[start:], list(self.decided)))
        return start + int(open_[0]) if open_.size else len(self.candidates)

    @property
    def unseen(self) -> int:
        return int(np.sum(~np.isin(self.candidates.keys, list(self.decided))))

    def needs_a_close_look(self, key: int) -> bool:
        """Whether a glance at a small picture is too little to rule this candidate out."""
        return self.chances.get(key, 0) > LIKELY or self.decided.get(key) == "unsure"


@dataclass(frozen=True)
class Candidate:
    """`evidence` is the animal's, the most fitting first. It is empty for a whale known only from a sheet."""

    key: int
    name: str
    evidence: list[Evidence]
    conflicts: list[str]


@dataclass(frozen=True)
class Glimpse:
    """A candidate as one picture among many."""

    title: str
    evidence: Evidence | None


def open_case(
    connection: Connection,
    pool: Pool,
    review_id: int,
    reviewer: str,
    *,
    bracket: bool = True,
    propose: Proposer | None = None,
) -> Case:
    """What `propose` ranks goes ahead of the manual search."""
    review = existing(connection, schema.review, review_id)
    own = evidence_by(connection, "sighting", [review.sighting_id], review.feature)
    candidates = (
        _genetic(connection, own[0])
        if review.feature == "genotype"
        else pool.candidates(own[0], review_id, bracket=bracket)
    )
    ranked, chances, remark = propose(own[0], review_id) if propose else (None, {}, "")
    blind = review.state == "second"
    if ranked:
        candidates = candidates.after(ranked)
    elif blind and review.feature != "genotype":
        # Among candidates in order of date, the one that the first reviewer brought in would stand out.
        candidates = candidates.with_decoys(review_id)
    named = select(schema.whale.c.id).where(
        schema.whale.c.number.in_([w for e in own for w in e.keywords]), ~schema.whale.c.retired
    )
    for whale_id in connection.scalars(named).all():
        candidates = candidates.placing(whale_id, 0, 0)
    if own[0].whale_id and candidates.position(own[0].whale_id) is not None:
        candidates = candidates.placing(own[0].whale_id, 0, 0)

    earlier = opinions(connection, review)
    conclusions = [each for each in earlier if each.concludes][-1 if review.state == "second" else 0 :]
    if blind:  # and so it would among candidates in order of chance
        chances = {key: chance for key, chance in chances.items() if chance > LIKELY}
    for opinion in reversed(conclusions) if review.state != "first" else ():
        key, evidence_id = key_of(*opinion.target), opinion.evidence_id or 0
        if key and not blind:
            candidates = candidates.placing(key, evidence_id, 0)
        elif key and evidence_id:  # a whale with no photo cannot be hidden
            behind = max(((candidates.position(each) or 0) + 1 for each in chances), default=0)
            candidates = candidates.hiding(key, evidence_id, review_id, behind)
    mine = [
        each
        for each in earlier
        if each.stage == review.state and same_person(each.author, reviewer) and not each.concludes
    ]
    protocol = current_protocol(connection)
    scores = scores_of(connection, protocol.name, (each.id for each in own))
    return Case(
        review_id=review_id,
        chances=chances,
        remark=remark,
        bracketed=bracket and review.feature == "fluke" and bool(own[0].pigmentation),
        state=review.state,
        own=own,
        candidates=candidates,
        decided={key_of(*each.target): each.verdict for each in mine},
        opinions=[_describe(connection, each) for each in conclusions] if review.state == "consensus" else [],
        poor=all(protocol.standing(list(scores.get(each.id, {}).values()), each.partial) == "fails" for each in own),
    )


def candidate_at(connection: Connection, case: Case, position: int) -> Candidate:
    key, best, own = int(case.candidates.keys[position]), case.candidates.evidence[position], case.own[0]
    evidence = evidence_by(connection, "whale" if key > 0 else "sighting", [abs(key)], own.feature)
    evidence = sorted(
        (each for each in evidence if each.sighting_id != own.sighting_id), key=lambda each: each.id != best
    )
    unnumbered = f"{evidence[0].title if evidence else 'A sighting'}, with no number yet"
    name = f"Whale {_titles(connection, [key]).get(key, 'since removed')}" if key > 0 else unnumbered
    return Candidate(key, name, evidence, conflicts_if_matched(connection, own, key))


def glimpses(connection: Connection, photos: Mapping[int, int]) -> dict[int, Glimpse]:
    """For each candidate's key, and the id of the evidence to show it by."""
    titles = _titles(connection, photos)
    evidence = {each.id: each for each in evidence_by(connection, "id", photos.values())}
    return {key: Glimpse(titles.get(key, "No number"), evidence.get(id)) for key, id in photos.items()}


def _titles(connection: Connection, keys: Iterable[int]) -> dict[int, str]:
    query = f"SELECT id, number || coalesce(' ' || name, '') FROM whale WHERE id IN {AMONG}"
    return dict(raw(connection).execute(query, [id_list(keys)]))


def _genetic(connection: Connection, own: Evidence) -> Candidates:
    found: dict[int, int] = {}
    for sample in similar_samples(connection, own.id):
        if sample.sighting_id != own.sighting_id:
            found.setdefault(key_of(sample.whale_id, sample.sighting_id), sample.evidence_id)
    return Candidates(np.array(list(found), dtype=np.int64), np.array(list(found.values()), dtype=np.int64))


def _describe(connection: Connection, opinion: Opinion) -> str:
    other = (
        f"whale {existing(connection, schema.whale, opinion.whale_id).number}"
        if opinion.whale_id
        else "an unnumbered sighting"
    )
    said = {
        "same": f"the same as {other}",
        "unsure": f"unsure about {other}",
        "new": "a new whale",
        "unusable": "unmatchable",
    }
    return f"{opinion.author}: {said[opinion.verdict]}."
