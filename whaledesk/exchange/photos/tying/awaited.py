"""Photos that come after their sheet. Sightings have kept their names as extra columns, and whales as notes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec
from sqlalchemy import Connection

from whaledesk._progress import Progress, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.records import photo_links, whale_lists
from whaledesk.catalogue.storage.database import raw
from whaledesk.exchange.formats.own_sheet import PHOTO_DETAILS
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.photo_scan import Scan
from whaledesk.exchange.photos.tying.claims import Claim, Owner, RowClaims, photos_held
from whaledesk.exchange.photos.tying.finding import Finder
from whaledesk.exchange.photos.tying.placing import place
from whaledesk.exchange.photos.tying.shelf import Folder
from whaledesk.exchange.photos.tying.ties import Ties
from whaledesk.exchange.sheets.columns.photo_columns import find_photo_columns, is_folder, names_photos_or_a_view

# Of a longer sheet, only the names that a folder has are looked at, and the rest are not listed as missing.
_MOST_ROWS = 20_000
_NOTED = re.compile(r"(?:^|; )([^:;]{1,60}): ")


@dataclass(frozen=True, slots=True)
class _Row:
    cells: dict[str, str]
    whale: str | None
    sighting: int | None = None
    number: int | None = None
    feature: str | None = None


def tie_awaited(
    connection: Connection, catalogue: Path, scan: Scan, options: PhotoOptions, progress: Progress = silent
) -> Ties | None:
    """None where no row awaits a photo with any of these names."""
    noted = """SELECT 1 FROM whale WHERE notes LIKE '%: %' UNION ALL SELECT 1 FROM alias
        UNION ALL SELECT 1 FROM sighting WHERE extra NOT NULL LIMIT 1"""
    if not raw(connection).execute(noted).fetchone():
        return None
    folder = Folder(scan.paths, catalogue, options)
    folder.learn(scan)
    ties, claims = Ties(folder=folder), list[Claim]()
    for sheet, rows, whole in _stored_sheets(connection, folder):
        claims += _awaited(sheet, rows, folder, ties, connection, whole=whole)
    if not claims:
        return None
    ties.found = found = Finder(folder, progress, together=False).find(claims)
    ties.placed = place(connection, found.matches)
    if others := list(dict.fromkeys(item.name for each in found.missing for item in each.candidates)):
        ties.remarks.append(
            f"{counted(len(others), 'photo has a name', 'photos have names')} that a sheet gives for another date "
            f"({listed(others, 3)}). If the camera's clock was wrong, import that sheet together with this folder."
        )
    if not (found.matches or found.ambiguous):
        found.missing = []
        return ties if ties.remarks else None
    used = {item for match in found.matches for item in match.items}
    used |= {item for each in found.ambiguous for item in each.candidates}
    new = {photo.path for photo in scan.photos}
    ties.left_over = {
        item: "No row names it." for item in folder.items if item not in used and item.file and item.file.path in new
    }
    return ties


def _stored_sheets(connection: Connection, folder: Folder) -> Iterator[tuple[str, list[_Row], bool]]:
    """Each sheet's name and rows, and whether those are all of them."""
    ask, decode = raw(connection).execute, msgspec.json.Decoder().decode
    names = dict(ask("SELECT id, name FROM source").fetchall())
    for source, count in ask("SELECT source_id, count(*) FROM sighting GROUP BY 1").fetchall():
        rows = ask(
            """SELECT s.extra, w.number, s.id, s.source_row, s.feature FROM sighting s
               LEFT JOIN whale w ON w.id = s.whale_id WHERE s.source_id IS ? AND s.extra NOT NULL""",
            [source],
        )
        whole = count <= _MOST_ROWS or bool(folder.by_hash)
        found = (_Row(decode(extra), *rest) for extra, *rest in rows)
        kept = [row for row in found if whole or folder.index.may_hold(";".join(row.cells.values()))]
        yield names.get(source, ""), kept, whole
    whales = ask("SELECT number, notes FROM whale WHERE notes LIKE '%: %' AND NOT retired")
    yield "", [_Row(cells, number) for number, notes in whales for cells in _cells_in(notes)], True
    # A column of photos with no suffixes may have been taken for another catalogue's IDs.
    aliases = whale_lists.alias_owners(connection).items()
    yield "", [_Row({other: id}, number) for (other, id), number in aliases if names_photos_or_a_view(other)], True


def _cells_in(notes: str) -> Iterator[dict[str, str]]:
    """A list of whales leaves a line of `Heading: value; Heading: value` for each row."""
    for line in notes.splitlines():
        _, *pieces = _NOTED.split(line)
        cells: dict[str, str] = {}
        for heading, value in zip(pieces[::2], pieces[1::2], strict=True):
            cells[heading] = f"{cells[heading]}; {value}" if heading in cells else value
        yield cells


def _awaited(
    sheet: str, rows: list[_Row], folder: Folder, ties: Ties, connection: Connection, *, whole: bool
) -> list[Claim]:
    """Every name that a sheet still awaits, if this folder may have any of them."""
    header, files = list(dict.fromkeys(heading for row in rows for heading in row.cells)), folder.index
    columns = {heading: [row.cells.get(heading, "") for row in rows] for heading in header if heading != PHOTO_DETAILS}
    photos = find_photo_columns(columns, [row.whale or "" for row in rows], files)
    reader = RowClaims(sheet, header, photos, files)

    def claims_of(chosen: list[_Row]) -> list[Claim]:
        now = photo_links.whales_and_dates(connection, (row.sighting for row in chosen if row.sighting))
        owners = (Owner(*now[row.sighting], row.sighting) if row.sighting else Owner(row.whale) for row in chosen)
        claims = (
            reader.of(row.cells, owner, row.number, row.feature) for row, owner in zip(chosen, owners, strict=True)
        )
        named = [claim for each in claims for claim in each]
        held = photos_held(named, connection)
        return [claim for claim in named if claim not in held]

    def is_here(claim: Claim) -> bool:
        return bool(files.find(claim.name)[0]) or claim.sha256 in folder.by_hash or is_folder(claim.name, files)

    hashed = bool(folder.by_hash) and PHOTO_DETAILS in header
    likely = [row for row in rows if hashed or any(files.may_hold(row.cells.get(heading, "")) for heading in photos)]
    if not any(map(is_here, claims := claims_of(likely))):
        return []
    ties.columns += [heading for heading in photos if heading not in ties.columns]
    if not whole:
        return list(filter(is_here, claims))
    return claims if len(likely) == len(rows) else claims_of(rows)
