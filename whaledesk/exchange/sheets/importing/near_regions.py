"""New regions whose names are nearly those of others. A slip of the finger would drop sightings from a selection."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.values import plain_words

_SHORTEST = 4  # codes such as NCA and SCA differ by one letter, and are meant to
# Words that set one region apart from its neighbour.
_MARKS = re.compile(r"\d+|\b([a-z]{1,2}|[ivx]+|[nsew]{3}|o?este?|ouest|leste|west|east)\b")


def near_regions(names: Iterable[str | None], known: Iterable[str]) -> list[str]:
    """Letter case never makes another region, but a stop, an accent or a slip of one letter does."""
    held = {name.casefold(): name for name in known}
    counts = Counter(filter(None, names))
    spellings = {name.casefold(): name for name in counts} | held
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in spellings.values():
        for key in _keys(name):
            groups[key].append(name)
    pairs: dict[str, str] = {}
    for group in groups.values():
        usual = max(group, key=lambda name: (name.casefold() in held, counts[name]))
        pairs |= {name: usual for name in group if name != usual and name.casefold() not in held}
    if not pairs:
        return []
    alike = listed((f"{quoted(name)} and {quoted(usual)}" for name, usual in pairs.items()), 3, "and also")
    return [f"These count as different regions: {alike}. If they are one, correct the file."]


def _keys(name: str) -> set[tuple[str, ...]]:
    """Two names that differ by a slip are the same once a letter is taken from one of them, or from each."""
    words = plain_words(name)
    letters, marks = _MARKS.sub("", words).replace(" ", ""), " ".join(found[0] for found in _MARKS.finditer(words))
    keys: set[tuple[str, ...]] = {(words.replace(" ", ""),), (letters, marks)}
    if _SHORTEST <= len(letters) <= 60 and not (name.isupper() and len(letters) == _SHORTEST):
        keys |= {(letters[:n] + letters[n + 1 :], marks) for n in range(len(letters))}
    return keys
