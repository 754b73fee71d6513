"""Keeping the fluke index up to date in the background, once something has asked for it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.services.tasks import Tasks

if TYPE_CHECKING:
    from whaledesk.catalogue.photos.fluke_index import FlukeIndex


class Indexer(QObject):
    """It has workers of its own, since it may run for hours while the user does other things."""

    finished = Signal()

    def __init__(self, catalogue: Catalogue, parent: QObject) -> None:
        super().__init__(parent)
        self._catalogue = catalogue
        self._index: FlukeIndex | None = None
        self._excused = False
        self.tasks = Tasks(self)
        self._soon = QTimer(self, singleShot=True, interval=1500)
        self._soon.timeout.connect(self.start)
        self._watch = QTimer(self, interval=2000)
        self._watch.timeout.connect(self._mend)

    @property
    def index(self) -> "FlukeIndex":
        if self._index is None:
            self.start()
        assert self._index is not None
        return self._index

    def start(self) -> None:
        from whaledesk.catalogue.photos.fluke_index import FlukeIndex

        self._index = self._index or FlukeIndex(self._catalogue)
        self.tasks.start(self, self._index.update, lambda _: self.finished.emit(), title="Indexing flukes")
        self._watch.start()

    def follow(self) -> None:
        """The catalogue has changed. A run of quick edits needs only one look."""
        if self._index is not None and not self._excused:
            self._soon.start()

    @contextmanager
    def excused(self) -> Iterator[None]:
        """For an edit that adds, removes and crops no fluke. Reading 50,000 again would hold up the next edit."""
        self._excused = True
        try:
            yield
        finally:
            self._excused = False

    def refile(self, animals: Mapping[int, int]) -> None:
        """After such an edit: the animal that each of these flukes now belongs to."""
        if not self.tasks.idle:  # it may have read the catalogue before the edit
            self.follow()
        for id, animal in animals.items() if self._index else ():
            with suppress(KeyError):  # it is not indexed
                self.index.gallery.assign(id, animal)

    def stop(self) -> None:
        self._soon.stop()
        self._watch.stop()
        self.tasks.finish()

    def _mend(self) -> None:
        """A search has found that the cache was deleted or damaged."""
        if self._index is not None and self._index.lost:
            self.start()
