"""Telling what a sheet holds: sightings, a survey log, genotypes, a list of whales or a track."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.columns import headings
from whaledesk.exchange.sheets.columns.fields import FIELDS, Kind
from whaledesk.exchange.sheets.columns.genotype_columns import find_loci
from whaledesk.exchange.sheets.columns.identity import IdColumns, Identity
from whaledesk.exchange.sheets.columns.recognising import Recognised
from whaledesk.exchange.sheets.columns.survey_columns import minutes_column, start_and_end
from whaledesk.exchange.sheets.options import Question

_EFFORT = re.compile(
    r"effort|hours|\bhrs\b|duration|distance|\bkm\b|\bnmi?\b|beaufort|sea state|\bstart\b|\bend\b|"
    r"esfuerzo|esforco|\b(horas|heures|duracion|duracao|duree|distancia)\b"
)
_LOG_NAME = re.compile(r"survey|effort|\b(log|trips?|scans?|esfuerzo|esforco|salidas|saidas|sorties)\b")
_OF_THE_OUTING = re.compile(
    r"\b(survey|trip|cruise|effort|scan|transect|leg|track|station|site|waypoint|grid|vessel|boat|observer|crew|"
    r"camera|file|record|row|salida|saida|sortie|transecto|estacion)s?\b"
)
_OF_WHALES = re.compile(r"\b(ids?|whales?|animals?|individuals?|mothers?|calf|calves|escorts?)\b")


@dataclass(frozen=True)
class Guess:
    kind: Kind
    question: Question | None = None
    note: str | None = None


def guess_kind(found: Recognised, ids: IdColumns, identity: Identity, days: Sequence[str] | None) -> Guess:
    """A survey log must show that it is one, and have nothing in it that could be whales. `days` are the dates."""
    table, named = found.contents.table, found.chosen & found.columns.keys()
    if table.fields is not None:
        return Guess("sightings")
    if "sample" in named or (find_loci(table) and not found.misheaded):
        return Guess("genotypes")
    if "alias" in named or (days is None and _is_whale_list(found, ids, identity)):
        return Guess("whales")
    if "id" in named:
        return Guess("sightings")
    if named & {"hours", "distance_km", "vessel"}:
        return Guess("surveys")
    hours = found.columns.get("hours")
    lasting = hours is not None and "dur" not in headings.words_of(table.header[hours])  # an encounter lasts too
    timed = lasting or start_and_end(table) is not None
    # Where only its values speak for a column of IDs, a sheet with hours of effort may still be a log.
    unheaded = identity.index in found.judged and not ids.headed and not ids.is_hinted(identity.index)
    if identity.index is not None and not (timed and (unheaded or _numbers_the_rows(ids, identity.index))):
        also = (
            "The sheet also has times of effort, which were not imported. If it is a survey log as well, import it "
            "again as one (--as surveys)."
        )
        return Guess("sightings", note=also if timed else None)
    words = [headings.words_of(name) for name in table.header]
    effort = timed or minutes_column(table) is not None or any(map(_EFFORT.search, words))
    # A log's rows can be numbered under the heading "ID".
    if ids.headed and not (effort and all(_numbers_the_rows(ids, index) for index in ids.headed)):
        return Guess("sightings")
    if _is_track(found):
        return Guess("track")
    if days is None:
        return Guess("surveys" if effort else "sightings")
    filled = {name for name, index in found.columns.items() if found.contents[index] != "nothing"}
    unknown = any(found.contents[index] != "nothing" for index in found.free)
    named_so = _LOG_NAME.search(headings.words_of(f"{table.name} {table.sheet or ''}"))
    if effort or named_so or (filled <= set(FIELDS["surveys"]) and not unknown and not found.judged):
        return _log(found, ids, days)
    return Guess("sightings")


def _numbers_the_rows(ids: IdColumns, index: int) -> bool:
    own = ids[index]
    return own.numbered and own.runs and own.distinct == own.filled and not ids.says_animal(index)


def _log(found: Recognised, ids: IdColumns, days: Sequence[str]) -> Guess:
    header, several_a_day = found.contents.table.header, max(Counter(days).values(), default=0) > 1
    suspects = [
        index
        for index in ids.unheaded()
        if ids.is_hinted(index)
        or ids[index].convincing
        or (ids[index].content == "code" and (ids[index].returns or not ids[index].runs))
        or (several_a_day and ids[index].returns and _could_name(ids, index))
    ]
    written = found.contents.holding("code", "word", "text")
    suspects += [n for n in written if n not in suspects and _hides_whales(found, ids, n)]
    if suspects:
        names = listed(quoted(header[index]) for index in suspects)
        text = f"This looks like a survey log, but {names} could hold whale IDs. Which is it?"
        usage = f"--as surveys for a log, or --map id={quoted(header[suspects[0]])} for sightings"
        return Guess(
            "surveys", Question(text, "kind", {"surveys": "A survey log", "sightings": "Sightings"}, usage=usage)
        )
    if others := [quoted(header[n]) for n in ids.unheaded() if ids[n].content == "word" and ids[n].distinct >= 3]:
        note = f"The sheet was read as a survey log. If {listed(others, joiner='or')} names whales, choose it as the ID"
        return Guess("surveys", note=f"{note} of sightings instead (--map id={others[0]}).")
    return Guess("surveys")


def _hides_whales(found: Recognised, ids: IdColumns, index: int) -> bool:
    """Whether codes under a heading such as "Photo IDs", "Calf" or "Notes" may be whales, unlike those of trips."""
    name = found.heading(index)
    if _OF_THE_OUTING.search(headings.words_of(name)) or headings.field_named(name) not in (
        None,
        "id",
        "notes",
        "name",
    ):
        return False
    if ids[index].content != "code":  # "Whales seen" may hold names, or only yes and no
        return ids[index].in_catalogue or (
            ids[index].distinct >= 3 and bool(_OF_WHALES.search(headings.words_of(name)))
        )
    return ids[index].convincing or ids[index].in_catalogue or bool(_OF_WHALES.search(headings.words_of(name)))


def _could_name(ids: IdColumns, index: int) -> bool:
    return ids[index].distinct >= 3 and ids[index].content in ("number", "word")


def _is_whale_list(found: Recognised, ids: IdColumns, identity: Identity) -> bool:
    """An ID a row, and no sign of a date: sightings whose date column was missed must not pass."""
    index = identity.index if identity.index is not None else next(iter(ids.headed), None)
    if index is None or found.columns.keys() & {"month", "day", "time", "latitude", "longitude", "position"}:
        return False
    contents = found.contents
    for other in found.free:
        dated = contents[other] in ("date", "year") or contents.within(other, 30_000, 49_999)
        if other != index and dated and not headings.names_another_time(found.heading(other)):
            return False
    # With photos there may be a row for each.
    return len(contents.table.header) > 1 and (bool(found.photos) or ids[index].distinct >= 0.7 * ids[index].filled)


def _is_track(found: Recognised) -> bool:
    """Many timed positions, and nothing beside them but numbers."""
    contents, fields = found.contents, found.columns.keys()
    asked = any(question.column_of == "latitude" for question in found.questions)
    placed = asked or {"latitude", "longitude"} <= fields or "position" in fields
    if not placed or not fields <= set(FIELDS["track"]) or len(contents.table.rows) < 3:
        return False
    timed = "time" in fields or any(re.search(r"\d:\d\d", cell) for cell in contents.table.rows[0])
    return timed and all(contents[n] in ("nothing", "number", "decimal", "degrees") for n in found.free)
