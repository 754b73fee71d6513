"""Deciding the current stack. One key is enough, unless there is a reason to ask again."""

import time
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.day import deciding
from whaledesk.catalogue.day.ranking import Lead, Prospects, lead_for
from whaledesk.catalogue.day.stacks import Stack
from whaledesk.catalogue.photos import scoring
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.review.conflicts import conflicts_if_matched
from whaledesk.catalogue.review.matches import Verdict
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage.store import Catalogue, same_person
from whaledesk.ui.day.board import Board
from whaledesk.ui.review.proposals import DOUBTFUL, UNDER_THE_FINGERS, percent
from whaledesk.ui.review.whale_picker import pick_whale
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import choice, pick
from whaledesk.ui.widgets.dialogs import FormDialog

KEYS: dict[Verdict, str] = {"same": "S", "new": "N", "unsure": "U", "unusable": "X"}
# Calling a fluke new is asked about when the matcher gives less than this chance that it is.
_SURELY_NEW = 0.8

# Makes an edit and reads the day again. The edit may return the key of the stack to show.
Edit = Callable[[Callable[[Catalogue], str | None]], bool]


class Verdicts:
    def __init__(self, context: Context, board: Board, edit: Edit, decided: Callable[[str], None]) -> None:
        self._context, self._board, self._edit, self._decided = context, board, edit, decided
        self._armed: tuple[Verdict, str] | None = None
        self._held: Verdict | None = None
        board.moved.connect(self._forget)
        board.drawn.connect(self._resume)

    def give(self, verdict: Verdict) -> None:
        board, stack = self._board, self._board.stack
        if stack is None or not board.reviewer.may_decide(stack):
            return
        prospects, option = board.prospects.latest(stack.key), board.option
        lead = option.lead if option and verdict in ("same", "unsure") else None
        if verdict != "unusable":
            if prospects is None or (verdict != "new" and lead is None):
                return
            if not board.prospects.is_fresh(stack.key):
                # It is given in a moment, unless the new ranking puts another candidate on screen.
                self._held = verdict
                return
        objection = self._objection(verdict, stack, lead, prospects or Prospects())
        if objection and (self._armed or ("", ""))[0] != verdict:
            self._armed = verdict, objection
            self._resume()
            return
        said: list[str] = []

        def decide(catalogue: Catalogue) -> None:
            photo = lead.evidence.id if lead and lead.evidence else None
            qualities = prospects.qualities if prospects else {}
            whale = lead.whale_id if lead and photo is None else None
            said.append(
                deciding.decide_stack(catalogue, board.day.date, stack.key, verdict, qualities, photo, whale).message
            )

        self._forget()
        if self._edit(decide):
            self._decided(f"{stack.cover.picture.file_name}: {said[0]}")

    def reopen(self) -> None:
        if stack := self._board.stack:
            self._edit(lambda catalogue: deciding.reopen_stack(catalogue, self._board.day.date, stack.key))

    def mark_back(self, feature: str, onto: Stack | None = None) -> None:
        """Tie it to the fluke on screen, or else send it to Review to be matched by eye."""
        board, stack, option = self._board, self._board.stack, self._board.option
        if stack is None:
            return
        fluke, reviews = onto or (option.fluke if option else None), []

        def mark(catalogue: Catalogue) -> None:
            reviews.append(
                deciding.mark_back(catalogue, board.day.date, stack.key, feature, fluke.key if fluke else None)
            )

        if self._edit(mark) and fluke is None:
            self._context.go.emit("Review", reviews[0])

    def find(self) -> None:
        board = self._board

        def take(whale_id: int, number: str) -> None:
            with self._context.catalogue.read() as connection:
                lead = lead_for(connection, whale_id, number)
            board.bring_in(lead)

        if board.stack and board.reviewer.may_decide(board.stack):
            pick_whale(self._context, board, "Compare", take, board.comparison.left.picture)

    def search_by_eye(self) -> None:
        if (stack := self._board.stack) and stack.review_id:
            self._context.go.emit("Review", stack.review_id)

    def score(self) -> None:
        board, stack, frame = self._board, self._board.stack, self._board.frame
        if stack is None or frame is None or (evidence_id := frame.evidence_id) is None:
            raise WhaledeskError("Only a best frame has scores. Press B to make this one of them.")
        with self._context.catalogue.read() as connection:
            protocol = current_protocol(connection)
            given = scoring.scores_of(connection, protocol.name, [evidence_id]).get(evidence_id, {})
        quality = (board.prospects.latest(stack.key) or Prospects()).qualities.get(frame.picture)
        own = (grades for name, grades in given.items() if same_person(name, board.reviewer.name))
        grades = next(own, deciding.suggested_grades(protocol, quality) if quality else {})
        boxes = {}
        for each in protocol.criteria:
            boxes[each.name] = choice(
                [("Choose…", 0), *((f"{n} · {text}", n) for n, text in enumerate(each.grades, 1))]
            )
            pick(boxes[each.name], grades.get(each.name))

        def submit() -> None:
            chosen = {name: box.currentData() for name, box in boxes.items()}
            scoring.record_score(self._context.catalogue, evidence_id, protocol, chosen)
            self._context.changed.emit()

        fields: dict[str, QWidget] = dict(boxes)
        FormDialog(board, f"Score {frame.picture.file_name}", "Save", fields, submit).open()

    def _objection(self, verdict: Verdict, stack: Stack, lead: Lead | None, prospects: Prospects) -> str:
        reasons = []
        if verdict in ("same", "new") and time.monotonic() - self._board.swapped_at < UNDER_THE_FINGERS:
            reasons.append("The candidates have only just changed.")
        if verdict == "same" and lead:
            with self._context.catalogue.read() as connection:
                for own in evidence_by(connection, "id", [stack.cover.evidence_id or 0]):
                    reasons += conflicts_if_matched(connection, own, lead.key)[:3]
            if lead.chance is not None and lead.chance < DOUBTFUL and stack.state != "consensus":
                reasons.append(f"The matcher gives this candidate only {percent(lead.chance)}.")
            elif lead.chance is None and stack.state == "second":
                reasons.append("The matcher does not think this candidate likely.")
        elif verdict == "new":
            likeliest = max(prospects.leads, key=lambda each: each.chance or 0, default=None)
            reasons += filter(None, [prospects.coverage.warning])
            if prospects.chance_new is None:
                reasons.append("The matcher could not search with this fluke.")
            elif likeliest and prospects.chance_new < _SURELY_NEW and stack.state != "consensus":
                reasons.append(f"It may be {likeliest.whale or 'a fluke that has no number yet'}.")
            elif likeliest and not any(each.acceptable for each in prospects.qualities.values()):
                reasons.append("The photo is poor, and a known whale is easily missed in a poor photo.")
        meaning = "they are one whale" if verdict == "same" else "it is a new whale"
        return f"{' '.join(reasons)} Press {KEYS[verdict]} again if {meaning} all the same." if reasons else ""

    def _forget(self) -> None:
        self._armed = self._held = None

    def _resume(self) -> None:
        board = self._board
        if self._held and board.stack and board.prospects.is_fresh(board.stack.key):
            verdict, self._held = self._held, None
            self.give(verdict)
        elif self._armed:
            board.warning.say(self._armed[1], "insufficient")
