"""The queue of matches to review."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QStackedLayout
from sqlalchemy import select

from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.records import genotypes
from whaledesk.catalogue.records.whales import find_whale
from whaledesk.catalogue.review import matches
from whaledesk.catalogue.review.candidates import Pool
from whaledesk.catalogue.review.open_review import Candidate, Case, candidate_at, open_case
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.review.comparison import Comparison
from whaledesk.ui.review.proposals import DOUBTFUL, UNDER_THE_FINGERS, Proposals, percent
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import (
    button,
    choice,
    column,
    empty_state,
    holding,
    label,
    pick,
    row,
    set_options,
    tick_box,
    tooltip,
)
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice

_VERDICTS: dict[matches.Verdict, tuple[str, str]] = {
    "same": ("S", "Same"),
    "different": ("D", "Different"),
    "unsure": ("U", "Unsure"),
    "new": ("N", "New whale"),
    "unusable": ("X", "Unmatchable"),
}
_NOT_YOURS = {
    None: "That sighting is no longer in the catalogue.",
    "second": "You have reviewed that match already. It waits for a second person.",
    "waiting": "That sighting has been matched to another, which still waits for its own review.",
}
_KEYS = "← → candidates · ↑ ↓ their photos · Space this sighting's photos · Page Down skips · + − zoom"
_END = "That was the last candidate. Press N if this is a new whale, or F to compare with a whale by its number."


class Matching(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._pool: Pool | None = None
        self._queues = matches.Queues([], [], 0)
        self._latest: int | None = None
        self._asked_for: int | None = None
        self._reviewer, self._wanted = "", 0
        self._proposals = Proposals(context)
        self._ahead = QTimer(self, singleShot=True, interval=150)
        self._ahead.timeout.connect(self._look_ahead)
        self._growing = QTimer(self, interval=2000)
        self._growing.timeout.connect(self._follow_the_index)
        self._growing.start()
        context.indexer.finished.connect(self._follow_the_index)
        self._swapped_at = 0.0
        self._next_pair: list[Evidence] = []
        self._armed: matches.Verdict | None = None
        self._position = self._own_photo = self._their_photo = 0
        self.case: Case | None = None
        self.candidate: Candidate | None = None

        self.queue, self.last = choice(), label(role="quiet")
        self.queue.setMinimumWidth(210)
        self.queue.activated.connect(lambda: self._open(None))
        self.comparison, self.warning = Comparison(context), Notice()
        self.bracket = tick_box("Only similar pigmentation", True)
        self.bracket.toggled.connect(lambda: self._open(self.case.review_id if self.case else None))
        self.comparison.tools.addStretch()
        self.comparison.tools.addWidget(self.bracket)
        self.captions = [(label(role="heading"), label(role="quiet")) for _ in range(2)]
        self.buttons = {
            v: button(f"{text} ({key})", partial(self._decide, v), "primary" if v == "same" else "")
            for v, (key, text) in _VERDICTS.items()
        }
        find = button("Find a whale… (F)", self._find)
        for each in (*self.buttons.values(), find, self.bracket, self.comparison.overlay):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for pair in self.captions:
            for each_label in pair:
                each_label.setMinimumWidth(1)
        heads = row(*((holding(column(*pair, spacing=0)), 1) for pair in self.captions), spacing=6)
        work = column(
            heads,
            (self.comparison, 1),
            self.warning,
            row(*self.buttons.values(), None, find),
            label(_KEYS, "quiet"),
            spacing=6,
        )
        self._waiting = label(role="quiet")
        text = (
            "New photos and near genotypes wait here. A second reviewer sets their own name first, "
            "at the foot of the sidebar."
        )
        self._pages = QStackedLayout()
        self._pages.addWidget(empty_state("check-circle-outline", "Nothing for you to review", text))
        self._pages.addWidget(holding(work))
        self._pages.addWidget(
            empty_state("magnify", "Searching the catalogue…", "The matcher only proposes. You decide.")
        )
        self.last.setMinimumWidth(1)
        self.setLayout(column(row(self.queue, (self.last, 1), self._waiting), (self._pages, 1), margins=(0, 10, 0, 0)))
        self._bind_keys()

    def reload(self) -> None:
        author = self.context.catalogue.author

        def work(progress: Progress) -> tuple[Pool, matches.Queues]:
            with self.context.catalogue.read() as connection:
                return Pool(connection), matches.queues(connection, author)

        def done(result: tuple[Pool, matches.Queues]) -> None:
            self._pool, self._queues = result
            asked_for, self._asked_for = self._asked_for, None
            if asked_for is not None:
                self._open_linked(asked_for)
            else:
                # After an undo, the review that was taken back is the one to see.
                self._open(self._latest if self._latest in self._current_queue() else showing)

        showing, self.case = self.case.review_id if self.case else None, None
        if author != self._reviewer:
            # The next person starts at the top, and must not see what the last one did.
            self._reviewer, self._latest, showing = author, None, None
            self.last.clear()
        self._proposals.forget()
        self.context.tasks.start(self, work, done)

    def present(self, subject: object) -> None:
        if isinstance(subject, int):
            self._asked_for = subject
            self.invalidate()

    def _open_linked(self, review_id: int) -> None:
        self._list_queues()
        pick(self.queue, "consensus" if review_id in self._queues.consensus else "mine")
        self._open(review_id)
        if review_id not in self._current_queue():
            with self.context.catalogue.read() as connection:
                state = connection.scalar(select(schema.review.c.state).where(schema.review.c.id == review_id))
            reason = _NOT_YOURS.get(state, "That match has since been decided.")
            self.context.notice.emit(
                reason + (" This is the next one in your queue." if self._queues.mine else ""), "caution"
            )

    def _bind_keys(self) -> None:
        bind(self, {key: partial(self._decide, verdict) for verdict, (key, _) in _VERDICTS.items()})
        bind(
            self,
            {
                "F": self._find,
                "PgDown": partial(self._skip, 1),
                "PgUp": partial(self._skip, -1),
            },
        )
        keys: dict[str, Callable[[], object]] = {
            "Right": lambda: self._show(self._position + 1),
            "Left": lambda: self._show(self._position - 1),
            "Down": partial(self._turn, 0, 1),
            "Up": partial(self._turn, 0, -1),
            "Space": partial(self._turn, 1, 0),
        }
        bind(self, keys, repeats=True)
        self.comparison.bind_keys(self)

    def _current_queue(self) -> list[int]:
        return self._queues.consensus if self.queue.currentData() == "consensus" else self._queues.mine

    def _list_queues(self) -> None:
        queues = self._queues
        set_options(
            self.queue,
            [
                (f"For you to review ({len(queues.mine):,})", "mine"),
                (f"Consensus ({len(queues.consensus):,})", "consensus"),
            ],
        )
        self._waiting.setText(
            f"{counted(queues.others, 'review waits', 'reviews wait')} for a second person" if queues.others else ""
        )

    def _open(self, review_id: int | None) -> None:
        """Show a review, or else the first of the queue."""
        self._list_queues()
        queue, self.case = self._current_queue(), None
        self._pages.setCurrentIndex(bool(queue))
        if not queue or self._pool is None:
            return
        self._wanted = chosen = review_id if review_id is not None and review_id in queue else queue[0]
        # The line-up is fixed before it is shown, and changes only if it rests on a part of the catalogue.
        self.case = self._ready_case(chosen, lambda: self._open(chosen) if self._wanted == chosen else None)
        if self.case is None:
            self._pages.setCurrentIndex(2)
            return
        self._own_photo = 0
        self.comparison.viewpoint.reset()
        self._show(self.case.next_undecided())
        self.setFocus()
        self._ahead.start()
        self._swapped_at = 0.0
        self._follow_the_index()

    def _follow_the_index(self) -> None:
        if self.case and self._pool and self._proposals.coverage(review_id := self.case.review_id).waiting:
            with self.context.catalogue.read() as connection:
                if connection.scalar(select(schema.review.c.state).filter_by(id=review_id)) == self.case.state:
                    self._proposals.search(connection, self._pool, review_id, partial(self._rank_again, review_id))

    def _rank_again(self, review_id: int) -> None:
        """Go back to the top if a likelier candidate has come in there, and otherwise stay on the one in view."""
        old, shown, armed = self.case, self.candidate, self._armed
        if old is None or old.review_id != review_id or (case := self._ready_case(review_id, lambda: None)) is None:
            return
        leaders = [each.candidates.keys[each.next_undecided() :][:1].tolist() for each in (old, case)]
        kept = case.candidates.position(shown.key) if shown else len(case.candidates)
        if shown and kept is None:  # brought in by its number
            case.candidates, kept = case.candidates.placing(shown.key, 0, self._position), self._position
        self.case, photo = case, self._their_photo
        self._show(kept if kept is not None and leaders[0] == leaders[1] else case.next_undecided())
        if (self.candidate and self.candidate.key) != (shown and shown.key):
            self._swapped_at = time.monotonic()
            return
        self._turn(0, photo)
        if armed and (objection := self._objection(armed)):
            self._armed = armed
            self.warning.say(objection, "insufficient")

    def _ready_case(self, review_id: int, later: Callable[[], None]) -> Case | None:
        assert self._pool is not None
        with self.context.catalogue.read() as connection:
            if not self._proposals.request(connection, self._pool, review_id, later):
                return None
            return open_case(
                connection,
                self._pool,
                review_id,
                self.context.catalogue.author,
                bracket=self.bracket.isChecked(),
                propose=partial(self._proposals.ranked, self._pool),
            )

    def _look_ahead(self) -> None:
        """Search for the next sighting and load its first pair while this one is being looked at."""
        queue, current = self._current_queue(), self.case.review_id if self.case else None
        following = next((id for id in queue if current is not None and id > current), None)
        if following and (case := self._ready_case(following, self._ahead.start)):
            with self.context.catalogue.read() as connection:
                first = evidence_by(connection, "id", case.candidates.evidence[case.next_undecided() :][:2].tolist())
            self._next_pair = [case.own[0], *first]
            self.comparison.prepare(self._next_pair)

    def _skip(self, by: int) -> None:
        if self.case:
            queue = self._current_queue()
            self._open(queue[(queue.index(self.case.review_id) + by) % len(queue)])

    def _show(self, position: int) -> None:
        if (case := self.case) is None:
            return
        self._position = position = min(max(position, 0), len(case.candidates))
        self._their_photo, self._armed = 0, None
        with self.context.catalogue.read() as connection:
            self.candidate = candidate_at(connection, case, position) if position < len(case.candidates) else None
            coming = evidence_by(connection, "id", case.candidates.evidence[position + 1 : position + 4].tolist())
        self._draw()
        self.comparison.prepare([*coming, *self._next_pair])

    def _turn(self, own: int, theirs: int) -> None:
        self._own_photo, self._their_photo = self._own_photo + own, self._their_photo + theirs
        self._draw()

    def _shown(self) -> tuple[Evidence, Evidence | None]:
        assert self.case is not None
        theirs = self.candidate.evidence if self.candidate else []
        return self.case.own[self._own_photo % len(self.case.own)], theirs[
            self._their_photo % len(theirs)
        ] if theirs else None

    def _draw(self) -> None:
        if (case := self.case) is None:
            return
        (own, other), candidate = self._shown(), self.candidate
        message = f"This whale has no {own.feature} to compare." if candidate else _END
        if own.picture:
            self.comparison.show_photos(own, other, message)
        else:
            with self.context.catalogue.read() as connection:
                self.comparison.show_genotypes(own, other, genotypes.loci(connection), message)
        stage = {"first": "First review", "second": "Second review", "consensus": "Consensus"}[case.state]
        self._caption(0, f"{stage}: {own.title}", own, case.own, "below the quality threshold" if case.poor else "")
        if candidate:
            verdict = case.decided.get(candidate.key)
            title = f"Candidate {self._position + 1:,} of {len(case.candidates):,}: {candidate.name}"
            title += f", {percent(case.chances[candidate.key])} likely" if candidate.key in case.chances else ""
            self._caption(1, title, other, candidate.evidence, f"you said {verdict}" if verdict else "")
        else:
            self._caption(1, "No more candidates", None, [], "")
        for name in ("same", "different", "unsure"):
            self.buttons[name].setEnabled(candidate is not None)
        conflicts = candidate.conflicts if candidate else []
        self.warning.say(
            " ".join(
                [
                    *case.opinions,
                    *filter(None, [case.remark]),
                    *(["If these are one whale:", *conflicts[:3]] if conflicts else []),
                ]
            )
        )

    def _caption(self, side: int, title: str, shown: Evidence | None, among: list[Evidence], remark: str) -> None:
        facts = [remark]
        if shown:
            kind = "" if shown.pigmentation is None else f"type {shown.pigmentation}"
            place = f"{among.index(shown) + 1} of {len(among)}" if len(among) > 1 else ""
            facts = [shown.when_and_where, shown.feature, kind, place, remark]
        for widget, text in zip(self.captions[side], (title, " · ".join(filter(None, facts))), strict=True):
            widget.setText(text)
            widget.setToolTip(tooltip(text))

    def _objection(self, verdict: matches.Verdict) -> str:
        case, candidate = self.case, self.candidate
        assert case is not None
        reasons = ["The candidates have only just changed."] * (time.monotonic() - self._swapped_at < UNDER_THE_FINGERS)
        if verdict == "same" and candidate:
            reasons += candidate.conflicts[:3]
            # One that the matcher did not propose has been found by eye, or by its number.
            if (chance := case.chances.get(candidate.key, 1.0)) < DOUBTFUL and case.state != "consensus":
                reasons.append(f"The matcher gives this candidate only {percent(chance)}.")
        elif verdict == "new":
            reasons += filter(None, [self._proposals.coverage(case.review_id).warning])
            if case.state != "consensus" and case.unseen:
                reasons.append(f"You have not ruled out {counted(case.unseen, 'candidate')}.")
        meaning = {"same": "if they are one whale despite that", "new": "to call this a new whale"}.get(verdict)
        return f"{' '.join(reasons)} Press {_VERDICTS[verdict][0]} again {meaning}." if reasons and meaning else ""

    def _decide(self, verdict: matches.Verdict) -> None:
        case, candidate = self.case, self.candidate
        if case is None or not self.buttons[verdict].isEnabled():
            return
        if self._armed != verdict and (objection := self._objection(verdict)):
            self._armed = verdict
            self.warning.say(objection, "insufficient")
            return
        other, outcomes = self._shown()[1], []

        def give(catalogue: Catalogue) -> None:
            whale_id = candidate.key if candidate and other is None else None
            outcomes.append(
                matches.give_verdict(catalogue, case.review_id, verdict, other.id if other else None, whale_id)
            )

        if not self.edit_in_place(give):
            self.reload()
            return
        self._latest = case.review_id
        if candidate and verdict in ("different", "unsure"):
            case.decided[candidate.key] = verdict
            self._show(case.next_undecided(self._position + 1))
        else:
            self._concluded(case, outcomes[0])

    def _concluded(self, case: Case, outcome: matches.Outcome) -> None:
        self.last.setText(f"{case.own[0].title}: {outcome.message}")
        following = next((id for id in self._current_queue() if id > case.review_id), None)
        if outcome.changed is None or self._pool is None:
            self.reload()
            return
        with self.context.catalogue.read() as connection:
            self._pool.refresh(connection, outcome.changed)
            self._queues = matches.queues(connection, self.context.catalogue.author)
        self._open(following)

    def _find(self) -> None:
        number = QLineEdit()

        def submit() -> None:
            with self.context.catalogue.read() as connection:
                whale_id = find_whale(connection, number.text().strip())
            if self.case:
                self.case.candidates = self.case.candidates.placing(whale_id, 0, self._position)
                self._show(self.case.candidates.position(whale_id) or 0)

        if self.case:
            FormDialog(self, "Compare with a whale", "Compare", {"Number": number}, submit).open()
