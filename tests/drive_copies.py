"""Catalogues with many small stand-ins for photos, and a plain way to see what a restored one holds."""

import hashlib
import random
import sqlite3
from contextlib import closing

from whaledesk.catalogue.photos.crops import PhotoRecord, insert_photos
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.values import SightingRecord, SourceFile


def add_photos(catalogue, count, seed, size=2000):
    """Each with its sighting, as an import makes them. A copy never decodes a photo, so random bytes serve."""
    chance, pictures = random.Random(seed), []
    for n in range(count):
        data = chance.randbytes(size)
        pictures.append(Picture(hashlib.sha256(data).hexdigest(), ".jpg", f"{seed}-{n}.jpg"))
        file = pictures[-1].original(catalogue.folder)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)
    with catalogue.edit(f"Import day {seed}") as editor:
        source = imports.insert_source(editor, SourceFile(f"day {seed}", "photos", "", {}), [])
        ids = imports.import_sightings(editor, [SightingRecord(None, "2026-03-01") for _ in pictures], source)
        insert_photos(editor, [PhotoRecord(picture, (60, 40)) for picture in pictures], ids, source, identified=set())
    return pictures


def holdings(folder):
    """A hash of all the records, and the names of the photos whose files are not what the records say."""
    with closing(sqlite3.connect(folder / "catalogue.sqlite")) as database:
        records = hashlib.sha256("\n".join(database.iterdump()).encode()).hexdigest()
        photos = database.execute("SELECT sha256, suffix, file_name FROM photo").fetchall()
    files = {(sha256, name): folder / "photos" / sha256[:2] / (sha256 + suffix) for sha256, suffix, name in photos}
    return records, [
        name
        for (sha256, name), file in files.items()
        if not file.is_file() or hashlib.sha256(file.read_bytes()).hexdigest() != sha256
    ]
