"""What rows say about photos: this sighting, or this whale, is in the photo of that name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from whaledesk.catalogue.records import photo_links
from whaledesk.exchange.formats.own_sheet import PHOTO_DETAILS, PHOTOS, read_details
from whaledesk.exchange.photos.names.parts import SIDELESS, feature_in
from whaledesk.exchange.photos.names.pattern import Reading
from whaledesk.exchange.sheets.cells.photo_names import NameIndex, folded, name_of
from whaledesk.exchange.sheets.columns.headings import words_of
from whaledesk.imaging.decoding import Crop

_FOLDER = re.compile(r"\b(sub ?)?(folder|directory|dir|path|card|roll|carpeta|pasta|dossier)\b")
_OF_A_FEATURE = re.compile(r"\b(feature|side|view|viewpoint|aspect|keywords?\d*|type|lado)\b|^(feature|side|view)\d+$")


@dataclass(frozen=True, slots=True)
class Owner:
    """A stored `sighting`, a new one that will have this `fingerprint`, or with neither only the whale."""

    whale: str | None
    date: str | None = None
    sighting: int | None = None
    fingerprint: int | None = None

    @property
    def is_whale(self) -> bool:
        return self.sighting is None and self.fingerprint is None


@dataclass(eq=False, slots=True)
class Claim:
    """`feature` is said of this very photo, and `row_feature` of its whole row. `alone` is the row's only photo.

    `folders` are what the row's other cells say of where it is. Our own export gives the start of its `sha256`.
    """

    name: str
    owner: Owner
    sheet: str = ""
    row: int | None = None
    feature: str | None = None
    row_feature: str | None = None
    alone: bool = True
    folders: tuple[str, ...] = ()
    sha256: str = ""
    crop: Crop | None = None
    reading: Reading | None = None  # where it is the file's own name that gives the whale


class RowClaims:
    """Reads the rows of one sheet, each given as its cells by heading."""

    def __init__(self, sheet: str, header: Sequence[str], photos: Sequence[str], files: NameIndex) -> None:
        self._sheet, self._photos, self._files = sheet, photos, files
        others = [heading for heading in header if heading not in photos]
        self._folders = [heading for heading in others if _FOLDER.search(words_of(heading))]
        described = [heading for heading in others if _OF_A_FEATURE.search(words_of(heading))]
        self._headed = {heading: feature_in(heading, letters=True) for heading in photos}
        self._beside = {
            heading: [each for each in described if _number(each) == _number(heading)] for heading in photos
        }

    def of(self, cells: Mapping[str, str], owner: Owner, row: int | None, feature: str | None) -> list[Claim]:
        claims = list(self._exported(cells, owner)) or list(self._typed(cells, owner, feature))
        for claim in claims:
            claim.sheet, claim.row, claim.alone = self._sheet, row, len(claims) == 1
            claim.row_feature = feature if feature != "genotype" else None
        return claims

    def _exported(self, cells: Mapping[str, str], owner: Owner) -> Iterator[Claim]:
        if PHOTOS in self._photos and (written := cells.get(PHOTO_DETAILS)):
            for name, sha256, feature, crop in read_details(cells.get(PHOTOS, ""), written):
                yield Claim(name, owner, feature=feature, sha256=sha256, crop=crop)

    def _typed(self, cells: Mapping[str, str], owner: Owner, of_the_row: str | None) -> Iterator[Claim]:
        paths = [name_of(cell) for heading in self._folders if (cell := cells.get(heading))]
        folders = tuple(folder for path in paths for folder in (path.stem, *path.folders)[bool(path.suffix) :])
        for heading in self._photos:
            if not (names := self._files.split(cells.get(heading, ""))):
                continue
            beside = (cells.get(each) for each in self._beside[heading] if _number(each) or not of_the_row)
            said = ";".join(filter(None, beside))
            features = [feature_in(each, letters=True) for each in re.split(r"[,;|]", said)]
            if len(features) != len(names):
                features = [feature_in(said, letters=True)] * len(names)
            headed = self._headed[heading]
            for name, feature in zip(names, features, strict=True):
                surest = feature or headed if headed in (None, SIDELESS) else headed
                yield Claim(name, owner, feature=surest, folders=folders)


def photos_held(claims: Sequence[Claim], connection: Connection) -> dict[Claim, set[str]]:
    """The hashes of the photos of that name which a claim's sighting or whale has already, where it has any."""
    whales = {claim.owner.whale or "" for claim in claims if claim.owner.fingerprint is None}
    photos = photo_links.photos_held(connection, whales, {claim.owner.sighting or 0 for claim in claims})
    names = {owner: NameIndex([name for name, _ in each]) for owner, each in photos.items()}
    held = {}
    for claim in claims:
        owner = claim.owner
        # A whale's own portrait may be named on each of its rows, and is tied once.
        portrait = owner.is_whale or (owner.sighting and folded(owner.whale or "/") in name_of(claim.name).stem)
        keys = [key for key in (owner.sighting, owner.whale if portrait else None) if key and key in photos]
        hashes = {photos[key][n][1] for key in keys for n in names[key].find(claim.name)[0]}
        if hashes := {each for each in hashes if each.startswith(claim.sha256)}:
            held[claim] = hashes
    return held


def _number(heading: str) -> str:
    """Pairs "Photo 2" with "Side 2", and mediaAsset0 with mediaAsset0.keywords."""
    return (re.findall(r"\d+", heading) or [""])[0]
