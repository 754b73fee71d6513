"""Writing ties into the catalogue, once the rows are in it and the originals are copied."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.crops import PhotoRecord, insert_photo_rows
from whaledesk.catalogue.records import imports, photo_links
from whaledesk.catalogue.records.photo_links import Link, WhaleDays
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.exchange.photos.names.parts import SIDELESS
from whaledesk.exchange.photos.one_photo import PhotoOptions, plan_photo, with_side
from whaledesk.exchange.photos.photo_scan import FoundPhoto
from whaledesk.exchange.photos.tying.placing import Placement


def record_ties(
    editor: Editor,
    placements: Sequence[Placement],
    copied: Mapping[str, FoundPhoto],
    options: PhotoOptions,
    source: int | None,
) -> None:
    """`copied` are the new photos by their hashes."""
    # The latest evidence counts as the best of equals. That should be a row's first photo, and never a RAW file.
    places = {owner: n for n, owner in enumerate(dict.fromkeys(each.claim.owner for each in placements))}
    placements = sorted(placements, key=lambda each: (-places[each.claim.owner], each.item.is_raw))[::-1]
    records: dict[str, PhotoRecord] = {}
    for each in placements:
        if each.stored is None and each.item.sha256 not in copied:
            raise WhaledeskError(f"{each.item.name} has changed since it was read. Start the import again.")
        if each.stored is None and each.item.sha256 not in records:
            records[each.item.sha256] = _record(each, copied[each.item.sha256], options)
    ids = dict(zip(records, insert_photo_rows(editor, list(records.values()), source), strict=True))
    links = []
    for each, sighting in zip(placements, _sightings(editor, placements, records, source), strict=True):
        record, stored = records.get(each.item.sha256), each.stored
        usual = each.holder.feature if each.holder else record.feature if record else options.feature
        feature = with_side(usual) if each.feature == SIDELESS else each.feature or usual
        frame, crop = stored.frames.pop() if stored and len(stored.frames) == 1 and not each.holder else (None, None)
        moved = each.holder.evidence_id if each.holder else None
        photo = stored.id if stored else ids[each.item.sha256]
        links.append(Link(photo, sighting, feature, each.claim.crop or crop, moved, frame))
    photo_links.link_photos(editor, links)


def _record(placement: Placement, file: FoundPhoto, options: PhotoOptions) -> PhotoRecord:
    claim = placement.claim
    record = plan_photo(file, options, claim.reading).record
    if claim.sha256 and record.picture.file_name.startswith(claim.sha256):  # from another catalogue's own folder
        record = replace(record, picture=replace(record.picture, file_name=claim.name))
    undated = record.taken_at is None and len(claim.owner.date or "") == 10
    return replace(record, taken_at=claim.owner.date) if undated else record


def _sightings(
    editor: Editor, placements: Sequence[Placement], records: Mapping[str, PhotoRecord], source: int | None
) -> list[int]:
    """The sighting for each photo. One that is only a whale's gets a new one, unless the whale was seen that day."""
    owners = [each.claim.owner for each in placements]
    rows = photo_links.sightings_by_fingerprint(editor.connection, (o.fingerprint for o in owners if o.fingerprint))
    days = WhaleDays(editor.connection, {owner.whale for owner in owners if owner.is_whale and owner.whale})
    new: dict[object, SightingRecord] = {}
    keys: list[object] = []
    for each, owner in zip(placements, owners, strict=True):
        record = records.get(each.item.sha256)
        taken_at = record.taken_at if record else each.item.taken_at
        if (
            id := days.nearest(owner.whale, taken_at)
            if owner.is_whale
            else owner.sighting or rows[owner.fingerprint or 0]
        ):
            keys.append(id)
            continue
        date, _, time = (taken_at or "").partition(" ")
        keys.append((owner.whale, date if len(date) == 10 else PurePosixPath(each.item.name).with_suffix("")))
        north, east = (record and record.position) or (None, None)
        name = each.claim.reading.name if each.claim.reading else None
        sighting = SightingRecord(owner.whale, date or None, time or None, north, east, name=name)
        new.setdefault(keys[-1], replace(sighting, observer=record.photographer if record else None))
    made = dict(zip(new, imports.import_sightings(editor, list(new.values()), source), strict=True)) if new else {}
    return [key if isinstance(key, int) else made[key] for key in keys]
