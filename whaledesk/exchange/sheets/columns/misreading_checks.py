"""Signs that a readable sheet does not mean what it would be taken to mean."""

import re
from collections import Counter, defaultdict

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.values import is_blank, plain_words
from whaledesk.exchange.sheets.columns.id_column import is_id
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

EVERY_SPECIES = "all"

_SPECIES = (
    "species",
    "sp",
    "spp",
    "species name",
    "species code",
    "scientific name",
    "scientificname",
    "taxon",
    "espece",
    "especie",
    "speccode",
    "speciescode",
    "nombre cientifico",
    "nome cientifico",
    "nom scientifique",
    "encounter specificepithet",
)
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"-?\d{1,3}(\.\d+)?")
_DOUBTFUL = re.compile(r"poss|prob|maybe|likely|un(sure|certain|confirmed)|doubt|low|no\b|n$|false|\?", re.IGNORECASE)
_CANCELLED = re.compile(
    r"cancell?ed|no survey|not surveyed|off effort|no effort|(blown|weathered) out|did not (go|sail).*|"
    r"cancelad[oa]|suspendid[oa]|annul[eé]e?"
)


def species_column(table: Table) -> int | None:
    return next((n for n, name in enumerate(table.header) if plain_words(name) in _SPECIES), None)


def species_question(table: Table, index: int | None, chosen: str | None) -> Question | None:
    """Two species in one catalogue would be counted as one population."""
    names = {plain_words(cell): cell for cell in ([] if index is None else table.column(index)) if not is_blank(cell)}
    if chosen not in (None, EVERY_SPECIES) and plain_words(chosen or "") not in names:
        raise WhaledeskError(
            f"{table.name} has no species {quoted(chosen or '')}. "
            f"It has {listed(map(quoted, names.values())) or 'none'}."
        )
    if chosen is not None or len(names) < 2:
        return None
    answers = {name: f"Only {name}" for name in list(names.values())[:30]} | {EVERY_SPECIES: "They are all one species"}
    text = f"The sheet names several species: {listed(map(quoted, names.values()))}. A catalogue holds one."
    return Question(
        text, "species", answers, usage=f"--species NAME, or --species {EVERY_SPECIES} if they are spellings of one"
    )


def other_species(table: Table, index: int | None, chosen: str | None) -> dict[int | None, str]:
    if index is None or chosen in (None, EVERY_SPECIES):
        return {}
    cells = zip(table.numbers, table.column(index), strict=True)
    others = {cell for cell in set(table.column(index)) if plain_words(cell) != plain_words(chosen or "")}
    return {
        number: f"The species is {quoted(cell)}. Import it into a catalogue of its own."
        for number, cell in cells
        if cell in others
    }


def was_cancelled(header: list[str], row: list[str]) -> bool:
    cells = {plain_words(name): cell.casefold() for name, cell in zip(header, row, strict=False)}
    denied = any(cells.get(name) in ("0", "no", "n", "off", "false") for name in ("effort", "on effort", "surveyed"))
    return denied or any(map(_CANCELLED.fullmatch, cells.values()))


def split_decimals(table: Table, columns: dict[str, int]) -> dict[int, str]:
    """Rows in which a decimal comma has made two cells of the latitude, and pushed the longitude along."""
    north, east = columns.get("latitude"), columns.get("longitude")
    if table.fields is not None or north is None or east != north + 1 or north + 2 >= len(table.header):
        return {}
    suspects = {
        number: f"The position {quoted(','.join(row[north : north + 3]))} seems to have shifted. Use decimal points."
        for number, row in zip(table.numbers, table.rows, strict=True)
        if row[north + 1].isdecimal() and row[north].lstrip("-").isdecimal() and _NUMBER.fullmatch(row[north + 2])
    }
    # Where other rows have numbers in the next column too, these may be true positions in whole degrees.
    numbers = suspects and sum(bool(_NUMBER.fullmatch(cell)) for cell in table.column(north + 2))
    return suspects if numbers == len(suspects) < len(table.rows) / 2 else {}


def signs_of_misreading(table: Table, columns: dict[str, int]) -> list[str]:
    ids, heading, found = table.column(columns["id"]), quoted(table.header[columns["id"]]), []
    counts = Counter(ids)
    wordy = [cell for cell in counts if not _DIGIT.search(cell.strip("0") if cell.isdigit() else cell) and is_id(cell)]
    if 0 < len(wordy) <= len(counts) / 2 or counts["0"] > 1:
        found.append(
            f"{listed(map(quoted, wordy), 5)} in {heading} will count as a whale. "
            "If it only stands for no ID, blank it."
        )
    if "name" in columns:
        owners = defaultdict(set)
        for id, name in zip(ids, table.column(columns["name"]), strict=True):
            owners[name].add(id)
        if shared := [name for name, each in owners.items() if len(each) > 1 and not is_blank(name)]:
            found.append(
                f"The name {quoted(shared[0])} has several IDs in {heading}, which count as different whales. "
                "Check that it is the right column."
            )
    for index, name in enumerate(table.header):
        graded = re.search(r"certain|confiden|confirmed|match (status|quality)", plain_words(name))
        if graded and (doubt := next(filter(_DOUBTFUL.match, set(table.column(index))), None)):
            found.append(
                f"The column {quoted(name)} is not used, so IDs count as certain even where it says {quoted(doubt)}. "
                "Put a ? after each doubtful ID."
            )
    calves = [name for name in table.header if re.fullmatch(r"(is )?calf|calves", plain_words(name))]
    if calves and "age_class" not in columns:
        found.append(
            f"The column {quoted(calves[0])} could mean a calf or a mother with one, so it is not used. "
            'To leave calves out of estimates, add a column "age class" that says "calf".'
        )
    return found
