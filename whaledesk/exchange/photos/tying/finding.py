"""From names to photos. Where several could be meant, only the row's own path, whale or date may decide."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from whaledesk._progress import Progress
from whaledesk._words import listed
from whaledesk.exchange.photos.names.parts import parts_of
from whaledesk.exchange.photos.names.pattern import date_in
from whaledesk.exchange.photos.tying.claims import Claim, Owner
from whaledesk.exchange.photos.tying.shelf import Item, Shelf
from whaledesk.exchange.sheets.cells.dates import agree
from whaledesk.exchange.sheets.cells.photo_names import Fit, PhotoName, folded, name_of
from whaledesk.exchange.sheets.columns.photo_columns import is_folder

_HELD = 1000  # more support than any path gives
_OF_A_FORMAT = re.compile(r"raws?|jpe?gs?|nef|cr[23]|arw|dng|originals?")


@dataclass(eq=False, slots=True)
class Match:
    """`items` are a photo and any RAW file or other format of it. `by` says what chose it among others."""

    claim: Claim
    items: list[Item]
    fit: Fit = "exact"
    by: str = ""
    support: int = 0


@dataclass(frozen=True, slots=True)
class Loose:
    """A name that leads to no one photo."""

    claim: Claim
    reason: str
    candidates: tuple[Item, ...] = ()


@dataclass
class Found:
    """`repeated` are photos that stand for their whale on rows of several dates."""

    matches: list[Match] = field(default_factory=list)
    missing: list[Loose] = field(default_factory=list)
    ambiguous: list[Loose] = field(default_factory=list)
    repeated: set[Item] = field(default_factory=set)


def is_common(name: str) -> bool:
    """Whether other photos are likely to have this name too, as a camera's do every 10,000 frames."""
    stem = name_of(name).stem
    parts = parts_of(re.split(r"[\\/]", name)[-1])
    counted = parts.from_camera or len(stem) < 5 or re.fullmatch(r"\d+|\w{3}_\d{4}", stem)
    return bool(counted) and not parts.date


