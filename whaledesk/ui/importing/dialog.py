"""The import dialog. Each choice plans the import again; nothing changes until it is accepted."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QTabWidget, QWidget

from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.tying.delivery import Delivery
from whaledesk.exchange.photos.tying.shelf import Folder
from whaledesk.exchange.photos.tying.ties import Problem
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS, FIELDS
from whaledesk.exchange.sheets.importing.plan import ImportPlan, apply_import, preview_import
from whaledesk.exchange.sheets.options import ImportOptions, Question, without_flags
from whaledesk.exchange.sheets.records.reading import open_table
from whaledesk.exchange.sheets.text.code_pages import CODE_PAGES
from whaledesk.exchange.sheets.text.decoding import UnknownEncoding
from whaledesk.ui.importing.photo_panel import PhotoPanel
from whaledesk.ui.importing.preview import PreviewModel, field_title
from whaledesk.ui.services.context import Context, explain
from whaledesk.ui.widgets.basics import (
    button,
    card,
    choice,
    column,
    form,
    holding,
    label,
    pick,
    row,
    scrolling,
    set_options,
)
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.tables import TableView

_ENCODINGS = {"Automatic": None, "UTF-8": "utf-8", **CODE_PAGES}
_KINDS = {
    "Sightings": "sightings",
    "A survey log": "surveys",
    "Genotypes": "genotypes",
    "A list of whales": "whales",
    "A boat's track": "track",
}
SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NOTES_HEIGHT = 170  # more is scrolled, so that the rows stay in view


def encodings_for(error: UnknownEncoding) -> list[tuple[str, str]]:
    """The likely code pages first, each with a word of the file as it would read."""
    likely = [(reading, codec) for codec, reading in error.readings.items()]
    return likely + [(title, codec) for title, codec in CODE_PAGES.items() if codec not in error.readings]


class ImportDialog(QDialog):
    def __init__(self, context: Context, path: Path, parent: QWidget, photos: Sequence[Path] = ()) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(min(1120, parent.width() - 40), min(660, parent.height() - 30))
        self._context, self._path, self._options = context, path, ImportOptions()
        self.plan: ImportPlan | None = None
        self.columns: dict[str, QComboBox] = {}
        self.answers: dict[str, QComboBox] = {}
        self._asked: dict[str, Notice] = {}

        self.kind = choice(_KINDS.items())
        self.sheet, self.encoding = choice(), choice(_ENCODINGS.items())
        self.kind.activated.connect(lambda: self._start_over(kind=self.kind.currentData()))
        self.sheet.activated.connect(lambda: self._start_over(sheet=self.sheet.currentData(), kind=None))
        self.encoding.activated.connect(lambda: self._start_over(encoding=self.encoding.currentData()))
        self._lines = form()
        for name, box in (("It holds", self.kind), ("Sheet", self.sheet), ("Text", self.encoding)):
            self._lines.addRow(label(name), box)
        self._lines.setRowVisible(self.sheet, False)
        self.photos = PhotoPanel(photos, lambda: self._change(photo_columns=self.photos.chosen_columns))
        self._lines.addRow(self.photos)
        self._lines.addRow(label("Columns", "heading"))
        self._fixed_rows = self._lines.rowCount()
        panel = card(label("File", "heading"), (scrolling(column(self._lines, None, margins=(0, 0, 4, 0))), 1))
        panel.setFixedWidth(310)

        self.view, self.problem, self.warnings = TableView(), Notice(), Notice()
        self.view.verticalHeader().show()
        self._questions, self._notes = column(), scrolling(column(self.warnings))
        self._notes.setAccessibleName("Notes on this import")
        self._notes.hide()
        self.outcome = label("Reading…", "heading", wrap=True)
        self.only_problems = QCheckBox("Show only the rows that will not be imported in full")
        self.only_problems.toggled.connect(self._show_rows)
        self.ok = button("Import", self._import, "primary")
        self.ok.setDefault(True)
        self.tabs = QTabWidget(tabBarAutoHide=True, documentMode=True)
        self.tabs.addTab(holding(column((self.view, 1), self.only_problems)), "Rows")
        right = column(self.problem, self._questions, self._notes, (self.tabs, 1))
        self.setLayout(
            column(
                label(f"Import {path.name}", "title", wrap=True),
                (row(panel, (right, 1), spacing=12), 1),
                row((self.outcome, 1), button("Cancel", self.reject), self.ok),
                spacing=10,
                margins=(18, 14, 18, 14),
            )
        )
        self.finished.connect(lambda: context.tasks.cancel(self))
        context.tasks.progressed.connect(self._show_progress)
        self._change()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_notes()

    def _fit_notes(self) -> None:
        self._notes.setVisible(bool(self.warnings.text))
        self._notes.setFixedHeight(min(max(self.warnings.heightForWidth(self.tabs.width()), 0) + 2, _NOTES_HEIGHT))

    def _start_over(self, **options: Any) -> None:
        """The columns are chosen afresh."""
        for key in {"kind", *self.columns} & self._asked.keys():
            self._withdraw(key)
        self.photos.chosen_columns = None
        self._change(mapping={}, photo_columns=None, **options)

    def _change(self, **options: Any) -> None:
        self.photos.answer(options)
        own = {name: value for name, value in options.items() if hasattr(self._options, name)}
        self._options = chosen = replace(self._options, **own)
        path, catalogue = self._path, self._context.catalogue
        sources, folder, settings = self.photos.sources, self.photos.folder, self.photos.options
        self.plan = None
        self.ok.setEnabled(False)
        self.outcome.setText("Reading…")

        def work(progress: Progress) -> ImportPlan:
            table = open_table(path, chosen)
            progress(0.0, "Reading…")
            photos = (folder or Folder(sources, catalogue.folder, settings)).with_options(settings) if sources else None
            plan = preview_import(table, chosen, catalogue, photos, progress)
            Delivery(catalogue, [plan.ties]).require_ready()
            return plan

        self._context.tasks.start(self, work, self._show, title="Reading…" if sources else "", failed=self._refuse)

    def _show_progress(self, share: float, message: str) -> None:
        if self._context.tasks.is_running(self):
            self.outcome.setText(message)

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, UnknownEncoding):
            self._lines.setRowVisible(self.encoding, False)
            if "encoding" not in self.answers:
                answers = {codec: reading for reading, codec in encodings_for(error)}
                self._ask(Question(f"{error.cause} Which spelling is right?", "encoding", answers))
            self.outcome.setText("Answer the question above to go on.")
            return
        self.problem.say(explain(error), "insufficient")
        self.outcome.setText("This file cannot be imported as it is.")

    def _show(self, plan: ImportPlan) -> None:
        self.plan, sheet = plan, plan.sheet
        pick(self.kind, sheet.kind)
        set_options(self.sheet, ((name, name) for name in sheet.table.sheets))
        pick(self.sheet, sheet.table.sheet)
        self._lines.setRowVisible(self.sheet, len(sheet.table.sheets) > 1)
        self._lines.setRowVisible(self.encoding, sheet.table.encoding is not None and "encoding" not in self.answers)
        self._show_columns(plan)
        self._show_photos(plan)
        self._show_questions([*sheet.questions, *plan.ties.questions])
        notes = list(map(without_flags, [*sheet.warnings, *plan.ties.notes]))
        self.warnings.say("\n".join(f"• {note}" if notes[1:] else note for note in notes))
        self._fit_notes()
        self._show_rows()
        self.outcome.setText(
            "Answer the question above to go on." if sheet.blocked else _outcome(plan, "to import", "to tie")
        )
        photos = plan.ties.tied + (len(plan.ties.left_over) if self.photos.options.left_over else 0)
        what = [counted(count, noun) for count, noun in ((plan.imported, "row"), (photos, "photo")) if count]
        self.ok.setText(f"Import {' and '.join(what)}".strip())
        self.ok.setEnabled(bool(what or plan.additions))

    def _show_photos(self, plan: ImportPlan) -> None:
        self._lines.setRowVisible(self.photos, plan.sheet.kind in ("sightings", "whales"))
        count, place = self.photos.show_plan(plan), self.tabs.indexOf(self.photos.problems)
        if count:
            place = place if place > 0 else self.tabs.addTab(self.photos.problems, "")
            self.tabs.setTabText(place, f"Photos to check ({count:,})")
        elif place > 0:
            self.tabs.removeTab(place)

    def _show_questions(self, questions: list[Question]) -> None:
        """One that was answered stays, so that the answer can be changed. One that another answer settled goes."""
        asking = {question.column_of or question.option: question for question in questions if question.answers}
        for key in [key for key, box in self.answers.items() if box.currentIndex() == 0]:
            if key not in asking or asking[key].text != self._asked[key].text:
                self._withdraw(key)
        for key, question in asking.items():
            if key not in self.answers:
                self._ask(question)
        unanswerable = [question.text for question in questions if not question.answers]
        cure = ["You can choose a column under Columns, or say beside “It holds” what else the file is."]
        self.problem.say("\n".join(unanswerable + cure) if unanswerable else "", "insufficient")

    def _show_columns(self, plan: ImportPlan) -> None:
        sheet = plan.sheet
        if tuple(self.columns) != FIELDS[sheet.kind]:
            while self._lines.rowCount() > self._fixed_rows:
                self._lines.removeRow(self._fixed_rows)
            self.columns = {field: choice() for field in FIELDS[sheet.kind]}
            for field, box in self.columns.items():
                box.activated.connect(lambda _, field=field: self._map(field, self.columns[field].currentData()))
                box.setAccessibleName(field_title(field))
                self._lines.addRow(label(field_title(field)), box)
        for field, box in self.columns.items():
            set_options(box, [("–", ""), *((name, name) for name in sheet.table.header)])
            pick(box, sheet.mapping.get(field, ""))
            if field in self.answers and field in self._options.mapping:
                pick(self.answers[field], self._options.mapping[field])

    def _map(self, field: str, name: str | None) -> None:
        """An empty name leaves the field out, and None leaves it to the file."""
        # A column holds one field, and a date comes from one column or from three.
        rivals = DATE_PARTS if field == "date" else ("date",) if field in DATE_PARTS else ()
        kept = {f: c for f, c in self._options.mapping.items() if not name or (c != name and f not in rivals)}
        kept.pop(field, None)
        self._change(kind=self.kind.currentData(), mapping=kept if name is None else kept | {field: name})

    def _ask(self, question: Question) -> None:
        key = question.column_of or question.option
        box = self.answers[key] = choice([("Choose…", None), *((text, v) for v, text in question.answers.items())])
        box.setMinimumWidth(210)
        box.setAccessibleName(question.text)
        if question.column_of:
            box.activated.connect(lambda: self._map(key, box.currentData()))
        else:
            box.activated.connect(lambda: self._change(**{key: box.currentData()}))
        notice = self._asked[key] = Notice(box)
        self._questions.addWidget(notice)
        notice.say(question.text)

    def _withdraw(self, key: str) -> None:
        del self.answers[key]
        notice = self._asked.pop(key)
        notice.hide()
        notice.deleteLater()

    def _show_rows(self) -> None:
        if self.plan is None:
            return
        old = self.view.model()
        self.view.setModel(PreviewModel(self.plan, self._context.theme, self.only_problems.isChecked(), self))
        if old is not None:
            old.deleteLater()
        self.view.horizontalHeader().setResizeContentsPrecision(30)
        self.view.resizeColumnsToContents()
        for n in range(self.view.model().columnCount()):
            self.view.setColumnWidth(n, min(self.view.columnWidth(n), 240 if n else 480))

    def _import(self) -> None:
        if (plan := self.plan) is None:
            return
        context = self._context

        def work(catalogue: Catalogue, progress: Progress) -> str:
            rest = apply_import(catalogue, plan, progress).rest
            review = f" {counted(len(rest.scan.photos), 'photo')} went to review." if rest else ""
            return _outcome(plan, "imported", "tied") + review + "".join(f" {each}" for each in _unreadable(plan)[:2])

        def outcome(text: str) -> str:
            if plan.ties.folder or plan.ties.tied:
                context.indexer.start()
            return text

        context.edit_slowly("Importing", work, outcome, cancellable=plan.ties.folder is not None)
        self.accept()


def _outcome(plan: ImportPlan, tense: str, tying: str) -> str:
    pictured = plan.ties.folder or plan.ties.found_any
    return f"{plan.outcome(tense)} {plan.ties.outcome(tying)}" if pictured else plan.outcome(tense)


def _unreadable(plan: ImportPlan) -> list[Problem]:
    """A large folder is only skimmed for the preview, so damage may show only while it is copied."""
    return [problem for problem in plan.ties.problems if problem.kind == "unreadable"]
