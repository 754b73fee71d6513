"""How much a column's values behave like the IDs of animals: they come back on other days, among one another."""

import datetime
import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import pairwise

from whaledesk.exchange.sheets.cells.values import Unreadable
from whaledesk.exchange.sheets.columns.contents import Content, first_of_list
from whaledesk.exchange.sheets.columns.headings import names_another_thing
from whaledesk.exchange.sheets.columns.id_column import is_id, read_typed_id

_ROWS = 20_000  # enough to judge by
_LARGEST_COUNT = 30
_ISO = re.compile(r"\d{4}-\d\d-\d\d")


class Likeness:
    """`days` holds each row's date, and `known` the catalogue's whales."""

    def __init__(self, cells: Sequence[str], content: Content, days: Sequence[str], known: Collection[str]) -> None:
        self._cells, self.content, self._days, self._known = cells, content, days, known

    @cached_property
    def _ids(self) -> dict[str, tuple[str, bool]]:
        found = {}
        for cell in dict.fromkeys(self._cells[:_ROWS]):
            try:
                found[cell] = read_typed_id(first_of_list(cell) if self.content == "code" else cell)
            except Unreadable:
                continue
        return found

    @cached_property
    def _seen(self) -> list[tuple[str, str]]:
        """The ID and the day of each row that has an ID."""
        pairs = zip(self._cells[:_ROWS], self._days, strict=False)
        return [(self._ids[cell][0], day) for cell, day in pairs if cell in self._ids]

    @cached_property
    def _days_of(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for id, day in self._seen:
            found[id].add(day)
        return found

    @property
    def filled(self) -> int:
        return len(self._seen)

    @property
    def distinct(self) -> int:
        return len(self._days_of)

    @property
    def days(self) -> int:
        return len({day for _, day in self._seen})

    @property
    def doubted(self) -> bool:
        return not all(certain for _, certain in self._ids.values())

    @cached_property
    def returns(self) -> bool:
        """Whether any ID comes back on another day, in the whole column."""
        first: dict[str, str] = {}
        for cell, day in zip(self._cells, self._days, strict=True):
            if day and first.setdefault(cell, day) != day and is_id(cell) and cell != "0":
                return True
        return any(len(days - {""}) > 1 for days in self._days_of.values())

    @property
    def numbered(self) -> bool:
        return self.content in ("number", "year")

    @cached_property
    def _numbers(self) -> list[int]:
        return [int(found[1]) for id, _ in self._seen if (found := re.search(r"(\d{1,18})\D*$", id))]

    @property
    def runs(self) -> bool:
        """Whether the numbers only ever go up, or down, as those of records do."""
        steps = {after > before for before, after in pairwise(self._numbers) if after != before}
        return len(self._numbers) == self.filled and len(steps) == 1

    @cached_property
    def follows_the_day(self) -> bool:
        """Whether each day has a single value, as with a boat, a trip or a part of the date."""
        values = defaultdict(list)
        for id, day in self._seen:
            values[day].append(id)
        shared = [len(set(each)) == 1 for day, each in values.items() if day and len(each) > 1]
        return len(shared) >= 2 and statistics.fmean(shared) >= 0.9

    @cached_property
    def is_of_the_date(self) -> bool:
        """Whether the numbers are the row's year, month, day or day of the year, or a spreadsheet's count of days."""
        dated = [(id, day) for id, day in self._seen[:500] if id.isdecimal() and _ISO.fullmatch(day)]
        if not self.numbered or len({day for _, day in dated}) < 3:
            return False
        gaps = [Counter[int]() for _ in range(4)]
        for id, day in dated:
            when = datetime.date.fromisoformat(day)
            for counts, part in zip(gaps, (when.year, when.month, when.day, when.timetuple().tm_yday), strict=True):
                counts[int(id) - part] += 1
        # A count of days may start at 0, or at some day long ago, and be one out in leap years.
        steady = max(gaps[3][gap] + gaps[3][gap + 1] for gap in list(gaps[3]))
        return max(steady, *(counts[0] for counts in gaps[:3])) >= 0.9 * len(dated)

    @cached_property
    def prefix(self) -> str:
        """The letters that most of the IDs start with."""
        starts = Counter(found[0].casefold() for id in self._days_of if (found := re.match(r"\D+(?=\d)", id)))
        return next((start for start, count in starts.most_common(1) if count >= 0.6 * self.distinct), "")

    @property
    def in_catalogue(self) -> bool:
        """Small numbers are in any catalogue that counts from 1, so they show nothing."""
        held = sum(id in self._known and not (id.isdecimal() and len(id) < 4) for id in self._days_of)
        return held > 0 and held >= 0.3 * self.distinct

    @cached_property
    def possible(self) -> bool:
        if self.content not in ("code", "number", "word", "key") or not self.filled:
            return False
        if self.numbered and max(self._numbers, default=0) <= _LARGEST_COUNT and not self._padded:
            return False
        varied = self.distinct >= min(math.sqrt(self.filled), 30)
        return varied and not (self.follows_the_day or self.is_of_the_date) and not names_another_thing(self.prefix)

    @cached_property
    def convincing(self) -> bool:
        """Depths and places come back too, so the values must also be written or given out as IDs are."""
        if not self.possible or self.content == "key":
            return False
        if self.in_catalogue and not self.numbered:
            return True
        if self.distinct < 3 or not self.returns or not self._mingled:
            return False
        if self.numbered:
            long = {len(id) for id in self._days_of} in ({5}, {6}, {7}) and not self._clocks
            return self._padded or long or (self.distinct >= 10 and self.runs) or self._given_in_turn
        return self.content == "code" and bool(self.prefix)

    def fixes(self, other: "Likeness") -> bool:
        """Whether the other column varies, but never for one ID, as an animal's sex and its genes do."""
        pairs = {(a, b) for a, b in zip(self._cells[:_ROWS], other._cells, strict=False) if a in self._ids and b}
        return 1 < len({b for _, b in pairs}) < len(pairs) == len({a for a, _ in pairs})

    def parts_rows_like(self, other: "Likeness") -> bool:
        """Whether the two columns are two names for the same things."""
        pairs = {(a, b) for a, b in zip(self._cells[:_ROWS], other._cells, strict=False) if a in self._ids and b}
        return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})

    @property
    def _clocks(self) -> bool:
        return all(re.fullmatch(r"([01]?\d|2[0-3])[0-5]\d([0-5]\d)?", id) for id in self._days_of)

    @property
    def _padded(self) -> bool:
        """With leading zeros, and not all of them times or bearings."""
        bearings = all(len(id) == 3 for id in self._days_of) and max(self._numbers, default=0) <= 360
        return not self._clocks and not bearings and any(re.match(r"0\d\d", id) for id in self._days_of)

    @property
    def _mingled(self) -> bool:
        """Cruises and seasons come one after another; animals overlap."""
        spans = sorted((min(dated), max(dated)) for days in self._days_of.values() if (dated := days - {""}))
        return any(after[0] < before[1] for before, after in pairwise(spans))

    @property
    def _given_in_turn(self) -> bool:
        """Whether higher numbers are seen later, far beyond chance, as when each new animal takes the next."""
        order = {day: rank for rank, day in enumerate(sorted({day for _, day in self._seen}))}
        ids = sorted((id for id in self._days_of if id.isdecimal()), key=lambda id: (len(id), id))
        middles = [statistics.fmean(order[day] for day in self._days_of[id]) for id in ids]
        if len(ids) < 20 or len(set(middles)) < 2:
            return False
        return statistics.correlation(range(len(ids)), middles) > max(0.4, 4 / math.sqrt(len(ids)))
