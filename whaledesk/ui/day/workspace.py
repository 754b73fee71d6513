"""The Day workspace: from a camera card to the list of who was seen."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.day.reading import DayWithPhotos, day_to_open, days_with_photos, read_day
from whaledesk.catalogue.day.stacks import Day
from whaledesk.catalogue.day.tally import tally_day
from whaledesk.catalogue.review.policy import change_policy, read_policy
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.day import disk
from whaledesk.ui.day.arranging import Arranger
from whaledesk.ui.day.banner import Banner
from whaledesk.ui.day.board import Board
from whaledesk.ui.day.sheet import Reviewer
from whaledesk.ui.day.tally_page import TallyPage
from whaledesk.ui.day.verdicts import KEYS, Verdicts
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
    tooltip,
)
from whaledesk.ui.widgets.keys import bind

_HINTS = {
    False: "↑ ↓ stacks · ← → candidates · Enter accepts · Space opens · J joins · + − zoom",
    True: "← → frames, Shift for several · P splits off · J moves · B best · Space closes",
}
_VERDICTS = {"same": "Same", "new": "New whale", "unsure": "Unsure", "unusable": "Unmatchable"}
_EMPTY = (
    "Choose a camera card or a folder, or drop it on this window. whaledesk copies the photos, finds the flukes and "
    "stacks the frames of each whale, so that you decide once a whale."
)


@dataclass(frozen=True)
class _Reading:
    days: list[DayWithPhotos]
    day: Day
    reviewer: Reviewer


class DayWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._date: str | None = None  # an empty text is for the photos that have no date
        self._listing = False
        self.banner, self.board, self.tally = Banner(context), Board(context), TallyPage(context, self._attempt)
        self.prospects = self.board.prospects
        self._verdicts = Verdicts(context, self.board, self._edit, self._decided)
        self._arranger = Arranger(context, self.board, self._edit, self._say, self._verdicts.mark_back)
        self.dates, self.left, self.said = choice(), label(role="quiet"), label(role="quiet")
        self.dates.setAccessibleName("Date")
        self.dates.setMinimumWidth(190)
        self.dates.activated.connect(lambda: self.present(self.dates.currentData()))
        self.alone = tick_box("I work alone", False)
        self.alone.setToolTip(tooltip("One verdict is then enough. Otherwise each waits for a second reviewer."))
        self.alone.clicked.connect(lambda ticked: self._edit(lambda catalogue: change_policy(catalogue, alone=ticked)))
        self._switch = button("Who was seen", self._toggle_list, symbol="format-list-checks")
        self._disk = self._menu_button(
            "Disk",
            {
                "Keep only the best frames of this day…": lambda: disk.ask_to_keep_the_best(
                    context, self, self.board.day
                ),
                "Free the space of removed photos…": lambda: disk.ask_to_free_space(context, self),
            },
        )
        bring_in = button("Import a card…", context.photos_wanted.emit, symbol="sd")
        self._fill_buttons()
        self._pages = QStackedWidget()
        for page in (
            empty_state("sd", "No photos yet", _EMPTY, button("Choose a card…", context.photos_wanted.emit, "primary")),
            empty_state("timer-sand", "No stacks yet", "They appear here as the photos are sorted."),
            self.board,
            self.tally,
        ):
            self._pages.addWidget(page)
        for each in (self.left, self.said):
            each.setMinimumWidth(1)
        for widget in (self.alone, self._switch, self._disk, bring_in, self.dates):
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        top = row(label("Day", "title"), self.dates, (self.left, 1), self._switch, self._disk, bring_in)
        foot = row((self.banner.slot(self, "bottom"), 42), (row((self.said, 1), self.alone), 58), spacing=12)
        foot.addStrut(36)
        self.setLayout(column(top, (self._pages, 1), foot, spacing=6, margins=(20, 10, 20, 6)))
        self.setFocusProxy(self.board)
        self._last = ""
        self._said_at: object = None
        self.board.drawn.connect(self._show_state)
        self.board.list.selectionModel().currentChanged.connect(self._moved)
        context.cards.ended.connect(self._report_elsewhere)

    def present(self, subject: object) -> None:
        if isinstance(subject, str):
            self._date, self._listing, self._last = subject, False, ""
            self.invalidate()

    def reload(self) -> None:
        self.prospects.expire()
        self.banner.show_day(self.board.day)
        self.context.tasks.start(self, lambda _: self._read(), self._show)

    def _read(self) -> _Reading:
        with self.context.catalogue.read() as connection:
            days, date = days_with_photos(connection), self._date
            if date is None or ((date or None) not in [each.date for each in days] and not self.context.cards.busy):
                date = first.date if (first := day_to_open(days)) else None
            reviewer = Reviewer(self.context.catalogue.author, read_policy(connection).alone)
            return _Reading(days, read_day(connection, date or None), reviewer)

    def _show(self, reading: _Reading, key: str | None = None) -> None:
        day, busy = reading.day, self.context.cards.busy
        if reading.reviewer.name != self.board.reviewer.name:
            self._listing, self._last = False, ""  # the next person must not see what the last one said
        self._date = (day.date or "") if reading.days or busy else None
        names = ((f"{e.date or 'No date'}{' · unmatched' if e.unmatched else ''}", e.date or "") for e in reading.days)
        coming = [] if day.date in [each.date for each in reading.days] else [(day.date or "No date", day.date or "")]
        set_options(self.dates, [*coming, *names])
        pick(self.dates, self._date)
        self.alone.setChecked(reading.reviewer.alone)
        self.board.show_day(day, reading.reviewer, key)
        self.banner.show_day(day)
        for widget in (self.dates, self._switch):
            widget.setVisible(bool(reading.days))
        self._show_page(started=bool(reading.days) or busy)

    def _show_page(self, *, started: bool = True) -> None:
        board, before = self.board, self._pages.currentWidget()
        if self._listing and started:
            with self.context.catalogue.read() as connection:
                self.tally.show_tally(tally_day(connection, board.day, board.reviewer.name))
        self._pages.setCurrentIndex(0 if not started else 3 if self._listing else 2 if board.list.rows else 1)
        self._switch.setText("Back to the stacks" if self._listing else "Who was seen")
        if (page := self._pages.currentWidget()) and page is not before and self.isVisible():
            page.setFocus()
        self._show_state()

    def _show_state(self) -> None:
        board, stack = self.board, self.board.stack
        flukes = sum(each.subject == "fluke" for each in board.day.stacks)
        self.left.setText(
            f"{counted(flukes, 'stack')} of flukes, {len(board.waiting) or 'none'} to decide" if flukes else ""
        )
        hint = _HINTS[board.is_open] if self._pages.currentWidget() is board else ""
        self.said.setText(self._last if (self._last and not board.is_open) or self._arranger.is_carrying else hint)
        deciding, is_back = bool(stack and board.reviewer.may_decide(stack)), bool(stack and stack.subject == "back")
        for verdict, widget in self._verdict_buttons.items():
            widget.setVisible(not is_back)
            widget.setEnabled(deciding and (verdict in ("new", "unusable") or board.option is not None))
        for widget in self._side_buttons:
            widget.setVisible(is_back)

    def _fill_buttons(self) -> None:
        verdicts, arranger, board = self._verdicts, self._arranger, self.board
        self._verdict_buttons = {
            verdict: button(f"{_VERDICTS[verdict]} ({key})", partial(verdicts.give, verdict), "primary" * (key == "S"))
            for verdict, key in KEYS.items()
        }
        sides = {"L": "left dorsal", "R": "right dorsal"}
        self._side_buttons = [
            button(f"{feature.capitalize()} ({key})", partial(verdicts.mark_back, feature))
            for key, feature in sides.items()
        ]
        more: dict[tuple[str, str], Callable[[], object]] = {
            ("Open or close the stack", "Space"): board.toggle_open,
            ("Split the selected frames off", "P"): arranger.split,
            ("Join with another stack", "J"): arranger.join,
            ("Make this a best frame, or not", "B"): arranger.toggle_best,
            ("Say what it shows…", "T"): arranger.change_subject,
            ("Change the scores…", "Q"): verdicts.score,
            ("Compare with a whale by its number…", "F"): verdicts.find,
            ("Search by eye, under Review", "V"): verdicts.search_by_eye,
            ("Match it again", "M"): verdicts.reopen,
            ("Remove the photos", "Delete"): arranger.remove,
        }
        menu = self._menu_button("More", {f"{text}\t{key}": action for (text, key), action in more.items()})
        for widget in (*self._verdict_buttons.values(), *self._side_buttons, menu):
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            (board.comparison.tools if widget is menu else board.buttons).addWidget(widget)
        board.buttons.addStretch()
        keys = {key: action for (_, key), action in more.items()} | {"Backspace": arranger.remove, "Esc": self._escape}
        keys |= {key: partial(verdicts.give, verdict) for verdict, key in KEYS.items()}
        keys |= {key: partial(verdicts.mark_back, feature) for key, feature in sides.items()}
        keys |= dict.fromkeys(("Return", "Enter"), keys["S"])
        bind(board, {key: self._attempt(action) for key, action in keys.items()})
        bind(self.tally, {"Esc": self._toggle_list})

    def _menu_button(self, text: str, actions: dict[str, Callable[[], object]]) -> QPushButton:
        widget = button(text, lambda: None)
        menu = QMenu(widget)
        for title, action in actions.items():
            menu.addAction(title).triggered.connect(self._attempt(action))
        widget.setMenu(menu)
        return widget

    def _attempt(self, action: Callable[[], object]) -> Callable[[], None]:
        def attempt() -> None:
            try:
                action()
            except WhaledeskError as error:
                self.context.complain(error)

        return attempt

    def _edit(self, operation: Callable[[Catalogue], str | None]) -> bool:
        """The day is read again at once, so that the next key meets what the last one did."""
        keys: list[str | None] = []
        done = self.edit_in_place(lambda catalogue: keys.append(operation(catalogue)))
        self.context.tasks.cancel(self)
        self._last = ""
        self._show(self._read(), keys[0] if keys else None)
        return done

    def _decided(self, message: str) -> None:
        if not self.board.go_on() and not self.context.cards.busy:
            self._toggle_list()
        self._say(message)

    def _say(self, text: str) -> None:
        self._last, self._said_at = text, self.board.stack and self.board.stack.key
        self._show_state()

    def _moved(self) -> None:
        """What was last done has been read by now, and gives way to the keys."""
        if (self.board.stack and self.board.stack.key) != self._said_at and not self._arranger.is_carrying:
            self._say("")

    def _escape(self) -> None:
        if not self._arranger.put_down() and self.board.is_open:
            self.board.toggle_open()

    def _toggle_list(self) -> None:
        self._listing = not self._listing
        self._show_page()

    def _report_elsewhere(self) -> None:
        if not self.isVisible() and self.context.cards.report[0]:
            self.context.notice.emit(*self.context.cards.report)
