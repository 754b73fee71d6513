"""A catalogue for a station to match against: every identified sighting, with each whale's best photos."""

import errno
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._files import PARTIAL, is_vacant, long_path, rename, require_usable_name
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.photos.evidence import BEST_FIRST
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.linking import remove_evidence, remove_sightings
from whaledesk.catalogue.records.station import Station, read_station
from whaledesk.catalogue.storage.database import DATABASE, raw
from whaledesk.catalogue.storage.editor import Editor, new_uuids
from whaledesk.catalogue.storage.lookups import write_setting
from whaledesk.catalogue.storage.store import Catalogue

_LONGEST_NAME = 30
_CURATORS_OWN = ("dispute", "parcel", "change", "operation", "run", "set_aside", "removed_photo", "freed_photo")
_NOT_FOR_REFERENCE = f"""SELECT id FROM (
    SELECT v.id, v.photo_id, r.state, row_number() OVER (
        PARTITION BY s.whale_id, v.feature ORDER BY r.state != 'settled', {BEST_FIRST}) AS place
    FROM evidence v JOIN sighting s ON s.id = v.sighting_id LEFT JOIN photo p ON p.id = v.photo_id
    JOIN review r ON r.sighting_id = s.id AND r.feature = v.feature)
    WHERE state != 'settled' OR (photo_id NOT NULL AND place > ?)"""


@dataclass(frozen=True)
class FieldCopy:
    whales: int
    photos: int


def make_field_copy(
    catalogue: Catalogue, target: Path, name: str, photos_each: int = 3, progress: Progress = silent
) -> FieldCopy:
    """The folder appears only once it is whole."""
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or photos_each < 1:
        raise WhaledeskError(f"Name the station in up to {_LONGEST_NAME} letters, and give each whale a photo or more.")
    with catalogue.read() as connection:
        if read_station(connection):
            raise WhaledeskError("This is a field copy itself. Make field copies from the curator's catalogue.")
    require_usable_name(target)
    target = long_path(target.resolve())
    # An existing folder may be the top of a drive, beside which nothing can be made.
    beside = target if target.is_dir() else target.parent
    partial = long_path(beside / f".whaledesk-{new_uuids(1)[0][-8:]}{PARTIAL}")
    try:
        if not is_vacant(target):
            raise WhaledeskError(f"{target} is in use. Name a new or empty folder.")
        partial.mkdir(parents=True)
        try:
            made = _fill(catalogue, partial, name, photos_each, progress)
            if target.exists():
                # The database goes last, since it is what makes the folder a catalogue.
                for part in sorted(partial.iterdir(), key=lambda each: each.name == DATABASE):
                    rename(part, target / part.name)
            else:
                rename(partial, target)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
    except OSError as error:
        raise WhaledeskError(
            f"The field copy cannot be made at {target} ({error.strerror}). Choose a drive with room to write."
        ) from error
    return made


def _fill(catalogue: Catalogue, folder: Path, name: str, photos_each: int, progress: Progress) -> FieldCopy:
    progress(0.0, "Copying the records")
    # Checked first, since a failed copy does not say which of the two disks was full.
    if shutil.disk_usage(folder).free < 2 * (catalogue.folder / DATABASE).stat().st_size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    with catalogue.read() as connection, closing(sqlite3.connect(folder / DATABASE)) as file:
        raw(connection).backup(file)
    with Catalogue(folder).write() as connection:
        editor, ask = Editor(connection, "", catalogue.author), raw(connection).execute
        origin = ask("SELECT uuid FROM operation ORDER BY id LIMIT 1").fetchone()
        ask("DELETE FROM frame")
        # The curator's queue stays with the curator, so that no sighting is decided in two places.
        remove_sightings(editor, [id for (id,) in ask("SELECT id FROM sighting WHERE whale_id IS NULL")])
        remove_evidence(editor, [id for (id,) in ask(_NOT_FOR_REFERENCE, [photos_each])])
        ask("DELETE FROM photo WHERE id NOT IN (SELECT photo_id FROM evidence WHERE photo_id NOT NULL)")
        editor.placer.refresh()
        for table in _CURATORS_OWN:
            ask(f"DELETE FROM {table}")
        issued = dict(ask("SELECT name, seq FROM sqlite_sequence"))
        write_setting(editor, "station", Station(name, new_uuids(1)[0], origin[0] if origin else "", issued))
        pictures = [Picture(*row) for row in ask("SELECT sha256, suffix, file_name FROM photo")]
        (whales,) = ask("SELECT count(*) FROM whale WHERE NOT retired").fetchone()
    for n, picture in enumerate(pictures):
        progress(n / len(pictures), "Copying the photos")
        if not picture.original(catalogue.folder).is_file():
            raise WhaledeskError(
                f"The original of {picture.file_name} is missing. Connect its drive, or import it again."
            )
        picture.original(folder).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(picture.original(catalogue.folder), picture.original(folder))
    _copy_fluke_index(catalogue.folder, folder)
    return FieldCopy(whales, len(pictures))


def _copy_fluke_index(source: Path, target: Path) -> None:
    """So that the station can match at once. Without it, the station only has to wait."""
    if (index := source / "cache" / "flukes.sqlite").is_file():
        (target / "cache").mkdir()
        with (
            suppress(sqlite3.Error),
            closing(sqlite3.connect(index)) as ours,
            closing(sqlite3.connect(target / "cache" / index.name)) as theirs,
        ):
            ours.backup(theirs)
