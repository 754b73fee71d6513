"""Sightings that name whales by another catalogue's IDs.

The same text can be another whale in another catalogue, so an alias is followed only once the user says so.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records.values import WhaleRecord
from whaledesk.exchange.sheets.cells.values import plain_words
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.records.sheet import Sheet

OWN, MIXED = "own", "mixed"


def follow_aliases(
    sheet: Sheet, numbers: Collection[str], owners: Mapping[tuple[str, str], str], imported: Collection[int]
) -> list[WhaleRecord]:
    """Rename the sheet's whales, or set their rows aside. Returns the aliases that its new whales should have.

    `imported` holds the fingerprints of the rows that the catalogue has already.
    """
    answer = sheet.options.ids_of
    if answer == OWN or sheet.table.keyed or not (owners or answer):
        return []
    ids = dict.fromkeys(r.whale for r in sheet.sightings if r.whale and r.fingerprint not in imported)
    if answer not in (None, MIXED):
        return _all_from(sheet, _named(answer or "", owners), ids, numbers, owners)
    meanings: dict[str, dict[str, str]] = defaultdict(dict)
    heading = plain_words(sheet.mapping.get("id", "")).removesuffix(" id")
    for (other, id), whale in owners.items():
        # One of our own numbers is taken as such, unless the column is headed with the other catalogue's name.
        headed = answer is None and plain_words(other).removesuffix(" id") == heading
        if id in ids and id != whale and (id not in numbers or headed):
            meanings[id][other] = whale
    told = {id: listed(f"{other}'s ID for {whale}" for other, whale in found.items()) for id, found in meanings.items()}
    if answer == MIXED:
        clear = {
            id: whale for id, found in meanings.items() for whale in found.values() if {*found.values()} == {whale}
        }
        told = {id: text for id, text in told.items() if id not in clear}
        _rename(sheet, clear)
    elif told:
        sheet.questions.append(_question(told, [other for found in meanings.values() for other in found]))
    cure = "Write the whale's number here, or import the file again and say whose IDs it has."
    reasons = {id: f"{quoted(id)} is {text}. {cure}" for id, text in told.items()}
    sheet.refuse(
        {r.row: reasons[r.whale] for r in sheet.sightings if r.whale in reasons and r.fingerprint not in imported}
    )
    return []


def _question(told: dict[str, str], others: list[str]) -> Question:
    id, meaning = next(iter(told.items()))
    answers = {other: f"All are {other}'s" for other in others}
    answers |= {MIXED: "Ours, with some aliases", OWN: "Ours: follow no alias"}
    text = (
        f"{counted(len(told), 'ID is also an alias', 'IDs are also aliases')}: {quoted(id)} is {meaning}. "
        "Whose IDs does this file have?"
    )
    usage = f"--ids-of {quoted(others[0])} if all are theirs, --ids-of {MIXED} if only some are, or --ids-of {OWN}"
    return Question(text, "ids_of", answers, blocking=False, usage=usage)


def _named(answer: str, owners: Mapping[tuple[str, str], str]) -> str:
    others = dict.fromkeys(other for other, _ in owners)
    alike = [answer] if answer in others else [other for other in others if plain_words(other) == plain_words(answer)]
    if len(alike) != 1:
        choices = listed([*map(quoted, others), MIXED, OWN], 20, "or")
        raise WhaledeskError(
            f"No whale here has an ID from {quoted(answer)}. Use {choices}, "
            "or first import a list of whales with a column of those IDs."
        )
    return alike[0]


def _all_from(
    sheet: Sheet, other: str, ids: Collection[str], numbers: Collection[str], owners: Mapping[tuple[str, str], str]
) -> list[WhaleRecord]:
    unlisted = dict.fromkeys(id for id in ids if (other, id) not in owners)
    cure = "and is another whale's number here. Give its whale that alias, or write its number here."
    sheet.refuse(
        {
            r.row: f"{other}'s {quoted(r.whale)} is no whale's alias, {cure}"
            for r in sheet.sightings
            if r.whale and r.whale in unlisted and r.whale in numbers
        }
    )
    _rename(sheet, {id: owners[other, id] for id in ids if id not in unlisted})
    if new := [id for id in unlisted if id not in numbers]:
        sheet.warnings.append(f"{other}'s IDs that no whale here has count as new whales: {listed(new, 5)}.")
    return [WhaleRecord(id, aliases=[(other, id)]) for id in new]


def _rename(sheet: Sheet, numbers: dict[str, str]) -> None:
    if numbers:
        sheet.rename(numbers)
        sheet.warnings.append(f"Aliases were followed: {listed((f'{a} is {b}' for a, b in numbers.items()), 4)}.")
