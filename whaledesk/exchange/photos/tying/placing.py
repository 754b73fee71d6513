"""What each photo needs, given where the catalogue has it already. What a person decided is never undone."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from whaledesk.catalogue.photos.removal import removed_hashes
from whaledesk.catalogue.records.photo_links import Holder, StoredPhoto, stored_photos
from whaledesk.exchange.photos.names.parts import SIDELESS, feature_in
from whaledesk.exchange.photos.tying.claims import Claim, Owner
from whaledesk.exchange.photos.tying.finding import Loose, Match
from whaledesk.exchange.photos.tying.shelf import Item
from whaledesk.exchange.sheets.cells.dates import agree
from whaledesk.exchange.sheets.cells.photo_names import folded, name_of


@dataclass(frozen=True, slots=True)
class Placement:
    """`feature` is None where nothing says it. With a `holder`, the photo moves from that sighting."""

    claim: Claim
    item: Item
    feature: str | None
    stored: StoredPhoto | None = None
    holder: Holder | None = None


@dataclass
class Placed:
    """`already` are where they belong, and the catalogue has `disputed` ones somewhere else."""

    to_tie: list[Placement] = field(default_factory=list)
    already: list[Placement] = field(default_factory=list)
    removed: list[Loose] = field(default_factory=list)
    unreadable: list[Loose] = field(default_factory=list)
    disputed: list[Loose] = field(default_factory=list)


def place(connection: Connection, matches: Sequence[Match]) -> Placed:
    pairs = [(match.claim, item) for match in matches for item in match.items]
    stored = stored_photos(connection, {item.sha256 for _, item in pairs})
    removed, placed = removed_hashes(connection), Placed()
    owners = defaultdict[object, dict[Owner, None]](dict)
    for claim, item in pairs:
        owners[item.sha256 or item][claim.owner] = None
    done, moving = set[object](), set[int]()
    for claim, item in pairs:
        if (key := (item.sha256 or item, claim.owner, claim.crop, claim.sha256 and claim.feature)) in done:
            continue
        done.add(key)
        photo = stored.get(item.sha256)
        placement = Placement(claim, item, feature_of(claim, item), photo)
        if item.fault:
            placed.unreadable.append(Loose(claim, item.fault, (item,)))
        elif photo is None and item.sha256 in removed:
            placed.removed.append(Loose(claim, "It was removed from the catalogue earlier.", (item,)))
        elif photo is None:
            placed.to_tie.append(placement)
        else:
            _place_stored(placed, placement, photo, list(owners[item.sha256]), moving)
    return placed


def _place_stored(placed: Placed, new: Placement, photo: StoredPhoto, owners: list[Owner], moving: set[int]) -> None:
    """`owners` are all that name this photo now, and `moving` the evidence that others have taken."""
    claim, owner = new.claim, new.claim.owner
    holders = [each for each in photo.holders if each.evidence_id not in moving]
    own = [each for each in holders if owner.whale and each.whale == owner.whale]
    # These are spoken for by another row.
    theirs = [
        h for h in holders if any(o.sighting == h.sighting_id or (h.whale and o.whale == h.whale) for o in owners)
    ]
    rest = [each for each in holders if each not in theirs]
    stand_ins = [each for each in own if not each.of_a_row and not each.reviewed]
    holder = None
    if any(each.sighting_id == owner.sighting for each in holders) or (own and owner.is_whale):
        placed.already.append(new)
        return
    if stand_ins:
        holder = stand_ins[0]
    elif own and not any(o.sighting == own[0].sighting_id for o in owners):
        if agree(own[0].date, owner.date, 0) or own[0].reviewed:
            placed.already.append(new)
        else:
            placed.disputed.append(Loose(claim, f"The catalogue has it on the sighting of {own[0].date}.", (new.item,)))
        return
    elif reason := _dispute(owner, rest, photo):
        placed.disputed.append(Loose(claim, reason, (new.item,)))
        return
    elif rest:
        holder = rest[0]
    if holder:
        moving.add(holder.evidence_id)
    placed.to_tie.append(Placement(claim, new.item, new.feature, photo, holder))


def _dispute(owner: Owner, holders: list[Holder], photo: StoredPhoto) -> str | None:
    if other := next((each.whale for each in holders if each.whale), None):
        return f"The catalogue has it as whale {other}."
    if any(owner.whale in each.rejected for each in holders):
        return f"It has been judged not to be {owner.whale}."
    if len(holders) + len(photo.frames) > 1:
        return "Several animals are marked in it. Match them in Review."
    if holders and holders[0].of_a_row and not agree(holders[0].date, owner.date, 0):
        return f"The catalogue has it on a sighting of {holders[0].date}."
    return None


def feature_of(claim: Claim, item: Item) -> str | None:
    """What is said of the photo comes before what is said of its row, unless it is the row's only one."""
    named = _in_the_name(item.name, claim.owner.whale)
    said = [claim.feature, *((claim.row_feature, named) if claim.alone else (named, claim.row_feature))]
    if SIDELESS in said[:1] or (said[1] == SIDELESS and not said[0]):
        return next((each for each in said if each and each.endswith(" dorsal")), SIDELESS)
    return next(filter(None, said), None)


def _in_the_name(path: str, whale: str | None) -> str | None:
    """A letter or two count only beside the whale's ID, or as a folder's whole name: RD may be a photographer."""
    name = name_of(path)
    found = None
    for text in (name.stem, *name.folders):
        rest, beside = re.subn(rf"(?<!\d){re.escape(folded(whale))}(?!\d)", " ", text) if whale else (text, 0)
        if not beside and (len(text) > 3 or text == name.stem):
            rest = " ".join(re.findall(r"[^\W\d_]{4,}", text))
        if found in (None, SIDELESS):
            found = feature_in(rest, letters=True) or found
    return found
