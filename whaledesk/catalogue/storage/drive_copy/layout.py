"""What a copy's folder holds.

    photos/    each original under its SHA-256, as in the catalogue
    files/     the reports, and whatever else was in the catalogue's folder, under their SHA-256
    records/   for each state that is kept, its database and a list of its photos and files

Nothing is ever changed in place. A state's list is written last, so a state that has one is whole.
"""

import gzip
import os
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk._files import flush, flush_folder, long_path, replacing
from whaledesk.catalogue.storage.layout import original_path
from whaledesk.catalogue.storage.lineage import reading

NOTE = "whaledesk copy.txt"
_LAYOUT = 1
_PHOTO = re.compile(r"[0-9a-f]{64}\.\w+")
_HASH = re.compile(r"[0-9a-f]{64}")
_NUMBERED = re.compile(r"(\d{6,}) .*\.(list\.gz|sqlite)")
_UNREADABLE = (gzip.BadGzipFile, EOFError, zlib.error, msgspec.DecodeError)


class State(msgspec.Struct, frozen=True):
    """States are ordered by `number`, since a laptop's clock may be wrong. `stamp` is the live database's."""

    number: int
    made_at: datetime
    name: str
    identity: str | None
    last_step: str | None
    stamp: str
    sha256: str
    summary: str
    photos: int
    # Earlier states that hold work which this one lacks, and so are never dropped.
    kept_for_good: list[int] = []
    layout: int = _LAYOUT


class OtherFile(msgspec.Struct, frozen=True):
    sha256: str
    size: int
    changed: int


class Contents(msgspec.Struct, frozen=True):
    photos: list[str]
    files: dict[str, OtherFile]


@dataclass(frozen=True)
class Copy:
    folder: Path

    @property
    def exists(self) -> bool:
        try:
            return (self.folder / NOTE).is_file() or any(self.records.glob("[0-9]*.list.gz"))
        except OSError:
            return False

    @property
    def records(self) -> Path:
        return self.folder / "records"

    def database(self, state: State) -> Path:
        return self.records / f"{state.number:06d} {state.made_at:%Y-%m-%d}.sqlite"

    def listing(self, state: State) -> Path:
        return self.database(state).with_suffix(".list.gz")

    def file(self, sha256: str) -> Path:
        return self.folder / "files" / sha256

    def numbered(self) -> dict[Path, int]:
        """Every database and list, whole or not."""
        return {file: int(name[1]) for file in self.records.glob("*") if (name := _NUMBERED.fullmatch(file.name))}

    def states(self) -> list[State]:
        """Newest first, without those whose list is damaged."""
        found = []
        for file in self.numbered():
            if file.suffix == ".gz":
                with suppress(*_UNREADABLE), gzip.open(file) as lines:
                    head = lines.readline()
                    if msgspec.json.decode(head, type=dict).get("layout", _LAYOUT) != _LAYOUT:
                        raise WhaledeskError(f"{self.folder} was made by a newer whaledesk. Update whaledesk first.")
                    found.append(msgspec.json.decode(head, type=State))
        return sorted(found, key=lambda state: state.number, reverse=True)

    def contents(self, state: State) -> Contents | None:
        """None if the list is damaged."""
        try:
            body = gzip.decompress(self.listing(state).read_bytes()).partition(b"\n")[2]
            contents = msgspec.json.decode(body, type=Contents)
        except (FileNotFoundError, *_UNREADABLE):
            return None
        hashes = (each.sha256 for each in contents.files.values())
        return contents if all(map(_PHOTO.fullmatch, contents.photos)) and all(map(_HASH.fullmatch, hashes)) else None

    def commit(self, state: State, contents: Contents) -> None:
        lines = msgspec.json.encode(state) + b"\n" + msgspec.json.encode(contents)
        with replacing(self.listing(state)) as partial, partial.open("wb") as file:
            file.write(gzip.compress(lines, 1))
            flush(file)
        flush_folder(self.records)


def copies_in(folder: Path) -> list[Copy]:
    """The folder itself, or else those directly in it, as when a whole drive is named."""
    if Copy(folder).exists:
        return [Copy(folder)]
    try:
        return [copy for copy in map(Copy, map(long_path, sorted(folder.iterdir()))) if copy.exists]
    except OSError:
        return []


def photo_path(folder: Path, name: str) -> Path:
    """In a catalogue or in its copy."""
    return original_path(folder, name[:64], name[64:])


def photos_named(database: Path) -> dict[str, str]:
    """The originals that the records need, each with the name that it came with."""
    with reading(database) as records:
        return dict(records.execute("SELECT sha256 || suffix, file_name FROM photo"))


def photos_in(folder: Path) -> tuple[set[str], list[Path]]:
    """The names of the originals, and anything else among them. No file is opened, so a slow drive answers soon."""
    names: set[str] = set()
    others: list[Path] = []
    for part in (folder / "photos").glob("[0-9a-f][0-9a-f]/"):
        found = set(os.listdir(part))  # noqa: PTH208 - a Path for each photo would take most of a small day's time
        originals = {name for name in found if _PHOTO.fullmatch(name) and name[:2] == part.name}
        names |= originals
        others += [part / name for name in found - originals]
    return names, others
