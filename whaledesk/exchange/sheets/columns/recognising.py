"""Recognising which column holds which field."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.values import is_blank, plain_words
from whaledesk.exchange.sheets.columns.genotype_columns import find_loci
from whaledesk.exchange.sheets.tables.table import Table

Kind = Literal["sightings", "surveys", "genotypes", "whales", "track"]

# Each field's names without spaces or punctuation, the most telling first.
_NAMES = {
    "id": """whaleid individualid markedindividualindividualid encounterindividualid animalid catalogueid catalogid
        cataloguenumber catalognumber catalogueno catalogno catid catno organismid whalenumber whaleno whale
        individual animal indid idcode idnumber idno id ids identifier individu individuo baleine ballena""",
    "date": """date datetime sightingdate surveydate encounterdate eventdate dateseen observationdate obsdate
        daymonthyear monthdayyear yearmonthday ddmmyyyy mmddyyyy yyyymmdd timestamp fecha datum data""",
    "year": "year encounteryear yyyy yr annee ano jahr",
    "month": "month encountermonth mm mo mon mois mes monat",
    "day": "day encounterday dd dy dayofmonth jour dia",
    "time": "time localtime timelocal sightingtime eventtime starttime timeofday heure hora zeit",
    "latitude": """latitude lat decimallatitude encounterdecimallatitude latdd latitud breite startlat startlatitude
        latstart gpslat gpslatitude latd""",
    "longitude": """longitude lon long lng decimallongitude encounterdecimallongitude londd longdd longitud lange
        startlon startlong startlongitude lonstart longstart gpslon gpslong gpslongitude lond""",
    "position": "position coordinates latlon latlong latitudelongitude lonlat longlat gps gpsposition posicion wkt",
    "region": "region area site studyarea encounterlocationid locationid location locality zone",
    "sex": "sex encountersex gender sexe sexo",
    "age_class": "ageclass lifestage encounterlifestage agegroup agecategory age",
    "feature": "feature idfeature side",
    "encounter": "encounter encounterid encounterno encounternumber encountersightingid group groupid pod podid",
    "name": "whalename nickname markedindividualnickname organismname name",
    "observer": "observer observers photographer recordedby skipper observateur observador photographe fotografo",
    "notes": "notes note comments comment remarks encounterresearchercomments remarques observaciones",
    "hours": """hours efforthours hoursoneffort surveyhours hoursatsea seahours hrs durationhours duration efforth
        efforthrs""",
    "distance_km": """distancekm km kilometres kilometers tracklengthkm effortkm distancenm distancenmi nmi
        nauticalmiles""",
    "vessel": "vessel boat platform ship",
    "sample": "sample sampleid samplename sampleno biopsy biopsyid labid labcode tissuesamplesampleid",
    "haplotype": "haplotype mtdna dlp",
    "replicates": "replicate replicates recaptures",
}
_COMMON = ("date", "year", "month", "day", "region", "observer", "notes")
FIELDS: dict[Kind, tuple[str, ...]] = {
    "sightings": ("id", *_COMMON[:4], "time", "latitude", "longitude", "position", "sex", "age_class", "feature",
                  "encounter", "name", *_COMMON[4:]),
    "surveys": (*_COMMON[:4], "hours", "distance_km", "vessel", *_COMMON[4:]),
    "whales": ("id", "name", "sex", "alias", "notes"),
    "track": (*_COMMON[:4], "time", "latitude", "longitude", "position"),
}  # fmt: skip
FIELDS["genotypes"] = ("sample", *(f for f in FIELDS["sightings"] if f != "feature"), "haplotype", "replicates")

_RANKS = {name: (field, rank) for field, names in _NAMES.items() for rank, name in enumerate(names.split())}
_LOOSE = 100
# An ID of one of these is not a whale's.
_OTHER_THINGS = re.compile(
    r"sample|encounter|sighting|photo(?! ?id$)|image|frame|survey|row|record|group|event|occurrence|observer|trip|"
    r"location|submitter|biopsy|vessel|boat|cruise|station|site|region|mother|calf|father|field|temp|object|file"
)
_NOT_WHEN_SEEN = re.compile(r"birth|born|death|enter|entry|modif|updat|creat|added|upload|match|edit|first|last")
_DATE_LIKE = re.compile(r"^\d{1,4}[-/._ ]\w{1,9}[-/._ ]\d{1,4}|^(19|20)\d\d(\d{4})?$|^[34]\d{4}$")
_EFFORT_WORDS = re.compile(
    r"effort|hours|\bhrs\b|duration|distance|\bkm\b|\bnmi?\b|beaufort|sea state|\bstart\b|\bend\b"
)


@dataclass(frozen=True)
class Recognised:
    """`rivals` holds, best first, every column that could be a field's; `chosen` are the user's own."""

    columns: dict[str, int]
    rivals: dict[str, list[int]]
    chosen: frozenset[str]


def is_known_name(name: str) -> bool:
    return len(name) < 60 and _field_of(name) is not None


def recognise(table: Table, kind: Kind, overrides: Mapping[str, str]) -> Recognised:
    """Match columns to fields by name. An override with no column leaves its field out."""
    chosen = {}
    for field, column in overrides.items():
        if field not in FIELDS[kind]:
            raise WhaledeskError(f"{quoted(field)} is not a field of {kind}. Use {listed(FIELDS[kind], 30, 'or')}.")
        if column:
            chosen[field] = _find(table, column)
    ranked: dict[str, list[tuple[int, int]]] = {}
    fixed = {index: (field, 0) for field, index in (table.fields or {}).items()}
    for index, name in enumerate(table.header):
        found = _field_of(name) if table.fields is None else fixed.get(index)
        if found and found[0] in FIELDS[kind] and found[0] not in overrides and index not in chosen.values():
            ranked.setdefault(found[0], []).append((found[1], index))
    columns = {}
    for field, candidates in ranked.items():
        candidates.sort()
        tied = len(candidates) > 1 and candidates[0][0] == candidates[1][0]
        if not (tied and field == "id"):
            columns[field] = candidates[0][1]
    if table.fields is None:
        _by_letters(table, columns, {*columns, *overrides}, set(FIELDS[kind]))
    if kind == "track" and not ({"date", "year"} & {*columns, *overrides}) and "time" in columns:
        ranked["date"] = [(0, columns["time"])]  # a receiver writes the date in its "time"
        columns["date"] = columns.pop("time")
    local = table.find("local")  # catRlog's heading for a whale's name
    if kind == "whales" and local is not None and "name" not in overrides and local not in chosen.values():
        columns.setdefault("name", local)
    rivals = {field: [index for _, index in candidates] for field, candidates in ranked.items()}
    return Recognised(columns | chosen, rivals, frozenset(chosen))


def _by_letters(table: Table, columns: dict[str, int], taken: set[str], fields: set[str]) -> None:
    """Single letters name columns only as a set."""
    for letters, rival in (
        ({"day": "d", "month": "m", "year": "y"}, "date"),
        ({"longitude": "x", "latitude": "y"}, "position"),
    ):
        found = {field: index for field, letter in letters.items() if (index := table.find(letter)) is not None}
        if len(found) < len(letters) or not letters.keys() <= fields or taken & {rival, *letters}:
            continue
        # X and Y can be metres on a grid.
        if rival == "date" or any(re.fullmatch(r"-?\d\d?[.,]\d+", row[found["latitude"]]) for row in table.rows[:50]):
            columns |= found
            return


def guess_kind(table: Table, overrides: Mapping[str, str]) -> Kind:
    """A survey log must show that it is one: a sheet whose ID column was missed must not pass for a log."""
    if table.fields is not None:
        return "sightings"
    if overrides.get("sample") or find_loci(table):
        return "genotypes"
    if overrides.get("alias") or _is_whale_list(table, overrides):
        return "whales"
    if overrides.get("id"):
        return "sightings"
    if overrides.keys() & {"hours", "distance_km", "vessel"}:
        return "surveys"
    ids = [index for index, name in enumerate(table.header) if (_field_of(name) or [""])[0] == "id"]
    effort = any(_EFFORT_WORDS.search(plain_words(name)) for name in table.header)
    if ids:
        # A log's rows can be numbered under the heading "ID".
        numbered = plain_words(table.header[ids[0]]) == "id" and is_row_count(table.column(ids[0]))
        return "surveys" if numbered and effort and len(ids) == 1 else "sightings"
    if _is_track(table):
        return "track"
    named = re.search(r"survey|effort|\blog\b|\btrips?\b", plain_words(f"{table.name} {table.sheet or ''}"))
    fields = {(_field_of(name) or [""])[0] for index, name in enumerate(table.header) if any(table.column(index))}
    only_log_fields = bool(fields) and fields <= set(FIELDS["surveys"])
    return "surveys" if effort or named or only_log_fields else "sightings"


def holds_ids(table: Table, index: int) -> bool:
    """Whether a column looks like another catalogue's IDs: short, numbered, and hardly ever repeated."""
    cells = [cell for cell in table.column(index) if not is_blank(cell)]
    headed = re.search(r"\bid\b|\did$|catalog|alias|number|\bno\b", plain_words(table.header[index]))
    pattern = r"(?=.*\d).{1,40}" if headed else r"(?=\S*\d)[^\W\d_][\w/#-]{1,20}(\s*[(,;].{1,40})?"
    fitting = {cell for cell in cells if re.fullmatch(pattern, cell)}
    return bool(cells) and len(fitting) >= 0.7 * len(cells)


