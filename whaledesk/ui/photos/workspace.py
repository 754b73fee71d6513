"""The Photos workspace."""

from typing import Any

from PySide6.QtCore import QItemSelectionModel, QSize, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QAbstractItemView, QListView, QWidget

from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.originals import THUMBNAIL, Picture
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.review import identity
from whaledesk.ui.photos.details import PhotoDetails
from whaledesk.ui.photos.taking_away import take_away
from whaledesk.ui.records.model import Column, RecordModel
from whaledesk.ui.records.table import RecordBrowser
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, card, empty_state, tooltip
from whaledesk.ui.widgets.tables import AnyIndex

_TILE = QSize(160, 100)


def _caption(record: dict[str, Any]) -> str:
    return f"{record['animals']}\n{(record['taken_at'] or 'No date')[:16]}"


class _Tiles(RecordModel):
    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.SizeHintRole:
            return _TILE + QSize(10, 48)
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignHCenter
        if role not in (Qt.ItemDataRole.DecorationRole, Qt.ItemDataRole.ToolTipRole) or not (
            record := self.record(index.row())
        ):
            return super().data(index, role)
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(record["file_name"])
        image = self._context.pictures.get(Picture(record["sha256"], record["suffix"], record["file_name"]), THUMBNAIL)
        return thumbnail(image, _TILE)


def thumbnail(image: QImage | str | None, size: QSize) -> QPixmap:
    if not isinstance(image, QImage):
        blank = QPixmap(size)
        blank.fill("#55808A94")
        return blank
    return QPixmap.fromImage(
        image.scaled(size, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    )


class Photos(RecordBrowser):
    def __init__(self, context: Context) -> None:
        text = (
            "Import a folder or a camera card, or drop it on this window. The originals are copied, and never altered."
        )
        empty = empty_state(
            "camera-outline", "No photos yet", text, button("Choose a folder…", context.photos_wanted.emit, "primary")
        )
        model = _Tiles(context, listings.PHOTOS, [Column("taken_at", "Photo", 0, show=_caption)])
        grid = _grid()
        super().__init__(context, "Photos", "photo", model, grid, empty, "taken_at", descending=True)
        # The hidden page for no photos would otherwise hold this wide, and squeeze the buttons beside it.
        self._pages.setMinimumWidth(grid.gridSize().width() + 40)
        self.details = PhotoDetails(context)
        self._side: QWidget = card(self.details)
        self.body.addWidget(self._side, 1)
        join = self.add_button("Same animal", "link-variant", self._join, needs_rows=True, key=Qt.Key.Key_G)
        join.setToolTip(tooltip("Makes one sighting of the chosen photos, so that they are reviewed together. Key: G"))
        self.add_button("No animal", "image-off-outline", self._unmark, needs_rows=True)
        self.add_button("Remove", "trash-can-outline", self._remove, needs_rows=True, key=Qt.Key.Key_Delete)
        self.add_button("Import photos…", "plus", context.photos_wanted.emit)
        self.selection_changed.connect(self._show_current)
        context.pictures.loaded.connect(grid.viewport().update)

    def present(self, subject: object) -> None:
        super().present(subject)
        if isinstance(subject, int):
            self.reveal(subject)
            self.invalidate()

    def _show_current(self) -> None:
        self._side.setVisible(not self.is_empty)
        if len(self.model.ids) and not self.view.currentIndex().isValid():
            self.view.selectionModel().setCurrentIndex(
                self.model.index(0, 0), QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
        index = self.view.currentIndex()
        record = self.model.record(index.row()) if index.isValid() else None
        self.details.show_photo(int(self.model.ids[index.row()]) if record else None, record)

    def _chosen(self) -> list[Evidence]:
        with self.context.catalogue.read() as connection:
            return evidence_by(connection, "photo", self.selected_ids())

    def _join(self) -> None:
        chosen = self._chosen()
        if len({each.photo_id for each in chosen}) < len(chosen):
            self.context.notice.emit(
                "One of these photos holds several animals. Join the right sightings under Sightings.", "caution"
            )
        elif self.context.edit(
            lambda catalogue: identity.join_sightings(catalogue, [each.sighting_id for each in chosen])
        ):
            self.context.notice.emit(f"These {len(chosen)} photos are now one sighting.", "sound")

    def _unmark(self) -> None:
        take_away(self.context, self, self._chosen(), None)

    def _remove(self) -> None:
        take_away(self.context, self, self._chosen(), self.selected_ids())


def _grid() -> QListView:
    grid = QListView()
    grid.setObjectName("tiles")
    grid.setViewMode(QListView.ViewMode.IconMode)
    grid.setMovement(QListView.Movement.Static)
    grid.setResizeMode(QListView.ResizeMode.Adjust)
    grid.setLayoutMode(QListView.LayoutMode.Batched)
    grid.setBatchSize(1000)
    grid.setUniformItemSizes(True)
    grid.setIconSize(_TILE)
    grid.setGridSize(_TILE + QSize(14, 52))
    grid.setWordWrap(True)
    grid.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
    return grid
