"""The photos among which a row's names are looked for: those of a folder, or those that the catalogue has."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from sqlalchemy import Connection, select

from whaledesk._files import real_path
from whaledesk._progress import Progress, silent
from whaledesk._threads import in_parallel
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.store import is_catalogue
from whaledesk.exchange.photos.one_photo import PhotoOptions, plan_photo
from whaledesk.exchange.photos.photo_scan import FoundPhoto, Scan, list_photos, read_photo, require_card, worth_skimming
from whaledesk.exchange.sheets.cells.photo_names import NameIndex, name_of
from whaledesk.imaging.decoding import RAW, BadPhoto


@dataclass(eq=False, slots=True)
class Item:
    """One photo. `name` is as the user would look for it, and `fault` says why it cannot be read.

    A file has no `taken_at` until it has been skimmed, and no `sha256` until it has been read in full.
    """

    name: str
    suffix: str
    sha256: str = ""
    taken_at: str | None = None
    file: FoundPhoto | None = None
    skimmed: bool = True
    fault: str = ""

    @property
    def is_raw(self) -> bool:
        return self.suffix in RAW

    @property
    def keys(self) -> list[str | Path]:
        return [key for key in (self.sha256, self.file and self.file.path) if key]

    @property
    def date(self) -> str | None:
        return self.taken_at and self.taken_at[:10]


class Shelf:
    def __init__(self, items: Sequence[Item], paths: Sequence[str]) -> None:
        self.items, self.index = items, NameIndex(paths)

    @classmethod
    def of_catalogue(cls, connection: Connection) -> "Shelf":
        items = [
            Item(*row)
            for row in connection.execute(select(*schema.photo.c["file_name", "suffix", "sha256", "taken_at"]))
        ]
        return cls(items, [item.name for item in items])

    def read(self, items: Iterable[Item], progress: Progress = silent, *, whole: bool = False) -> None:
        """Learn when these were taken and, with `whole`, their hashes."""

    @cached_property
    def by_hash(self) -> dict[str, list[int]]:
        """Those that are named after their hash, as a catalogue's originals are, by its first 16 digits."""
        return {stem[:16]: places for stem, places in self.index.stems.items() if len(stem) == 64}


class Folder(Shelf):
    """A file is read only once a row seems to name it, and is remembered, so that the next preview is quick."""

    def __init__(self, paths: Sequence[Path], catalogue: Path, options: PhotoOptions) -> None:
        self.scan, files = list_photos(paths)
        self.options, self.known = options, set[str]()  # the hashes that need no decoding
        # A catalogue that lies in the folder has the same photos again, and previews of them.
        own = [path / real_path(catalogue).relative_to(real_path(path)) for path in paths if _holds(path, catalogue)]
        apart = [*own, *(path / "cache" for path in paths if is_catalogue(path))]
        files = [file for file in files if not any(file.path.is_relative_to(each) for each in apart)]
        items = [Item(file.name, file.picture.suffix, file=file, skimmed=False) for file in files]
        super().__init__(items, [_with_root(file) for file in files])
        self._by_path = {file.path: item for file, item in zip(files, items, strict=True)}

    def with_options(self, options: PhotoOptions) -> "Folder":
        """The same files, with all that has been read of them. The cameras' clocks must be as they were."""
        other = copy(self)
        other.options = options
        return other

    @property
    def name(self) -> str:
        return self.scan.name

    @cached_property
    def other_kinds(self) -> dict[str, str]:
        """The files that are not photos which we read, by their names without the suffix."""
        return {name_of(path.name).stem: path.name for path in self.scan.others}

    def read(self, items: Iterable[Item], progress: Progress = silent, *, whole: bool = False) -> None:
        wanted = [
            item for item in dict.fromkeys(items) if not item.fault and not (item.sha256 if whole else item.skimmed)
        ]
        files = [item.file for item in wanted if item.file]
        with in_parallel(lambda file: read_photo(file, whole=whole, known=self.known), files) as results:
            for done, (file, found) in enumerate(zip(files, results, strict=True)):
                progress(done / len(files), f"Reading {file.picture.file_name}")
                if isinstance(found, BadPhoto):
                    require_card(self.scan, file.path)
                    self._by_path[file.path].fault = f"It {found}"
                else:
                    self._note(found)

    def look_over(self, items: Collection[Item], known_names: Collection[str], progress: Progress) -> None:
        """Read as much as a preview can wait for. A file with a name that the catalogue has may be in it already."""
        files = {item: item.file for item in items if item.file}
        quick = not worth_skimming(files.values())
        self.read(
            (i for i, file in files.items() if quick or file.picture.file_name in known_names), progress, whole=True
        )
        self.read(files, progress)

    def learn(self, scan: Scan) -> None:
        """Take over what a scan or a copy has found out about these files."""
        for found in scan.photos:
            if found.path in self._by_path:
                self._note(found)
        for path, sha256 in (*scan.copies, *scan.removed):
            if path in self._by_path:
                self._by_path[path].sha256 = sha256
        faults = {name: reason for _, name, reason in scan.skipped}
        for item in self.items:
            if item.name in faults:
                item.fault = f"It{faults[item.name].removeprefix(item.name)}"

    def scan_of(self, items: Iterable[Item]) -> Scan:
        return replace(self.scan, photos=[item.file for item in items if item.file and not item.fault], others=[])

    def _note(self, found: FoundPhoto) -> None:
        item = self._by_path[found.path]
        item.file, item.skimmed, item.sha256 = found, True, found.picture.sha256 or item.sha256
        item.taken_at = plan_photo(found, self.options).record.taken_at


def _holds(folder: Path, catalogue: Path) -> bool:
    return real_path(folder) in real_path(catalogue).parents


def _with_root(file: FoundPhoto) -> str:
    """With the chosen folder before it, which may be named in the sheet too."""
    depth = file.name.count("/")
    return f"{file.path.absolute().parents[depth].name}/{file.name}"
