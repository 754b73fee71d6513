"""Choosing the column of whale IDs. A record's number taken for one would make every sighting a new whale."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.columns import headings
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS
from whaledesk.exchange.sheets.columns.likeness import Likeness
from whaledesk.exchange.sheets.columns.recognising import Recognised
from whaledesk.exchange.sheets.columns.several_ids import find_lists, further_columns
from whaledesk.exchange.sheets.options import Question

_FEWEST_ROWS = 4  # in fewer, a lack of resightings means nothing
_MANY_ROWS = 20
_OF_A_RECORD = re.compile(r"(enc|obs|rec|sight|sig|occ|ev|event|row|av|avist|reg)[a-z]*\W?")


def _of_the_calendar(heading: str) -> bool:
    """Values show better than such a heading whether a column belongs to the date."""
    return headings.names_day_of_year(heading) or headings.field_named(heading) in ("date", *DATE_PARTS, "time")


@dataclass
class Identity:
    """`index` is None while `question` is open. `likely` are the other columns that could hold IDs, best first."""

    index: int | None = None
    question: Question | None = None
    likely: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class IdColumns:
    """`days` holds each row's date, and `known` the catalogue's whales."""

    def __init__(self, found: Recognised, days: Sequence[str], known: Collection[str]) -> None:
        self._found, self._table, self._days, self._known = found, found.contents.table, days, known
        self._judged: dict[int, Likeness] = {}
        named = [n for n in found.rivals.get("id", []) if n in found.free]
        fixed = self._table.fields is not None
        self._left_blank = [n for n in named if found.contents[n] == "nothing"]
        if not fixed or self._table.nameless:
            named = [n for n in named if n not in self._left_blank]
        if not fixed and len(self._table.rows) >= 10:
            named = [n for n in named if not self[n].is_of_the_date]
        self.headed = [n for n in named if fixed or headings.is_known_name(found.heading(n))]
        self._hinted = [n for n in named if n not in self.headed]
        self._names = [found.columns["name"]] if "name" in found.columns else []

    def __getitem__(self, index: int) -> Likeness:
        if index not in self._judged:
            content = self._found.contents[index]
            self._judged[index] = Likeness(self._table.column(index), content, self._days, self._known)
        return self._judged[index]

    def choose(self) -> Identity:
        if "id" in self._found.chosen:
            index = self._found.columns.get("id")
            return Identity(index, None if index is not None else self._which([]))
        if self._table.fields is not None:
            return Identity(self.headed[0]) if self.headed else Identity(question=self._which([]))
        return self._among_headed() if self.headed else self._by_values()

    def choose_from_list(self) -> Identity:
        """For a table with a row a whale or a sample, where nothing repeats and only a heading can tell."""
        if "id" in self._found.chosen:
            return self.choose()
        named = self.headed or [n for n in self._hinted if self[n].possible] or self._left_blank[:1]
        tied = [n for n in named if self._rank(n) == self._rank(named[0])]
        return (
            Identity(tied[0])
            if len(tied) == 1 and not self._unproven(tied[0])
            else Identity(question=self._which(tied or self.unheaded()))
        )

    def unheaded(self) -> list[int]:
        """The columns that could hold IDs though no heading says so, the likeliest first."""
        found = self._found
        fitting = [
            index
            for index in found.free
            if index not in self.headed
            and found.contents[index] in ("code", "number", "word", "key")
            and (index in self._hinted or not self._named_otherwise(index))
            and self[index].possible
        ]
        return sorted(fitting, key=lambda n: (not self[n].convincing, n not in self._hinted, not self[n].returns))

    def is_hinted(self, index: int | None) -> bool:
        return index in self._hinted

    def _named_otherwise(self, index: int) -> bool:
        name = self._found.heading(index)
        return not _of_the_calendar(name) and bool(
            headings.names_another_thing(name)
            or headings.names_a_measure(name)
            or headings.field_named(name) is not None
        )

    def _among_headed(self) -> Identity:
        best, *others = self.headed
        others = [n for n in others if n not in further_columns(self._table, best)]
        if not self[best].returns and not self.says_animal(best):
            better = [n for n in others if self[n].returns or (self.says_animal(n) and self._is_record(best))]
            if not better and self._is_record(best) and (judged := self._by_values()).index is not None:
                better = [judged.index]
            if better:
                note = (
                    f"Whale IDs were taken from {self._name(better[0])}, not {self._name(best)}, which never repeats."
                )
                return self._checked(better[0], [note])
        if tied := [n for n in others if self._rank(n) == self._rank(best)]:
            returning = [n for n in (best, *tied) if self[n].returns]
            if len(returning) != 1:
                return Identity(question=self._which([best, *tied]))
            best, others = returning[0], [n for n in (best, *others) if n != returning[0]]
        if self._unproven(best):
            return Identity(question=self._which([best, *self.unheaded()]))
        if rivals := self._truer_than(best):
            text = f"The values in {self._name(best)} do not behave like whale IDs. Which column has them?"
            return Identity(question=self._ask(text, [*rivals, best]))
        passed = listed(map(self._name, others), joiner="or")
        found = self._checked(best, [f"Whale IDs were taken from {self._name(best)}, not {passed}."] if others else [])
        coded = [n for n in self._found.free if n not in self.headed and self._found.contents[n] == "code"]
        found.likely = [n for n in coded if not self._named_otherwise(n) and self[n].convincing]
        return found

    def _unproven(self, headed: int) -> bool:
        """Where another heading stood over the wrong column, this one needs its values behind it."""
        own = self[headed]
        return self._found.doubted and not (self._convinces(headed) or (own.prefix and not self.unheaded()))

    def _truer_than(self, headed: int) -> list[int]:
        """Other columns to ask about, where the headed one holds what cannot be IDs."""
        own = self[headed]
        if own.content in ("code", "key") or len(self._table.rows) < _FEWEST_ROWS:
            return []
        if own.content == "word":  # the species, under "Whale"
            return [n for n in self.unheaded() if self[n].convincing] if own.distinct < 3 else []
        if own.numbered and (own.possible or not own.returns) and not own.follows_the_day:
            return []
        everywhere = own.follows_the_day or not own.numbered
        columns = self._found.contents.holding("code", "number") if everywhere else self.unheaded()
        return [n for n in columns if n != headed and self[n].convincing]

    def _by_values(self) -> Identity:
        possible = self.unheaded()
        convincing = [n for n in possible if self._convinces(n)]
        hinted = [n for n in self._hinted if self._bears_out(n) and (self[n].returns or not convincing)]
        if len(hinted) == 1:
            if not self.says_animal(hinted[0]):
                self._found.judged.add(hinted[0])
            return replace(self._checked(hinted[0], []), likely=[n for n in convincing if n != hinted[0]])
        for index in convincing:
            # Beside a column of IDs that has yet to be filled in, another with a heading of its own is something else.
            name = self._found.heading(index)
            if self._left_blank and name and not (_of_the_calendar(name) or name.startswith("Column ")):
                continue
            if not any(self._contests(other, index) for other in possible if other != index):
                self._found.judged.add(index)
                return Identity(index, likely=[n for n in convincing if n != index])
        if self._left_blank and not possible and not hinted:  # each row is set aside, to be given its ID
            return Identity(self._left_blank[0])
        named = self._found.columns.get("name")
        if named is not None and not convincing and (self.says_animal(named) or self[named].convincing):
            self._found.judged.update([] if self.says_animal(named) else [named])
            return self._checked(self._found.columns.pop("name"), [])
        return Identity(question=self._which([*hinted, *possible, *self._hinted, *self._names]))

    def _convinces(self, index: int) -> bool:
        return self[index].convincing or self._has_traits(index)

    def _has_traits(self, index: int) -> bool:
        """Whether each value keeps one sex and the same in several other columns, as an animal does its genotype."""
        contents = self._found.contents
        if not self[index].returns or self[index].distinct < 5:
            return False
        if not any(self[index].fixes(self[n]) for n in contents.holding("sex")):
            return False
        return sum(self[index].fixes(self[n]) for n in contents.holding("number", "code")[:20]) >= 4

    def _bears_out(self, index: int) -> bool:
        """Whether the values fit a heading such as "Code" or "Whales seen", which could head something else."""
        own = self[index]
        if headings.names_a_title(self._found.heading(index)):  # where Lightroom's users keep the ID
            return own.content in ("code", "number") or (own.possible and own.returns)
        if own.content == "code":
            return own.possible or self.says_animal(index)
        # "Whales" may head a count of them, but "Whale no" does not.
        single = self.says_animal(index) and not headings.words_of(self._found.heading(index)).endswith("s")
        if own.numbered and single and not own.follows_the_day:
            return True
        return own.possible and (own.numbered or self.says_animal(index))

    def _contests(self, other: int, index: int) -> bool:
        """Whether `other` could as well be the IDs as `index`."""
        rival, own = self[other], self[index]
        if rival.content == "key" or (not rival.returns and (rival.numbered or rival.runs)):
            return False
        if rival.content == "word" and rival.parts_rows_like(own):
            return False
        # An ID made in the field has gaps and question marks, which the one checked later has lost.
        if rival.doubted and not own.doubted and rival.filled < own.filled:
            return False
        return rival.convincing or rival.distinct >= 0.8 * own.distinct

    def _checked(self, index: int, notes: list[str]) -> Identity:
        """Asks, if no ID is ever seen again. That stops the import only where they also look like records' numbers."""
        own = self[index]
        if own.returns or own.filled < _FEWEST_ROWS or (own.in_catalogue and not own.runs):
            return Identity(index, notes=notes)
        if find_lists(self._table.column(index)):
            return Identity(index, notes=notes)
        animal = self.says_animal(index)
        blocking = not animal and self._is_record(index)
        few = own.filled < _MANY_ROWS
        one_outing = own.days < 2 and (animal or few or not own.runs)
        if not blocking and (one_outing or (animal and few and not own.numbered)):
            return Identity(index, notes=notes)
        text = (
            f"No ID in {self._name(index)} repeats on another day, so it may number the records and not the whales. "
            "Choose the column that has the whales: this one, if each was seen only once."
        )
        others = [*self.unheaded(), *self._names]
        question = self._ask(text, [*(n for n in others if self[n].returns), index, *others], blocking)
        return Identity(None if blocking else index, question, notes=notes)

    def _is_record(self, index: int) -> bool:
        own = self[index]
        if own.content in ("key", "file") or _OF_A_RECORD.fullmatch(own.prefix):
            return True
        return own.numbered and (own.runs or own.days > 1)

    def says_animal(self, index: int) -> bool:
        return headings.names_an_animal(self._found.heading(index))

    def _rank(self, index: int) -> object:
        return headings.field_of(self._table.header[index])

    def _name(self, index: int) -> str:
        return quoted(self._table.header[index])

    def _which(self, likely: list[int]) -> Question:
        if likely := list(dict.fromkeys(likely)):
            return self._ask(f"Which column is the whale's ID: {listed(map(self._name, likely), 12, 'or')}?", likely)
        if self._table.nameless:
            return self._ask(f"{self._table.nameless} Sightings need IDs: add a column of them, headed Whale ID.", [])
        columns = listed(map(quoted, self._table.header), 12)
        text = (
            f"The sheet seems to have no whale IDs: its columns are {columns}. Which column is the whale's ID? "
            "If none is, add one, headed Whale ID."
        )
        return self._ask(text, [])

    def _ask(self, text: str, likely: list[int], blocking: bool = True) -> Question:
        names = [self._table.header[index] for index in dict.fromkeys(likely)]
        return Question.of_column(text, "id", names, blocking=blocking)
