"""Reconciling a sheet's whale IDs with the catalogue's."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.imports import KnownWhale
from whaledesk.catalogue.records.values import SightingRecord, agreed
from whaledesk.exchange.sheets.options import ImportOptions, Question
from whaledesk.exchange.sheets.records.sheet import Sheet

_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)|(?<=\d)\.0$")
_SPACING = re.compile(r"[\s_-]")


def _without_zeros(number: str) -> str:
    return _ZEROS.sub("", number) if "0" in number else number


def settle_ids(sheet: Sheet, whales: dict[str, KnownWhale], options: ImportOptions) -> None:
    """IDs are text, but a spreadsheet that drops leading zeros would double the catalogue unnoticed."""
    numbers = list(dict.fromkeys(record.whale for record in sheet.named if record.whale))
    spellings = _alike(whales, _without_zeros)
    unknown = [number for number in numbers if number not in whales] if whales else []
    twins = {n: found[0] for n in unknown if len(found := spellings.get(_without_zeros(n), [])) == 1}
    if twins and options.leading_zeros is None:
        ours, theirs = next(iter(twins.items()))
        text = (
            f"{counted(len(twins), 'ID')} in this file {'differs' if len(twins) == 1 else 'differ'} from the "
            f"catalogue's only in leading zeros. Is {quoted(ours)} the same whale as {quoted(theirs)}?"
        )
        sheet.questions.append(
            Question(text, "leading_zeros", {"same": "The same whale", "different": "Another whale"})
        )
        return
    if options.leading_zeros == "same":
        for found in _alike((n for n in numbers if n not in whales and n not in twins), _without_zeros).values():
            twins |= dict.fromkeys(found, max(found, key=len))
        sheet.rename(twins)
        numbers = list(dict.fromkeys(twins.get(number, number) for number in numbers))

    fresh = set(numbers) - whales.keys()
    groups = _alike(dict.fromkeys([*whales, *numbers]), lambda n: _without_zeros(_SPACING.sub("", n)).casefold())
    if similar := [found for found in groups.values() if len(found) > 1 and fresh.intersection(found)]:
        sheet.warnings.append(
            "These IDs differ only in letter case, spacing or leading zeros, and count as different whales: "
            f"{listed((' and '.join(map(quoted, found)) for found in similar), 3, 'and also')}. "
            "If they are one whale, correct the file."
        )
    if merged := {old: new for old, new in imports.current_numbers(whales).items() if old in numbers}:
        sheet.rename(merged)
        sheet.warnings.append(
            f"Merged whales go under their present numbers: {listed(f'{a} is {b}' for a, b in merged.items())}."
        )
    if retired := {number for number in numbers if number in whales and whales[number].retired} - merged.keys():
        cure = "is retired. Use another, or undo its retirement in History."
        sheet.refuse(
            {r.row: f"The number {quoted(r.whale)} {cure}" for r in sheet.named if r.whale and r.whale in retired}
        )


def _alike(numbers: Iterable[str], simplify: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for number in numbers:
        groups[simplify(number)].append(number)
    return dict(groups)


def sex_conflicts(records: list[SightingRecord], whales: dict[str, KnownWhale]) -> list[str]:
    sexes = agreed(records, "sex")
    both = [n for n, sex in sexes.items() if sex is None or (n in whales and whales[n].sex not in (None, sex))]
    if not both:
        return []
    return [
        f"{counted(len(both), 'whale is', 'whales are')} recorded as both female and male ({listed(both, 5)}). "
        "Each sighting keeps what was written, and the whale's own sex was left as it was."
    ]
