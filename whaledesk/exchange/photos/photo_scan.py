"""Reading a folder or a camera card: which files are new photos, which are copies, and which are bad."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.imaging.decoding import SUFFIXES, BadPhoto, decode, read_photo_bytes
from whaledesk.imaging.metadata import Metadata, read_metadata

_LARGEST_SIDECAR = 5_000_000


@dataclass(frozen=True)
class FoundPhoto:
    path: Path
    picture: Picture
    size: tuple[int, int]
    metadata: Metadata


@dataclass
class Scan:
    """`skipped` holds each bad file's place in the scan, its name and the reason."""

    name: str
    photos: list[FoundPhoto] = field(default_factory=list)
    copies: list[tuple[Path, str]] = field(default_factory=list)
    skipped: list[tuple[int, str, str]] = field(default_factory=list)
    other_files: int = 0

    @property
    def cameras(self) -> list[str]:
        return sorted({photo.metadata.camera or "" for photo in self.photos})


def is_photo_source(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in SUFFIXES


def scan_photos(paths: Sequence[Path], known: Collection[str], progress: Progress = silent) -> Scan:
    """`known` are the hashes of the photos that the catalogue has already."""
    files = {file: name for path in paths for file, name in files_under(path)}
    images = [file for file in files if file.suffix.lower() in SUFFIXES]
    sidecars = {str(file.with_suffix("")).casefold(): file for file in files if file.suffix.lower() == ".xmp"}
    scan = Scan(
        paths[0].resolve().name if len(paths) == 1 else f"{len(paths)} files",
        other_files=len(files) - len(images) - len(sidecars),
    )
    if not images:
        raise WhaledeskError(f"{scan.name} holds no photos. whaledesk reads JPEG, PNG, TIFF, HEIC and RAW files.")
    seen = set(known)
    for number, file in enumerate(images, 1):
        progress(number / len(images), f"Reading {file.name}")
        try:
            data, suffix = read_photo_bytes(file), file.suffix.lower()
            if (sha256 := hashlib.sha256(data).hexdigest()) in seen:
                scan.copies.append((file, sha256))
                continue
            size = decode(data, suffix, 256)[1]  # only decoding it all shows that a file is whole
        except BadPhoto as error:
            scan.skipped.append((number, files[file], f"{files[file]} {error}"))
            continue
        seen.add(sha256)
        metadata = read_metadata(data, suffix, _sidecar(file))
        scan.photos.append(FoundPhoto(file, Picture(sha256, suffix, _printable(file.name)), size, metadata))
    return scan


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
