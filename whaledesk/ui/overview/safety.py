"""The Overview's account of how safe the catalogue is: its copy on another drive, and the folder that it is in."""

from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QFrame

from whaledesk._words import counted
from whaledesk.catalogue.storage.conflicted import conflicted_files
from whaledesk.catalogue.storage.drive_copy.drives import known_drives
from whaledesk.catalogue.storage.places import warning_about
from whaledesk.ui.overview.safety_dialogs import choose_drive, settle_conflict, show_drives
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, column, set_tone
from whaledesk.ui.widgets.notice import Notice

_OVERDUE_DAYS = 2


def age(then: datetime, now: datetime) -> str:
    minutes = (now - then).total_seconds() // 60
    if minutes < -60:  # one of the two clocks was wrong
        return f"on {then:%Y-%m-%d}"
    for unit, length in (("day", 1440), ("hour", 60), ("minute", 1)):
        if minutes >= length:
            return f"{counted(int(minutes // length), unit)} ago"
    return "just now"


class Safety(QFrame):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._copier, self._folder = context, context.copier, context.catalogue.folder
        self._start = button("Keep a copy…", partial(choose_drive, context, self), "link")
        self._manage = button("Copies…", partial(show_drives, context, self), "link")
        self._stop = button("Stop", self._copier.tasks.cancel_shown, "link")
        self.copy = Notice(self._start, self._manage, self._stop)
        self.conflict = Notice(button("Choose…", partial(settle_conflict, context, self), "link"))
        self.place = Notice()
        self.setLayout(column(self.place, self.copy, spacing=6))
        # The strip about the copy is always there, with room for two lines. A conflict is graver, and covers it.
        self.copy.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 16)
        self.conflict.cover(self.copy, self)
        self.place.say(warning_about(self._folder) or "")
        self._copier.changed.connect(self.refresh)
        self._copier.timer.timeout.connect(self.refresh)
        self._copier.tasks.progressed.connect(self._show_progress)

    def refresh(self) -> None:
        rivals = conflicted_files(self._folder)
        self.conflict.say(
            f"This folder has a conflicted copy of the database, {rivals[0].name}. It may hold work that you cannot "
            "see here."
            if rivals
            else "",
            "insufficient",
        )
        drives, busy = known_drives(self._folder), self._copier.is_copying
        self._start.setVisible(not busy and not drives)
        self._manage.setVisible(not busy and bool(drives))
        self._stop.setVisible(busy)
        if busy:
            set_tone(self.copy, "")
            return
        if not drives:
            self.copy.say("There is no copy on another drive. If this computer is lost, so is the catalogue.", "")
            return
        last, now = min(drives, key=lambda each: each.same_disk), datetime.now()
        current = last.seems_current(self._folder)
        text = f"The last copy{'' if last.same_disk else ' on another drive'} was made {age(last.copied_at, now)}"
        text += ", and is up to date." if current else ". The work since then is copied when that drive is connected."
        if last.missing:
            text += f" It lacks {counted(last.missing, 'file')} that the catalogue has lost too."
        if last.same_disk:
            text += " It is on the same disk as the catalogue, and would be lost with it."
        overdue = not current and (now - last.copied_at).days >= _OVERDUE_DAYS
        worry = self._copier.problem or last.missing or last.same_disk or overdue
        self.copy.say(f"{text} {self._copier.problem}".strip(), "caution" if worry else "sound" if current else "")

    def _show_progress(self, share: float, message: str) -> None:
        if self._copier.is_copying:
            self.copy.say(f"{message}. Leave the drive connected; you can go on working.", "")
