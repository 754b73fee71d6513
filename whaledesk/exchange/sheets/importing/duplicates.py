"""Telling new rows from those that the catalogue, or the file itself, has already."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from whaledesk._words import quoted
from whaledesk.catalogue.queries.for_export import Outgoing
from whaledesk.catalogue.records.genotypes import Sample
from whaledesk.catalogue.records.values import MARKS_COLUMN, SightingRecord, SurveyRecord
from whaledesk.exchange.formats.own_sheet import DESCRIPTIVE
from whaledesk.genetics import differences

_PLACE = ("time", "latitude", "longitude", "region")
# Two rows of one whale at one time and place cannot differ in these.
_FACTS = ("sex", "age_class", "confirmed")
_DETAILS = ("encounter", "feature", "name", "observer", "notes")
_SURVEY_DETAILS = ("hours", "distance_km", "observer", "notes")
# Comparing with only the nearest few keeps a sheet of one whale on one day from taking quadratic time.
_NEAREST = 50


@dataclass
class Sorting:
    """`additions` are the blanks of stored records that duplicates fill, by the record's id.

    `twins` gives, by a duplicate's fingerprint, the id of the stored record or the earlier row that it agrees with.
    """

    new: list[Any] = field(default_factory=list)
    duplicates: list[int] = field(default_factory=list)
    additions: dict[int, dict[str, Any]] = field(default_factory=dict)
    refused: dict[int | None, str] = field(default_factory=dict)
    twins: dict[int | None, Any] = field(default_factory=dict)


def sort_sightings(
    records: Sequence[SightingRecord],
    stored: dict[int, SightingRecord],
    fingerprints: set[int],
    exported: Sequence[Outgoing] = (),
    photos: Collection[str] = (),
) -> Sorting:
    """A row with the key of one of the `exported` sightings is that sighting, whatever else it says.

    A row may differ from a stored sighting in its columns of `photos`, as it does once a name has been corrected.
    """
    originals = {each.record.key: each for each in exported}
    others = [record for record in records if record.key not in originals] if originals else records
    found = _sort(others, stored, fingerprints, attrgetter("whale", "date"), _PLACE, _DETAILS, _FACTS, photos)
    for record in records if originals else ():
        if (original := originals.get(record.key)) is None:
            continue
        record.extra = {name: value for name, value in record.extra.items() if name not in (*DESCRIPTIVE, MARKS_COLUMN)}
        clashes = [name for name in ("whale", "date") if getattr(record, name) != getattr(original.record, name)]
        if clashes := clashes or _clashes(record, original.record, (*_PLACE, *_DETAILS, *_FACTS)):
            found.refused[record.row] = _contradiction(clashes[0])
        else:
            _fill(found.additions, original.id, original.record, record, (*_PLACE, *_DETAILS, *_FACTS))
            found.duplicates.append(record.row or 0)
            found.twins[record.fingerprint] = original.id
    found.duplicates.sort()
    return found


def _contradiction(name: str) -> str:
    what = name.replace("_", " ").replace("confirmed", "certainty")
    return f"The catalogue has this sighting with another {what}. Change it under Sightings."


def sort_surveys(records: Sequence[SurveyRecord], stored: dict[int, SurveyRecord], fingerprints: set[int]) -> Sorting:
    return _sort(records, stored, fingerprints, lambda r: r.date, ("vessel", "region"), _SURVEY_DETAILS, ())


def sort_samples(records: Sequence[SightingRecord], samples: Sequence[Sample]) -> Sorting:
    """A sample's name stands for one genotype."""
    known, found = {sample.name: sample.genotype for sample in samples}, Sorting()
    for record in records:
        assert record.biopsy is not None
        name, genotype = record.biopsy.sample, record.biopsy.genotype
        if name not in known:
            known[name] = genotype
            found.new.append(record)
        elif differences(genotype, known[name]) == (len(genotype), []):
            found.duplicates.append(record.row or 0)
        else:
            found.refused[record.row] = f"The sample {quoted(name)} already has another genotype. Rename this one."
    return found


def _sort(
    records: Sequence[Any],
    stored: dict[int, Any],
    fingerprints: set[int],
    key: Callable[[Any], Hashable],
    place: Sequence[str],
    details: Sequence[str],
    facts: Sequence[str],
    photos: Collection[str] = (),
) -> Sorting:
    """A row that agrees with a stored record is that record again, and may fill its blanks.

    Within one file, only a row that adds nothing to an earlier one at the same place is a duplicate.
    """
    held: dict[Hashable, list[tuple[int, Any]]] = defaultdict(list)
    for id, record in stored.items():
        held[key(record)].append((id, record))
    found, earlier = Sorting(), defaultdict[Hashable, list](list)
    keys = list(map(key, records))
    contested = {group for group, count in Counter(keys).items() if count > 1} | held.keys()
    for record, group in zip(records, keys, strict=True):
        if record.fingerprint in fingerprints:
            found.duplicates.append(record.row)
            continue
        fingerprints.add(record.fingerprint)
        if group not in contested:
            found.new.append(record)
            continue
        near = [(_clashes(record, r, (*place, *details)), id, r) for id, r in held.get(group, ())[-_NEAREST:]]
        if photos:
            near.sort(key=lambda each: (len(each[0]), each[2].row != record.row))
        agreeing = [(id, r) for clashes, id, r in near if all(name in photos for name in clashes)]
        alike = earlier[group, getattr(record, "key", None), *(_folded(getattr(record, name)) for name in place)]
        if twin := next(((id, r) for id, r in agreeing if not set(_clashes(record, r, facts)) - {*photos}), None):
            _fill(found.additions, *twin, record, (*place, *details, *facts))
            found.twins[record.fingerprint] = twin[0]
            found.duplicates.append(record.row)
        elif agreeing:
            found.refused[record.row] = _contradiction(_clashes(record, agreeing[0][1], facts)[0])
        elif same := [
            r
            for r in alike[-_NEAREST:]
            if not _clashes(record, r, (*details, *facts)) and not _blanks(r, record, (*details, *facts))
        ]:
            found.twins[record.fingerprint] = same[0]
            found.duplicates.append(record.row)
        else:
            alike.append(record)
            found.new.append(record)
    return found


def _folded(value: object) -> object:
    return unicodedata.normalize("NFC", value).casefold() if isinstance(value, str) else value


def _clashes(one: Any, other: Any, names: Sequence[str]) -> list[str]:
    """The fields and extra columns that both records give, and differently."""
    pairs = {name: (getattr(one, name), getattr(other, name)) for name in names}
    pairs |= {name: (value, other.extra.get(name)) for name, value in one.extra.items()}
    return [name for name, (a, b) in pairs.items() if a is not None and b is not None and _folded(a) != _folded(b)]


def _blanks(record: Any, source: Any, names: Sequence[str]) -> dict[str, Any]:
    found = {
        name: getattr(source, name)
        for name in names
        if getattr(record, name) is None and getattr(source, name) is not None
    }
    return found | ({"extra": source.extra | record.extra} if source.extra.keys() - record.extra.keys() else {})


def _fill(additions: dict[int, dict[str, Any]], id: int, record: Any, source: Any, names: Sequence[str]) -> None:
    for name, value in _blanks(record, source, names).items():
        setattr(record, name, value)
        additions.setdefault(id, {})[name] = value
