"""The Reports workspace."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk._progress import Progress
from whaledesk.analysis import stored
from whaledesk.catalogue import history, runs
from whaledesk.report.assembly import report_of
from whaledesk.report.pdf import draw
from whaledesk.ui.desk import Desk, Workspace
from whaledesk.ui.reports.pages import Pages
from whaledesk.ui.running import start_report
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, column, empty_state, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_save, show_outside
from whaledesk.ui.widgets.notice import Notice


class Reports(Workspace):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._entries: list[runs.RunEntry] = []
        self._shown: int | None = None
        self._revision = ""
        self._pdf = b""
        self.file: Path | None = None
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setObjectName("entries")
        self.list.setAccessibleName("Reports")
        self.list.setFixedWidth(270)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._typeset)
        self.pages, self.stale, self._where = Pages(), Notice(), label(role="quiet", wrap=True)
        self.setFocusProxy(self.pages)
        self._of_run = [
            button("Delete", self._delete, symbol="trash-can-outline"),
            button("Add analyses…", self._ask_to_add, symbol="playlist-plus"),
            button("Show in Analysis", lambda: desk.go.emit("Analysis", self._shown), symbol="chart-line"),
        ]
        self._of_file = [
            button("Save a copy…", lambda: self._attempt(self._save_copy), symbol="content-save-outline"),
            button("Open the PDF", lambda: self._attempt(self._open), "primary", "open-in-new"),
        ]
        text = "A report gives the number of whales with its interval, the trend, the methods and any warnings."
        start = button(
            "Abundance report",
            lambda: start_report(desk),
            "primary",
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(empty_state("file-chart-outline", "No reports yet", text, start))
        self._stack.addWidget(
            holding(row(self.list, (column(self.stale, (self.pages, 1), self._where), 1), spacing=12))
        )
        top = row(label("Reports", "title"), None, *self._of_run, *self._of_file)
        self.setLayout(column(top, (self._stack, 1), spacing=10, margins=PAGE_MARGINS))
        desk.runs_changed.connect(self.invalidate)

    def reload(self) -> None:
        self._list(self._shown)

    def present(self, subject: object) -> None:
        if isinstance(subject, int):
            self._list(subject)

    def _list(self, wanted: int | None) -> None:
        with self.desk.catalogue.read() as connection:
            self._entries, self._revision = runs.list_runs(connection), history.revision(connection)
        self.list.blockSignals(True)
        self.list.clear()
        for entry in self._entries:
            self.list.addItem(_item(entry))
        self.list.setCurrentRow(next((n for n, entry in enumerate(self._entries) if entry.id == wanted), 0))
        self.list.blockSignals(False)
        self._stack.setCurrentIndex(bool(self._entries))
        for widget in (*self._of_run, *self._of_file):
            widget.setVisible(bool(self._entries))
        self._typeset()

    def _typeset(self) -> None:
        if not self._entries or self.list.currentRow() < 0:
            self._shown = None
            return
        entry = self._entries[self.list.currentRow()]
        stale = entry.revision not in ("", self._revision)
        self.stale.say(
            "The catalogue has changed since this report was made. Make a new one to bring it up to date."
            if stale
            else ""
        )
        if entry.id == self._shown and (self._pdf or self.desk.tasks.is_running(self)):
            return
        self._shown = entry.id
        self._ready(b"", None)
        self.pages.show_message("Typesetting…")
        manuscript = draw(report_of(stored.load(self.desk.catalogue, entry.id)))
        file = self.desk.catalogue.folder / "reports" / f"{entry.kind}-{entry.made_at[:10]}-{entry.id}.pdf"
        ppi = 110 * self.devicePixelRatioF()

        def work(progress: Progress) -> tuple[bytes, list[bytes], WhaledeskError | None]:
            pdf, problem = manuscript.pdf(), None
            try:
                if not file.exists():  # a reader may have it open, or have written notes in it
                    write_whole(file, pdf)
            except WhaledeskError as error:
                problem = error
            progress(0.5, "Typesetting")
            return pdf, manuscript.pages(ppi), problem

        def done(result: tuple[bytes, list[bytes], WhaledeskError | None]) -> None:
            pdf, pages, problem = result
            self.pages.show_pages(pages)
            self._ready(pdf, None if problem else file)
            if problem:
                self.desk.complain(problem)

        self.desk.tasks.start(self, work, done)

    def _ready(self, pdf: bytes, file: Path | None) -> None:
        self._pdf, self.file = pdf, file
        self._of_file[0].setEnabled(bool(pdf))
        self._of_file[1].setEnabled(file is not None)
        self._where.setText(f"Saved as {file}" if file else "")

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except WhaledeskError as error:
            self.desk.complain(error)

    def _open(self) -> None:
        if self.file:
            if not self.file.exists():
                write_whole(self.file, self._pdf)
            show_outside(self.file)

    def _save_copy(self) -> None:
        if path := ask_to_save(self, "Save a copy", f"{self.desk.catalogue.name} report.pdf", "PDF (*.pdf)"):
            write_whole(path, self._pdf)
            self.desk.notice.emit(f"Saved {path}", "sound")

    def _ask_to_add(self) -> None:
        first = self._entries[self.list.currentRow()]
        others = [entry for entry in self._entries if entry is not first and entry.kind != stored.COMBINED]
        ticks = QListWidget()
        ticks.setObjectName("entries")
        for item in map(_item, others):
            item.setCheckState(Qt.CheckState.Unchecked)
            ticks.addItem(item)

        def submit() -> None:
            chosen = [e for n, e in enumerate(others) if ticks.item(n).checkState() == Qt.CheckState.Checked]
            if not chosen:
                raise WhaledeskError("Tick an analysis to add." if others else "Run another analysis first.")
            self._list(stored.combine(self.desk.catalogue, [first, *reversed(chosen)]))
            self.desk.runs_changed.emit()

        about = "Each analysis that you tick becomes a chapter of a new copy of this report."
        FormDialog(self, "Add analyses", "Add", {"": ticks}, submit, about).open()

    def _delete(self) -> None:
        if (id := self._shown) is not None:
            deleted = self.desk.edit(lambda catalogue: runs.delete_run(catalogue, id))
            if deleted:
                self.desk.notice.emit("Deleted the analysis. Undo, in the Edit menu, brings it back.", "sound")


def _item(entry: runs.RunEntry) -> QListWidgetItem:
    return QListWidgetItem(f"{entry.title}\n{entry.summary}\n{entry.made_at[:16].replace('T', ' ')} · {entry.author}")
