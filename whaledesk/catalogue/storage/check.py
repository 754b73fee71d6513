"""Checking a catalogue. Nothing is repaired: problems are only shown."""

import hashlib
from pathlib import Path

from sqlalchemy import select

from whaledesk._progress import Progress, portion, silent
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.review.conflicts import all_conflicts
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.conflicted import conflicted_copies
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.store import Catalogue

_RESTORE = "Restore a backup, from the File menu."


def find_problems(catalogue: Catalogue, progress: Progress = silent) -> list[str]:
    """The file first, then what is impossible for a whale, then each photo against its hash."""
    with catalogue.read() as connection:
        ask = raw(connection).execute
        if damage := [text for (text,) in ask("PRAGMA integrity_check(20)") if text != "ok"]:
            return [f"The database is damaged ({text}). {_RESTORE}" for text in damage]
        problems = [
            f"Row {row} of {table} names a {target} that is gone. {_RESTORE}"
            for table, row, target, _ in ask("PRAGMA foreign_key_check")
        ]
        if problems:
            return problems
        problems += [
            f"{each.finding} Open the catalogue: its Overview lets you choose between the two."
            for each in conflicted_copies(catalogue.folder)
        ]
        retired = "SELECT DISTINCT w.number FROM whale w JOIN sighting s ON s.whale_id = w.id WHERE w.retired"
        problems += [
            f"Whale {number}: its number is retired, but it has sightings. Move them to another whale."
            for (number,) in ask(retired)
        ]
        problems += [
            f"Whale {each.whale}: {each.text}" for each in all_conflicts(connection, portion(progress, 0, 0.3))
        ]
        pictures = [
            Picture(*row) for row in connection.execute(select(*schema.photo.c["sha256", "suffix", "file_name"]))
        ]
        if len(pictures) > 1 and not any(picture.original(catalogue.folder).exists() for picture in pictures):
            where = catalogue.folder / "photos"
            return [
                *problems,
                f"All {len(pictures):,} photos are missing from {where}. Connect their drive, or import them again.",
            ]
    for n, picture in enumerate(pictures):
        progress(0.3 + 0.7 * n / len(pictures), "Checking the photos")
        if fault := _fault(picture.original(catalogue.folder), picture.sha256):
            problems.append(f"The original of {picture.file_name} {fault}. Import it again to put it back.")
    return problems


def _fault(path: Path, sha256: str) -> str | None:
    try:
        with path.open("rb") as file:
            return None if hashlib.file_digest(file, "sha256").hexdigest() == sha256 else "has been altered or damaged"
    except OSError:
        return "is missing"
