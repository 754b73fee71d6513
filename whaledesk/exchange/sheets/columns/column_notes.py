"""Telling the user which columns were known by their values alone, and which likely ones were left unused."""

import re

from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.columns import headings
from whaledesk.exchange.sheets.columns.fields import FIELDS, Kind
from whaledesk.exchange.sheets.columns.recognising import Recognised

_WHAT = {"id": "whale ID", "age_class": "age class"}
# The words by which a heading hints at a field that it does not quite name.
_HINTS = {
    "latitude": r"\b(lat|latitude?|northing|utm)\b",
    "longitude": r"\b(lon|lng|longitude?|easting)\b",
    "region": r"\b(region|area|site|location|loc|locality|place|zone|zona|local|bay|island|ground)\b",
    "sex": r"\b(sex|gender|sexo|sexe)\b",
    "age_class": r"\b(age|stage|maturity|edad|idade)\b",
}


def judged_note(found: Recognised, columns: dict[str, int]) -> list[str]:
    header = found.contents.table.header
    pairs = [f"{quoted(header[n])} as the {_WHAT.get(name, name)}" for name, n in columns.items() if n in found.judged]
    if not pairs:
        return []
    why = "The headings do not fit the values under them, so columns" if found.misheaded else "These columns"
    return [f"{why} were recognised by their values: {listed(pairs, 12)}. Check that this is right."]


def unused_note(found: Recognised, kind: Kind, columns: dict[str, int], ids: list[int]) -> list[str]:
    """`ids` are other columns that could hold whale IDs."""
    table, likely = found.contents.table, dict.fromkeys(ids, "id")
    if table.fields is not None:
        return []
    wanted = set(FIELDS[kind]) - columns.keys() - found.chosen
    if "position" in columns or any(question.column_of == "latitude" for question in found.questions):
        wanted -= {"latitude", "longitude"}
    for index in found.free:
        content, name = found.contents[index], found.heading(index)
        if content == "nothing" or index in columns.values() or headings.names_another_time(name):
            continue
        hinted = [field for field, words in _HINTS.items() if re.search(words, headings.words_of(name))]
        hinted += ["latitude"] if content == "degrees" and not headings.names_a_measure(name) else []
        if field := next((each for each in (*hinted, content) if each in wanted - {"year", "date"}), None):
            likely.setdefault(index, field)
    for field in ("region", "sex", "age_class"):
        rivals = [n for n in found.rivals.get(field, [])[1:] if found.contents[n] != "nothing"]
        likely |= dict.fromkeys(rivals if field in columns else (), field)
    pairs = [f"{quoted(table.header[n])} ({_WHAT.get(field, field)})" for n, field in sorted(likely.items())]
    if not pairs:
        return []
    first = likely[min(likely)]
    return [
        f"These likely columns were left unused, and are kept as extra columns: {listed(pairs)}. "
        f"To use one, choose it as that field's column (--map {first}={quoted(table.header[min(likely)], 200)})."
    ]
