"""The pattern of a folder's names in words, and by examples."""

import re
from collections import defaultdict
from collections.abc import Sequence

from whaledesk._tables import Table
from whaledesk._words import counted, listed
from whaledesk.exchange.photos.names.options import Known
from whaledesk.exchange.photos.names.parts import SIDELESS
from whaledesk.exchange.photos.names.pattern import Pattern, Reading


def describe(pattern: Pattern, known: Known) -> str:
    """The pattern in a sentence or two, with the count of whales."""
    where = f"The {pattern.source} names"
    if not (whales := pattern.whales):
        return f"{where} hold no whale IDs."
    read = [each for each in pattern.readings if each.whale]
    forms = defaultdict(list)
    for whale in sorted(whales):
        forms[re.sub(r"\d.*", "9", whale) if re.search(r"\d", whale) else ""].append(whale)
    like = listed((each[0] for each in sorted(forms.values(), key=len, reverse=True)), 4)
    new = len(whales - set(known.numbers))
    more = [
        f"{what} in {count:,}"
        for what, count in (
            ("the side or feature", sum(each.feature not in (None, SIDELESS) for each in read)),
            ("a date", sum(bool(each.date or each.rough_date) for each in read)),
            ("the whale's name", sum(bool(each.name) for each in read)),
        )
        if count
    ]
    return (
        f"{where} hold IDs like {like}: {counted(len(whales), 'whale')} in {counted(len(read), 'photo')}"
        f"{f', {new:,} of them new' if known.numbers else ''}.{f' They also give {listed(more)}.' if more else ''}"
    )


def examples(pattern: Pattern) -> list[Reading]:
    """Every name once. The first of each kind come first, so that an odd one is soon seen."""
    kinds = defaultdict(list)
    for each in dict.fromkeys(pattern.readings):
        shape = re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", each.text))
        kinds[shape, each.feature, each.why].append(each)
    groups = sorted(kinds.values(), key=len, reverse=True)
    return [group[0] for group in groups] + [each for group in groups for each in group[1:]]


def table_of(readings: Sequence[Reading]) -> Table:
    rows = [
        [
            each.text,
            each.whale or "–",
            each.feature or "",
            each.date or each.rough_date or "",
            each.name or "",
            each.why,
        ]
        for each in readings
    ]
    return Table("", ["Written", "Whale", "Feature", "Date", "Whale's name", ""], "llllll", rows)
