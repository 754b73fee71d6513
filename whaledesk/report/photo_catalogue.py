"""A printable catalogue: each whale's best photo of each feature, with what is known of it."""

import io
import json
from collections import defaultdict
from typing import Any, BinaryIO

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed
from whaledesk.catalogue.queries.for_export import Outgoing
from whaledesk.catalogue.queries.listings import natural
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.formats.export_data import ExportData
from whaledesk.report.documents.pdf import Manuscript

# About 260 dots an inch across a card.
_PIXELS = 900


def write_photo_catalogue(export: ExportData, file: BinaryIO, suffix: str) -> None:
    whales: dict[str, list[Outgoing]] = defaultdict(list)
    for sighting in export.sightings:
        if sighting.certain_whale:
            whales[sighting.certain_whale].append(sighting)
    shown = sorted((number for number, seen in whales.items() if any(each.photos for each in seen)), key=natural)
    if not shown:
        raise WhaledeskError("No selected whale has a photo. Import and match photos first, or widen the selection.")
    if bare := len(whales) - len(shown):
        export.warnings.append(f"{counted(bare, 'whale has', 'whales have')} no photo, and no place in the book.")
    export.sightings = [sighting for number in shown for sighting in whales[number]]
    pictures: dict[str, bytes] = {}
    cards = []
    for done, number in enumerate(shown):
        export.progress(done / len(shown), "Preparing photos")
        cards += _cards(number, whales[number], export, pictures)
    content = {
        "title": export.name,
        "subtitle": f"{'Simulated data · ' if export.simulated else ''}{counted(len(shown), 'whale')}",
        "cards": cards,
    }
    file.write(Manuscript(json.dumps(content, ensure_ascii=False), pictures, "photo-catalogue.typ").pdf())


def _cards(number: str, seen: list[Outgoing], export: ExportData, pictures: dict[str, bytes]) -> list[Any]:
    years = sorted({each.record.date[:4] for each in seen if each.record.date})
    regions = listed(dict.fromkeys(each.record.region for each in seen if each.record.region), 3)
    span = "–".join(dict.fromkeys(years[:1] + years[-1:]))
    marks = listed(seen[0].whale_marks, 3)
    facts = " · ".join(filter(None, [seen[0].whale_sex, counted(len(seen), "sighting"), span, regions, marks]))
    cards = []
    for feature in PHOTO_FEATURES:
        photos = [(photo, each.record.date) for each in seen for photo in each.photos if photo.feature == feature]
        if not photos:
            continue
        best, date = min(photos, key=lambda pair: pair[0].rank)
        content, name = io.BytesIO(), f"photo-{len(pictures)}.jpg"
        best.picture.decoded(export.folder, _PIXELS).save(content, "JPEG", quality=85, comment=b"", xmp=b"")
        pictures[name] = content.getvalue()
        caption = ", ".join(filter(None, [feature.capitalize(), date]))
        cards.append({"number": number, "name": seen[0].record.name, "facts": facts, "caption": caption, "file": name})
    return cards
