"""The reviews that wait for a person: ranking each one's candidates, and getting the next ready while this is seen."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from sqlalchemy import select

from whaledesk._progress import Progress
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.photos.fluke_index import Coverage
from whaledesk.catalogue.review import matches
from whaledesk.catalogue.review.candidates import Pool, key_of
from whaledesk.catalogue.review.open_review import Case, open_case
from whaledesk.catalogue.storage import schema
from whaledesk.ui.review.proposals import Proposals
from whaledesk.ui.services.context import Context


class Cases(QObject):
    """`bracket` keeps the manual search to similar pigmentation, and `consensus` says which queue is being worked."""

    opened = Signal(object)  # the case that was asked for
    ranked_again = Signal(object)  # the open case, now that more of the catalogue is indexed
    coming = Signal(object)  # the case after it

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context, self._proposals = context, Proposals(context)
        self._pool: Pool | None = None
        self.wanted: int | None = None
        self._state: str | None = None
        self.queues = matches.Queues([], [], 0)
        self.bracket, self.consensus = True, False
        self._ahead = QTimer(self, singleShot=True, interval=150)
        self._ahead.timeout.connect(self._look_ahead)
        self._growing = QTimer(self, interval=2000)
        self._growing.timeout.connect(self._follow_the_index)
        self._growing.start()
        context.indexer.finished.connect(self._follow_the_index)

    @property
    def queue(self) -> list[int]:
        return self.queues.consensus if self.consensus else self.queues.mine

    def load(self, then: Callable[[], None]) -> None:
        """Read everything again, on a worker."""
        catalogue = self._context.catalogue
        author = catalogue.author

        def work(progress: Progress) -> tuple[Pool, matches.Queues]:
            with catalogue.read() as connection:
                return Pool(connection), matches.queues(connection, author)

        def done(result: tuple[Pool, matches.Queues]) -> None:
            self._pool, self.queues = result
            then()

        self._pool = self.wanted = self._state = None
        self._proposals.forget()
        self._context.tasks.start(self, work, done)

    def catch_up(self, changed: list[int]) -> None:
        """After a verdict that may have changed the whales of these sightings, and of no others."""
        with self._context.catalogue.read() as connection:
            if self._pool and changed:
                self._pool.refresh(connection, changed)
                flukes = evidence_by(connection, "sighting", changed, "fluke")
                self._context.indexer.refile({each.id: key_of(each.whale_id, each.sighting_id) for each in flukes})
            self.queues = matches.queues(connection, self._context.catalogue.author)

    def open(self, review_id: int | None) -> bool:
        """Ask for a review, or else the first of the queue. Whether `opened` has followed at once."""
        queue, self._state = self.queue, None
        self.wanted = chosen = review_id if review_id in queue else next(iter(queue), None)
        if chosen is None:
            return False
        # The line-up is fixed before it is shown, and changes only if it rests on a part of the catalogue.
        case = self._ready(chosen, lambda: self.open(chosen) if self.wanted == chosen else None)
        if case is None:
            return False
        self._state = case.state
        self.opened.emit(case)
        self._ahead.start()
        self._follow_the_index()
        return True

    def after(self, review_id: int) -> int | None:
        """The last of the queue is followed by the first."""
        others = [id for id in self.queue if id != review_id]
        return next((id for id in others if id > review_id), next(iter(others), None))

    def coverage(self, review_id: int) -> Coverage:
        return self._proposals.coverage(review_id)

    def state_of(self, review_id: int) -> str | None:
        with self._context.catalogue.read() as connection:
            return connection.scalar(select(schema.review.c.state).filter_by(id=review_id))

    def _ready(self, review_id: int, later: Callable[[], object]) -> Case | None:
        if self._pool is None:
            return None
        with self._context.catalogue.read() as connection:
            if not self._proposals.request(connection, self._pool, review_id, later):
                return None
            return open_case(
                connection,
                self._pool,
                review_id,
                self._context.catalogue.author,
                bracket=self.bracket,
                propose=partial(self._proposals.ranked, self._pool),
            )

    def _is_open(self, review_id: int) -> bool:
        """Another screen may have decided it while this one was out of view."""
        return review_id == self.wanted and self._state is not None and self.state_of(review_id) == self._state

    def _follow_the_index(self) -> None:
        if (id := self.wanted) and self._pool and self.coverage(id).waiting and self._is_open(id):
            with self._context.catalogue.read() as connection:
                self._proposals.search(connection, self._pool, id, partial(self._rank_again, id))

    def _rank_again(self, review_id: int) -> None:
        if self._is_open(review_id) and (case := self._ready(review_id, lambda: None)):
            self.ranked_again.emit(case)

    def _look_ahead(self) -> None:
        following = self.after(self.wanted) if self.wanted and self._state else None
        waits = following and self.state_of(following) in ("first", "second", "consensus")
        if following and waits and (case := self._ready(following, self._ahead.start)):
            self.coming.emit(case)