class Finder:
    """With `together`, the user has said that these are the rows' photos. Otherwise a common name needs its date."""

    def __init__(self, shelf: Shelf, progress: Progress, *, together: bool) -> None:
        self._shelf, self._progress, self._together = shelf, progress, together
        self._items, self._index = shelf.items, shelf.index
        self._named_folders: set[str] = set()
        self.found = Found()

    def find(self, claims: Sequence[Claim], held: Mapping[Claim, set[str]] | None = None) -> Found:
        """A claim that already has photos of its name, with the hashes that `held` gives, takes no others."""
        held = held or {}
        self._named_folders = {folder for claim in claims for folder in name_of(claim.name).folders}
        hits = {claim: self._index.find(claim.name) for claim in claims}
        exact = {place for places, fit in hits.values() if fit == "exact" for place in places}
        waiting: list[tuple[Claim, list[int], Fit]] = []
        for claim, (places, fit) in hits.items():
            # A name that is nearly another row's is more likely missing.
            places = [n for n in places if fit != "spelling" or n not in exact]
            if claim in held or (claim.sha256 and self._by_hash(claim, places)):
                continue
            if not places and is_folder(claim.name, self._index):
                self._whole_folder(claim)
            elif fitting := self._by_name(claim, places):
                waiting.append((claim, fitting, fit))
            else:
                elsewhere = listed((self._items[n].name for n in places), 2)
                self._miss(claim, f"It is not in its folder. {elsewhere} is in another." if places else "")
        stems = (self._index.parsed[n].stem for _, places, _ in waiting for n in places)
        paired = {n for stem in set(stems) for n in self._index.stems[stem] if self._items[n].is_raw}
        wanted = {n for _, places, _ in waiting for n in places} | paired
        self._shelf.read((self._items[n] for n in sorted(wanted)), self._progress)
        narrowed = [(claim, *self._by_row(claim, places), fit) for claim, places, fit in waiting]
        tied = (self._items[n] for _, places, _, _ in narrowed if len(places) > 1 for n in places)
        self._shelf.read(tied, self._progress, whole=True)
        for claim, places, by, fit in narrowed:
            self._settle(claim, places, by, fit)
        again = {claim: self._candidates(claim, hits[claim][0]) for claim in held}
        self._shelf.read((self._items[n] for places in again.values() for n in places), self._progress, whole=True)
        for claim, places in again.items():
            if same := [n for n in places if self._items[n].sha256 in held[claim]]:
                exposure = dict.fromkeys([*same, *(n for n in places if self._are_mates(same[0], n))])
                items = sorted((self._items[n] for n in exposure), key=lambda item: item.is_raw)
                self.found.matches.append(Match(claim, items, support=_HELD))
        self._settle_rivals()
        return self.found

    def _miss(self, claim: Claim, reason: str, candidates: Sequence[Item] = ()) -> None:
        self.found.missing.append(Loose(claim, reason, tuple(candidates)))

    def _candidates(self, claim: Claim, places: list[int]) -> list[int]:
        return [*places, *self._shelf.by_hash.get(claim.sha256, ())]

    def _by_hash(self, claim: Claim, places: list[int]) -> bool:
        items = [self._items[n] for n in self._candidates(claim, places)]
        self._shelf.read(items, whole=True)
        if same := [item for item in items if item.sha256.startswith(claim.sha256)]:
            self.found.matches.append(Match(claim, same[:1]))
        return bool(same)

    def _whole_folder(self, claim: Claim) -> None:
        name = name_of(claim.name)
        inside = defaultdict(list)
        for n in self._index.folders[name.stem]:
            folders = self._index.parsed[n].folders
            inside[folders[folders.index(name.stem) :]].append(self._items[n])
        depths = {path: _shared((name.stem, *name.folders), path) for path in inside}
        best = [inside[path] for path, depth in depths.items() if depth == max(depths.values())]
        if len(best) > 1:
            self.found.ambiguous.append(Loose(claim, "Several folders have this name.", tuple(e[0] for e in best)))
            return
        self._shelf.read(best[0])
        self.found.matches += [Match(replace(claim, name=item.name, alone=False), [item]) for item in best[0]]

    def _by_name(self, claim: Claim, places: list[int]) -> list[int]:
        name, parsed = name_of(claim.name), self._index.parsed
        folders = name.folders or claim.folders
        if folders:
            places = [
                n for n in places if not self._contradicts(folders, parsed[n].folders, written=bool(name.folders))
            ]
            places = _best(places, lambda n: _shared(folders, parsed[n].folders))
        if len(places) > 1:
            places = _best(places, lambda n: parsed[n].suffix == name.suffix)
            places = _best(places, lambda n: self._items[n].name.endswith(re.split(r"[\\/]", claim.name)[-1]))
        return places

    def _contradicts(self, said: Sequence[str], real: Sequence[str], *, written: bool) -> bool:
        """Another computer's folders mean nothing, unless the named one is here too, or another row names this one."""
        depth = _shared(said, real)
        if depth >= len(said) or depth >= len(real) - 1 or (said[depth] in real and written) or real[depth] in said:
            return False
        if _OF_A_FORMAT.fullmatch(said[depth]) or _OF_A_FORMAT.fullmatch(real[depth]):
            return False
        return (said[depth] in self._index.folders and said[depth] not in real) or real[depth] in self._named_folders

    def _by_row(self, claim: Claim, places: list[int]) -> tuple[list[int], str]:
        places = [n for n in places if not (self._items[n].is_raw and any(self._are_mates(n, m) for m in places))]
        if len(places) == 1:
            return places, ""
        if own := [n for n in places if self._in_whales_folder(claim, n)]:
            if len(own) == 1:
                return own, "its whale's folder"
            places = own
        date = claim.owner.date
        dates = {n: self._date_of(n) for n in places}
        if date and len(date) == 10 and all(dates.values()):
            for slack in (0, 1):
                if same := [n for n in places if agree(date, dates[n], slack)]:
                    return same, "its date"
        return places, ""

    def _date_of(self, place: int) -> str | None:
        folders = self._index.parsed[place].folders[:-1]
        return self._items[place].date or next(filter(None, map(date_in, folders)), None)

    def _in_whales_folder(self, claim: Claim, place: int) -> bool:
        id, folders = folded(claim.owner.whale or ""), self._index.parsed[place].folders
        return bool(id) and any(name.startswith(id) and not name[len(id) :][:1].isalnum() for name in folders)

    def _are_mates(self, one: int, other: int) -> bool:
        """A RAW file and the JPEG that the camera wrote with it."""
        a, b = self._items[one], self._items[other]
        here, there = self._index.parsed[one], self._index.parsed[other]
        if a.is_raw == b.is_raw or here.stem != there.stem or not agree(a.date, b.date, 0):
            return False
        same_moment = a.taken_at == b.taken_at and len(a.taken_at or "") > 10
        return same_moment or (len(here.folders) > 0 and _without_formats(here) == _without_formats(there))

    def _settle(self, claim: Claim, places: list[int], by: str, fit: Fit) -> None:
        items = [self._items[n] for n in places]
        copies = len({item.sha256 for item in items}) == 1 and (len(items) == 1 or items[0].sha256)
        moments = {item.taken_at for item in items}
        formats = (
            len(moments) == 1 and len(items[0].taken_at or "") > 10 and len({i.suffix for i in items}) == len(items)
        )
        date, strict = claim.owner.date, fit == "frame" or (not self._together and is_common(claim.name))
        if strict and not any(agree(date, item.date) for item in items):
            self._miss(claim, f"{items[0].name} was taken on {items[0].date}, so it is another photo.", items)
        elif fit == "frame" and not self._together and not (date and all(item.date for item in items)):
            self._miss(claim, "")
        elif not (copies or formats):
            self.found.ambiguous.append(Loose(claim, "Several different photos have this name.", tuple(items)))
        else:
            stem = self._index.parsed[places[0]].stem
            mates = [self._items[n] for n in self._index.stems[stem] if self._are_mates(places[0], n)]
            depth = _shared(name_of(claim.name).folders or claim.folders, self._index.parsed[places[0]].folders)
            support = 2 * depth + self._in_whales_folder(claim, places[0])
            exposure = sorted([*items, *mates[: len(mates) == 1]], key=lambda item: item.is_raw)
            self.found.matches.append(Match(claim, exposure, fit, by, support))

    def _settle_rivals(self) -> None:
        """Two whales can share a photo, but two days cannot."""
        rivals = defaultdict(list)
        for match in self.found.matches:
            rivals[match.items[0]].append(match)
        self.found.matches = [kept for item, each in rivals.items() for kept in self._share(item, each)]

    def _share(self, item: Item, matches: list[Match]) -> list[Match]:
        if len(matches) == 1 or all(match.claim.sha256 for match in matches):
            return matches
        dates = {match.claim.owner.date for match in matches} - {None}
        if dates and _one_day(dates):
            return matches
        whales = {match.claim.owner.whale for match in matches}
        kept = _best(matches, lambda match: match.support)
        if item.date and (dated := [m for m in kept if m.claim.owner.date and agree(m.claim.owner.date, item.date)]):
            kept = _best(dated, lambda match: match.claim.owner.date == item.date)
        settled = _one_day({match.claim.owner.date for match in kept} - {None})
        if len(whales) == 1 and None not in whales and dates and not (settled and is_common(item.name)):
            self.found.repeated.add(item)
            first = kept[0]
            return kept if settled else [replace(first, claim=replace(first.claim, owner=Owner(whales.pop())))]
        if all(match.support == _HELD for match in matches):
            return matches
        if not settled:
            rows = listed((match.claim.row for match in matches if match.claim.row), 4)
            reason = f"Rows of different dates name this one photo{f' (rows {rows})' if rows else ''}."
            self.found.ambiguous += [Loose(match.claim, reason, (item,)) for match in matches]
            return []
        for match in matches:
            if match not in kept:
                self._miss(match.claim, f"{item.name} is the photo of another row, by its date or its folder.")
        return kept


def _one_day(dates: Collection[str | None]) -> bool:
    return all(map(partial(agree, max(dates, key=lambda date: len(date or ""), default=None), slack=0), dates))


def _best(choices: list, merit: Callable) -> list:
    merits = list(map(merit, choices))
    most = max(merits, default=0)
    return [each for each, own in zip(choices, merits, strict=True) if own == most]


def _shared(one: Sequence[str], other: Sequence[str]) -> int:
    """How many folders two paths have in common, from the nearest outwards."""
    return next((n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _without_formats(name: PhotoName) -> list[str]:
    return [folder for folder in name.folders[:-1] if not _OF_A_FORMAT.fullmatch(folder)]
