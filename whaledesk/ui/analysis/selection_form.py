"""Choosing which sightings to analyse."""

from collections.abc import Iterable

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import MONTH_NAMES, listed
from whaledesk.analysis.selection.occasions import parse_ranges
from whaledesk.analysis.selection.seasons import SeasonRule, parse_seasons
from whaledesk.analysis.selection.selection import Selection
from whaledesk.catalogue.records import regions
from whaledesk.catalogue.records.values import FEATURES
from whaledesk.catalogue.review import policy
from whaledesk.report import stored
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, choice, column, holding, label, pick, row, set_options, tick_box
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.region_picker import RegionPicker

_BY_SEX, _ANY, _RANGES = "groups", "any", "ranges"


class SelectionForm:
    """Adds its rows to a form that other parts share, so that their labels line up."""

    def __init__(self, context: Context, parent: QWidget, lines: QFormLayout) -> None:
        self._context, self._parent, self._lines = context, parent, lines
        self._mark_file = False
        months = [(name, number) for number, name in enumerate(MONTH_NAMES, 1)]
        self.saved = choice()
        self.first_month, self.last_month = choice([("Automatic", None), *months]), choice(months)
        self.seasons = QLineEdit(placeholderText="All, or like 2010-2017")
        self.occasions = choice([("Seasons", ""), ("Months", "months"), ("Days", "days"), ("Ranges of dates", _RANGES)])
        self.ranges = QLineEdit(placeholderText="2015-01-01..2015-02-28, …")
        self.regions = RegionPicker("All")
        self.feature = choice([("Any", None), *((name.capitalize(), name) for name in FEATURES)])
        self.sex = choice([("All", None), ("Females", "female"), ("Males", "male"), ("Compare the sexes", _BY_SEX)])
        self.calves, self.unconfirmed = QCheckBox("Calves"), QCheckBox("Doubtful IDs")
        self.quality, self.unscored = choice(), tick_box("Sightings with no score", True)
        self._save = button("Save…", self._ask_name, "link")
        self._forget = button("Delete", self._delete, "link")

        self._of_sightings = {
            "Saved": holding(row((self.saved, 1), self._save, self._forget, spacing=2)),
            "Season starts": self.first_month,
            "Season ends": self.last_month,
            "Seasons": self.seasons,
            "Occasions": self.occasions,
            "Dates": self.ranges,
            "Regions": self.regions,
            "Feature": self.feature,
            "Quality": self.quality,
            "Sex": self.sex,
            "Include": holding(column(row(self.calves, self.unconfirmed, None), self.unscored, spacing=4)),
        }
        for name, widget in self._of_sightings.items():
            lines.addRow(label(name), widget)
            widget.setAccessibleName(name)
        self.first_month.currentIndexChanged.connect(self._sync)
        self.occasions.currentIndexChanged.connect(self._sync)
        self.saved.currentIndexChanged.connect(self._load_saved)
        pick(self.last_month, 12)

    def reload(self, others: Iterable[RegionPicker]) -> None:
        with self._context.catalogue.read() as connection:
            names = sorted(regions.members(regions.all_regions(connection)), key=str.casefold)
            protocols = policy.all_protocols(connection)
        for picker in (self.regions, *others):
            picker.offer(names)
        limits = [
            (f"{name}: {grade} or {'less' if each.best == 'low' else 'more'}", f"{grade} {name}")
            for name, each in protocols.items()
            for grade in range(1, min(len(criterion.grades) for criterion in each.criteria) + 1)
        ]
        set_options(self.quality, [("The catalogue's rule", None), ("Any", _ANY), *limits])
        set_options(
            self.saved, [("None", None), *((name, name) for name in stored.selections(self._context.catalogue))]
        )
        self._sync()

    def show_for(self, *, mark_file: bool, regions: bool, occasions: bool) -> None:
        for widget in self._of_sightings.values():
            self._lines.setRowVisible(widget, not mark_file or widget is self.seasons)
        self._lines.setRowVisible(self.regions, regions and not mark_file)
        self._lines.setRowVisible(self.occasions, occasions and not mark_file)
        if not occasions:
            self.occasions.setCurrentIndex(0)
        self._mark_file = mark_file
        self._sync()

    def range_only(self) -> Selection:
        return Selection(seasons=parse_seasons(self.seasons.text()) if self.seasons.text().strip() else None)

    def selection(self) -> Selection:
        first, sex = self.first_month.currentData(), self.sex.currentData()
        threshold, _, protocol = (self.quality.currentData() or "").partition(" ")
        return Selection(
            months=first and SeasonRule(first, self.last_month.currentData()),
            seasons=self.range_only().seasons,
            regions=self.regions.chosen,
            occasions=self._occasions(),
            feature=self.feature.currentData(),
            sex=None if sex == _BY_SEX else sex,
            calves=self.calves.isChecked(),
            unconfirmed=self.unconfirmed.isChecked(),
            by_sex=sex == _BY_SEX,
            protocol=protocol or None,
            threshold=int(threshold) if protocol else None,
            any_quality=threshold == _ANY,
            unscored=self.unscored.isChecked(),
        )

    def show_selection(self, selection: Selection) -> None:
        pick(self.first_month, selection.months and selection.months.first)
        pick(self.last_month, selection.months.last if selection.months else 12)
        self.seasons.setText("-".join(map(str, selection.seasons or ())))
        self.regions.choose(selection.regions)
        ranges = self.occasions.findData(selection.occasions) < 0
        pick(self.occasions, _RANGES if ranges else selection.occasions)
        self.ranges.setText(selection.occasions if ranges else "")
        pick(self.feature, selection.feature)
        pick(self.sex, _BY_SEX if selection.by_sex else selection.sex)
        pick(self.quality, _ANY if selection.any_quality else f"{selection.threshold} {selection.protocol}")
        self.unscored.setChecked(selection.unscored)
        self.calves.setChecked(selection.calves)
        self.unconfirmed.setChecked(selection.unconfirmed)
        if gone := [name for name in selection.regions if name not in self.regions.chosen]:
            self._context.complain(
                WhaledeskError(f"The catalogue no longer has {listed(gone)}. Check the regions before you run.")
            )

    def _occasions(self) -> str:
        if self.occasions.currentData() != _RANGES:
            return self.occasions.currentData()
        parse_ranges(self.ranges.text())
        return self.ranges.text().strip()

    def _sync(self) -> None:
        self._lines.setRowVisible(self.ranges, not self._mark_file and self.occasions.currentData() == _RANGES)
        self._lines.setRowVisible(self.last_month, not self._mark_file and self.first_month.currentData() is not None)
        self._forget.setVisible(self.saved.currentData() is not None)

    def _load_saved(self) -> None:
        self.show_selection(stored.selections(self._context.catalogue).get(self.saved.currentData(), Selection()))
        self._sync()

    def _ask_name(self) -> None:
        name = QLineEdit(self.saved.currentData() or "")

        def submit() -> None:
            stored.save_selection(self._context.catalogue, name.text().strip(), self.selection())
            self._context.changed.emit()
            pick(self.saved, name.text().strip())

        FormDialog(self._parent, "Save this selection", "Save", {"Name": name}, submit).open()

    def _delete(self) -> None:
        self._context.edit(lambda catalogue: stored.save_selection(catalogue, self.saved.currentData(), None))
