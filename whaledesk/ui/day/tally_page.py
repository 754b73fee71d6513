"""The day's list: who was seen and who is new, to print or to send."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk.catalogue.day.tally import Seen, Tally
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.surveys import add_survey
from whaledesk.catalogue.records.values import SurveyRecord
from whaledesk.exchange.sheets.cells.values import read_amount, read_hours, read_label
from whaledesk.report import day_list
from whaledesk.ui.day.stack_list import draw_picture
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.widgets.basics import button, card, clear, column, label, row, scrolling
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_save, show_outside

_COLUMNS = 4
# An old catalogue may have thousands of photos under one date.
_MOST_SHOWN = 120


class TallyPage(QWidget):
    def __init__(self, context: Context, attempt: Callable[[Callable[[], object]], Callable[[], None]]) -> None:
        super().__init__()
        self._context = context
        self.tally: Tally | None = None
        self.headline, self._body = label(role="heading", wrap=True), column(spacing=6, margins=(0, 0, 8, 0))
        self._survey = button("", attempt(self._log_survey), "primary", "ferry")
        tools = row(
            (self.headline, 1),
            self._survey,
            button("Print…", attempt(self._print), symbol="printer-outline"),
            button("Save as PDF…", attempt(self._save), symbol="file-pdf-box"),
            button("Copy as text", self._copy, symbol="content-copy"),
        )
        self._area = scrolling(self._body)
        self.setLayout(column(tools, (self._area, 1)))
        self.setFocusProxy(self._area)

    def show_tally(self, tally: Tally) -> None:
        if tally == self.tally:
            return
        self.tally = tally
        self.headline.setText(day_list.headline(tally))
        self._survey.setVisible(tally.survey is not None)
        self._survey.setText("Log the survey" + (" from the track…" if tally.survey and tally.survey.hours else "…"))
        clear(self._body)
        for title, whales in day_list.sections(tally):
            grid = QGridLayout()
            grid.setSpacing(8)
            for number, seen in enumerate(whales[:_MOST_SHOWN]):
                grid.addWidget(self._card(seen), *divmod(number, _COLUMNS))
            for number in range(_COLUMNS):
                grid.setColumnStretch(number, 1)
            self._body.addWidget(label(title, "heading"))
            self._body.addLayout(grid)
            if len(whales) > _MOST_SHOWN:
                self._body.addWidget(
                    label(f"The PDF and the text have the other {len(whales) - _MOST_SHOWN:,}.", "quiet")
                )
        self._body.addWidget(label(" ".join(day_list.cautions(tally)), "quiet", wrap=True))
        self._body.addStretch()

    def _card(self, seen: Seen) -> QWidget:
        title, times = label(seen.title, "heading"), label(seen.times, "quiet")
        for each in (title, times):
            each.setMinimumWidth(1)
        picture = _Picture(self._context.pictures, seen.picture)
        remark = label(seen.remark, "quiet", wrap=True)
        remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        remark.setFixedHeight(2 * remark.fontMetrics().lineSpacing() + 2)
        tile = card((picture, 1), row(title, None, times), remark, spacing=2)
        tile.setFixedHeight(196)
        return tile

    def _write(self, path: Path, then: Callable[[], None]) -> None:
        if (tally := self.tally) is not None:
            catalogue = self._context.catalogue
            self._context.tasks.start(
                self,
                lambda progress: write_whole(path, day_list.as_pdf(tally, catalogue.name, catalogue.folder, progress)),
                lambda _: then(),
                title="Writing the day's list",
            )

    @property
    def _file_name(self) -> str:
        return f"Whales of {(self.tally and self.tally.date) or 'no date'}.pdf"

    def _print(self) -> None:
        path = self._context.catalogue.folder / "reports" / self._file_name
        self._write(path, lambda: show_outside(path))

    def _save(self) -> None:
        if path := ask_to_save(self, "Save the day's list", self._file_name, "PDF (*.pdf)"):
            self._write(path, lambda: self._context.notice.emit(f"Saved {path}", "sound"))

    def _copy(self) -> None:
        if self.tally:
            QApplication.clipboard().setText(day_list.as_text(self.tally))
            self._context.notice.emit("The list is copied. Paste it into a message.", "sound")

    def _log_survey(self) -> None:
        if (survey := self.tally.survey if self.tally else None) is None:
            return
        given = {"Hours": survey.hours, "Distance, km": survey.distance_km, "Vessel": None}
        lines = {name: QLineEdit("" if value is None else f"{value:g}") for name, value in given.items()}

        def submit() -> None:
            hours, distance, vessel = (line.text().strip() for line in lines.values())
            record = SurveyRecord(survey.date, read_hours(hours), read_amount(distance), read_label(vessel))
            if (record.hours or 0) > 24:
                raise WhaledeskError(f"A survey day cannot last {record.hours:g} hours. Give hours, not minutes.")
            add_survey(self._context.catalogue, record)
            self._context.changed.emit()
            self._context.notice.emit(f"Logged the survey of {survey.date}.", "sound")

        about = (
            "These are of the whole track. Take off any time that was not spent looking for whales."
            if survey.hours
            else "The day has no track, so enter what you know. Estimates use it to allow for uneven effort."
        )
        FormDialog(self, f"Log the survey of {survey.date}", "Log it", lines, submit, about).open()


class _Picture(QWidget):
    def __init__(self, pictures: Pictures, picture: Picture | None) -> None:
        super().__init__()
        self._pictures, self._picture = pictures, picture
        self.setMinimumSize(QSize(120, 104))
        self.setAccessibleName(picture.file_name if picture else "No photo")
        pictures.loaded.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_picture(painter, self._pictures, self._picture, self.rect())
            if self._picture is None:
                painter.setPen(QColor("#C9D3DC"))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No photo")
