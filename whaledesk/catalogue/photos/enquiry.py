"""Asking who is in a photo that is not being imported. Nothing of it is written to the catalogue."""

import hashlib
import io
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from whaledesk import matching
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import Coverage, Fluke, FlukeIndex
from whaledesk.catalogue.photos.originals import DETAIL, Picture, keep_original
from whaledesk.catalogue.review.candidates import key_of
from whaledesk.catalogue.review.open_review import LIKELY, glimpses
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.imaging.decoding import BadPhoto, decode, read_photo_bytes
from whaledesk.imaging.previews import preview
from whaledesk.matching.sorting import glance

_LEADS = 8
# A lone fluke as wide as this share of its photo has been cropped already.
_CROPPED = 0.6
_FLUKES = """SELECT v.id, s.whale_id NOT NULL FROM evidence v CROSS JOIN sighting s ON s.id = v.sighting_id
    WHERE v.feature = 'fluke' AND v.photo_id NOT NULL AND (s.whale_id NOT NULL OR NOT EXISTS (
        SELECT 1 FROM review r WHERE r.sighting_id = s.id AND r.feature = 'fluke' AND r.state = 'unusable'))"""


@dataclass(frozen=True)
class Subject:
    """One fluke of a file, or all of a file that shows none. `picture` is kept in a scratch folder.

    `sha256` is that of the file itself. `doubted` says that the fluke was traced only because a person insisted.
    """

    file: Path
    sha256: str
    picture: Picture
    shows: Literal["fluke", "back", "nothing"]
    fluke: Fluke | None = None
    number: int = 1
    among: int = 1
    doubted: bool = False


@dataclass(frozen=True)
class Lead:
    title: str
    evidence: Evidence
    chance: float


@dataclass(frozen=True)
class Answer:
    """`filed_as` is None unless this very photo is in the catalogue, and then has the numbers of its whales."""

    leads: list[Lead] = field(default_factory=list)
    chance_new: float = 1.0
    coverage: Coverage = field(default_factory=Coverage)
    filed_as: list[str] | None = None


def look_at(file: Path, scratch: Path) -> list[Subject]:
    """The flukes in a file from left to right, or else what it shows instead."""
    try:
        data = original = read_photo_bytes(file)
        if not data.startswith(b"\xff\xd8"):  # so that a RAW or HEIC file is decoded only once
            decode(data, file.suffix.lower())[0].save(plain := io.BytesIO(), "JPEG", quality=96, subsampling=0)
            data = plain.getvalue()
        sights = glance(preview(data, ".jpg")[0], matching.bundled_model())
    except BadPhoto as error:
        raise WhaledeskError(f"{file.name} {error}") from error
    picture = keep_original(scratch, data, ".jpg", file.name)
    whole = Subject(file, hashlib.sha256(original).hexdigest(), picture, "nothing")
    crops = sorted(each.crop for each in sights if each.subject == "fluke")
    pictures = [picture] if len(crops) == 1 and crops[0][2] > _CROPPED else [replace(picture, crop=c) for c in crops]
    flukes = [(each, fluke) for each in pictures if (fluke := _traced(each, scratch))]
    found = [
        replace(whole, picture=each, shows="fluke", fluke=fluke, number=number, among=len(flukes))
        for number, (each, fluke) in enumerate(flukes, 1)
    ]
    return found or [replace(whole, shows="back") if sights and not crops else whole]


def insist(subject: Subject, scratch: Path) -> Subject:
    """Trace whatever looks most like a fluke, in a photo that was thought to show none."""
    fluke = _traced(subject.picture, scratch)
    return replace(subject, shows="fluke" if fluke else subject.shows, fluke=fluke, doubted=True)


def answer(catalogue: Catalogue, index: FlukeIndex, subject: Subject) -> Answer:
    with catalogue.read() as connection:
        ask = raw(connection).execute
        photo = [id for (id,) in ask("SELECT id FROM photo WHERE sha256 = ?", [subject.sha256])]
        filed_as = sorted({e.whale for e in evidence_by(connection, "photo", photo) if e.whale}) if photo else None
        flukes = dict(ask(_FLUKES)) if subject.fluke else {}
        itself = {each.id for each in evidence_by(connection, "photo", photo)}
    if (search := index.search([subject.fluke])) is None:
        return Answer(filed_as=filed_as)
    numbered = {id for id, has_whale in flukes.items() if has_whale}
    waiting = flukes.keys() - numbered - itself
    coverage, ranking = index.coverage(numbered | waiting), search.rank(numbered, _LEADS)
    found, chance_new = [(each.photo, each.chance) for each in ranking.candidates], ranking.chance_new
    if waiting:
        # Ranked apart, or a known whale's own photo that waits for review would take the chance from its number.
        twins = [each for each in search.rank(numbered | waiting, 1).candidates if each.photo in waiting]
        for twin in (each for each in twins if each.chance > LIKELY):
            found.insert(1 if found and found[0][1] > LIKELY else 0, (twin.photo, twin.chance))
            chance_new = min(chance_new, 1 - twin.chance)
    with catalogue.read() as connection:
        # As the photos are filed now, which may be a moment ahead of the index.
        photos = {each.id: each for each in evidence_by(connection, "id", (id for id, _ in found))}
        best: dict[int, int] = {}
        chances: dict[int, float] = {}
        for id, chance in (each for each in found if each[0] in photos):
            best.setdefault(key := key_of(photos[id].whale_id, photos[id].sighting_id), id)
            chances[key] = min(chances.get(key, 0) + chance, 1)
        named = glimpses(connection, best)
    leads = [Lead(named[key].title, photos[id], chances[key]) for key, id in best.items()]
    return Answer(leads[:_LEADS], chance_new, coverage, filed_as)


def _traced(picture: Picture, scratch: Path) -> Fluke | None:
    image = picture.decoded(scratch, DETAIL)
    description = matching.describe(np.asarray(image))
    return Fluke(description, image.size) if description else None
