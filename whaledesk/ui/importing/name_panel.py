"""The pattern of a folder's names: what was made of them, what is still open, and how to correct it."""

import re
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from whaledesk.exchange.photos.names.options import Known, NameOptions
from whaledesk.exchange.photos.names.pattern import Pattern
from whaledesk.exchange.photos.names.telling import describe, examples, table_of
from whaledesk.exchange.sheets.options import Question
from whaledesk.ui.widgets.basics import choice, clear, column, holding, label, pick, row
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.tables import TableView


class NamePanel(QWidget):
    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__()
        self.options, self._changed = NameOptions(), changed
        self.answers: dict[str, QComboBox] = {}
        self._shown: Pattern | None = None
        self.summary, self.view, self._questions = label(role="heading", wrap=True), TableView(), column(spacing=4)
        self.view.setAccessibleName("Each name, and what was read in it")
        self.example = QLineEdit(placeholderText="If these are wrong, type one ID as it stands in a name")
        self.example.setAccessibleName("An ID as it stands in one of the names")
        self.example.textChanged.connect(self._follow_example)
        correction = row(label("IDs look like"), (self.example, 1))
        self.setLayout(column(self.summary, self._questions, correction, (self.view, 1), margins=(0, 8, 0, 0)))

    def show_pattern(self, pattern: Pattern, known: Known) -> None:
        if pattern is self._shown:
            return
        self._shown = pattern
        focused = next((option for option, box in self.answers.items() if box.hasFocus()), None)
        self.summary.setText(describe(pattern, known))
        self.view.show_table(table_of(examples(pattern)))
        clear(self._questions)
        self.answers = {}
        for question in pattern.open:
            notice = Notice(self._box(question, None))
            self._questions.addWidget(notice)
            notice.say(question.text)
        for question, answer in {question.option: (question, answer) for question, answer in pattern.settled}.values():
            if question.option not in self.answers:
                line = row((label(question.text, wrap=True), 1), self._box(question, answer), margins=(0, 0, 8, 0))
                self._questions.addWidget(holding(line))
        if focused in self.answers:
            self.answers[focused].setFocus()

    def _box(self, question: Question, answer: str | None) -> QComboBox:
        unanswered = [("Choose…", None)] if answer is None else []
        box = self.answers[question.option] = choice([*unanswered, *((t, v) for v, t in question.answers.items())])
        box.setMinimumWidth(230)
        box.setAccessibleName(question.text)
        pick(box, answer)
        box.activated.connect(lambda: self._answer(question.option, box.currentData()))
        return box

    def _answer(self, option: str, answer: str | None) -> None:
        if option == "id_like":
            self.example.setText(answer or "")
        else:
            self.options = self.options.answered(option, answer)
            self._changed()

    def _follow_example(self, text: str) -> None:
        examples = tuple(filter(None, map(str.strip, re.split(r"[,;]", text))))
        self.options = replace(self.options, id_like=examples)
        self._changed()
