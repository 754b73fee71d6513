"""What the methods' fields are made from."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.ui.widgets.basics import choice, tooltip


@dataclass(frozen=True)
class Fields:
    """`hidden` gives the widgets that the present choices make needless.

    Some widgets are only for sightings, and some only for a MARK file. `read` is told which it is.
    """

    widgets: dict[str, QWidget]
    read: Callable[[bool], Any]
    hidden: Callable[[], list[QWidget]] = list
    for_sightings: tuple[QWidget, ...] = ()
    for_mark_file: tuple[QWidget, ...] = ()

    def shown(self, mark_file: bool) -> list[QWidget]:
        needless = [*self.hidden(), *(self.for_sightings if mark_file else self.for_mark_file)]
        return [widget for widget in self.widgets.values() if widget not in needless]


def model_set(usual: str) -> QComboBox:
    return choice([(usual, False), ("My own formulas", True)])


def formulas(text: str, terms: str = "1, time, Time, transient, effort") -> QLineEdit:
    line = QLineEdit(text)
    line.setToolTip(
        tooltip(f"Terms: {terms}, or a group such as sex, joined by +, : or *. Put commas between alternatives.")
    )
    return line


def combinations(*lines: QLineEdit) -> tuple[tuple[str, ...], ...]:
    return tuple(dict.fromkeys(itertools.product(*([part.strip() for part in e.text().split(",")] for e in lines))))


def fixed_values(line: QLineEdit) -> dict[str, float]:
    fixed = {}
    for entry in filter(str.strip, line.text().split(";")):
        name, _, value = entry.partition("=")
        try:
            fixed[name.strip()] = float(value)
        except ValueError:
            raise WhaledeskError(f"{quoted(entry)} fixes nothing. Write it like phi=0.96; p[2015]=0.") from None
    return fixed
