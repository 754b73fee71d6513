"""Each animal's record, as a sum of cells of the tables that the likelihood builds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from whaledesk.estimation._core.histories import distinct_rows
from whaledesk.estimation._core.types import Bools, Floats, Ints

ALIVE = -1
# With fewer, the further days say next to nothing about who is easy to see.
_FEWEST_FURTHER_DAYS = 10


def cell(occasion: Ints | int, since: Ints | int) -> Ints:
    """The place in a packed triangle of reaching `occasion` unseen `since` an earlier one, or since −1 for ever."""
    return np.asarray(occasion * (occasion + 1) // 2 + since + 1)


@dataclass(frozen=True, eq=False)
class Records:
    """Distinct records, those that could be a transient's first.

    `days` are the days seen on each occasion. `died` is the last occasion before a known death, or `ALIVE`.
    `catalogued` is false for an occasion whose new animals have not been added yet.
    """

    days: Ints
    counts: Floats
    lost: Bools
    died: Ints
    intervals: Floats
    surveyed: Bools
    catalogued: Bools
    effort: Floats | None

    @classmethod
    def pooled(
        cls,
        days: Ints,
        counts: Floats,
        lost: Bools,
        died: Ints,
        intervals: Floats,
        surveyed: Bools,
        catalogued: Bools,
        effort: Floats | None,
    ) -> "Records":
        if counts @ np.maximum(days - 1, 0).sum(axis=1) < _FEWEST_FURTHER_DAYS:
            days = np.minimum(days, 1)
        resident = (np.count_nonzero(days, axis=1) > 1) | (died != ALIVE)
        chosen, pool = distinct_rows(np.column_stack([resident, days, lost, died]))
        counts = np.bincount(pool, counts).astype(float)
        return cls(days[chosen], counts, lost[chosen], died[chosen], intervals, surveyed, catalogued, effort)

    @property
    def occasions(self) -> int:
        return self.days.shape[1]

    @cached_property
    def seen(self) -> Bools:
        return self.days > 0

    @cached_property
    def further(self) -> Ints:
        """Days after the first of each occasion."""
        return self.days - self.seen

    @cached_property
    def has_days(self) -> bool:
        return bool(self.further.any())

    @cached_property
    def first(self) -> Ints:
        return self.seen.argmax(axis=1)

    @cached_property
    def last(self) -> Ints:
        return self.occasions - 1 - self.seen[:, ::-1].argmax(axis=1)

    @cached_property
    def singles(self) -> int:
        """How many records are of one occasion only."""
        return int(np.sum((self.first == self.last) & (self.died == ALIVE)))

    @cached_property
    def dead(self) -> Ints:
        return np.flatnonzero(self.died != ALIVE)

    def resembles(self, other: "Records") -> bool:
        """Whether the posterior of the one is a small step from that of the other."""

        def form(each: Records) -> tuple[object, ...]:
            flags = each.has_days, each.effort is None, not len(each.dead)
            return *flags, each.intervals.tolist(), each.surveyed.tolist(), each.catalogued.tolist()

        if form(self) != form(other):
            return False
        return bool(np.abs(np.log((self.counts @ self.seen + 5) / (other.counts @ other.seen + 5))).max() < 0.35)

    @cached_property
    def usual_further(self) -> Floats:
        """Further days an animal seen, by occasion. Effort and habits of recording set it, so it is taken as found."""
        return (self.counts @ self.further + 0.5) / (self.counts @ self.seen + 2)


def known_alive(seen: Bools, counts: Floats, died: Ints, *, doubtful: bool) -> Ints:
    """Those seen on an occasion or known on both sides of it.

    If matches are `doubtful`, an animal of one occasion may be another that was missed then.
    """
    time, first = np.arange(seen.shape[1]), seen.argmax(axis=1)
    last = np.maximum(time[-1] - seen[:, ::-1].argmax(axis=1), died)
    spans = (first[:, None] <= time) & (time <= last[:, None]) & ((first < last) | (not doubtful))[:, None]
    return np.maximum(counts @ spans, counts @ seen).round().astype(np.int64)


class Readings:
    """A row for each way to read a record: as a resident's, then as a transient's, then as a missed match's.

    Columns are the logarithms that a reading sums, in the order of `parts`.
    """

    def __init__(self, records: Records, *, missed: bool) -> None:
        width, total, singles = records.occasions, len(records.counts), records.singles
        days = width * records.has_days
        sizes = {
            "sighting": int(cell(width, -1)),
            "vanishing": width,
            "death": len(records.dead),
            "transient": width,
            "missed": width * missed,
            "met": 2 * days,
            "further": 2 * days,
        }
        ends = np.cumsum(list(sizes.values()))
        self.parts = {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}
        self.transients = slice(total, total + singles)
        self.missed = slice(total + singles, total + singles * (1 + missed))
        entries: list[tuple[Ints, Ints, Floats]] = []

        def add(part: str, rows: Ints, columns: Ints, values: Floats | Ints | float = 1.0) -> None:
            entries.append((rows, self.parts[part].start + columns, np.broadcast_to(values, rows.shape).astype(float)))

        def add_days(rows: Ints, owners: Ints, occasions: Ints, *, transient: bool = False) -> None:
            if days:
                add("met", rows, occasions + width * transient)
                add("further", rows, occasions + width * transient, records.further[owners, occasions])

        row, occasion = np.nonzero(records.seen)
        since = np.where(np.r_[False, row[1:] == row[:-1]], np.roll(occasion, 1), -1)
        add("sighting", row, cell(occasion, since))
        add_days(row, row, occasion)
        vanished = np.flatnonzero(~records.lost & (records.died == ALIVE))
        add("vanishing", vanished, records.last[vanished])
        add("death", records.dead, np.arange(len(records.dead)))
        single, when = np.arange(singles), records.first[:singles]
        add("transient", single + total, when)
        add_days(single + total, single, when, transient=True)
        if missed:
            add("missed", single + total + singles, when)
            add_days(single + total + singles, single, when)
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        self.matrix = csr_array((values, (rows, columns)), shape=(self.missed.stop, ends[-1]))
        self.matrix.eliminate_zeros()
        self.transposed = self.matrix.T.tocsr()
