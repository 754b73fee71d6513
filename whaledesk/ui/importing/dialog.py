"""The import dialog. Each choice plans the import again; nothing changes until it is accepted."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QWidget

from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS, FIELDS
from whaledesk.exchange.sheets.importing.plan import ImportPlan, apply_import, preview_import
from whaledesk.exchange.sheets.options import ImportOptions, Question, without_flags
from whaledesk.exchange.sheets.records.reading import open_table
from whaledesk.exchange.sheets.text.code_pages import CODE_PAGES
from whaledesk.exchange.sheets.text.decoding import UnknownEncoding
from whaledesk.ui.importing.preview import PreviewModel, field_title
from whaledesk.ui.services.context import Context, explain
from whaledesk.ui.widgets.basics import button, card, choice, column, form, label, pick, row, scrolling, set_options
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
_NOTES_HEIGHT = 170  # more is scrolled, so that the rows stay in view


def encodings_for(error: UnknownEncoding) -> list[tuple[str, str]]:
    """The likely code pages first, each with a word of the file as it would read."""
    likely = [(reading, codec) for codec, reading in error.readings.items()]
    return likely + [(title, codec) for title, codec in CODE_PAGES.items() if codec not in error.readings]


class ImportDialog(QDialog):
    def __init__(self, context: Context, path: Path, parent: QWidget) -> None:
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
        self.only_problems = QCheckBox("Show only the rows that will not be imported")
        self.only_problems.toggled.connect(self._show_rows)
        self.ok = button("Import", self._import, "primary")
        self.ok.setDefault(True)
        right = column(self.problem, self._questions, self._notes, (self.view, 1), self.only_problems)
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
        self._change()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_notes()

    def _fit_notes(self) -> None:
        self._notes.setVisible(bool(self.warnings.text))
        self._notes.setFixedHeight(min(max(self.warnings.heightForWidth(self.view.width()), 0) + 2, _NOTES_HEIGHT))

    def _start_over(self, **options: Any) -> None:
        """The columns are chosen afresh."""
        for key in {"kind", *self.columns} & self._asked.keys():
            self._withdraw(key)
        self._change(mapping={}, **options)

    def _change(self, **options: Any) -> None:
        self._options = chosen = replace(self._options, **options)
        self.plan = None
        self.ok.setEnabled(False)
        self.outcome.setText("Reading…")

        def work(progress: Progress) -> ImportPlan:
            table = open_table(self._path, chosen)
            progress(0.3, "")
            return preview_import(table, chosen, self._context.catalogue)

        self._context.tasks.start(self, work, self._show, failed=self._refuse)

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
        self._show_questions(sheet.questions)
        notes = list(map(without_flags, sheet.warnings))
        self.warnings.say("\n".join(f"• {note}" if notes[1:] else note for note in notes))
        self._fit_notes()
        self._show_rows()
        self.outcome.setText("Answer the question above to go on." if sheet.blocked else plan.outcome("to import"))
        self.ok.setText(f"Import {counted(plan.imported, 'row')}" if plan.imported else "Import")
        self.ok.setEnabled(bool(plan.imported or plan.additions))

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
        if (plan := self.plan) is not None:
            self._context.edit_slowly(
                "Importing", lambda catalogue, _: apply_import(catalogue, plan), lambda _: plan.outcome()
            )
            self.accept()
