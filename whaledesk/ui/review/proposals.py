"""The matcher's part in a review: ranking ahead of the reviewer."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection

from whaledesk._progress import Progress
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import Coverage
from whaledesk.catalogue.review.candidates import Candidates, Pool
from whaledesk.catalogue.review.open_review import LIKELY
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.matching.sorting import KeptSearch
from whaledesk.ui.services.context import Context

_MOST_PROPOSED = 8
# Accepting a candidate below this chance takes a second press.
DOUBTFUL = LIKELY
# For this many seconds after the ranking has changed the candidate on screen, a key may be meant for the one before.
UNDER_THE_FINGERS = 1.0


@dataclass(frozen=True)
class _Proposal:
    """The matcher's candidates as (evidence id, chance), best first, with its verdict in words."""

    photos: list[tuple[int, float]] = field(default_factory=list)
    remark: str = ""
    coverage: Coverage = field(default_factory=Coverage)
    search: KeptSearch[int, int] | None = None


class Proposals:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._found: dict[int, _Proposal] = {}
        self._waiting: dict[int, Callable[[], object]] = {}

    def forget(self) -> None:
        for review_id in self._waiting:
            self._context.tasks.cancel((self, review_id))
        self._found, self._waiting = {}, {}

    def request(self, connection: Connection, pool: Pool, review_id: int, then: Callable[[], object]) -> bool:
        """Whether the search is done. If it is not, `then` is called once it is."""
        if review_id in self._found:
            return True
        review = existing(connection, schema.review, review_id)
        if review.feature != "fluke":
            by_eye = "Dorsal fins are matched by eye, in the grid. The matcher knows only flukes."
            self._found[review_id] = _Proposal(remark="" if review.feature == "genotype" else by_eye)
            return True
        self.search(connection, pool, review_id, then)
        return False

    def coverage(self, review_id: int) -> Coverage:
        """How much of the catalogue the ranking on screen rests on."""
        return self._found.get(review_id, _Proposal()).coverage

    def ranked(self, pool: Pool, own: Evidence, review_id: int) -> tuple[Candidates | None, dict[int, float], str]:
        """The candidates as they are filed now, each one's chance, and the matcher's verdict in words."""
        proposal = self._found[review_id]
        photos, keys = pool.eligible(own, review_id)
        best: dict[int, int] = {}
        chances: dict[int, float] = {}
        for photo, chance in proposal.photos:
            for key in keys[photos == photo].tolist():
                best.setdefault(key, photo)
                chances[key] = chances.get(key, 0.0) + chance
        ranked = Candidates(np.array(list(best), dtype=np.int64), np.array(list(best.values()), dtype=np.int64))
        return ranked, chances, proposal.remark

    def search(self, connection: Connection, pool: Pool, review_id: int, then: Callable[[], object]) -> None:
        """Rank a review, or rank it again now that the index has grown. The earlier ranking stands until then."""
        under_way, self._waiting[review_id] = review_id in self._waiting, then
        if under_way:
            return
        own = evidence_by(connection, "sighting", [existing(connection, schema.review, review_id).sighting_id], "fluke")
        eligible, index = set(pool.eligible(own[0], review_id)[0].tolist()), self._context.indexer.index
        kept = self._found.get(review_id, _Proposal()).search

        def work(progress: Progress) -> _Proposal:
            index.wait_until_loaded(progress)
            search = kept or index.search(index.fluke(each) for each in own)
            if search is None:
                return _Proposal(remark="The matcher found no fluke here. Crop it under Photos, or search the grid.")
            coverage = index.coverage(eligible)
            ranking = search.rank(eligible, _MOST_PROPOSED)
            verdict = f"Probably a new whale ({percent(ranking.chance_new)}). Search the grid to be sure."
            remark = coverage.warning or (verdict if ranking.probably_new else "")
            photos = [(each.photo, each.chance) for each in ranking.candidates]
            return _Proposal(photos, remark, coverage, search if coverage.warning else None)

        def done(proposal: _Proposal) -> None:
            self._found[review_id] = proposal
            self._waiting.pop(review_id)()

        def failed(error: Exception) -> None:
            self._context.complain(error)
            done(_Proposal(remark="The matcher could not search. Search the grid."))

        self._context.tasks.start((self, review_id), work, done, failed=failed)


def percent(chance: float) -> str:
    return "over 99 %" if chance > 0.99 else "under 1 %" if chance < 0.01 else f"{100 * chance:.0f} %"


def brief_percent(chance: float) -> str:
    return percent(chance).replace("over ", ">").replace("under ", "<")
