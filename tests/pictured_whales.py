"""Small simulated catalogues in which each sighting has a drawn photo."""

import io

from tests.helpers import query
from whaledesk.catalogue.photos import crops
from whaledesk.catalogue.photos.originals import keep_original
from whaledesk.catalogue.records.imports import import_sightings
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.storage import schema
from whaledesk.imaging.sketch import sketch_fluke


def add_pictured(catalogue, whale, date, *names, feature="fluke", pigmentation=None, **details):
    """One sighting, with a photo under each file name. Returns the ids of their evidence."""
    photos = []
    for name in names:
        drawn = sketch_fluke(sum(whale.encode()), pigmentation or 3, shot=sum(name.encode()), width=120)
        drawn.save(content := io.BytesIO(), "JPEG", comment=name)
        picture = keep_original(catalogue.folder, content.getvalue(), ".jpg", name)
        photos.append(crops.PhotoRecord(picture, drawn.size, feature))
    with catalogue.edit("Simulate") as editor:
        (sighting,) = import_sightings(editor, [SightingRecord(whale, date, **details)], None)
        ids = crops.insert_photos(editor, photos, [sighting] * len(photos), None, identified={sighting})
        editor.update_many(schema.evidence, ["pigmentation"], dict.fromkeys(ids, (pigmentation,)))
    return list(ids)


def whale_id(catalogue, number):
    return query(catalogue, "SELECT id FROM whale WHERE number = ?", number)[0][0]


def marks_by_number(catalogue):
    found = {}
    for number, name in query(catalogue, "SELECT number, t.name FROM tag t JOIN whale w ON w.id = whale_id"):
        found.setdefault(number, set()).add(name)
    return found
