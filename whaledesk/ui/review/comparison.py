"""Two photos side by side, or two genotypes locus by locus."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QStackedLayout, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._tables import Table
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.fluke_index import Fluke, FlukeIndex
from whaledesk.catalogue.photos.originals import PREVIEW, Picture
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.genetics import Locus, differences, probability_of_identity
from whaledesk.ui.review.close_ups import CloseUp, alignment, markings
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.services.theme import icon
from whaledesk.ui.widgets.basics import column, holding, label, row, tooltip
from whaledesk.ui.widgets.keys import bind, bind_zoom
from whaledesk.ui.widgets.photo_view import PhotoView, Viewpoint
from whaledesk.ui.widgets.tables import TableView

_OVERLAY = (
    "Shows the candidate through this photo, lined up by the tips and the notch. Any two outlines then nearly fit, so "
    "go by the nicks and marks. Hold Shift to drag or zoom one photo alone."
)
_MOST_REMEMBERED = 2000
_BY_HAND = "Hold Shift and drag to move one."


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
        self._pair: tuple[Evidence | CloseUp, Evidence | None, str] | None = None
        self._theirs: FlukeIndex | None = None
        self._close_ups: dict[tuple[Picture | None, str], Picture | None] = {}
        self.viewpoint = Viewpoint(self)
        self.evidence = QCheckBox("Evidence (E)")
        self.evidence.setToolTip(
            tooltip("The traced edges, with the stretches that agree in yellow and the matching patches in blue.")
        )
        self.evidence.setEnabled(False)
        self.evidence.toggled.connect(self._show_again)
        self.left, self.right = (PhotoView(context.pictures, self.viewpoint) for _ in range(2))
        self.brightness, self.contrast = (QSlider(Qt.Orientation.Horizontal) for _ in range(2))
        self.overlay = QCheckBox("Overlay (O)")
        self.overlay.setToolTip(tooltip(_OVERLAY))
        self.overlay.toggled.connect(self._show_again)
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
        self.bind_view_keys(panel)

    def bind_view_keys(self, panel: QWidget) -> None:
        for slider, (less, more) in ((self.brightness, "[]"), (self.contrast, ",.")):
            steps = {less: slider.SliderAction.SliderSingleStepSub, more: slider.SliderAction.SliderSingleStepAdd}
            bind(panel, {key: partial(slider.triggerAction, step) for key, step in steps.items()}, repeats=True)
        bind_zoom(panel, self.viewpoint)

    def compare_with(self, other: Catalogue | None) -> None:
        """The catalogue that the photos on the right come from, if it is not the open one."""
        self._theirs = FlukeIndex(other) if other else None
        self.right.use(Pictures(other.folder, self._context.tasks, self) if other else self._context.pictures)

    def show_photos(self, own: Evidence | CloseUp, other: Evidence | None, message: str) -> None:
        """`own` is a close-up where the photo is in no catalogue."""
        self._pages.setCurrentIndex(0)
        self._pair = own, other, message
        ours = self._context.indexer.index
        theirs = self._theirs or ours
        first = own if isinstance(own, CloseUp) else self._close_up(own)
        second = CloseUp.of(other, theirs.fluke(other, describe=False) if other else None)
        self._draw(first, second, message)
        if self._context.tasks.is_running(self):
            self._context.tasks.cancel(self)
        if self.left.overlay is None or (first.fluke and second.fluke):
            return
        if other is None or other.feature != "fluke" or (isinstance(own, Evidence) and own.feature != "fluke"):
            self.left.lay_over(self.right, None, f"Only flukes are lined up. {_BY_HAND}")
            return

        def work(progress: Progress) -> tuple[CloseUp, CloseUp]:
            """The index may not have come to these photos yet, or to a person's correction of them."""
            found = own if isinstance(own, CloseUp) else CloseUp.of(own, _described(ours, own))
            return found, CloseUp.of(other, _described(theirs, other))

        self.left.lay_over(self.right, None, "Not lined up yet: looking for the tips and the notch…")
        self._context.tasks.start(self, work, lambda found: self._draw(*found, message))

    def picture_of(self, evidence: Evidence | None) -> Picture | None:
        """As it would be shown here. That is remembered, since a strip or a grid asks for many at once."""
        if evidence is None:
            return None
        key = evidence.picture, str(evidence.landmarks)
        if key not in self._close_ups:
            if (found := self._close_up(evidence)).fluke is None:
                return evidence.picture
            if len(self._close_ups) > _MOST_REMEMBERED:
                self._close_ups.clear()
            self._close_ups[key] = found.picture
        return self._close_ups[key]

    def prepare(self, coming: Iterable[Evidence]) -> None:
        self._context.pictures.prepare(map(self.picture_of, coming), PREVIEW)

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

    def _close_up(self, evidence: Evidence) -> CloseUp:
        return CloseUp.of(evidence, self._context.indexer.index.fluke(evidence, describe=False))

    def _show_again(self) -> None:
        if self._pair and self._pages.currentIndex() == 0:
            self.show_photos(*self._pair)

    def _draw(self, first: CloseUp, second: CloseUp, message: str) -> None:
        self.left.show_picture(first.picture)
        self.right.show_picture(second.picture, message)
        self.evidence.setEnabled(bool(first.fluke and second.fluke))
        if first.fluke and second.fluke and self.evidence.isChecked():
            self.left.markings, self.right.markings = markings(first, second)
        if self.overlay.isChecked() and second.picture:
            found = alignment(first, second)
            self.left.lay_over(self.right, found.mapping, found.remark + ("" if found.mapping else f". {_BY_HAND}"))
        else:
            self.left.lay_over(None)


def _described(index: FlukeIndex, evidence: Evidence) -> Fluke | None:
    try:
        return index.fluke(evidence)
    except WhaledeskError:  # marks that cannot be a fluke's
        return None
