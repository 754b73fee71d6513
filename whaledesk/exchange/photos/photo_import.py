"""Carrying out a plan for photos, and importing tracks."""

from collections.abc import Sequence
from dataclasses import replace

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.photos.crops import insert_photo_rows
from whaledesk.catalogue.queries.positions import insert_tracks, new_tracks
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.photo_links import Link, WhaleDays, link_photos
from whaledesk.catalogue.records.values import SetAside, SightingRecord, SourceFile
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import ids_where
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.copying import Copier, Receipt
from whaledesk.exchange.photos.names.scans import known_of
from whaledesk.exchange.photos.one_photo import PlannedPhoto
from whaledesk.exchange.photos.photo_plan import PhotoPlan, plan_photos
from whaledesk.exchange.photos.photo_scan import FoundPhoto
from whaledesk.exchange.photos.tying.awaited import tie_awaited
from whaledesk.exchange.photos.tying.recording import record_ties
from whaledesk.geography.tracks import Track


def apply_photos(catalogue: Catalogue, plan: PhotoPlan, progress: Progress = silent) -> Receipt:
    """Copy the originals in, and then record them all in one edit: on the row that names it, or as a sighting."""
    require_zone(plan)
    require_answers(plan)
    copier = Copier(catalogue, plan.scan)
    with copier.copying(plan.scan.photos, portion(progress, 0, 0.9)) as copied:
        for _ in copied:
            pass
    with copier.copying(copier.verify_the_rest(portion(progress, 0.9, 1)), silent) as copied:
        for _ in copied:
            pass
    progress(1.0, "Recording the photos")
    with catalogue.edit(f"Import {counted(len(copier.result.photos), 'photo')} from {plan.scan.name}") as editor:
        ties = plan.ties and tie_awaited(editor.connection, catalogue.folder, copier.result, plan.options)
        done = plan_photos(copier.result, plan.options, known_of(editor.connection), plan.naming, ties)
        record_photos(editor, done)
    return copier.receipt(done)


def record_photos(editor: Editor, plan: PhotoPlan) -> None:
    """The plan is of photos that have been copied."""
    require_new(editor, plan.scan.photos)
    source = add_source(editor, plan) if plan.scan.photos else None
    if plan.ties:
        copied = {photo.picture.sha256: photo for photo in plan.scan.photos}
        record_ties(editor, plan.ties.placed.to_tie, copied, plan.options, source)
    if source:
        record_sightings(editor, plan.encounters, source)


def require_answers(plan: PhotoPlan) -> None:
    for question in plan.naming.pattern.open if plan.naming and plan.encounters else ():
        if question.blocking:
            raise WhaledeskError(f"{plan.scan.name}: {question.for_command_line()} Nothing was imported.")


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
    """A whale's photo joins the sighting that a sheet gave it for that day."""
    whales = imports.known_whales(editor.connection)
    current = imports.current_numbers(whales)
    numbers = {p.whale: current.get(p.whale, p.whale) for encounter in encounters for p in encounter if p.whale}
    numbers = {id: number for id, number in numbers.items() if not (number in whales and whales[number].retired)}
    days = WhaleDays(editor.connection, numbers.values(), of_rows=True)
    records: dict[object, SightingRecord] = {}
    photos: list[tuple[PlannedPhoto, object]] = []
    for place, encounter in enumerate(encounters):
        first = encounter[0].record
        date, _, time = (first.taken_at or "").partition(" ")
        latitude, longitude = next((p.record.position for p in encounter if p.record.position), None) or (None, None)
        shared = SightingRecord(
            None, date or None, time or None, latitude, longitude, encounter=f"From {first.picture.file_name}"
        )
        for photo in encounter:
            whale = numbers.get(photo.whale or "")
            # A RAW file and the JPEG beside it are one exposure.
            animal = whale if whale and len(date) == 10 else (whale, photo.found.path.with_suffix(""))
            key = days.nearest(whale, photo.record.taken_at) or (place if time else date, animal)
            if not isinstance(key, int):
                name = photo.name if whale else None
                records.setdefault(key, replace(shared, whale=whale, name=name, observer=photo.record.photographer))
            photos.append((photo, key))
    ids = dict(zip(records, imports.import_sightings(editor, list(records.values()), source), strict=True))
    added = insert_photo_rows(editor, [photo.record for photo, _ in photos], source)
    links = [
        Link(id, key if isinstance(key, int) else ids[key], photo.record.feature)
        for id, (photo, key) in zip(added, photos, strict=True)
    ]
    link_photos(editor, links)
