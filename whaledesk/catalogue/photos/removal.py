"""Removing photos, which can be undone, and freeing their space, which cannot."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, select
from sqlalchemy.dialects.sqlite import insert

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._words import counted
from whaledesk.catalogue.photos.crops import known_hashes
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.linking import remove_bare_sightings, remove_evidence
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import among, ids_where
from whaledesk.catalogue.storage.store import Catalogue

# An original, or one that was half copied when the computer stopped.
_ORIGINAL = re.compile(r"[0-9a-f]{64}\.\w+|\.[0-9a-f]+\..*\.partial")


@dataclass(frozen=True)
class Space:
    files: int = 0
    bytes: int = 0


def in_gigabytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 0.95e9 else f"{size / 1e6:,.0f} MB" if size >= 1e6 else "under 1 MB"


def removed_hashes(connection: Connection) -> set[str]:
    return set(connection.scalars(select(schema.removed_photo.c.sha256)))


def exposure_of(file_name: str, camera_time: str | None) -> str:
    """What tells a photo from the start of its file alone."""
    return f"{file_name} {camera_time}"


def known_exposures(connection: Connection) -> dict[str, str]:
    """The hash of each photo that the catalogue has or has removed, by its exposure."""
    removed = connection.execute(select(*schema.removed_photo.c["exposure", "sha256"]))
    held = connection.execute(select(*schema.photo.c["file_name", "camera_time", "sha256"]))
    return {row.exposure: row.sha256 for row in removed} | {exposure_of(*row[:2]): row.sha256 for row in held}


def remove_photos(catalogue: Catalogue, ids: Sequence[int]) -> None:
    with catalogue.edit(f"Remove {counted(len(ids), 'photo')}") as editor:
        delete_photos(editor, ids)


def delete_photos(editor: Editor, ids: Sequence[int]) -> None:
    """Their originals stay on disk. A whale's sighting stays too, since the whale was still seen."""
    connection, evidence = editor.connection, schema.evidence
    marked = ids_where(connection, evidence.c.photo_id, ids)
    sightings = set(connection.scalars(select(evidence.c.sighting_id).where(among(evidence.c.id, marked))))
    remove_evidence(editor, marked)
    remove_bare_sightings(editor, sightings)
    rows = connection.execute(select(schema.photo).where(among(schema.photo.c.id, ids))).all()
    exposures = [exposure_of(row.file_name, row.camera_time) for row in rows]
    editor.add_many(schema.removed_photo, sha256=[row.sha256 for row in rows], exposure=exposures)
    editor.delete(schema.photo, ids)


def space_of(connection: Connection, folder: Path, photo_ids: Sequence[int]) -> Space:
    query = select(*schema.photo.c["sha256", "suffix", "file_name"]).where(among(schema.photo.c.id, photo_ids))
    return _space([Picture(*row).original(folder) for row in connection.execute(query)])


def freeable(catalogue: Catalogue) -> Space:
    with catalogue.read() as connection:
        return _space(_unused(connection, catalogue.folder))


def free_space(catalogue: Catalogue, progress: Progress = silent) -> Space:
    """Delete the originals that no photo of the catalogue uses: those removed, and those of imports that were undone.

    The record comes first, so that an undo can never put back a photo whose original is gone.
    """
    with catalogue.write() as connection:
        unused = _unused(connection, catalogue.folder)
        if unused:
            connection.execute(
                insert(schema.freed_photo).on_conflict_do_nothing(), [{"sha256": p.stem} for p in unused]
            )
    freed = _space(unused)
    for done, path in enumerate(unused):
        progress(done / len(unused), "Freeing the space")
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise WhaledeskError(f"{path} cannot be deleted ({error.strerror}). Close it, and try again.") from error
    gone = {path.stem for path in unused}
    for preview in (catalogue.folder / "cache").glob("*/??/*.jpg"):
        if preview.name[:64] in gone:
            with suppress(OSError):
                preview.unlink()
    return freed


def _unused(connection: Connection, folder: Path) -> list[Path]:
    """Only files that are named as originals are: anything else there is not ours to delete."""
    known = known_hashes(connection)
    return [
        path for path in (folder / "photos").glob("??/*") if _ORIGINAL.fullmatch(path.name) and path.stem not in known
    ]


def _space(paths: list[Path]) -> Space:
    return Space(len(paths), sum(path.stat().st_size for path in paths if path.is_file()))
