"""Carrying out a plan for photos, and importing tracks."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sqlalchemy import select

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.photos.crops import insert_photos, known_hashes
from whaledesk.catalogue.photos.originals import keep_original
from whaledesk.catalogue.queries.positions import insert_tracks, new_tracks
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.values import SetAside, SightingRecord, SourceFile
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.photo_plan import PhotoPlan, PlannedPhoto
from whaledesk.geography.tracks import Track
from whaledesk.imaging.decoding import BadPhoto, read_photo_bytes


def apply_photos(catalogue: Catalogue, plan: PhotoPlan, progress: Progress = silent) -> None:
    """Copy the originals in, and then record them all in one edit."""
    if plan.needs_zone:
        raise WhaledeskError(
            "A track is in UTC, and these photos do not say their time zone. Give it, as in --utc-offset=-4:00."
        )
    scan = plan.scan
    for number, photo in enumerate(scan.photos):
        progress(number / len(scan.photos), f"Copying {photo.picture.file_name}")
        try:
            data = read_photo_bytes(photo.path)
        except BadPhoto as error:
            raise WhaledeskError(f"{photo.path} {error} Nothing was imported.") from error
        if hashlib.sha256(data).hexdigest() != photo.picture.sha256:
            raise WhaledeskError(f"{photo.path} has changed since it was read. Start the import again.")
        keep_original(catalogue.folder, data, photo.picture.suffix, photo.picture.file_name)
    _restore_originals(catalogue, plan)
    progress(1.0, "Recording the photos")
    with catalogue.edit(f"Import {counted(len(scan.photos), 'photo')} from {scan.name}") as editor:
        if known_hashes(editor.connection) & {photo.picture.sha256 for photo in scan.photos}:
            raise WhaledeskError("Some of these photos have been imported in the meantime. Start the import again.")
        if scan.photos:
            skipped = [SetAside(number, reason, {"File": name}) for number, name, reason in scan.skipped]
            settings = {"clock": str(dict(plan.options.clock)), "gap": str(plan.options.gap_minutes)}
            source = imports.insert_source(editor, SourceFile(scan.name, "photos", "", settings), skipped)
            _record(editor, plan, source)
            insert_tracks(editor, plan.options.tracks, source)


def import_tracks(catalogue: Catalogue, tracks: Sequence[Track]) -> int:
    """Add the tracks that are new, and return how many that is."""
    with catalogue.edit(f"Import the tracks of {listed(dict.fromkeys(track.name for track in tracks), 3)}") as editor:
        new = new_tracks(editor.connection, tracks)
        insert_tracks(editor, new, None)
        return len(new)


def _restore_originals(catalogue: Catalogue, plan: PhotoPlan) -> None:
    """Importing a photo again puts back an original that has been lost or damaged."""
    with catalogue.read() as connection:
        suffixes = {row.sha256: row.suffix for row in connection.execute(select(*schema.photo.c["sha256", "suffix"]))}
    for path, sha256 in plan.scan.copies:
        if sha256 in suffixes:
            with suppress(BadPhoto):
                keep_original(catalogue.folder, read_photo_bytes(path), suffixes[sha256], path.name)


def _record(editor: Editor, plan: PhotoPlan, source: int) -> None:
    whales = imports.known_whales(editor.connection)
    current = imports.current_numbers(whales)
    records: list[SightingRecord] = []
    photos: list[tuple[PlannedPhoto, int]] = []
    for encounter in plan.encounters:
        first = encounter[0].record
        date, _, time = (first.taken_at or "").partition(" ")
        latitude, longitude = next((p.record.position for p in encounter if p.record.position), None) or (None, None)
        shared = SightingRecord(
            None, date or None, time or None, latitude, longitude, encounter=f"From {first.picture.file_name}"
        )
        animals: dict[object, int] = {}
        for photo in encounter:
            whale = current.get(photo.whale or "", photo.whale)
            whale = None if whale in whales and whales[whale or ""].retired else whale
            # A RAW file and the JPEG beside it are one exposure.
            animal = whale or photo.found.path.with_suffix("")
            if animal not in animals:
                animals[animal] = len(records)
                records.append(replace(shared, whale=whale, observer=photo.record.photographer))
            photos.append((photo, animals[animal]))
    ids = imports.import_sightings(editor, records, source)
    identified = {id for id, record in zip(ids, records, strict=True) if record.whale}
    insert_photos(
        editor, [photo.record for photo, _ in photos], [ids[n] for _, n in photos], source, identified=identified
    )
