"""The photos that come with sheets: copied in first, and then recorded in the same edit as the rows."""

from collections.abc import Sequence
from dataclasses import replace

from whaledesk._progress import Progress
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.queries.positions import insert_tracks
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.copying import Copier, require_room
from whaledesk.exchange.photos.names.scans import Naming, known_of
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.photo_import import (
    add_source,
    record_sightings,
    require_answers,
    require_new,
    require_zone,
)
from whaledesk.exchange.photos.photo_plan import PhotoPlan, plan_photos
from whaledesk.exchange.photos.photo_scan import FoundPhoto
from whaledesk.exchange.photos.tying.placing import place
from whaledesk.exchange.photos.tying.recording import record_ties
from whaledesk.exchange.photos.tying.shelf import Item
from whaledesk.exchange.photos.tying.ties import Ties, left_by_all


class Delivery:
    """`rest` is the plan for the photos that no sheet names, where they are wanted too."""

    def __init__(self, catalogue: Catalogue, ties: Sequence[Ties]) -> None:
        self._catalogue, self._ties = catalogue, [each for each in ties if each.folder]
        self._folder = self._ties[0].folder if self._ties else None
        self._copied: dict[str, FoundPhoto] = {}
        self._source: int | None = None
        self._naming: Naming | None = None
        self.rest: PhotoPlan | None = None
        self._options = self._folder.options if self._folder else PhotoOptions()
        self._left = left_by_all(ties) if self._options.left_over else []
        self._wanted = dict.fromkeys(each.item for own in ties for each in own.placed.to_tie if each.stored is None)
        # Importing again puts back an original that was lost.
        self._wanted |= {e.item: None for own in ties for e in own.placed.already if self._is_lost(e.item)}

    def _is_lost(self, item: Item) -> bool:
        return not Picture(item.sha256, item.suffix, "").original(self._catalogue.folder).is_file()

    def require_ready(self) -> None:
        if self._folder is None:
            return
        require_room(self._catalogue.folder, self._folder.scan_of([*self._wanted, *self._left]).photos)
        if self._options.tracks:
            require_zone(plan_photos(self._folder.scan_of(self._wanted), self._options, ()))
        if self._left and self._options.ids_from:
            self._folder.read(self._left)
            with self._catalogue.read() as connection:
                plan = plan_photos(self._folder.scan_of(self._left), self._options, known_of(connection))
            require_answers(plan)
            self._naming = plan.naming

    def check(self, progress: Progress) -> None:
        """Read every photo in full and copy none, so that a trial says what the import would."""
        if folder := self._folder:
            self.require_ready()
            folder.read([*self._wanted, *self._left], progress, whole=True)
            with self._catalogue.read() as connection:
                for ties in self._ties:
                    ties.placed = place(connection, ties.found.matches)
                tied = {each.item.sha256 for ties in self._ties for each in ties.placed.to_tie} | folder.known
                new = {item.sha256: item for item in self._left if item.sha256 not in tied}
                if self._left:
                    self.rest = plan_photos(
                        folder.scan_of(new.values()), self._options, known_of(connection), self._naming
                    )

    def copy(self, progress: Progress) -> None:
        if self._folder is None:
            return
        scan = self._folder.scan_of([*self._wanted, *self._left])
        copier = Copier(self._catalogue, scan)
        with copier.copying(scan.photos, progress) as copied:
            self._copied = {photo.picture.sha256: photo for photo in copied}
        progress(1.0, "Recording the rows and their photos")
        self._folder.learn(copier.result)

    def record(self, editor: Editor, ties: Ties) -> None:
        """Once the sheet's rows are in. Only now are all the photos' hashes known."""
        if ties.folder:
            ties.placed = place(editor.connection, ties.found.matches)
        if not (tying := ties.placed.to_tie):
            return
        hashes = {each.item.sha256 for each in tying if each.stored is None}
        copied = {sha256: self._copied.pop(sha256) for sha256 in hashes & self._copied.keys()}
        record_ties(editor, tying, copied, self._options, self._source_for(editor, list(copied.values())))

    def record_the_rest(self, editor: Editor) -> None:
        """The tracks, and any photos left over that are wanted."""
        insert_tracks(editor, self._options.tracks, self._source)
        if self._folder and self._left:
            hashes = {item.sha256 for item in self._left}
            scan = replace(self._folder.scan_of([]), photos=[p for h, p in self._copied.items() if h in hashes])
            self.rest = plan_photos(scan, self._options, known_of(editor.connection), self._naming)
            if source := scan.photos and self._source_for(editor, scan.photos):
                record_sightings(editor, self.rest.encounters, source)

    def _source_for(self, editor: Editor, photos: Sequence[FoundPhoto]) -> int | None:
        require_new(editor, photos)
        if self._source is None and self._folder:
            self._source = add_source(editor, plan_photos(self._folder.scan_of([]), self._options, ()))
        return self._source
