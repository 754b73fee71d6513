"""The photos that come with a sheet: their folder, the columns that name them, and those that need a look."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from whaledesk._tables import Table
from whaledesk._words import counted, listed
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.tying.shelf import Folder
from whaledesk.exchange.photos.tying.ties import Problem
from whaledesk.exchange.sheets.importing.plan import ImportPlan
from whaledesk.ui.widgets.basics import button, choice, column, holding, label, row, tick_box, tooltip, unmnemonic
from whaledesk.ui.widgets.files import ask_for_folder
from whaledesk.ui.widgets.tables import TableView

_COLUMNS_SHOWN = 4


class ProblemView(TableView):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Photos to check")

    def show_problems(self, problems: Sequence[Problem]) -> None:
        rows = [
            [each.kind.capitalize(), each.name, str(each.row or ""), each.whale or "", each.why] for each in problems
        ]
        self.show_table(Table("", ["", "Photo", "Row", "Whale", "Why"], "llrll", rows))
        self.setColumnWidth(1, min(self.columnWidth(1), 320))


class PhotoPanel(QWidget):
    """`folder` is what has been read of the `sources` so far. `chosen_columns` is None until the user ticks one."""

    def __init__(self, sources: Sequence[Path], changed: Callable[[], None]) -> None:
        super().__init__()
        self.sources, self.options, self._changed = list(sources), PhotoOptions(), changed
        self.folder: Folder | None = None
        self.chosen_columns: tuple[str, ...] | None = None
        self.problems = ProblemView()
        self._choose, self._drop = button("", self._choose_folder), button("Remove", lambda: self._use([]), "link")
        self._hint = label(role="quiet", wrap=True)
        self.columns = QListWidget()
        self.columns.setAccessibleName("The columns that name photos")
        self.columns.itemChanged.connect(self._tick)
        self.feature = choice((name.capitalize(), name) for name in PHOTO_FEATURES)
        self.feature.setAccessibleName("The feature, where nothing says it")
        self.feature.setToolTip(tooltip("For photos whose row, column, name and keywords do not say."))
        self.left_over = tick_box("", False)
        self.left_over.setToolTip(tooltip("Photos that no row names stay out, unless you tick this."))
        for signal in (self.feature.activated, self.left_over.toggled):
            signal.connect(self._set_options)
        usual = row(label("Usual feature"), (self.feature, 1))
        self._details = holding(column(label("Named in", "quiet"), self.columns, usual, self.left_over, spacing=4))
        self.setLayout(
            column(label("Photos", "heading"), row((self._choose, 1), self._drop), self._hint, self._details, spacing=4)
        )
        self._show_sources()

    def answer(self, answers: Mapping[str, Any]) -> None:
        """Take those that are about IDs in the photos' names."""
        for option, answer in answers.items():
            if hasattr(self.options.names, option):
                self.options = replace(self.options, names=self.options.names.answered(option, answer))

    def show_plan(self, plan: ImportPlan) -> int:
        """Returns how many photos need a look."""
        ties, sheet = plan.ties, plan.sheet
        self.folder = ties.folder or self.folder
        waiting = ties.columns and not self.sources
        names = f"The rows name photos, in {listed(ties.columns, 3)}. Choose their folder now, or import it later."
        self._hint.setText(names if waiting else "")
        self._hint.setVisible(bool(waiting))
        self.left_over.setText(f"Review the {counted(len(ties.left_over), 'photo')} left over")
        self.left_over.setVisible(bool(ties.left_over))
        taken = {index for name, index in sheet.columns.items() if name != "notes"}
        free = [heading for n, heading in enumerate(sheet.table.header) if n not in taken]
        self._show_columns(sorted(free, key=lambda heading: heading not in ties.columns), ties.columns)
        problems = ties.problems if ties.folder or ties.found_any else []
        self.problems.show_problems(problems)
        return len(problems)

    def _show_columns(self, headings: list[str], ticked: list[str]) -> None:
        self.columns.blockSignals(True)
        if sorted(headings) != sorted(item.text() for item in self._items()):
            self.columns.clear()
            self.columns.addItems(headings)
        for item in self._items():
            item.setCheckState(Qt.CheckState.Checked if item.text() in ticked else Qt.CheckState.Unchecked)
        self.columns.blockSignals(False)
        rows = min(max(len(headings), 1), _COLUMNS_SHOWN)
        self.columns.setFixedHeight(rows * max(self.columns.sizeHintForRow(0), 20) + 6)

    def _items(self) -> list[QListWidgetItem]:
        return [self.columns.item(n) for n in range(self.columns.count())]

    def _tick(self) -> None:
        self.chosen_columns = tuple(item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        self._changed()

    def _set_options(self) -> None:
        self.options = replace(self.options, feature=self.feature.currentData(), left_over=self.left_over.isChecked())
        self._changed()

    def _choose_folder(self) -> None:
        if folder := ask_for_folder(self, "The folder that has the sheet's photos"):
            self._use([folder])

    def _use(self, sources: list[Path]) -> None:
        self.sources, self.folder = sources, None
        self._show_sources()
        self._changed()

    def _show_sources(self) -> None:
        name = self.sources[0].name[:22] if len(self.sources) == 1 else counted(len(self.sources), "file")
        self._choose.setText(unmnemonic(name) if self.sources else "Choose their folder…")
        self._drop.setVisible(bool(self.sources))
        self._details.setVisible(bool(self.sources))
        self._hint.hide()
