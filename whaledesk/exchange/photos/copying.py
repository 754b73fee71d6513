"""Copying originals in: room first, each copy read back from the disk, and at the end whether the card may be wiped."""

import hashlib
import os
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import select

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk._progress import Progress
from whaledesk._threads import in_parallel
from whaledesk._words import counted, listed
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.photos.removal import in_gigabytes, removed_hashes
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.photo_plan import PhotoPlan
from whaledesk.exchange.photos.photo_scan import (
    FoundPhoto,
    Look,
    Scan,
    decoded,
    files_under,
    hashed,
    require_card,
    scan_photos,
    size_of,
)
from whaledesk.imaging.decoding import BadPhoto, read_photo_bytes

# Room for the records, their backup and the previews, beyond the photos themselves.
_SPARE_BYTES = 50_000_000
_PIECE = 2**21
# What cameras and computers keep on a card for their own use.
_HOUSEKEEPING = (".ctg", ".dat", ".dsc", ".ind", ".inp", ".int", ".bdm", ".bin", ".bnp", ".db", ".ini", ".xmp")


@dataclass(frozen=True)
class Receipt:
    """`plan` is of what was in fact imported. `advice` says whether the card is `safe` to format, and why."""

    plan: PhotoPlan
    safe: bool
    advice: str


def require_room(folder: Path, photos: Sequence[FoundPhoto]) -> None:
    """Copies that an interrupted import left behind need no more room."""
    waiting = [each for each in photos if not (each.picture.sha256 and each.picture.original(folder).is_file())]
    needed = sum(size_of(each.path) for each in waiting)
    free = shutil.disk_usage(folder / "photos" if (folder / "photos").is_dir() else folder).free
    if waiting and needed + _SPARE_BYTES > free:
        raise WhaledeskError(
            f"These photos need {in_gigabytes(needed + _SPARE_BYTES)}, and the catalogue's drive has "
            f"{in_gigabytes(free)} free. Under Day, choose Disk to keep only the best frames of earlier days and free "
            "their space, or import one folder of the card. Nothing was copied."
        )


