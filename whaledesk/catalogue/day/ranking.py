"""Each stack's leading candidates, worked out afresh whenever the catalogue or its index has changed."""

import threading
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sqlalchemy import Connection

from whaledesk.catalogue.day.stacks import Stack
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import Coverage, FlukeIndex
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching import Quality, suggest_quality
from whaledesk.matching.sorting import KeptSearch

LEADS = 8
# A fluke with no number yet is offered only where it is at least this likely.
_LIKELY_TWIN = 0.2
_FLUKES = """SELECT v.id, v.photo_id, s.id, s.whale_id NOT NULL, r.id, r.state,
        CASE WHEN s.whale_id IS NULL THEN (SELECT d.verdict FROM decision d
            WHERE d.sighting_id = s.id AND d.feature = 'fluke' AND d.concludes ORDER BY d.id DESC) END
    FROM evidence v JOIN sighting s ON s.id = v.sighting_id
    JOIN review r ON r.sighting_id = s.id AND r.feature = v.feature
    WHERE v.feature = 'fluke' AND v.photo_id NOT NULL AND (s.whale_id NOT NULL OR r.state != 'unusable')"""


class _Fluke(NamedTuple):
    id: int
    photo_id: int
    sighting_id: int
    numbered: bool
    review_id: int
    state: str
    verdict: str | None

    @property
    def called_new(self) -> bool:
        """By a first reviewer, so that it is a whale in all but its number."""
        return self.state != "first" and self.verdict == "new"


@dataclass(frozen=True)
class Lead:
    """A candidate, by its most similar photo. One that a person brought in has no chance, and perhaps no photo."""

    whale_id: int | None
    whale: str | None
    evidence: Evidence | None
    chance: float | None

    @property
    def key(self) -> int:
        return self.whale_id or -(self.evidence.sighting_id if self.evidence else 0)


@dataclass(frozen=True)
class Prospects:
    """`chance_new` is None where the matcher found no fluke to search with. `qualities` are of the best frames."""

    leads: tuple[Lead, ...] = ()
    chance_new: float | None = None
    coverage: Coverage = field(default_factory=Coverage)
    qualities: dict[Picture, Quality] = field(default_factory=dict)


class Ranker:
    """It keeps each stack's scores, so ranking again costs only the photos that are new to the index."""

    def __init__(self, catalogue: Catalogue, index: FlukeIndex) -> None:
        self._catalogue, self._index, self._lock = catalogue, index, threading.Lock()
        self._searches: dict[str, tuple[object, KeptSearch[int, int] | None, dict[Picture, Quality]]] = {}
        self._flukes: list[_Fluke] = []

    def catch_up(self, keys: set[str]) -> None:
        """Read who is who now, and forget the searches of all but these stacks."""
        with self._catalogue.read() as connection:
            flukes = list(map(_Fluke._make, raw(connection).execute(_FLUKES)))
        with self._lock:
            self._flukes, self._searches = flukes, {k: v for k, v in self._searches.items() if k in keys}

    def rank(self, stack: Stack, *, unnumbered: bool = True) -> Prospects:
        """Never against the stack's own photos, nor another animal in them."""
        search, qualities = self._search(stack)
        own = stack.photo_ids
        others = [e for e in self._flukes if e.photo_id not in own and e.sighting_id != stack.sighting_id]
        numbered = {each.id for each in others if each.numbered}
        coverage = self._index.coverage(numbered | {each.id for each in others if each.called_new and unnumbered})
        if search is None:
            return Prospects(coverage=coverage)
        ranking = search.rank(numbered, LEADS)
        found, chance_new = [(each.photo, each.chance) for each in ranking.candidates], ranking.chance_new
        # Of two unnumbered stacks, only one may be matched to the other, or each would wait for ever.
        ahead = {
            each.id
            for each in others
            if each.called_new or (each.state == "first" and each.review_id < (stack.review_id or 2**62))
        }
        if unnumbered and (ahead := ahead - numbered):
            # Ranked apart, or another dive of the same known whale would take all the chance from its number.
            twins = search.rank(numbered | ahead, LEADS).candidates
            likely = [(e.photo, e.chance) for e in twins if e.photo in ahead and e.chance >= _LIKELY_TWIN]
            leader = [each for each in found[:1] if each[1] >= 0.5]
            found = leader + sorted([*found[len(leader) :], *likely], key=lambda each: -each[1])
            chance_new = min([chance_new, *(1 - chance for _, chance in likely)])
        with self._catalogue.read() as connection:
            return Prospects(_leads(connection, found), chance_new, coverage, qualities)

    def _search(self, stack: Stack) -> tuple[KeptSearch[int, int] | None, dict[Picture, Quality]]:
        with self._catalogue.read() as connection:
            marked = evidence_by(connection, "id", (each.evidence_id or 0 for each in stack.best))
        landmarks = {each.id: each.landmarks for each in marked}
        asked = [(frame.picture, landmarks.get(frame.evidence_id or 0)) for frame in stack.best]
        kept = self._searches.get(stack.key)
        if kept is None or kept[0] != asked or kept[1] is None:
            flukes = {picture: self._index.fluke_in(picture, marks) for picture, marks in asked}
            qualities = {picture: suggest_quality(each.description) for picture, each in flukes.items() if each}
            kept = asked, self._index.search(flukes.values(), kept[1] if kept else None), qualities
            with self._lock:
                self._searches[stack.key] = kept
        return kept[1:]


def lead_for(connection: Connection, whale_id: int | None, number: str | None, evidence_id: int | None = None) -> Lead:
    """A candidate that a person names, by this photo of it or by its best fluke."""
    photos = evidence_by(connection, "id", [evidence_id or 0]) or evidence_by(
        connection, "whale", [whale_id or 0], "fluke"
    )
    return Lead(photos[0].whale_id, photos[0].whale, photos[0], None) if photos else Lead(whale_id, number, None, None)


def _leads(connection: Connection, found: list[tuple[int, float]]) -> tuple[Lead, ...]:
    """As the photos are filed now, which may be a moment ahead of the index."""
    photos = {each.id: each for each in evidence_by(connection, "id", (id for id, _ in found))}
    leads: dict[int, Lead] = {}
    for id, chance in found:
        if (photo := photos.get(id)) is not None:
            lead = Lead(photo.whale_id, photo.whale, photo, chance)
            earlier = leads.get(lead.key)
            leads[lead.key] = replace(earlier, chance=min((earlier.chance or 0) + chance, 1)) if earlier else lead
    return tuple(leads.values())
