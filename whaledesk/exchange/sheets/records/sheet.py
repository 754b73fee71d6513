"""What was read from a table: its records, the rows set aside, and the questions still open."""

from dataclasses import dataclass, field

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records.values import SetAside, SightingRecord, SurveyRecord, WhaleRecord
from whaledesk.exchange.sheets.columns.fields import Kind
from whaledesk.exchange.sheets.options import ImportOptions, Question
from whaledesk.exchange.sheets.records.track_table import Fix
from whaledesk.exchange.sheets.tables.table import Table


@dataclass
class Sheet:
    """While a blocking question is open there are no records."""

    table: Table
    kind: Kind
    columns: dict[str, int]
    sightings: list[SightingRecord] = field(default_factory=list)
    surveys: list[SurveyRecord] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    loci: dict[str, tuple[int, ...]] = field(default_factory=dict)
    whales: list[WhaleRecord] = field(default_factory=list)
    fixes: list[Fix] = field(default_factory=list)
    options: ImportOptions = field(default_factory=ImportOptions)
    alias_columns: list[int] = field(default_factory=list)
    photo_columns: list[int] = field(default_factory=list)
    joined: dict[int, int] = field(default_factory=dict)  # the row of a further photo → that of its sighting

    @property
    def named(self) -> list[SightingRecord | WhaleRecord]:
        """The records that can name a whale."""
        return [*self.sightings, *self.whales]

    def rename(self, numbers: dict[str, str]) -> None:
        for record in self.named:
            if record.whale in numbers:
                record.whale = numbers[record.whale]

    @property
    def blocked(self) -> bool:
        return any(question.blocking for question in self.questions)

    @property
    def mapping(self) -> dict[str, str]:
        return {name: self.table.header[index] for name, index in self.columns.items()}

    def refuse(self, reasons: dict[int | None, str]) -> None:
        """Set aside rows, by number, that had been read as sightings."""
        if not reasons:
            return
        rows = [(position, number) for position, number in enumerate(self.table.numbers) if number in reasons]
        self.set_aside += [SetAside(number, reasons[number], self.table.cells(position)) for position, number in rows]
        self.set_aside.sort(key=lambda row: row.row)
        self.sightings = [record for record in self.sightings if record.row not in reasons]
        self.whales = [record for record in self.whales if record.row not in reasons]

    def require_answers(self) -> None:
        for question in self.questions:
            if question.blocking:
                raise WhaledeskError(f"{self.table.name}: {question.for_command_line()}")
