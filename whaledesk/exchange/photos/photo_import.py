"""Carrying out a plan for photos, and importing tracks."""

from collections.abc import Sequence
from dataclasses import replace

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.photos.crops import insert_photos
from whaledesk.catalogue.queries.positions import insert_tracks, new_tracks
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.values import SetAside, SightingRecord, SourceFile
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import ids_where
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.copying import Copier, Receipt
from whaledesk.exchange.photos.photo_plan import PhotoPlan, PlannedPhoto, plan_photos
from whaledesk.exchange.photos.photo_scan import FoundPhoto
from whaledesk.geography.tracks import Track


def apply_photos(catalogue: Catalogue, plan: PhotoPlan, progress: Progress = silent) -> Receipt:
    """Copy the originals in, and then record them all in one edit, each photo as a sighting."""
    require_zone(plan)
    copier = Copier(catalogue, plan.scan)
    with copier.copying(plan.scan.photos, portion(progress, 0, 0.9)) as copied:
        for _ in copied:
            pass
    with copier.copying(copier.verify_the_rest(portion(progress, 0.9, 1)), silent) as copied:
        for _ in copied:
            pass
    progress(1.0, "Recording the photos")
    with catalogue.edit(f"Import {counted(len(copier.result.photos), 'photo')} from {plan.scan.name}") as editor:
        done = plan_photos(copier.result, plan.options, imports.known_whales(editor.connection))
        require_new(editor, done.scan.photos)
        if done.scan.photos:
            source = add_source(editor, done)
            record_sightings(editor, done.encounters, source)
    return copier.receipt(done)


def require_zone(plan: PhotoPlan) -> None:
    if plan.needs_zone:
        raise WhaledeskError(
            "A track is in UTC, and these photos do not say their time zone. Give it, as in --utc-offset=-4:00."
        )


def require_new(editor: Editor, photos: Sequence[FoundPhoto]) -> None:
    if ids_where(editor.connection, schema.photo.c.sha256, [photo.picture.sha256 for photo in photos]):
        raise WhaledeskError("Some of these photos have been imported in the meantime. Start the import again.")


def add_source(editor: Editor, plan: PhotoPlan) -> int:
    """Record where the photos come from, with the files that were skipped and the tracks."""
    skipped = [SetAside(number, reason, {"File": name}) for number, name, reason in sorted(plan.scan.skipped)]
    settings = {"clock": str(dict(plan.options.clock)), "gap": str(plan.options.gap_minutes)}
    source = imports.insert_source(editor, SourceFile(plan.scan.name, "photos", "", settings), skipped)
    insert_tracks(editor, plan.options.tracks, source)
    return source


def import_tracks(catalogue: Catalogue, tracks: Sequence[Track]) -> int:
    """Add the tracks that are new, and return how many that is."""
    with catalogue.edit(f"Import the tracks of {listed(dict.fromkeys(track.name for track in tracks), 3)}") as editor:
        new = new_tracks(editor.connection, tracks)
        insert_tracks(editor, new, None)
        return len(new)


def record_sightings(editor: Editor, encounters: Sequence[Sequence[PlannedPhoto]], source: int) -> None:
    whales = imports.known_whales(editor.connection)
    current = imports.current_numbers(whales)
    records: list[SightingRecord] = []
    photos: list[tuple[PlannedPhoto, int]] = []
    for encounter in encounters:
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
