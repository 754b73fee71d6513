"""A list with a row for each photo, as Lightroom and ExifTool write, in which a burst of frames is one sighting."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from whaledesk._words import counted
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.exchange.sheets.columns.contents import Contents
from whaledesk.exchange.sheets.columns.headings import words_of
from whaledesk.exchange.sheets.records.sheet import Sheet

_PAUSE_MINUTES = 30  # longer than a dive
_BURST_SECONDS = 60
_ROWS = 1000
_OF_AN_EDITOR = re.compile(
    r"title|titre|titulo|date ?(time )?original|capture (date|time)|keywords?( export)?|source file"
)
# Rows that differ in one of these are not merged, so that neither value is lost.
_FACTS = ("sex", "age_class", "region", "encounter", "observer", "name")


def join_photos(sheet: Sheet, contents: Contents) -> None:
    """Keep the first row of each whale's run of photos, with the others' details."""
    if sheet.table.fields is not None or not _lists_photos(sheet, contents):
        return
    kept = []
    for run in _runs(sheet.sightings, 60 * _PAUSE_MINUTES):
        kept.append(_merged(run))
        sheet.joined |= {each.row or 0: run[0].row or 0 for each in run[1:]}
    if sheet.joined:
        sheet.warnings.append(
            f"Each row is a photo, so {counted(len(sheet.sightings), 'row')} became {counted(len(kept), 'sighting')}: "
            f"a whale's photos of one day are one sighting until a pause of over {_PAUSE_MINUTES} minutes. "
            "The further photos count as duplicates, and their names stay with the sighting."
        )
        sheet.sightings = sorted(kept, key=lambda each: each.row or 0)


def _lists_photos(sheet: Sheet, contents: Contents) -> bool:
    """An editor's headings show it, and so do file names on rows that are seconds apart."""
    headed = sum(bool(_OF_AN_EDITOR.fullmatch(words_of(name))) for name in sheet.table.header)
    if not contents.holding("file"):
        return headed > 1
    timed = [each for each in sheet.sightings[:_ROWS] if each.time]
    return bool(headed) or sum(1 for _ in _runs(timed, _BURST_SECONDS)) < 0.7 * len(timed)


def _runs(records: Sequence[SightingRecord], pause: int) -> Iterable[list[SightingRecord]]:
    days = defaultdict(list)
    for record in records:
        whole_day = len(record.date or "") == 10 and record.whale is not None
        days[record.whale, record.date if whole_day else record.row, record.confirmed, record.feature].append(record)
    for day in days.values():
        day.sort(key=_seconds)
        run, facts = list[SightingRecord](), dict[str, str]()
        for record in day:
            own = {name: value for name in _FACTS if (value := getattr(record, name))}
            differs = any(facts.get(name, value) != value for name, value in own.items())
            if run and (differs or _seconds(record) - _seconds(run[-1]) > pause):
                yield run
                run, facts = [], {}
            run.append(record)
            facts |= own
        yield run


def _seconds(record: SightingRecord) -> int:
    clock = re.match(r"(\d\d):(\d\d)(?::(\d\d))?", record.time or "00:00")
    return sum(int(part or 0) * unit for part, unit in zip(clock.groups(), (3600, 60, 1), strict=True)) if clock else 0


def _merged(run: list[SightingRecord]) -> SightingRecord:
    first = run[0]
    if len(run) == 1:
        return first
    for name in _FACTS:
        setattr(first, name, next(filter(None, (getattr(each, name) for each in run)), None))
    placed = next((each for each in run if each.latitude is not None), first)
    first.latitude, first.longitude = placed.latitude, placed.longitude
    first.notes = _together(each.notes for each in run) or None
    names = dict.fromkeys(name for each in run for name in each.extra)
    first.extra = {name: _together(each.extra.get(name) for each in run) for name in names}
    return first


def _together(texts: Iterable[str | None]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