def _is_whale_list(table: Table, overrides: Mapping[str, str]) -> bool:
    """IDs with names or aliases, and no sign of a date: sightings whose date column was missed must not pass."""
    fields = {(_field_of(name) or [""])[0] for name in table.header} | overrides.keys()
    if "id" not in fields or not fields <= {"", *FIELDS["whales"]}:
        return False
    if any(_DATE_LIKE.search(cell) for row in table.rows[:50] for cell in row):
        return False
    return "name" in fields or sum(holds_ids(table, n) for n in range(len(table.header))) > 1


def _is_track(table: Table) -> bool:
    """Many timed positions a day, and nothing beside them but numbers."""
    fields = [(_field_of(name) or [""])[0] for name in table.header]
    placed = {"latitude", "longitude"} <= set(fields) or "position" in fields
    if not placed or not set(fields) <= {"", *FIELDS["track"]} or len(table.rows) < 3:
        return False
    top = table.rows[:50]
    timed = "time" in fields or any(re.search(r"\d:\d\d", cell) for cell in top[0])
    others = [row[n] for row in top for n, field in enumerate(fields) if not field]
    return timed and all(
        is_blank(cell) or re.fullmatch(r"[-+\d.,]+( ?(m|ft|kn|kts?|km/h|°))?", cell) for cell in others
    )


