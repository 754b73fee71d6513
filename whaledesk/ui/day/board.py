"""The stacks of a day beside a close look at the current one. It shows and navigates; others make the edits."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QWidget

from whaledesk.catalogue.day.deciding import suggested_grades
from whaledesk.catalogue.day.ranking import Lead, Prospects, lead_for
from whaledesk.catalogue.day.stacks import Day, Frame, Stack
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.scoring import scores_of
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage.store import same_person
from whaledesk.ui.day.filmstrip import Filmstrip
from whaledesk.ui.day.prospects import Prospector, placing
from whaledesk.ui.day.sheet import Option, Reviewer, Row, option_of, options_of, rows_of
from whaledesk.ui.day.stack_list import StackList
from whaledesk.ui.review.comparison import Comparison
from whaledesk.ui.review.proposals import percent
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import column, holding, label, row, tooltip
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice

_NO_CANDIDATE = {
    "none": "The matcher saw nothing to identify here. Space opens the frames, and T says what one shows.",
    "back": "Press L or R for the side that this back shows. It then goes to Review, to be matched by eye.",
}


class Board(QWidget):
    """`moved` says that the stack or the candidate on screen is another, and `drawn` that anything is."""

    moved = Signal()
    drawn = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.day, self.reviewer = Day(None, []), Reviewer("", False)
        self.prospects = Prospector(context, self)
        self.swapped_at = 0.0  # when the ranking last changed the candidate on screen by itself
        self._chosen: object = None
        self._found: dict[str, Lead] = {}
        self._showing: tuple[object, object] = (None, None)
        self.list, self.strip, self.warning = StackList(context, self._describe), Filmstrip(context), Notice()
        self.captions = [(label(role="heading"), label(role="quiet")) for _ in range(2)]
        heads = [holding(row(title, (facts, 1))) for title, facts in self.captions]
        self.comparison = Comparison(context, (heads[0], heads[1]))
        self.comparison.tools.addStretch()
        for each in (*self.captions[0], *self.captions[1]):
            each.setMinimumWidth(1)
        for view in (self.comparison.left, self.comparison.right):
            view.setMinimumHeight(70)
        self.buttons = row(spacing=6)
        self.list.setMinimumWidth(380)
        self.list.setMaximumWidth(600)
        self.strip.hide()
        room = self.warning.slot(self, "bottom")
        room.setFixedHeight(30)
        close_look = column(self.strip, (self.comparison, 1), room, self.buttons, spacing=6)
        self.setLayout(row((self.list, 42), (close_look, 58), spacing=12))
        self.setFocusProxy(self.list)

        self.list.selectionModel().currentChanged.connect(self.draw)
        self.list.option_clicked.connect(self._choose)
        self.list.doubleClicked.connect(self.toggle_open)
        self.strip.selectionModel().currentChanged.connect(self.draw)
        self.prospects.ranked.connect(self._ranked)
        steps: dict[str, Callable[[], object]] = {
            f"{shift}{key}": partial(self._step, by, extend=bool(shift))
            for key, by in (("Left", -1), ("Right", 1))
            for shift in ("", "Shift+")
        }
        bind(self, steps, repeats=True)
        self.comparison.bind_keys(self)

    @property
    def stack(self) -> Stack | None:
        return self.list.current.stack if self.list.current else None

    @property
    def is_open(self) -> bool:
        return not self.strip.isHidden()

    @property
    def frame(self) -> Frame | None:
        """The one on screen."""
        if self.stack is None:
            return None
        return (self.strip.current if self.is_open else None) or self.stack.cover

    @property
    def option(self) -> Option | None:
        options, chosen = self._describe(self.list.current)[2:] if self.list.current else ([], 0)
        return options[chosen] if options else None

    @property
    def waiting(self) -> list[Stack]:
        """Those that this reviewer has still to decide, in order."""
        return [row.stack for row in self.list.rows if row.stack and self.reviewer.may_decide(row.stack)]

    def show_day(self, day: Day, reviewer: Reviewer, key: str | None = None) -> None:
        """On the stack with this key; or else where it was, or for another day or reviewer on the first to decide."""
        fresh = (day.date, reviewer.name) != (self.day.date, self.reviewer.name) or self.stack is None
        self.day, self.reviewer, rows = day, reviewer, rows_of(day)
        waiting = [each.stack for each in rows if each.stack and reviewer.may_decide(each.stack)]
        here = next(iter(waiting or day.stacks), None) if fresh else self.stack
        self.prospects.rank(waiting)
        self.list.show_rows(rows, key or (here.key if here else None))

    def go_on(self) -> bool:
        """To the next stack to decide, if there is one. Those that need discussing are left until people meet."""
        rows, here = self.list.rows, self.list.currentIndex().row()
        for number in [*range(here + 1, len(rows)), *range(here)]:
            if (stack := rows[number].stack) and self.reviewer.may_decide(stack) and stack.state != "consensus":
                self.list.go_to(number)
                return True
        return False

    def toggle_open(self) -> None:
        self.strip.setVisible(not self.is_open)
        self.draw()

    def bring_in(self, lead: Lead) -> None:
        if self.stack:
            self._found[self.stack.key], self._chosen = lead, lead.key
            self.draw()

    def draw(self) -> None:
        if (stack := self.stack) is None:
            return
        if stack.key != self._showing[0]:
            self._chosen, self.swapped_at, self.prospects.first = None, 0.0, stack.key
            self.comparison.viewpoint.reset()
        option, prospects = self.option, self.prospects.latest(stack.key)
        if (showing := (stack.key, option and option.key)) != self._showing:
            self._showing = showing
            self.moved.emit()
        if self.is_open:
            self.strip.show_stack(stack)
        frame = self.frame or stack.cover
        with self._context.catalogue.read() as connection:
            own = next(iter(evidence_by(connection, "id", [frame.evidence_id or 0])), None) or _stand_in(frame, stack)
            lead = option.lead if option else None
            if stack.subject == "fluke" and stack.state == "settled" and not option:
                others = (
                    e for e in evidence_by(connection, "whale", [stack.whale_id or 0], "fluke") if e.date != own.date
                )
                matched = (stack.verdict and stack.verdict.other_evidence_id) or next((e.id for e in others), None)
                lead = lead_for(connection, None, None, matched) if matched else None
        other = lead.evidence if lead else None
        if option and option.fluke:
            other = _stand_in(option.fluke.cover, option.fluke)
        self.comparison.show_photos(own, other, self._instead(stack, option, prospects))
        _caption(self.captions[0], frame.picture.file_name, self._scores(frame, prospects))
        self._caption_other(stack, option or (option_of(lead) if lead else None), other)
        self.warning.say(self._remark(stack, prospects))
        self.list.viewport().update()
        self._look_ahead(stack)
        self.drawn.emit()

    def _describe(self, row: Row) -> tuple[str, str, list[Option], int]:
        if row.stack is None:
            return "", "", [], 0
        standing, colour = self.reviewer.standing(row.stack)
        prospects = self.prospects.latest(row.stack.key)
        options = options_of(row, prospects)
        if self.reviewer.may_decide(row.stack):
            if found := self._found.get(row.stack.key):
                options = list(map(option_of, placing((each.lead for each in options if each.lead), found, 0)))
            if prospects is None:
                standing, colour = "Searching…", "quiet"
            elif row.stack.undecided and (prospects.chance_new or 0) > 0.5 and not prospects.coverage.warning:
                standing = "Probably new"
        elif row.stack.subject == "back" and not standing and options[0].fluke:
            standing, colour = f"Before {options[0].fluke.whale or 'a fluke'}", "quiet"
        keys = [each.key for each in options]
        chosen = row.stack.key == self._showing[0] and self._chosen in keys
        return standing, colour, options, keys.index(self._chosen) if chosen else 0

    def _ranked(self, key: str) -> None:
        if self.stack is None or key != self.stack.key:
            self.list.viewport().update()
            return
        before = self._showing
        if before[0] == key and before[1] is not None and self.option and self.option.key != before[1]:
            self.swapped_at = time.monotonic()
        self.draw()

    def _choose(self, number: int) -> None:
        if self.list.current and (options := self._describe(self.list.current)[2]):
            self._chosen = options[min(max(number, 0), len(options) - 1)].key
            self.draw()

    def _step(self, by: int, *, extend: bool) -> None:
        if self.is_open:
            self.strip.step(by, extend=extend)
        elif self.list.current:
            self._choose(self._describe(self.list.current)[3] + by)

    def _instead(self, stack: Stack, option: Option | None, prospects: Prospects | None) -> str:
        """What to say where there is no photo to compare with."""
        if stack.subject != "fluke":
            return _NO_CANDIDATE[stack.subject]
        if not self.reviewer.may_decide(stack):
            return f"{self.reviewer.standing(stack)[0]}. Press M to match it again."
        if option:
            return "This whale has no fluke to compare."
        if prospects is None:
            return "Searching the catalogue…"
        if prospects.chance_new is None:
            return "The matcher cannot trace this fluke. Press F to name a whale to compare, or X to set it aside."
        return "There is no fluke to compare with yet. Press N if this is a new whale."

    def _remark(self, stack: Stack, prospects: Prospects | None) -> str:
        if prospects is None or not self.reviewer.may_decide(stack):
            return ""
        if prospects.coverage.warning:
            return prospects.coverage.warning
        if stack.state == "consensus":
            return "The reviewers differ, or one is unsure. Decide it together."
        new = prospects.chance_new or 0
        return (
            f"Probably a new whale ({percent(new)}). Look through the candidates with →."
            if new > 0.5 and prospects.leads
            else ""
        )

    def _scores(self, frame: Frame, prospects: Prospects | None) -> str:
        """This reviewer's own, or else those that a verdict would accept."""
        with self._context.catalogue.read() as connection:
            protocol = current_protocol(connection)
            given = scores_of(connection, protocol.name, [frame.evidence_id or 0]).get(frame.evidence_id or 0, {})
        own = next((grades for name, grades in given.items() if same_person(name, self.reviewer.name)), None)
        quality = prospects.qualities.get(frame.picture) if prospects else None
        grades = own or (suggested_grades(protocol, quality) if quality else None)
        facts = [frame.taken.strftime("%H:%M:%S") if frame.taken else "", "with its RAW file" if frame.raws else ""]
        if grades:
            passes = protocol.standing([grades], scorers=1) == "passes"
            scores = " ".join(map(str, grades.values()))
            facts.append(
                f"{'your' if own else 'suggested'} scores {scores}{'' if passes else ', too poor for estimates'}"
            )
        return " · ".join(filter(None, facts))

    def _caption_other(self, stack: Stack, option: Option | None, other: Evidence | None) -> None:
        if option is None:
            _caption(self.captions[1], "", "")
        elif option.lead is None:
            link = f"It showed {option.remark}. " if option.remark else ""
            _caption(self.captions[1], option.name, f"{link}L or R ties this back to it." if option.fluke else "")
        else:
            name = f"Whale {option.name}" if option.lead.whale else "A fluke with no number yet"
            _caption(
                self.captions[1],
                name + (f", {option.remark} likely" if option.remark else ""),
                other.when_and_where if other else "",
            )

    def _look_ahead(self, stack: Stack) -> None:
        """Load the next stack's pair while this one is being looked at."""
        waiting = self.waiting
        for following in waiting[waiting.index(stack) + 1 :][:1] if stack in waiting else ():
            leads = found.leads[:1] if (found := self.prospects.latest(following.key)) else ()
            self.comparison.prepare([_stand_in(following.cover, following), *(e.evidence for e in leads if e.evidence)])


def _caption(labels: tuple[QLabel, QLabel], *texts: str) -> None:
    for widget, text in zip(labels, texts, strict=True):
        widget.setText(text)
        widget.setToolTip(tooltip(text))


def _stand_in(frame: Frame, stack: Stack) -> Evidence:
    """A frame as the comparison wants it, though it is evidence of nothing."""
    blanks = dict.fromkeys(
        ("part", "pigmentation", "distinctiveness", "sample", "haplotype", "whale_id", "whale", "region")
    )
    date, _, clock = (frame.taken_at or "").partition(" ")
    return Evidence(
        0, stack.sighting_id or 0, stack.subject, frame.photo_id, date=date, time=clock,
        photographer=frame.photographer, genotype={}, keywords=[], landmarks=None, picture=frame.picture, **blanks,
    )  # fmt: skip
