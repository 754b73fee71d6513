"""Finding a table's header: under titles, in two rows, or not there at all."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import zip_longest

from whaledesk.exchange.sheets.cells.values import tidy

DATE_LIKE = re.compile(r"\d{1,4}[-/._]\w{1,9}[-/._]\d{1,4}")
TITLE_ROWS = 40

# Says whether a cell is the name of a column that the caller knows.
Recogniser = Callable[[str], bool]

_UNITS = re.compile(
    r"[(\[]?((dd|mm|yy|yyyy|hh|ss)[-/.: ]?)+[)\]]?|[(\[]?(°|(deg|degrees|min|minutes|sec|km|nm|hours|utc|local)\b).*",
    re.IGNORECASE,
)


def find_header(top: list[list[str]], recognises: Recogniser) -> tuple[list[str], int, int]:
    """The columns' names, the first of these rows that is in the header, and the first after it."""
    scores = [len({cell for cell in row if recognises(cell)}) for row in top]
    # A row of data can hold known words too, such as a boat called "Skipper".
    scores = [0 if score < 3 and _is_dated_like_next(top, n) else score for n, score in enumerate(scores)]
    sizes = [sum(map(bool, row)) for row in top]
    # A title or a "Date: ..." line can hold a known word too, but is narrower than the table.
    best = max(range(len(top)), key=lambda n: (scores[n], scores[n] and sizes[n], -n))
    data_above = any(sizes[n] >= sizes[best] and any(map(DATE_LIKE.fullmatch, top[n])) for n in range(best))
    if not scores[best] or (scores[best] < 2 and (data_above or _is_data(top, best))):
        best = next(n for n, size in enumerate(sizes) if size >= max(sizes) / 2 and size >= min(max(sizes), 2))
        if _is_data(top, best):
            return [f"Column {n + 1}" for n in range(max(map(len, top)))], best, best
    first, last, cells = best, best, top[best]
    if best and _fills_gaps(top[best - 1], cells, recognises):
        first, cells = best - 1, _stacked(top[best - 1], cells, recognises)
    elif best + 2 < len(top) and _is_lower_half(top[best], top[best + 1], recognises):
        last, cells = best + 1, _stacked(cells, top[best + 1], recognises)
    names, seen = [], Counter[str]()
    for number, cell in enumerate(cells, 1):
        name = tidy(cell) or f"Column {number}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names, first, last + 1


def _is_dated_like_next(top: list[list[str]], at: int) -> bool:
    neighbours = (*top[max(at - 1, 0) : at], *top[at + 1 : at + 2])
    pairs = (pair for other in neighbours for pair in zip(top[at], other, strict=False))
    return any(DATE_LIKE.fullmatch(a) and DATE_LIKE.fullmatch(b) for a, b in pairs)


def _is_data(top: list[list[str]], at: int) -> bool:
    """A row with a date or two, or one that is written just as the next is."""
    if 0 < sum(bool(DATE_LIKE.match(cell)) for cell in top[at]) < 3:
        # Two dates may head the columns of a table of capture histories.
        return not any(DATE_LIKE.match(a) and b in ("0", "1") for a, b in zip(*[*top[at:], []][:2], strict=False))
    pairs = [(_shape(a), _shape(b)) for a, b in zip(*[*top[at:], []][:2], strict=False) if a and b]
    alike = [a for a, b in pairs if a == b]
    return len(alike) > len(pairs) / 2 and any("Y" in shape for shape in alike)


def _shape(cell: str) -> str:
    return re.sub(r"\d+", lambda run: "Y" if len(run[0]) > 3 else "9", re.sub(r"[^\W\d]+", "a", cell))


def _fills_gaps(upper: list[str], lower: list[str], recognises: Recogniser) -> bool:
    """Merged cells leave a heading in the upper row, and a gap under it."""
    return not _has_figures(upper) and any(recognises(a) and not b for a, b in zip(upper, lower, strict=False))


def _is_lower_half(upper: list[str], lower: list[str], recognises: Recogniser) -> bool:
    """Units, or the names under a heading that spans several columns."""
    if _has_figures(lower) or lower == upper:
        return False
    under_a_gap = any(recognises(b) and not a for a, b in zip_longest(upper, lower, fillvalue=""))
    fitting = [recognises(cell) or bool(_UNITS.fullmatch(cell)) for cell in lower if cell]
    return (under_a_gap or any(map(_UNITS.fullmatch, lower))) and sum(fitting) > len(fitting) / 2


def _has_figures(row: list[str]) -> bool:
    return any(re.search(r"\d", cell.upper().replace("WGS84", "")) for cell in row)


def _stacked(upper: list[str], lower: list[str], recognises: Recogniser) -> list[str]:
    names = []
    for above, below in zip_longest(upper, lower, fillvalue=""):
        stands_alone = not above or (recognises(below) and not _UNITS.fullmatch(below))
        names.append(below if stands_alone else f"{above} ({below.strip('()[]')})" if below else above)
    return names
