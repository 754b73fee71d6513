"""Reading what OBIS-SEAMAP, iNaturalist, Happywhale and the right whale consortium hand out.

Happywhale's research export needs nothing here: its headings, such as enc_lat, are known like any others.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from whaledesk._words import counted
from whaledesk.exchange.sheets.cells.values import is_blank
from whaledesk.exchange.sheets.columns.headings import field_of, names_an_animal
from whaledesk.exchange.sheets.tables.table import Table

_POSITION = {"latitude": ("latitude",), "longitude": ("longitude",)}
_SEAMAP = {
    **_POSITION,
    "date": ("date_time", "obs_date"),
    "time": ("obs_time",),
    "region": ("locality", "water_zone"),
    "sex": ("sex",),
    "age_class": ("life_stage",),
    "notes": ("notes",),
}
_SEAMAP_ONLY = ("organism_id", "organism_name", "itis_tsn", "series_id")
_INATURALIST = {
    **_POSITION,
    "date": ("observed_on",),
    "observer": ("user_name", "user_login"),
    "notes": ("description",),
}
_HAPPYWHALE = {**_POSITION, "date": ("startDate",), "time": ("startTime",), "region": ("region",), "encounter": ("id",)}
_ADULT_AGE = 9  # the consortium's own rule


def as_portal_export(table: Table) -> Table | None:
    def has(*names: str) -> bool:
        return all(table.find(name) is not None for name in names)

    if has("date_time") and (has("row_id") or has("dataset_id") or has("organism_id", "organism_name")):
        return _seamap(table)
    if has("observed_on") and any(map(has, ("quality_grade", "taxon_id", "user_login", "observed_on_string"))):
        return _inaturalist(table)
    if has("startDate") and (has("displayImgId") or has("minCount", "maxCount")):
        return _without_individuals(table, _HAPPYWHALE, "This list of Happywhale encounters", "encounters")
    return _consortium(table) if has("SightingEGNo") or has("EGNo") else None


def _own_ids(table: Table) -> dict[str, int]:
    """A column of individuals that the user has added, or one of iNaturalist's own fields, such as field:Whale ID."""
    for index, name in enumerate(table.header):
        bare = name.removeprefix("field:")
        if names_an_animal(bare) and (field_of(bare) or [""])[0] == "id" and any(table.column(index)):
            return {"id": index}
    return {}


def _without_individuals(table: Table, columns: Mapping[str, Sequence[str]], what: str, records: str) -> Table:
    nameless = f'{what} names no individuals: its "id" numbers the {records}, not the whales.'
    return replace(table, fields=_own_ids(table) | table.fields_named(columns), nameless=nameless)


def _inaturalist(table: Table) -> Table:
    index, notes = table.find("coordinates_obscured"), list[str]()
    if index is not None and (hidden := sum(cell.casefold() == "true" for cell in table.column(index))):
        notes.append(f"iNaturalist has obscured {counted(hidden, 'position')}, which may be some 20 km out.")
    table = replace(table, notes=(*table.notes, *notes))
    return _without_individuals(table, _INATURALIST, "This export from iNaturalist", "observations")


def _seamap(table: Table) -> Table | None:
    """`organism_id` tells the individuals apart, but is often a web address, and `organism_name` is what people use."""
    if table.find("latitude") is None or not {table.find(name) for name in _SEAMAP_ONLY} - {None}:
        return None
    keys, names = (_cells(table, name) for name in ("organism_id", "organism_name"))
    owners = defaultdict(set)
    for key, name in zip(keys, names, strict=True):
        if key and name:
            owners[name].add(key)
    labels = {key: name for name, each in owners.items() if len(each) == 1 for key in each}
    ids = [labels.get(key, key) or name for key, name in zip(keys, names, strict=True)]
    fields, notes = table.fields_named(_SEAMAP), list[str]()
    if unnamed := {key for key in keys if key and key not in labels and any(names)}:
        notes.append(
            f"{counted(len(unnamed), 'individual has', 'individuals have')} no organism_name that is theirs alone, "
            "and will go by the organism_id."
        )
    if any(ids):
        table, fields = table.with_column("Organism", ids), fields | {"id": len(table.header)}
    nameless = "This download from OBIS-SEAMAP names no individuals: it has no organism_id or organism_name."
    return replace(table, fields=_own_ids(table) | fields, notes=(*table.notes, *notes), nameless=nameless)


def _cells(table: Table, name: str) -> list[str]:
    index = table.find(name)
    return ["" if index is None or is_blank(row[index]) else row[index] for row in table.rows]


def _consortium(table: Table) -> Table | None:
    """The North Atlantic Right Whale Consortium gives an age in years where it knows it, and else a class."""
    ages = _cells(table, "Age")
    if not any(map(str.isdecimal, ages)) or any("class" in name.casefold() for name in table.header):
        return None

    def age_class(age: str) -> str:
        if not age.isdecimal() or len(age) > 3:
            return age
        return "calf" if int(age) == 0 else "juvenile" if int(age) < _ADULT_AGE else "adult"

    note = f"Ages in years were read as the consortium does: 0 is a calf, and {_ADULT_AGE} or more an adult."
    return replace(table.with_column("Age class", list(map(age_class, ages))), notes=(*table.notes, note))
