"""Two photos side by side, or two genotypes locus by locus."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QStackedLayout, QWidget

from whaledesk._tables import Table
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.photos.originals import PREVIEW
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.genetics import Locus, differences, probability_of_identity
from whaledesk.ui.review.proposals import close_up, markings
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.services.theme import icon
from whaledesk.ui.widgets.basics import column, holding, label, row, tooltip
from whaledesk.ui.widgets.keys import bind, bind_zoom
from whaledesk.ui.widgets.photo_view import PhotoView, Viewpoint
from whaledesk.ui.widgets.tables import TableView


def _symbol(name: str, meaning: str) -> QWidget:
    widget = label()
    widget.setPixmap(icon(name).pixmap(16, 16))
    widget.setToolTip(tooltip(meaning))
    return widget


class Comparison(QWidget):
    def __init__(self, context: Context, captions: tuple[QWidget, QWidget] | None = None) -> None:
        """With `captions`, the photos are one above the other, each under its own, which suits a narrow panel."""
        super().__init__()
        self._context = context
        self._pair: tuple[Evidence, Evidence | None, str] | None = None
        self._theirs: FlukeIndex | None = None
        self.viewpoint = Viewpoint(self)
        self.evidence = QCheckBox("Evidence (E)")
        self.evidence.setToolTip(
            tooltip("The traced edges, with the stretches that agree in yellow and the matching patches in blue.")
        )
        self.evidence.setEnabled(False)
        self.evidence.toggled.connect(lambda: self.show_photos(*self._pair) if self._pair else None)
        self.left, self.right = (PhotoView(context.pictures, self.viewpoint) for _ in range(2))
        self.brightness, self.contrast = (QSlider(Qt.Orientation.Horizontal) for _ in range(2))
        self.overlay = QCheckBox("Overlay (O)")
        self.overlay.setToolTip(
            tooltip("Shows the candidate through this photo. Hold Shift to drag or zoom one photo alone.")
        )
        self.overlay.toggled.connect(self._overlay)
        for slider, name in ((self.brightness, "Brightness"), (self.contrast, "Contrast")):
            slider.setRange(-10, 10)
            slider.setFixedWidth(60 if captions else 110)
            slider.setAccessibleName(name)
            slider.valueChanged.connect(
                lambda: self.viewpoint.adjust(self.brightness.value() / 10, self.contrast.value() / 10)
            )
        self.tools = row(
            _symbol("brightness-6", "Brightness ([ ])") if captions else label("Brightness ([ ])"),
            self.brightness,
            _symbol("contrast-box", "Contrast (, .)") if captions else label("Contrast (, .)"),
            self.contrast,
            self.overlay,
            self.evidence,
        )
        self.loci, self.chance = TableView(), label(wrap=True)
        self._pages = QStackedLayout(self)
        photos = (
            column(captions[0], (self.left, 1), captions[1], (self.right, 1), spacing=3)
            if captions
            else row((self.left, 1), (self.right, 1), spacing=6)
        )
        self._pages.addWidget(holding(column((photos, 1), self.tools)))
        self._pages.addWidget(holding(column(self.chance, (self.loci, 1))))

    def bind_keys(self, panel: QWidget) -> None:
        bind(panel, {"O": self.overlay.toggle, "E": self.evidence.toggle})
        for slider, (less, more) in ((self.brightness, "[]"), (self.contrast, ",.")):
            steps = {less: slider.SliderAction.SliderSingleStepSub, more: slider.SliderAction.SliderSingleStepAdd}
            bind(panel, {key: partial(slider.triggerAction, step) for key, step in steps.items()}, repeats=True)
        bind_zoom(panel, self.viewpoint)

    def compare_with(self, other: Catalogue | None) -> None:
        """The catalogue that the photos on the right come from, if it is not the open one."""
        self._theirs = FlukeIndex(other) if other else None
        self.right.use(Pictures(other.folder, self._context.tasks, self) if other else self._context.pictures)

    def show_photos(self, own: Evidence, other: Evidence | None, message: str) -> None:
        self._pages.setCurrentIndex(0)
        self._pair = own, other, message
        first = self._context.indexer.index.fluke(own, describe=False)
        second = (self._theirs or self._context.indexer.index).fluke(other, describe=False) if other else None
        self.left.show_picture(close_up(own, first))
        self.right.show_picture(close_up(other, second), message)
        self.evidence.setEnabled(bool(first and second))
        if first and second and self.evidence.isChecked():
            self.left.markings, self.right.markings = markings(first, second)

    def prepare(self, coming: Iterable[Evidence]) -> None:
        flukes = (
            (each, self._context.indexer.index.fluke(each, describe=False) if each.feature == "fluke" else None)
            for each in coming
        )
        self._context.pictures.prepare((close_up(*pair) for pair in flukes), PREVIEW)

    def show_genotypes(self, own: Evidence, other: Evidence | None, loci: dict[str, Locus], message: str) -> None:
        self._pages.setCurrentIndex(1)
        theirs = other.genotype if other else {}
        shared, differing = differences(own.genotype, theirs)
        rows = [
            [
                name,
                *("/".join(map(str, each.get(name, ()))) for each in (own.genotype, theirs)),
                "differs" if name in differing else "",
            ]
            for name in sorted({*own.genotype, *theirs}, key=lambda name: (name not in differing, name))
        ]
        self.loci.show_table(Table("", ["Locus", own.sample or "", (other and other.sample) or "", ""], "llll", rows))
        unrelated, siblings = probability_of_identity(
            loci[name] for name in own.genotype if name in theirs and name not in differing
        )
        self.chance.setText(
            f"They agree at {shared - len(differing)} of {shared} loci. Two animals would agree at those loci with a "
            f"probability of {unrelated:.1e}, or {siblings:.1e} if they were full siblings."
            if other
            else message
        )

    def _overlay(self, shown: bool) -> None:
        self.left.overlay = self.right if shown else None
        self.left.update()