class Copier:
    """`result` is the scan as it turns out, once every file has been read in full."""

    def __init__(self, catalogue: Catalogue, scan: Scan, look: Look | None = None) -> None:
        require_room(catalogue.folder, scan.photos)
        self._folder, self._scan, self._look = catalogue.folder, scan, look
        with catalogue.read() as connection:
            rows = connection.execute(select(*schema.photo.c["sha256", "suffix", "file_name"]))
            self._known, self._removed = {row.sha256: Picture(*row) for row in rows}, removed_hashes(connection)
        self._seen = set(self._known)
        self._locks = [threading.Lock() for _ in range(64)]
        self.result = Scan(scan.name, scan.paths, skipped=list(scan.skipped), others=scan.others)

    @contextmanager
    def copying(self, photos: Sequence[FoundPhoto], progress: Progress) -> Iterator[Iterator[FoundPhoto]]:
        """Each new photo in turn, once its copy is safe on the disk. Later ones are copied meanwhile."""

        def arrivals(results: Iterator[FoundPhoto | BadPhoto]) -> Iterator[FoundPhoto]:
            for done, (photo, found) in enumerate(zip(photos, results, strict=True)):
                progress(done / len(photos), f"Copying photo {done + 1:,} of {len(photos):,}")
                if isinstance(found, BadPhoto):
                    require_card(self._scan, photo.path)
                    self.result.skip(photo, found)
                elif self.result.admit(found, self._seen, self._removed):
                    yield found

        with in_parallel(self._copy, photos) as results:
            yield arrivals(results)

    def verify_the_rest(self, progress: Progress) -> list[FoundPhoto]:
        """Check the files that seemed to be in already, mending any lost original. Returns those that are not in."""
        presumed = [*self._scan.copies, *self._scan.removed]
        strangers: list[Path] = []
        with in_parallel(self._verify, presumed) as results:
            for done, ((path, sha256), same) in enumerate(zip(presumed, results, strict=True)):
                progress(done / len(presumed), "Verifying the earlier copies")
                if not same:
                    require_card(self._scan, path)
                    strangers.append(path)
                else:
                    (self.result.copies if sha256 in self._seen else self.result.removed).append((path, sha256))
        if not strangers:
            return []
        again = scan_photos(strangers, (), look=self._look)
        self.result.skipped += again.skipped
        self.result.copies += again.copies
        return again.photos

    def receipt(self, plan: PhotoPlan) -> Receipt:
        scan = self.result
        folders = [path for path in scan.paths if path.is_dir()]
        if not folders:
            return Receipt(plan, False, "")
        read = {*(each.path for each in scan.photos), *(path for path, _ in (*scan.copies, *scan.removed))}
        read |= {path for path in scan.others if path.name in {track.name for track in plan.options.tracks}}
        cards = {_card_of(path) for path in folders}
        try:
            left = [
                name for card in cards for file, name in files_under(card) if file not in read and _is_of_value(file)
            ]
        except WhaledeskError:
            return Receipt(plan, False, "The card was taken out before it was checked, so do not format it yet.")
        if left:
            which = f"{counted(len(left), 'file on it is', 'files on it are')} not in the catalogue ({listed(left, 3)})"
            return Receipt(plan, False, f"Do not format the card yet: {which}.")
        whole = all((card / "DCIM").is_dir() for card in cards)
        which = "the card is safe to format" if whole else f"if {scan.name} is the whole card, it is safe to format"
        return Receipt(plan, True, f"Every copy is verified, so {which}.")

    def _copy(self, photo: FoundPhoto) -> FoundPhoto | BadPhoto:
        try:
            data = read_photo_bytes(photo.path)
            found = hashed(photo, data)
            sha256, skimmed = found.picture.sha256, photo.size == (0, 0)
            if sha256 != photo.picture.sha256 and not skimmed:
                raise WhaledeskError(f"{photo.path} has changed since it was read. Start the import again.")
            if sha256 in self._known:
                self._keep(self._known[sha256], data)
            elif sha256 not in self._removed or photo.path in self._scan.paths:
                found = decoded(found, data, self._look) if skimmed else found
                self._keep(found.picture, data)
        except BadPhoto as error:
            return error
        return found

    def _verify(self, presumed: tuple[Path, str]) -> bool:
        path, sha256 = presumed
        with suppress(BadPhoto):
            data = read_photo_bytes(path)
            if hashlib.sha256(data).hexdigest() == sha256:
                if sha256 in self._known:
                    self._keep(self._known[sha256], data)
                return sha256 in self._seen or sha256 in self._removed
        return False

    def _keep(self, picture: Picture, data: bytes) -> None:
        target = picture.original(self._folder)
        # Two files of a card may be the same photo, and so have the same target.
        with self._locks[int(picture.sha256[:4], 16) % len(self._locks)]:
            if not _holds(target, data):
                write_whole(target, data)
                if not _holds(target, data):
                    raise WhaledeskError(
                        f"The copy of {picture.file_name} came back from the disk changed, so the catalogue's drive "
                        "may be failing. Do not format the card. Check the drive, and import the card again."
                    )


def _holds(path: Path, data: bytes) -> bool:
    """Read from the drive itself, where the system can be told to forget what it has just written."""
    try:
        with path.open("rb", buffering=0) as file:
            if hasattr(os, "posix_fadvise"):
                with suppress(OSError):
                    os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            place = 0
            while piece := file.read(_PIECE):
                if not data.startswith(piece, place):
                    return False
                place += len(piece)
            return place == len(data)
    except OSError:
        return False


def _card_of(folder: Path) -> Path:
    """Formatting wipes the whole card, even if only one folder of it was chosen."""
    return next((each.parent for each in (folder, *folder.parents) if each.name.upper() == "DCIM"), folder)


def _is_of_value(file: Path) -> bool:
    return file.suffix.lower() not in _HOUSEKEEPING and "System Volume Information" not in file.parts