def is_row_count(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == [str(n + 1) for n in range(len(cells))]


def _field_of(name: str) -> tuple[str, int] | None:
    words = plain_words(name)
    # Units and formats in brackets, and the mark of a repeated header, are not part of the name.
    bare = plain_words(re.sub(r"\(.*?\)|\[.*?\]", "", name))
    for spelling in (words, bare):
        if found := _RANKS.get(spelling.replace(" ", "")):
            minutes = found[0] == "hours" and re.search(r"\b(min|mins|minutes|days)\b", words)
            return None if minutes else found
    spaced = plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    if re.search(r"\bid\b", spaced) and len(spaced.split()) <= 3 and not _OTHER_THINGS.search(spaced):
        return "id", _LOOSE + (int(spaced[-1]) if re.search(r" [1-9]$", spaced) else 0)
    if re.fullmatch(r"(id|whale|animal|individual) ?[1-9]", words):
        return "id", _LOOSE + int(words[-1])
    if re.search(r"\bdate\b", spaced) and len(spaced.split()) <= 5 and not _NOT_WHEN_SEEN.search(spaced):
        return "date", _LOOSE
    if re.fullmatch(r"(lat|latitude) (n|s|deg|dd|decimal|degrees|wgs84|\s)+", words):
        return "latitude", _LOOSE
    if re.fullmatch(r"(lon|long|longitude) (e|w|deg|dd|decimal|degrees|wgs84|\s)+", words):
        return "longitude", _LOOSE
    return None


def _find(table: Table, column: str) -> int:
    if column in table.header:
        return table.header.index(column)
    alike = [index for index, name in enumerate(table.header) if plain_words(name) == plain_words(column)]
    if len(alike) == 1:
        return alike[0]
    if column.isdecimal() and 1 <= int(column) <= len(table.header):
        return int(column) - 1
    raise WhaledeskError(
        f"{table.name} has no column {quoted(column)}. It has {listed(map(quoted, table.header), 30)}."
    )
