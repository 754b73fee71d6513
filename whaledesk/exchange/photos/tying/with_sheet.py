"""Tying photos to a sheet as it is imported: those of a folder that comes with it, and those in the catalogue."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product

from sqlalchemy import Connection

from whaledesk._progress import Progress, portion
from whaledesk._words import counted
from whaledesk.catalogue.records import imports, photo_links
from whaledesk.catalogue.records.values import SightingRecord, WhaleRecord
from whaledesk.exchange.photos.names.options import Known
from whaledesk.exchange.photos.names.pattern import Pattern, Source, read_names
from whaledesk.exchange.photos.names.scans import known_of, named
from whaledesk.exchange.photos.names.telling import describe
from whaledesk.exchange.photos.tying.claims import Claim, Owner, RowClaims, photos_held
from whaledesk.exchange.photos.tying.finding import Finder, Loose, Match
from whaledesk.exchange.photos.tying.placing import place
from whaledesk.exchange.photos.tying.shelf import Folder, Item, Shelf
from whaledesk.exchange.photos.tying.ties import Ties
from whaledesk.exchange.sheets.cells.photo_names import name_of
from whaledesk.exchange.sheets.records.sheet import Sheet

Record = SightingRecord | WhaleRecord


def tie_sheet(
    sheet: Sheet,
    records: Sequence[Record],
    twins: Mapping[int | None, int | SightingRecord],
    connection: Connection,
    folder: Folder | None,
    progress: Progress,
) -> Ties:
    """`records` include the duplicates, and `twins` gives by its fingerprint what each of those is the same as."""
    folder = folder if sheet.kind in ("sightings", "whales") else None
    ties = Ties([sheet.table.header[n] for n in sheet.photo_columns], folder)
    if sheet.blocked or not (folder or ties.columns):
        return ties
    stored = Shelf.of_catalogue(connection)
    if not (folder or stored.items):
        return ties
    if folder:
        folder.known = {item.sha256 for item in stored.items}
    reader = RowClaims(sheet.table.name, sheet.table.header, ties.columns, (folder or stored).index)
    claims = list(_claims(sheet, records, twins, connection, reader)) if ties.columns else []
    held = photos_held(claims, connection)
    if folder:
        ties.found = Finder(folder, portion(progress, 0, 0.5), together=True).find(claims, held)
        if not ties.columns:
            _tie_by_names(ties, folder, records, connection)
    here = {item.sha256 for match in ties.found.matches for item in match.items}
    ties.held = len({sha256 for hashes in held.values() for sha256 in hashes} - here)
    # What the folder has nothing like may have been imported before.
    awaited = [each.claim for each in ties.found.missing if not each.reason] if folder else claims
    earlier = Finder(stored, progress, together=False).find([claim for claim in awaited if claim not in held])
    ties.found.missing = [each for each in ties.found.missing if each.reason]
    ties.found.missing += [_with_reason(each, folder) for each in earlier.missing]
    ties.found.matches += earlier.matches
    ties.found.ambiguous += earlier.ambiguous
    ties.found.repeated |= earlier.repeated
    if folder:
        wanted = [item for match in ties.found.matches for item in match.items]
        folder.look_over(wanted, {item.name for item in stored.items}, portion(progress, 0.5, 1))
        _leave_over(ties, folder, sheet, reader)
    ties.placed = place(connection, ties.found.matches)
    return ties


def _claims(
    sheet: Sheet,
    records: Sequence[Record],
    twins: Mapping[int | None, int | SightingRecord],
    connection: Connection,
    reader: RowClaims,
) -> Iterator[Claim]:
    table, refused = sheet.table, {row.row for row in sheet.set_aside}
    rows, further = dict(zip(table.numbers, table.rows, strict=True)), defaultdict(list)
    for row, first in sheet.joined.items():
        further[first].append(row)
    sightings = [record for record in records if isinstance(record, SightingRecord)]
    ids = photo_links.sightings_by_fingerprint(connection, (record.fingerprint or 0 for record in sightings))
    ids |= {key: twin for key, twin in twins.items() if key is not None and isinstance(twin, int)}
    now = photo_links.whales_and_dates(connection, ids.values())
    for record in records:
        if record.row is None or record.row in refused:
            continue
        owner, feature = Owner(record.whale), None
        if isinstance(record, SightingRecord):
            twin = twins.get(record.fingerprint)
            key, feature = (twin if isinstance(twin, SightingRecord) else record).fingerprint or 0, record.feature
            owner = Owner(*now[ids[key]], ids[key]) if key in ids else Owner(record.whale, record.date, None, key)
        for number in (record.row, *further.get(record.row, ())):
            yield from reader.of(dict(zip(table.header, rows[number], strict=False)), owner, number, feature)


def _with_reason(missing: Loose, folder: Folder | None) -> Loose:
    stem = name_of(missing.claim.name).stem
    if folder and name_of(missing.claim.name).suffix and (other := folder.other_kinds.get(stem)):
        return replace(missing, reason=f"whaledesk cannot read {other}. Save it as a JPEG.")
    return missing


def _leave_over(ties: Ties, folder: Folder, sheet: Sheet, reader: RowClaims) -> None:
    used = {item for match in ties.found.matches for item in match.items}
    used |= {item for each in ties.found.ambiguous for item in each.candidates}
    aside = {
        folder.items[place]: f"Its row, {row.row}, was set aside."
        for row in sheet.set_aside
        for claim in reader.of(row.cells, Owner(None), row.row, None)
        for place in folder.index.find(claim.name)[0]
    }
    reasons = ties.left_over | aside
    ties.left_over = {item: reasons.get(item, "No row names it.") for item in folder.items if item not in used}


def _tie_by_names(ties: Ties, folder: Folder, records: Sequence[Record], connection: Connection) -> None:
    """With no column of photos, those go in whose names have the ID of a whale of the sheet or the catalogue."""
    held = known_of(connection)
    names = {record.whale: record.name for record in records if record.whale and record.name}
    aliases = {pair: record.whale for record in records if isinstance(record, WhaleRecord) for pair in record.aliases}
    numbers = {*held.numbers, *(record.whale for record in records if record.whale)}
    known = Known(numbers, {**names, **held.names}, {**aliases, **held.aliases})
    roots, options = folder.scan.folders, folder.options
    photos = [named(item.file.path, roots) for item in folder.items if item.file]
    sources: list[Source] = [options.ids_from] if options.ids_from in ("file", "folder") else ["file", "folder"]
    patterns = [read_names(photos, source, options.names, known) for source in sources]
    pattern = max(patterns, key=lambda each: sum(reading.whale in known.numbers for reading in each.readings))
    # A photo waits only if the answer to an open question would give it to a whale.
    answers = [[(question.option, answer) for answer in question.answers] for question in pattern.open[:3]]
    others = [
        read_names(
            photos, pattern.source, reduce(lambda names, pair: names.answered(*pair), each, options.names), known
        )
        for each in (product(*answers) if answers else ())
    ]
    whales = imports.known_whales(connection)
    current, tied = imports.current_numbers(whales), list[Item]()
    for n, (item, reading) in enumerate(zip(folder.items, pattern.readings, strict=True)):
        possible = {each.readings[n].whale for each in (pattern, *others)}
        whale = current.get(reading.whale or "", reading.whale)
        if len(possible) > 1 and possible & set(known.numbers):
            ties.found.ambiguous.append(Loose(Claim(item.name, Owner(None)), pattern.open[0].text, (item,)))
        elif whale in known.numbers and not (whale in whales and whales[whale or ""].retired):
            tied.append(item)
            ties.found.matches.append(
                Match(Claim(item.name, Owner(whale), feature=reading.feature, reading=reading), [item])
            )
        else:
            ties.left_over[item] = reading.why or f"No row has the whale {reading.whale}."
    ties.questions = [
        replace(question, blocking=False) for question in pattern.open if ties.found.ambiguous or not question.blocking
    ]
    if tied:
        readings = [match.claim.reading for match in ties.found.matches if match.claim.reading]
        ties.remarks += [
            f"No column names photos. {describe(Pattern(pattern.source, readings), Known())}",
            *pattern.notes,
        ]
    else:
        ties.remarks.append(
            f"No column names any of the {counted(len(folder.items), 'photo')} in {folder.name}, and their names have "
            "none of its IDs. If a column does name them, choose it (--photo-column COLUMN)."
        )
