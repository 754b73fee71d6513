"""The queue of matches to review, and the verdicts on them."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPushButton, QStackedWidget, QWidget

from whaledesk._words import counted
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.review import matches
from whaledesk.catalogue.review.open_review import Candidate, Case
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.review.cases import Cases
from whaledesk.ui.review.grid import Grid
from whaledesk.ui.review.pair import Pair
from whaledesk.ui.review.proposals import DOUBTFUL, UNDER_THE_FINGERS, percent
from whaledesk.ui.review.signpost import Signpost
from whaledesk.ui.review.whale_picker import pick_whale
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import (
    button,
    choice,
    column,
    empty_state,
    label,
    pick,
    row,
    set_options,
    tick_box,
)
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
_NOTHING = {"Matches": "Nothing for you to review", "Consensus": "Nothing to settle by consensus"}
_EMPTY = "New photos and near genotypes wait for review. Those that two people disagree on wait for consensus."


class Matching(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._cases = Cases(context, self)
        self._latest: int | None = None
        self._asked_for: int | str | None = None
        self._reviewer, self._swapped_at = "", 0.0
        self._armed: matches.Verdict | None = None
        # The review whose grid was open last, and whether the pair on screen was picked from that.
        self._searching: int | None = None
        self._from_grid = False

        self.pair = Pair(context)
        self.comparison, self.warning = self.pair.comparison, Notice()
        self.grid, self.signpost = Grid(context, self.comparison), Signpost(context, "Matches")
        self.queue, self.last, self._waiting = choice(), label(role="quiet"), label(role="quiet")
        self.bracket = tick_box("Only similar pigmentation", True)
        self.bracket.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.queue.setMinimumWidth(210)
        self.last.setMinimumWidth(1)
        self._add_buttons()
        self._empty = empty_state("check-circle-outline", _NOTHING["Matches"], _EMPTY, self.signpost)
        self._empty_title = next(e for e in self._empty.findChildren(QLabel) if e.property("role") == "title")
        self._busy = empty_state("magnify", "Searching the catalogue…", "The matcher only proposes. You decide.")
        self._pages = QStackedWidget()
        for page in (self._busy, self._empty, self.pair, self.grid):
            page.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            self._pages.addWidget(page)
        top = row(self.queue, (self.last, 1), self._waiting, self.bracket, spacing=12)
        self.setLayout(column(top, (self._pages, 1), spacing=5, margins=(0, 8, 0, 4)))
        self._turn_to(self._busy)

        self.queue.activated.connect(lambda: self._open(None))
        self.bracket.toggled.connect(lambda: self._open(self.case.review_id if self.case else None))
        self._cases.opened.connect(self._show_case)
        self._cases.ranked_again.connect(self._rank_again)
        self._cases.coming.connect(self.pair.prepare)
        self.pair.moved.connect(self._moved)
        self.pair.drawn.connect(self._remark)
        self.grid.chosen.connect(self._compare)
        self.signpost.follow_by_enter(self._empty)
        for page in (self.pair, self._busy):
            bind(page, {"PgDown": partial(self._skip, 1), "PgUp": partial(self._skip, -1)})
        bind(self.grid, {"Esc": self._leave_grid})

    @property
    def case(self) -> Case | None:
        return self.pair.case

    @property
    def candidate(self) -> Candidate | None:
        return self.pair.candidate

    @property
    def in_grid(self) -> bool:
        return self._pages.currentWidget() is self.grid

    def reload(self) -> None:
        def done() -> None:
            asked_for, self._asked_for = self._asked_for, None
            if isinstance(asked_for, int):
                self._open_linked(asked_for)
                return
            if asked_for:
                self._choose_queue(consensus=asked_for == "Consensus")
            # After an undo, the review that was taken back is the one to see.
            self._open(self._latest if self._latest in self._cases.queue else showing)

        showing, self.pair.case = self.case.review_id if self.case else None, None
        if (author := self.context.catalogue.author) != self._reviewer:
            # The next person starts at the top, and must not see what the last one did.
            self._reviewer, self._latest, self._searching, showing = author, None, None, None
            self.last.clear()
            self.grid.forget()
            self._turn_to(self._busy)
        self.grid.filters.invalidate()
        self._cases.load(done)

    def present(self, subject: object) -> None:
        """A review by its id, or the queue called "Matches" or "Consensus"."""
        if isinstance(subject, int | str):
            self._asked_for = subject
            self.invalidate()

    def _add_buttons(self) -> None:
        def add(page: Pair | Grid, key: str, text: str, action: Callable[[], object], role: str = "") -> QPushButton:
            made = button(f"{text} ({key})", action, role)
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            page.buttons.addWidget(made)
            if len(key) == 1:
                bind(page, {key: action})
            return made

        self.buttons = {
            verdict: add(self.pair, key, text, partial(self._decide, verdict), "primary" if verdict == "same" else "")
            for verdict, (key, text) in _VERDICTS.items()
        }
        add(self.grid, "Enter", "Compare", self.grid.compare_selected, "primary")
        add(self.grid, "R", "Rule out these", self._rule_out)
        for verdict in ("new", "unusable"):
            add(self.grid, *_VERDICTS[verdict], partial(self._decide, verdict))
        for page in (self.pair, self.grid):
            page.buttons.addStretch()
        self._grid_button = add(self.pair, "G", "Grid", self._enter_grid)
        add(self.grid, "G", "Back", self._leave_grid)
        for page in (self.pair, self.grid):
            add(page, "F", "Find a whale…", self._find)

    def _open_linked(self, review_id: int) -> None:
        self._choose_queue(consensus=review_id in self._cases.queues.consensus)
        self._open(review_id)
        if review_id not in self._cases.queue:
            reason = _NOT_YOURS.get(self._cases.state_of(review_id), "That match has since been decided.")
            more = " This is the next one in your queue." if self._cases.queue else ""
            self.context.notice.emit(reason + more, "caution")

    def _choose_queue(self, *, consensus: bool) -> None:
        self._list_queues()
        pick(self.queue, "consensus" if consensus else "mine")
        self._cases.consensus = consensus

    def _list_queues(self) -> None:
        queues = self._cases.queues
        mine, consensus = f"For you to review ({len(queues.mine):,})", f"Consensus ({len(queues.consensus):,})"
        set_options(self.queue, [(mine, "mine"), (consensus, "consensus")])
        others = f"{counted(queues.others, 'review waits', 'reviews wait')} for a second person"
        self._waiting.setText(others if queues.others else "")

    def _open(self, review_id: int | None) -> None:
        """Show a review, or else the first of the queue."""
        self._list_queues()
        self.pair.case = None
        self._cases.consensus, self._cases.bracket = self.queue.currentData() == "consensus", self.bracket.isChecked()
        if self._cases.open(review_id):
            return
        if not self._cases.queue:
            self.signpost.here = "Consensus" if self._cases.consensus else "Matches"
            self._empty_title.setText(_NOTHING[self.signpost.here])
            self.signpost.invalidate()
        self._turn_to(self._busy if self._cases.queue else self._empty)

    def _show_case(self, case: Case) -> None:
        self._swapped_at = 0.0
        self._grid_button.setEnabled(case.own[0].picture is not None)
        self.pair.show_case(case)
        if self._searching == case.review_id:
            self.grid.show_case(case, reorder=True)
            self._turn_to(self.grid)
        else:
            self._searching = None
            self._turn_to(self.pair)

    def _turn_to(self, page: QWidget) -> None:
        typing = self.in_grid and page is self.grid and self.grid.filters.search.hasFocus()
        self._pages.setCurrentWidget(page)
        self.setFocusProxy(page)
        if self.isVisible() and not typing:
            page.setFocus()
        self.warning.cover((self.grid if self.in_grid else self.pair).keys, self, "bottom")
        self.bracket.setVisible(page is not self._empty)
        self._armed = None
        self._remark()

    def _rank_again(self, case: Case) -> None:
        armed, from_grid = self._armed, self._from_grid
        if self.case is None:
            return
        stayed = self.pair.rank_again(case)
        if self.in_grid:
            self.grid.show_case(case)
        if not stayed:
            self._swapped_at = time.monotonic()
            return
        self._from_grid = from_grid
        if armed and (objection := self._objection(armed)):
            self._armed = armed
            self.warning.say(objection, "insufficient")

    def _skip(self, by: int) -> None:
        if (review_id := self._cases.wanted) in (queue := self._cases.queue):
            self._open(queue[(queue.index(review_id) + by) % len(queue)])

    def _moved(self) -> None:
        self._armed, self._from_grid = None, False
        for name in ("same", "different", "unsure"):
            self.buttons[name].setEnabled(self.candidate is not None)

    def _remark(self) -> None:
        case, words = self.case, []
        if case and self._pages.currentWidget() in (self.pair, self.grid):
            conflicts = self.candidate.conflicts[:3] if self.candidate and not self.in_grid else []
            words = [*case.opinions, case.remark, "If these are one whale:" if conflicts else "", *conflicts]
        self.warning.say(" ".join(filter(None, words)))

    def _enter_grid(self) -> None:
        if (case := self.case) and case.own[0].picture:
            self._searching = case.review_id
            self.grid.show_case(case, self.candidate.key if self.candidate else None, reorder=True)
            self._turn_to(self.grid)

    def _leave_grid(self) -> None:
        if case := self.case:
            self._searching = None
            here = self.candidate and self.candidate.key not in case.decided
            self.pair.go_to(self.pair.position if here else case.next_undecided())
            self._turn_to(self.pair)

    def _compare(self, key: int) -> None:
        if self.case and (position := self.case.candidates.position(key)) is not None:
            self.pair.go_to(position)
            self._searching, self._from_grid, self._swapped_at = None, True, 0.0
            self._turn_to(self.pair)

    def _find(self) -> None:
        def take(whale_id: int, number: str) -> None:
            with self.context.catalogue.read() as connection:
                photos = evidence_by(connection, "whale", [whale_id], own.feature)
            self.pair.bring_in(whale_id, next((each.id for each in photos if each.sighting_id != own.sighting_id), 0))
            self._searching = None
            self._turn_to(self.pair)

        if self.case:
            own = self.case.own[0]
            beside = self.comparison.picture_of(own)
            pick_whale(self.context, self, "Compare", take, beside, own.feature if beside else None)

    def _rule_out(self) -> None:
        """Only what could be seen counts as searched: not what was scrolled past, filtered out or still loading."""
        if (case := self.case) is None:
            return
        seen = {key: photo for key, photo in self.grid.on_screen().items() if case.decided.get(key) != "different"}
        photos = {key: photo for key, photo in seen.items() if not case.needs_a_close_look(key)}
        if photos and not self._record(lambda c: matches.rule_out(c, case.review_id, photos.values())):
            return
        self._latest, self._armed = case.review_id if photos else self._latest, None
        case.decided |= dict.fromkeys(photos, "different")
        self.grid.show_case(case)
        self._remark()
        if kept := len(seen) - len(photos):
            left = counted(kept, "candidate is", "candidates are")
            self.warning.say(f"{left} left in, as likely or in doubt. Press Enter to rule one out side by side.")
        elif not photos and len(self.grid.wall.ids):
            self.warning.say(
                "No photo here is left to rule out. One that cannot be seen is ruled out only side by side."
            )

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
            reasons += filter(None, [self._cases.coverage(case.review_id).warning])
            if case.state != "consensus" and case.unseen:
                reasons.append(f"You have not ruled out {counted(case.unseen, 'candidate')}.")
        meaning = {"same": "if they are one whale despite that", "new": "to call this a new whale"}.get(verdict)
        return f"{' '.join(reasons)} Press {_VERDICTS[verdict][0]} again {meaning}." if reasons and meaning else ""

    def _decide(self, verdict: matches.Verdict) -> None:
        case, candidate, other = self.case, self.candidate, self.pair.other
        if case is None or not self.buttons[verdict].isEnabled():
            return
        if self._armed != verdict and (objection := self._objection(verdict)):
            self._armed = verdict
            self.warning.say(objection, "insufficient")
            return
        outcomes = []

        def give(catalogue: Catalogue) -> None:
            whale_id = candidate.key if candidate and other is None else None
            outcomes.append(
                matches.give_verdict(catalogue, case.review_id, verdict, other.id if other else None, whale_id)
            )

        if not self._record(give):
            return
        self._latest = case.review_id
        if candidate is None or verdict not in ("different", "unsure"):
            self._concluded(case, outcomes[0])
            return
        case.decided[candidate.key] = verdict
        if self._from_grid:
            self._enter_grid()
        else:
            self.pair.go_to(case.next_undecided(self.pair.position + 1))

    def _record(self, verdict: Callable[[Catalogue], object]) -> bool:
        with self.context.indexer.excused():
            recorded = self.edit_in_place(verdict)
        if not recorded:
            self.reload()
        return recorded

    def _concluded(self, case: Case, outcome: matches.Outcome) -> None:
        self.last.setText(f"{case.own[0].title}: {outcome.message}")
        following, self._searching = self._cases.after(case.review_id), None
        if outcome.changed is None:
            self.context.indexer.follow()
            self.reload()
        else:
            self._cases.catch_up(outcome.changed)
            self._open(following)
            self.grid.filters.invalidate()
