"""The Reports workspace."""

import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QPushButton, QStackedWidget

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk._progress import Progress
from whaledesk.analysis.abundance.run import Run
from whaledesk.catalogue.records import runs
from whaledesk.catalogue.storage import history
from whaledesk.report import stored
from whaledesk.report.assembly import report_of
from whaledesk.report.documents.formats import FORMATS
from whaledesk.report.documents.letterhead import Letterhead, read_letterhead
from whaledesk.report.documents.pdf import draw, unprintable
from whaledesk.report.saving import prepare_saving, save_bundles
from whaledesk.ui.reports.dialogs import ask_for_letterhead, check_bundle
from whaledesk.ui.reports.pages import Pages
from whaledesk.ui.reports.undecided import UndecidedLinks
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.services.running import start_report
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, column, empty_state, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_save, show_outside
from whaledesk.ui.widgets.notice import Notice


class Reports(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._entries: list[runs.RunEntry] = []
        self._shown: int | None = None
        self._revision = ""
        self._parts: list[stored.Part] = []
        self._letterhead = Letterhead()
        self.file: Path | None = None
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setObjectName("entries")
        self.list.setAccessibleName("Reports")
        self.list.setFixedWidth(270)
        self.undecided = UndecidedLinks(context)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._typeset)
        self.pages, self.stale, self._where = Pages(), Notice(), label(role="quiet", wrap=True)
        self.setFocusProxy(self.pages)
        options = button(
            "Name, logo and aims…", lambda: ask_for_letterhead(context, self, self._restyle), symbol="tune"
        )
        more, save = button("More", lambda: None), button("Save as", lambda: None, symbol="content-save-outline")
        *self._of_run, _ = self._fill_menu(
            more,
            {
                "Show in Analysis": lambda: context.go.emit("Analysis", self._shown),
                "Add analyses…": self._ask_to_add,
                "Delete": self._delete,
                "Check a bundle…": lambda: check_bundle(context, self),
            },
        )
        self._fill_menu(save, {f"{name}…": partial(self._save_as, suffix) for suffix, name in FORMATS.items()})
        self._open_button = button("Open the PDF", lambda: self._attempt(self._open), "primary", "open-in-new")
        self._of_report = [save, self._open_button]
        text = "A report gives the number of whales with its interval, the trend, the methods and any warnings."
        start = button(
            "Abundance report",
            lambda: start_report(context),
            "primary",
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(empty_state("file-chart-outline", "No reports yet", text, start))
        self._stack.addWidget(
            holding(
                row(
                    column((self.list, 1), self.undecided),
                    (column((self.pages, 1), self._where), 1),
                    spacing=12,
                )
            )
        )
        top = row(label("Reports", "title"), (self.stale.slot(self), 1), options, more, *self._of_report)
        self.setLayout(column(top, (self._stack, 1), spacing=10, margins=PAGE_MARGINS))
        context.runs_changed.connect(self.invalidate)

    def reload(self) -> None:
        self._list(self._shown)

    def present(self, subject: object) -> None:
        if isinstance(subject, int):
            self._list(subject)

    def _list(self, wanted: int | None) -> None:
        with self.context.catalogue.read() as connection:
            self._entries, self._revision = runs.list_runs(connection), history.revision(connection)
        self.list.blockSignals(True)
        self.list.clear()
        for entry in self._entries:
            self.list.addItem(_item(entry))
        self.list.setCurrentRow(next((n for n, entry in enumerate(self._entries) if entry.id == wanted), 0))
        self.list.blockSignals(False)
        self._stack.setCurrentIndex(bool(self._entries))
        for widget in self._of_report:
            widget.setVisible(bool(self._entries))
        for action in self._of_run:
            action.setEnabled(bool(self._entries))
        self._typeset()

    def _typeset(self) -> None:
        if not self._entries or self.list.currentRow() < 0:
            self._shown = None
            self.stale.say("")
            return
        entry = self._entries[self.list.currentRow()]
        stale = entry.revision not in ("", self._revision)
        self.stale.say(
            "The catalogue has changed since this report was made. Make a new one to bring it up to date."
            if stale
            else ""
        )
        if entry.id == self._shown and (self.pages.pages or self.context.tasks.is_running(self)):
            return
        self._shown, self._parts = entry.id, stored.load(self.context.catalogue, entry.id)
        self._ready(None)
        self.undecided.show_runs(self._parts if entry.revision else ())
        self.pages.show_message("Typesetting…")
        self._letterhead = Letterhead()
        self._attempt(self._read_letterhead)
        parts, letterhead, ppi = self._parts, self._letterhead, 110 * self.devicePixelRatioF()
        document = report_of(parts, letterhead)
        manuscript = draw(document)
        # A reader may have a saved PDF open, or have written notes in it, so another letterhead gets another file.
        look = "" if letterhead == Letterhead() else f"-{zlib.crc32(repr(letterhead).encode()):08x}"
        file = self.context.catalogue.folder / "reports" / f"{entry.kind}-{entry.made_at[:10]}-{entry.id}{look}.pdf"

        def work(progress: Progress) -> tuple[list[bytes], list[str], WhaledeskError | None]:
            problem = None
            try:
                if not file.exists():
                    save_bundles(parts, letterhead, file)
                    write_whole(file, manuscript.pdf())
            except WhaledeskError as error:
                problem = error
            progress(0.5, "Typesetting")
            return manuscript.pages(ppi), unprintable(document), problem

        def done(result: tuple[list[bytes], list[str], WhaledeskError | None]) -> None:
            pages, warnings, problem = result
            self.pages.show_pages(pages)
            self._ready(None if problem else file)
            if problem:
                self.context.complain(problem)
            elif warnings:
                self.context.notice.emit(" ".join(warnings), "caution")

        self.context.tasks.start(self, work, done)

    def _read_letterhead(self) -> None:
        self._letterhead = read_letterhead(self.context.catalogue.folder)

    def _restyle(self) -> None:
        self._shown = None
        self._typeset()

    def _ready(self, file: Path | None) -> None:
        self.file = file
        self._open_button.setEnabled(file is not None)
        self._where.setText(f"Saved as {file}" if file else "")

    def _fill_menu(self, owner: QPushButton, entries: dict[str, Callable[[], object]]) -> list[QAction]:
        menu = QMenu(owner)
        for text, action in entries.items():
            menu.addAction(text).triggered.connect(lambda _=False, act=action: self._attempt(act))
        owner.setMenu(menu)
        return menu.actions()

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except WhaledeskError as error:
            self.context.complain(error)

    def _open(self) -> None:
        if self.file:
            if not self.file.exists():
                prepare_saving(self._parts, self._letterhead, self.file)()
            show_outside(self.file)

    def _save_as(self, suffix: str) -> None:
        name, kinds = f"{self.context.catalogue.name} report{suffix}", f"{FORMATS[suffix]} (*{suffix})"
        if not (path := ask_to_save(self, "Save the report", name, kinds)):
            return
        save, bundled = (
            prepare_saving(self._parts, self._letterhead, path),
            any(isinstance(p, Run) for p in self._parts),
        )

        def done(warnings: list[str]) -> None:
            said = f"Saved {path}{', and beside it the bundle that lets anyone check its numbers' * bundled}."
            self.context.notice.emit(" ".join([said, *warnings]), "caution" if warnings else "sound")

        self.context.tasks.start(path, lambda _: save(), done, title="Saving the report", stop="never")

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
            self._list(stored.combine(self.context.catalogue, [first, *reversed(chosen)]))
            self.context.runs_changed.emit()

        about = "Each analysis that you tick becomes a chapter of a new copy of this report."
        FormDialog(self, "Add analyses", "Add", {"": ticks}, submit, about).open()

    def _delete(self) -> None:
        if (id := self._shown) is not None:
            deleted = self.context.edit(lambda catalogue: runs.delete_run(catalogue, id))
            if deleted:
                self.context.notice.emit("Deleted the analysis. Undo, in the Edit menu, brings it back.", "sound")


def _item(entry: runs.RunEntry) -> QListWidgetItem:
    return QListWidgetItem(f"{entry.title}\n{entry.summary}\n{entry.made_at[:16].replace('T', ' ')} · {entry.author}")
