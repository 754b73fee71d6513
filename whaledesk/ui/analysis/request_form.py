"""Everything that is said before an analysis runs: the source, the selection, the effort and the models."""

from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QComboBox, QLineEdit, QSpinBox, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.analysis.mark_files import MarkOptions
from whaledesk.analysis.run import Settings
from whaledesk.analysis.sources import Request
from whaledesk.ui.analysis.selection_form import SelectionForm
from whaledesk.ui.desk import Desk
from whaledesk.ui.widgets.basics import choice, form, label, tooltip
from whaledesk.ui.widgets.files import SHEETS, ask_to_open

_Field = TypeVar("_Field", bound=QWidget)

_BROWSE, _LOG, _NONE = "<browse>", "<log>", "<none>"
_TERMS = (
    "Terms: 1, time, Time, transient, effort, or a group such as sex, joined by +, : or *. "
    "Put commas between alternatives."
)


class RequestForm(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._lines = form()
        self.setLayout(self._lines)

        self._heading("Selection")
        self.source = self._add("Source", choice([("This catalogue", _LOG), ("A MARK file or a sheet…", _BROWSE)]))
        self.sightings = SelectionForm(desk, self, self._lines)
        self.groups = self._add("Groups", QLineEdit(placeholderText="sex=Female,Male"))
        self.intervals = self._add("Intervals", QLineEdit(placeholderText="Equal, or like 1,2,1"))
        self.covariates = self._add("Covariates", QLineEdit(placeholderText="None, or like length,age"))
        self.effort = self._add(
            "Effort", choice([("The survey log, if any", _LOG), ("None", _NONE), ("From a file…", _BROWSE)])
        )

        self._heading("Models")
        self.models = self._add("Compare", choice([("The standard set", False), ("My own formulas", True)]))
        self.phi = self._add("Survival, φ", QLineEdit("1, transient"))
        self.p = self._add("Detection, p", QLineEdit("1, time"))
        self.fixed = self._add("Hold fixed", QLineEdit(placeholderText="Like phi[later]=0.96"))
        for line in (self.phi, self.p):
            line.setToolTip(tooltip(_TERMS))
        self.method = self._add(
            "Intervals by",
            choice([("Bootstrap", "varying"), ("Bootstrap, fixed cohorts", "fixed"), ("Delta method", None)]),
        )
        self.method.setToolTip(
            tooltip("Fixed cohorts is the bootstrap of Grove's paper. Its intervals are a little too narrow.")
        )
        self.replicates = self._add("Replicates", QSpinBox(minimum=40, maximum=100_000, singleStep=500, value=1000))
        self.seed = self._add("Seed", QSpinBox(maximum=2**31 - 1, value=1))

        self.source.activated.connect(
            lambda: self._browse(self.source, "Analyse a file", f"MARK files (*.inp);;{SHEETS}")
        )
        self.effort.activated.connect(lambda: self._browse(self.effort, "A survey log or a table of effort", SHEETS))
        for box in (self.source, self.models, self.method):
            box.currentIndexChanged.connect(self._sync)
        self._sync()

    def request(self) -> Request:
        source, effort = self.source.currentData(), self.effort.currentData()
        mark = self._is_mark_file()
        return Request(
            source=self._desk.catalogue.folder if source in (_LOG, _BROWSE) else Path(source),
            selection=self.sightings.range_only() if mark else self.sightings.selection(),
            effort=None if effort in (_LOG, _NONE, _BROWSE) else Path(effort),
            use_log=effort != _NONE,
            mark=MarkOptions(self.groups.text(), self.intervals.text(), self.covariates.text())
            if mark
            else MarkOptions(),
        )

    def settings(self) -> Settings:
        survival, detection = ([part.strip() for part in line.text().split(",")] for line in (self.phi, self.p))
        cohorts = self.method.currentData()
        return Settings(
            models=tuple(dict.fromkeys((phi, p) for p in detection for phi in survival))
            if self.models.currentData()
            else (),
            fixed=self._fixed(),
            bootstrap=self.replicates.value() if cohorts else 0,
            cohorts=cohorts or "varying",
            seed=self.seed.value(),
        )

    def _fixed(self) -> dict[str, float]:
        fixed = {}
        for entry in filter(str.strip, self.fixed.text().split(";")):
            name, _, value = entry.partition("=")
            try:
                fixed[name.strip()] = float(value)
            except ValueError:
                raise WhaledeskError(
                    f"{quoted(entry)} fixes nothing. Write it like phi[later]=0.96; p[2015]=0."
                ) from None
        return fixed

    def _add(self, name: str, widget: _Field) -> _Field:
        self._lines.addRow(label(name), widget)
        widget.setAccessibleName(name)
        return widget

    def _heading(self, text: str) -> None:
        heading = label(text, "heading")
        heading.setContentsMargins(0, 6 if self._lines.rowCount() else 0, 0, 0)
        self._lines.addRow(heading)

    def _is_mark_file(self) -> bool:
        return self.source.currentData().lower().endswith(".inp")

    def _browse(self, box: QComboBox, title: str, kinds: str) -> None:
        if box.currentData() != _BROWSE:
            return
        path = ask_to_open(self, title, kinds)
        if path and box.findData(str(path)) < 0:
            box.insertItem(box.count() - 1, path.name, str(path))
        box.setCurrentIndex(box.findData(str(path)) if path else 0)

    def _sync(self) -> None:
        self.sightings.show_for_mark_file(self._is_mark_file())
        for shown, widgets in (
            (self._is_mark_file(), (self.groups, self.intervals, self.covariates)),
            (self.models.currentData(), (self.phi, self.p)),
            (self.method.currentData() is not None, (self.replicates, self.seed)),
        ):
            for widget in widgets:
                self._lines.setRowVisible(widget, bool(shown))
