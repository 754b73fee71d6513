"""One whale under one number, however its ID was typed in each name."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.photos.names.options import Known, NameOptions, spelling_of, without_zeros
from whaledesk.exchange.sheets.cells.values import plain_words
from whaledesk.exchange.sheets.importing.aliases import MIXED, OWN
from whaledesk.exchange.sheets.options import Question


@dataclass
class Spelling:
    """`numbers` gives the whale for each ID as it was written. One that could be two whales has none."""

    numbers: dict[str, str | None] = field(default_factory=dict)
    open: list[Question] = field(default_factory=list)
    settled: list[tuple[Question, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def settle_spelling(ids: Sequence[str], options: NameOptions, known: Known) -> Spelling:
    found, counts = Spelling(), Counter(ids)
    _follow_aliases(found, list(counts), options, known)
    usual: dict[str, str] = {}
    respelt = {}
    for id, _ in counts.most_common():
        if id in found.numbers:
            continue
        theirs = known.spellings.get(spelling_of(id)) or known.called.get(id.casefold())
        if id in known.numbers or (theirs and id in known.meanings):
            found.numbers[id] = id
        elif theirs:
            found.numbers[id] = theirs[0] if len(theirs) == 1 else None
        else:
            found.numbers[id] = usual.setdefault(spelling_of(id), id)
        if found.numbers[id] not in (id, None):
            respelt[id] = found.numbers[id]
    if respelt:
        found.notes.append(
            f"Other spellings were taken as one: {listed((f'{a} is {b}' for a, b in respelt.items()), 4)}."
        )
    _settle_zeros(found, options, known)
    return found


def _follow_aliases(found: Spelling, ids: list[str], options: NameOptions, known: Known) -> None:
    """The same text can be another whale in another catalogue, so an alias is followed only once the user says so."""
    answer = options.ids_of
    aliases = [id for id in ids if id in known.meanings and {*known.meanings[id].values()} != {id}]
    if not (strange := [id for id in aliases if id not in known.numbers]) and answer in (None, OWN, MIXED):
        return
    if not aliases:
        return
    example = (strange or aliases)[0]
    other, whale = next(iter(known.meanings[example].items()))
    answers = {other: f"All are {other}'s" for id in aliases for other in known.meanings[id]}
    question = Question(
        f"{quoted(example)} is {other}'s ID for {whale}. Whose IDs do the names have?",
        "ids_of",
        answers | {MIXED: "Ours, with some aliases", OWN: "Ours: follow no alias"},
    )
    answer = next((each for each in question.answers if answer and plain_words(each) == plain_words(answer)), None)
    if answer is None:
        found.open.append(question)
        return
    found.settled.append((question, answer))
    if answer == MIXED:
        whales = {id: {*known.meanings[id].values()} for id in strange}
        found.numbers |= {id: each.pop() if len(each) == 1 else None for id, each in whales.items()}
    elif answer != OWN:
        found.numbers |= {id: None for id in ids if id in known.numbers}
        found.numbers |= {id: known.aliases[answer, id] for id in ids if (answer, id) in known.aliases}


def _settle_zeros(found: Spelling, options: NameOptions, known: Known) -> None:
    fresh = [number for number in dict.fromkeys(found.numbers.values()) if number and number not in known.numbers]
    if not fresh:
        return
    groups = defaultdict(list)
    for number in (*known.numbers, *fresh):
        groups[without_zeros(number)].append(number)
    twins = {}
    for number in fresh:
        group = groups[without_zeros(number)]
        held = [each for each in group if each in known.numbers]
        if len(held) < 2 and spelling_of(twin := held[0] if held else max(group, key=len)) != spelling_of(number):
            twins[number] = twin
    if not twins:
        return
    ours, theirs = next(iter(twins.items()))
    question = Question(
        f"{counted(len(twins), 'ID differs', 'IDs differ')} from another only in leading zeros. "
        f"Is {quoted(ours)} the same whale as {quoted(theirs)}?",
        "leading_zeros",
        {"same": "The same whale", "different": "Another whale"},
    )
    if options.leading_zeros is None:
        found.open.append(question)
        return
    found.settled.append((question, options.leading_zeros))
    if options.leading_zeros == "same":
        found.numbers = {id: twins.get(number or "", number) for id, number in found.numbers.items()}
