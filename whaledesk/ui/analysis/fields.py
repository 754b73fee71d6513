"""The rows of a method's form, made from the questions that it declares."""

from collections.abc import Callable
from typing import Generic

from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.options.option import Answers, Option, Question, V
from whaledesk.analysis.options.questions import Areas, Choice, Decimal, Limit, Text, Whole
from whaledesk.ui.widgets.basics import choice, tooltip
from whaledesk.ui.widgets.region_picker import RegionPicker


class Fields(Generic[V]):
    """`widgets` are by their labels. Some are only for sightings, and some only for a MARK file."""

    def __init__(self, form: Option[V]) -> None:
        self._form = form
        self.widgets: dict[str, QWidget] = {}
        self._readers: dict[Question[object], Callable[[], object]] = {}
        for question in form.questions():
            if question.label:
                self.widgets[question.label], self._readers[question] = _widget(question)
                self.widgets[question.label].setToolTip(question.help and tooltip(question.help))

    def shown(self, mark_file: bool) -> list[QWidget]:
        return [self.widgets[each.label] for each in self._form.shown(Answers(self._readers, mark_file=mark_file))]

    def read(self, mark_file: bool) -> V:
        return self._form.value(Answers(self._readers, mark_file=mark_file))


def _widget(question: Question[object]) -> tuple[QWidget, Callable[[], object]]:
    """The widget, and what reads its answer."""
    match question:
        case Choice():
            box, values = choice(question.choices.items()), list(question.choices.values())
            box.setCurrentIndex(values.index(question.default))
            return box, lambda: values[box.currentIndex()]
        case Whole():
            whole = QSpinBox(minimum=question.least, maximum=question.most, singleStep=question.step)
            whole.setValue(question.default)
            return whole, whole.value
        case Limit():
            limit = QSpinBox(maximum=question.most, singleStep=question.step, suffix=question.suffix)
            limit.setSpecialValueText(question.unset)
            limit.setValue(question.default or 0)
            return limit, lambda: limit.value() or None
        case Decimal():
            decimal = QDoubleSpinBox(decimals=3, minimum=question.least, maximum=question.most, singleStep=0.01)
            decimal.setValue(question.default)
            return decimal, decimal.value
        case Areas():
            picker = RegionPicker(question.hint)
            return picker, lambda: picker.chosen
        case Text():
            line = QLineEdit(question.start, placeholderText=question.hint)
            return line, lambda: _parsed(question, line.text())
    raise TypeError(f"The window has no widget for a {type(question).__name__}.")


def _parsed(question: Question[object], text: str) -> object:
    try:
        return question.parse(text)
    except ValueError as error:
        raise WhaledeskError(str(error)) from None
