"""The row of controls that narrows the whales down."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QLineEdit

from whaledesk._progress import Progress
from whaledesk.catalogue.queries.whale_filter import UNKNOWN_SEX, UNTYPED, Order, WhaleFilter, WhaleIndex
from whaledesk.catalogue.records.values import SEXES
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.services.theme import icon
from whaledesk.ui.widgets.basics import button, choice, pick, row, set_options
from whaledesk.ui.widgets.picker import Picker

PIGMENTATION = {
    1: "Type 1, all white",
    2: "Type 2, mostly white",
    3: "Type 3, half and half",
    4: "Type 4, mostly black",
    5: "Type 5, all black",
    UNTYPED: "Type 0, or not typed yet",
}


class WhaleFilterBar(Workspace):
    """It reads the whales on a worker when it is shown, and again after each edit. Until then, `index` is None."""

    changed = Signal()  # the filter
    indexed = Signal()  # the whales

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.index: WhaleIndex | None = None
        self._feature: str | None = None
        self.search = QLineEdit(placeholderText="Number, name or other ID", clearButtonEnabled=True)
        self.search.setAccessibleName("Search whales")
        self.search.addAction(icon("magnify"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setMinimumWidth(130)
        self.pigmentation, self.sex = Picker("Pigmentation", 116, "Type "), Picker("Sex", 64)
        self.region, self.marks = Picker("Region", 80), Picker("Marks", 80)
        self.pigmentation.offer(PIGMENTATION)
        self.sex.offer({sex: sex.capitalize() for sex in (*SEXES, UNKNOWN_SEX)})
        self.first, self.last = choice(), choice()
        self._offer_years()
        self._clear = button("Clear", lambda: self.set_filter(WhaleFilter(feature=self._feature)), "link")
        self._clear.setEnabled(False)
        pickers = ((self.pigmentation, 4), (self.marks, 4), (self.sex, 3), (self.region, 4))
        self.setLayout(row((self.search, 7), *pickers, (self.first, 3), (self.last, 3), self._clear, spacing=6))
        self.setFocusProxy(self.search)
        self.search.textChanged.connect(self._changed)
        for picker, _ in pickers:
            picker.changed.connect(self._changed)
        for box, name in ((self.first, "First year"), (self.last, "Last year")):
            box.setAccessibleName(name)
            box.currentIndexChanged.connect(self._changed)

    @property
    def filter(self) -> WhaleFilter:
        first, last = self.first.currentData(), self.last.currentData()
        return WhaleFilter(
            search=self.search.text(),
            pigmentation=self.pigmentation.chosen,
            sexes=self.sex.chosen,
            regions=self.region.chosen,
            years=(last, first) if first and last and first > last else (first, last),
            marks=self.marks.chosen,
            feature=self._feature,
        )

    def set_filter(self, wanted: WhaleFilter) -> None:
        """Its `feature` has no control here, and stays until it is set again."""
        self._feature = wanted.feature
        with QSignalBlocker(self):
            self.search.setText(wanted.search)
            self.pigmentation.choose(wanted.pigmentation)
            self.sex.choose(wanted.sexes)
            self.region.choose(wanted.regions)
            self.marks.choose(wanted.marks)
            self._offer_years(*wanted.years)
            pick(self.first, wanted.years[0])
            pick(self.last, wanted.years[1])
        self._changed()

    def set_feature(self, feature: str | None) -> None:
        self._feature = feature
        self._changed()

    def found(self, order: Order = "number") -> np.ndarray | None:
        """The ids of the whales that pass."""
        return self.index.find(self.filter, order) if self.index else None

    def reload(self) -> None:
        catalogue, earlier = self.context.catalogue, self.index

        def work(progress: Progress) -> WhaleIndex:
            with catalogue.read() as connection:
                return WhaleIndex(connection, earlier)

        self.context.tasks.start(self, work, self._indexed)

    def _indexed(self, index: WhaleIndex) -> None:
        self.index = index
        self.pigmentation.offer({kind: f"{text}\t{index.count_of_type(kind):,}" for kind, text in PIGMENTATION.items()})
        self.region.offer({name: name for name in index.whereabouts.regions})
        self.marks.offer({name: f"{name}\t{count:,}" for name, count in index.marks.items()})
        self._offer_years(*self.filter.years)
        self.indexed.emit()

    def _offer_years(self, *kept: int | None) -> None:
        years = sorted({*(self.index.whereabouts.years if self.index else ()), *filter(None, kept)}, reverse=True)
        for box, word in ((self.first, "From"), (self.last, "To")):
            set_options(box, [(f"{word} year", None), *((f"{word} {year}", year) for year in years)])
            box.setEnabled(bool(years))

    def _changed(self) -> None:
        self._clear.setEnabled(self.filter.narrows)
        self.changed.emit()
