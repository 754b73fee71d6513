"""What Wildbook will change or reject in a sheet, so that the user hears of it before the upload."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.formats.spreadsheet import as_text

if TYPE_CHECKING:
    from whaledesk.catalogue.queries.for_export import Outgoing

_MOST_ROWS = 1000
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# Wildbook reads CSV with SheetJS, which takes all of these for numbers, dates, times or truth values.
_CONVERTED = re.compile(
    rf"[$(]?[-+]?[\d,]*\.?\d+\.?(e[-+]?\d+)?[%)]?|0[xob][\da-f]+|\d+([-/:. ]\d+){{1,2}}|true|false|"
    rf"(\d+\W*)?({_MONTH})(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\W*\d+(\W+\d+)?|\d+\W*({_MONTH})",
    re.IGNORECASE,
)
_UNCHANGED = re.compile(r"0|[1-9]\d{0,10}")
_STRIPPED = re.compile(r"[^A-Za-z0-9. ]")


def wildbook_warnings(sightings: Sequence["Outgoing"], suffix: str) -> list[str]:
    found = [
        *(_converted(sightings) if suffix == ".csv" else ()),
        *(_photo_names(sightings) if suffix != ".zip" else ()),
    ]
    if calves := sum(each.record.age_class == "calf" for each in sightings):
        found.append(
            f'{counted(calves, "row has", "rows have")} the life stage "calf", which a Wildbook does not know unless '
            "it has been set up to, and one unknown value fails the whole import. Ask its administrator, or clear "
            "those cells of Encounter.lifeStage."
        )
    observers = defaultdict(set)
    for each in sightings:
        observers[each.encounter_key].add(each.record.observer)
    if shared := sum(len(names - {None}) > 1 for names in observers.values()):
        found.append(
            f"{counted(shared, 'encounter has', 'encounters have')} several observers, and Wildbook keeps one."
        )
    if doubtful := sum(not each.record.confirmed for each in sightings):
        found.append(f"{counted(doubtful, 'doubtful ID is', 'doubtful IDs are')} given only in the comments.")
    for lack, count in (
        ("photo", sum(not each.photos for each in sightings)),
        ("region or position", sum(each.record.latitude is None and not each.record.region for each in sightings)),
    ):
        if count:
            found.append(f"{counted(count, 'row has', 'rows have')} no {lack}, which Wildbook asks for.")
    if len(sightings) > _MOST_ROWS:
        found.append(f"Wildbook takes about {_MOST_ROWS:,} rows at a time. Export a season at a time.")
    return found


def _converted(sightings: Sequence["Outgoing"]) -> Iterator[str]:
    ids = dict.fromkeys(each.certain_whale for each in sightings)
    labels = dict.fromkeys(text for each in sightings for text in (each.record.name, each.record.region))
    for what, texts, harm in (("IDs", ids, ", which can make two whales one"), ("names", labels, "")):
        changed = [
            t for t in texts if t and ((_CONVERTED.fullmatch(t) and not _UNCHANGED.fullmatch(t)) or as_text(t) != t)
        ]
        if changed:
            yield (
                f"In a CSV file, Wildbook will change {what} that look like numbers, dates or formulas{harm}: "
                f"{listed(map(quoted, changed), 5)}. Export to .xlsx instead."
            )


def _photo_names(sightings: Sequence["Outgoing"]) -> Iterator[str]:
    pictures = [shot.picture for each in sightings for shot in each.photos]
    by_name: dict[str, dict[str, str]] = defaultdict(dict)
    for picture in pictures:
        by_name[_STRIPPED.sub("", picture.file_name).casefold()][picture.sha256] = picture.file_name
    cure = "Export to .zip, the sheet with its photos, which gives each a name of its own."
    if twins := [" and ".join(map(quoted, dict.fromkeys(each.values()))) for each in by_name.values() if len(each) > 1]:
        yield (
            "Wildbook finds photos by their names alone, ignoring all but English letters, digits, stops and spaces. "
            f"Different photos have the same name, and would go to the wrong whale: {listed(twins, 5)}. {cure}"
        )
    if cropped := sum(picture.crop is not None for picture in pictures):
        yield (
            f"{counted(cropped, 'crop is', 'crops are')} left out: the sheet names the whole frame, which may show "
            "another whale too. Export to .zip to send the crops."
        )
