"""Everything that is said before an analysis runs: the source, the selection, the effort and the method."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

from whaledesk.analysis.abundance.settings import METHOD
from whaledesk.analysis.methods import unmarked
from whaledesk.analysis.methods.declaration import ABUNDANCE, Outline
from whaledesk.analysis.methods.marking import MARKING
from whaledesk.analysis.selection.mark_files import MarkOptions, is_mark_file
from whaledesk.analysis.selection.sources import Request
from whaledesk.analysis.selection.study import Provenance
from whaledesk.report import registry
from whaledesk.ui.analysis.fields import Fields
from whaledesk.ui.analysis.selection_form import SelectionForm
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import choice, form, label, pick
from whaledesk.ui.widgets.files import SHEETS, ask_to_open
from whaledesk.ui.widgets.region_picker import RegionPicker

_Field = TypeVar("_Field", bound=QWidget)

_BROWSE, _LOG, _NONE = "<browse>", "<log>", "<none>"


class RequestForm(QWidget):
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._lines = form()
        self.setLayout(self._lines)

        methods: list[Outline[object]] = [ABUNDANCE, *registry.methods()]
        self._methods = {each.kind: each for each in methods}
        self.method = self._add("Method", choice((each.title, each.kind) for each in methods))
        self.method.setMaxVisibleItems(self.method.count())
        self.fields, self.marking = {kind: Fields(each.form) for kind, each in self._methods.items()}, Fields(MARKING)
        for fields in (*self.fields.values(), self.marking):
            for name, widget in fields.widgets.items():
                self._add(name, widget)

        self._heading("Selection")
        self.source = self._add("Source", choice([("This catalogue", _LOG), ("A MARK file or a sheet…", _BROWSE)]))
        self.sightings = SelectionForm(context, self, self._lines)
        self.groups = self._add("Groups", QLineEdit(placeholderText="sex=Female,Male"))
        self.intervals = self._add("Intervals", QLineEdit(placeholderText="Equal, or like 1,2,1"))
        self.covariates = self._add("Covariates", QLineEdit(placeholderText="None, or like length,age"))
        self.effort = self._add(
            "Effort", choice([("The survey log, if any", _LOG), ("None", _NONE), ("From a file…", _BROWSE)])
        )

        self.source.activated.connect(
            lambda: self._browse(self.source, "Analyse a file", f"MARK files (*.inp);;{SHEETS}")
        )
        self.effort.activated.connect(lambda: self._browse(self.effort, "A survey log or a table of effort", SHEETS))
        own = [widget for fields in (*self.fields.values(), self.marking) for widget in fields.widgets.values()]
        self._pickers = [widget for widget in own if isinstance(widget, RegionPicker)]
        for box in (self.source, self.method, *(widget for widget in own if isinstance(widget, QComboBox))):
            box.currentIndexChanged.connect(self._sync)
        self._sync()
        for signal in (
            *(each.currentIndexChanged for each in self.findChildren(QComboBox)),
            *(each.textChanged for each in self.findChildren(QLineEdit)),
            *(each.toggled for each in self.findChildren(QCheckBox)),
            *(each.valueChanged for each in self.findChildren(QSpinBox)),
            *(each.valueChanged for each in self.findChildren(QDoubleSpinBox)),
            *(each.changed for each in self.findChildren(RegionPicker)),
        ):
            signal.connect(self.changed)

    def title_of(self, kind: str) -> str:
        return self._methods[kind].title

    def reload(self) -> None:
        self.sightings.reload(self._pickers)

    def request(self) -> Request:
        source = self.source.currentData()
        effort = self.effort.currentData() if self._chosen.effort else _LOG
        mark = self._is_mark_file()
        selection = self.sightings.range_only() if mark else self.sightings.selection()
        return Request(
            source=self._context.catalogue.folder if source in (_LOG, _BROWSE) else Path(source),
            selection=selection if self._chosen.regions else replace(selection, regions=()),
            effort=None if effort in (_LOG, _NONE, _BROWSE) else Path(effort),
            use_log=effort != _NONE,
            mark=MarkOptions(self.groups.text(), self.intervals.text(), self.covariates.text())
            if mark
            else MarkOptions(),
        )

    def method_and_options(self) -> tuple[str, object]:
        kind, mark_file = self.method.currentData(), self._is_mark_file()
        options = self.fields[kind].read(mark_file)
        if self._chosen.counts_animals and (marking := self.marking.read(mark_file)):
            return unmarked.KIND, unmarked.Options(kind, options, marking)
        return kind, options

    def set_up_usual(self, provenance: Provenance) -> bool:
        """Choose the usual model for the sightings of an earlier run. False if its source is not the chosen one."""
        pick(self.method, ABUNDANCE.kind)
        model = self.fields[ABUNDANCE.kind].widgets[METHOD.label]
        assert isinstance(model, QComboBox)
        pick(model, METHOD.default)
        source = self.source.currentData()
        if provenance.revision:
            self.source.setCurrentIndex(0)
        elif Path(source).name != provenance.source:
            return False
        if provenance.selection:
            chosen = replace(provenance.selection, months=None) if provenance.rule_chosen else provenance.selection
            self.sightings.show_selection(chosen)
        return True

    @property
    def _chosen(self) -> Outline[object]:
        return self._methods[self.method.currentData()]

    def _add(self, name: str, widget: _Field) -> _Field:
        self._lines.addRow(label(name), widget)
        widget.setAccessibleName(name)
        return widget

    def _heading(self, text: str) -> None:
        heading = label(text, "heading")
        heading.setContentsMargins(0, 6 if self._lines.rowCount() else 0, 0, 0)
        self._lines.addRow(heading)

    def _is_mark_file(self) -> bool:
        return is_mark_file(Path(self.source.currentData()))

    def _browse(self, box: QComboBox, title: str, kinds: str) -> None:
        if box.currentData() != _BROWSE:
            return
        path = ask_to_open(self, title, kinds)
        if path and box.findData(str(path)) < 0:
            box.insertItem(box.count() - 1, path.name, str(path))
        box.setCurrentIndex(box.findData(str(path)) if path else 0)

    def _sync(self) -> None:
        method = self._chosen
        self.sightings.show_for(mark_file=self._is_mark_file(), regions=method.regions, occasions=method.occasions)
        for line in (self.groups, self.intervals, self.covariates):
            self._lines.setRowVisible(line, self._is_mark_file())
        self._lines.setRowVisible(self.effort, method.effort)
        shown = self.fields[method.kind].shown(self._is_mark_file())
        shown += self.marking.shown(self._is_mark_file()) if method.counts_animals else []
        for fields in (*self.fields.values(), self.marking):
            for widget in fields.widgets.values():
                self._lines.setRowVisible(widget, widget in shown)
