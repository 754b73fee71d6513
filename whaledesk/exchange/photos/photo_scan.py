"""Reading a folder or a camera card: which files are new photos, which are copies, and which are bad."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._threads import in_parallel
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.photos.removal import exposure_of
from whaledesk.imaging.decoding import RAW, SUFFIXES, BadPhoto, read_photo_bytes
from whaledesk.imaging.metadata import Metadata, read_metadata
from whaledesk.imaging.previews import QuickLook, quick_look

_LARGEST_SIDECAR = 5_000_000
# The start of a file that holds its metadata, in all but a few.
_HEAD = {".jpg": 256_000, ".jpeg": 256_000} | dict.fromkeys(RAW, 1_500_000)
# Reading more than this in full would keep the user waiting for the preview.
_WORTH_SKIMMING = 100_000_000

# Given a photo's hash and its pixels, while they are at hand.
Look = Callable[[str, QuickLook], object]


@dataclass(frozen=True)
class FoundPhoto:
    """One that has only been skimmed has no hash and no size yet. A RAW file may have a JPEG `beside` it."""

    path: Path
    picture: Picture
    size: tuple[int, int]
    metadata: Metadata
    place: int = 0
    name: str = ""
    beside: bool = False


@dataclass
class Scan:
    """`skipped` holds each bad file's place in the scan, its name and the reason.

    `copies` are in the catalogue or earlier in the scan, and `removed` were taken out of the catalogue.
    """

    name: str
    paths: Sequence[Path] = ()
    photos: list[FoundPhoto] = field(default_factory=list)
    copies: list[tuple[Path, str]] = field(default_factory=list)
    removed: list[tuple[Path, str]] = field(default_factory=list)
    skipped: list[tuple[int, str, str]] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)

    @property
    def folders(self) -> list[Path]:
        return [path for path in self.paths if path.is_dir()]

    @property
    def cameras(self) -> list[str]:
        return sorted({photo.metadata.camera or "" for photo in self.photos})

    def skip(self, photo: FoundPhoto, error: BadPhoto) -> None:
        self.skipped.append((photo.place, photo.name, f"{photo.name} {error}"))

    def admit(self, photo: FoundPhoto, seen: set[str], removed: Collection[str]) -> bool:
        """File a photo whose hash is known, and say whether it is new. One that is named by itself comes back."""
        if (sha256 := photo.picture.sha256) in seen:
            self.copies.append((photo.path, sha256))
        elif sha256 in removed and photo.path not in self.paths:
            self.removed.append((photo.path, sha256))
        else:
            self.photos.append(photo)
            seen.add(sha256)
            return True
        return False


def is_photo_source(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in SUFFIXES


def scan_photos(
    paths: Sequence[Path],
    known: Collection[str],
    progress: Progress = silent,
    *,
    removed: Collection[str] = (),
    look: Look | None = None,
    exposures: Mapping[str, str] | None = None,
) -> Scan:
    """`known` and `removed` are the hashes of the photos that the catalogue has, and that it had.

    With `exposures`, which gives those hashes by file name and time, a large card is only skimmed: its metadata are
    read, and the rest is left until each file is copied.
    """
    scan, listed = list_photos(paths)
    skim = exposures is not None and worth_skimming(listed)

    def read(photo: FoundPhoto) -> FoundPhoto | BadPhoto:
        try:
            if skim:
                return _skimmed(photo, exposures or {})
            data = read_photo_bytes(photo.path)
            photo = hashed(photo, data)
            if photo.picture.sha256 in known or (photo.picture.sha256 in removed and photo.path not in paths):
                return photo
            return replace(decoded(photo, data, look), metadata=_metadata(photo, data))
        except BadPhoto as error:
            return error

    seen = set(known)
    with in_parallel(read, listed) as results:
        for photo, found in zip(listed, results, strict=True):
            progress(photo.place / len(listed), f"Reading {photo.picture.file_name}")
            if isinstance(found, BadPhoto):
                require_card(scan, photo.path)
                scan.skip(photo, found)
            elif found.picture.sha256:
                scan.admit(found, seen, removed)
            else:
                scan.photos.append(found)
    return scan


def worth_skimming(photos: Iterable[FoundPhoto]) -> bool:
    return sum(size_of(each.path) for each in photos) > _WORTH_SKIMMING


def read_photo(photo: FoundPhoto, *, whole: bool, known: Collection[str] = ()) -> FoundPhoto | BadPhoto:
    """Its metadata and, with `whole`, its hash and its size. One whose hash is `known` need not be decoded."""
    try:
        if not whole:
            return _skimmed(photo, {})
        data = read_photo_bytes(photo.path)
        photo = replace(hashed(photo, data), metadata=_metadata(photo, data))
        return photo if photo.picture.sha256 in known else decoded(photo, data, None)
    except BadPhoto as error:
        return error


def hashed(photo: FoundPhoto, data: bytes) -> FoundPhoto:
    return replace(photo, picture=replace(photo.picture, sha256=hashlib.sha256(data).hexdigest()))


def decoded(photo: FoundPhoto, data: bytes, look: Look | None) -> FoundPhoto:
    """Only decoding a file to its end shows that it is whole."""
    seen = quick_look(data, photo.picture.suffix)
    if look and not photo.beside:
        look(photo.picture.sha256, seen)
    return replace(photo, size=seen.size)


def size_of(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


class CardGone(WhaledeskError):
    """The drive was unplugged, which says nothing about any one file."""


def require_card(scan: Scan, file: Path) -> None:
    try:
        there = any(file.parent.iterdir())
    except OSError:
        there = False
    if not there:
        raise CardGone(
            f"{scan.name} can no longer be read. Nothing is lost: connect it and import it again, and the import "
            "goes on where it stopped. Do not format the card yet."
        )


def list_photos(paths: Sequence[Path]) -> tuple[Scan, list[FoundPhoto]]:
    files = {file: name for path in paths for file, name in files_under(path)}
    images = [file for file in files if file.suffix.lower() in SUFFIXES]
    others = [file for file in files if file.suffix.lower() not in (*SUFFIXES, ".xmp")]
    name = (paths[0].resolve().name or str(paths[0])) if len(paths) == 1 else f"{len(paths)} files"
    if not images:
        raise WhaledeskError(f"{name} holds no photos. whaledesk reads JPEG, PNG, TIFF, HEIC and RAW files.")
    developed = {file.with_suffix("") for file in images if file.suffix.lower() not in RAW}
    return Scan(name, list(paths), others=others), [
        FoundPhoto(
            file, Picture("", file.suffix.lower(), _printable(file.name)), (0, 0), Metadata(), place, files[file],
            file.suffix.lower() in RAW and file.with_suffix("") in developed,
        )
        for place, file in enumerate(images, 1)
    ]  # fmt: skip


def _skimmed(photo: FoundPhoto, exposures: Mapping[str, str]) -> FoundPhoto:
    """One with the name and time of a photo that the catalogue knows is taken for it, until it is verified."""
    facts = Metadata()
    if head := _HEAD.get(photo.picture.suffix):
        with suppress(OSError), photo.path.open("rb") as file:
            facts = _metadata(photo, file.read(head))
    if facts.taken is None or facts.camera is None:
        facts = _metadata(photo, read_photo_bytes(photo.path))
    sha256 = exposures.get(exposure_of(photo.picture.file_name, facts.taken.isoformat(" ")), "") if facts.taken else ""
    return replace(photo, picture=replace(photo.picture, sha256=sha256), metadata=facts)


def _metadata(photo: FoundPhoto, data: bytes) -> Metadata:
    return read_metadata(data, photo.picture.suffix, _sidecar(photo.path))


def files_under(path: Path) -> list[tuple[Path, str]]:
    """Each file with its name as the user would look for it, without what file managers hide."""
    if not path.exists():
        raise WhaledeskError(f"There is no file or folder {path}. Check its name, and that its drive is connected.")
    if not path.is_dir():
        return [(path, _printable(path.name))]
    found = ((file, file.relative_to(path)) for file in sorted(path.rglob("*")) if file.is_file())
    return [
        (file, _printable(inner.as_posix()))
        for file, inner in found
        if not any(part.startswith((".", "$")) for part in inner.parts)
    ]


def _sidecar(file: Path) -> bytes | None:
    for suffix in (".xmp", ".XMP"):
        for sidecar in (file.with_name(file.name + suffix), file.with_suffix(suffix)):
            try:
                if sidecar.stat().st_size < _LARGEST_SIDECAR:
                    return sidecar.read_bytes()
            except OSError:
                continue
    return None


def _printable(name: str) -> str:
    return name.encode("utf-8", "replace").decode()
