"""Capture histories ready to fit, with the account of how they were made."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from whaledesk.analysis.selection.selection import Selection
from whaledesk.estimation import CaptureHistories
from whaledesk.findings import Finding, Warned, of_severity, texts
from whaledesk.findings.plain import from_sentences

if TYPE_CHECKING:
    import pandas as pd

    from whaledesk.analysis.selection.observations import Observations
    from whaledesk.exchange.sheets.records.effort import EffortFile


@dataclass(frozen=True)
class LedgerLine:
    rule: str
    sightings: int


@dataclass(frozen=True)
class Month:
    """`days` are logged survey days or, with no log, days with a sighting."""

    season: int
    month: int
    days: int
    whale_days: int


@dataclass(frozen=True)
class Effort:
    """A value an occasion. `survey_days` is given where it was standardised from a log."""

    source: str
    values: tuple[float, ...]
    survey_days: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Period:
    """The first and last day of an occasion that is not a season."""

    first: str
    last: str

    def __str__(self) -> str:
        return self.first if self.first == self.last else f"{self.first} to {self.last}"


@dataclass(frozen=True)
class Provenance(Warned):
    """Where histories came from. A MARK file has no selection, ledger or months.

    `selection.months` is the rule that was used, and `rule_chosen` says that whaledesk picked it.
    `doubts` are the sentences of the cautions among its findings, and `warnings` those of the notes.
    """

    source: str
    selection: Selection | None = None
    rule_chosen: bool = False
    sightings: int = 0
    ledger: tuple[LedgerLine, ...] = ()
    months: tuple[Month, ...] = ()
    effort: Effort | None = None
    revision: str = ""
    truth: dict[int, int] | None = None
    doubts: tuple[str, ...] = field(default=(), init=False)
    quality_rule: str = ""
    periods: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        stored = from_sentences("caution", self.doubts) + from_sentences("note", self.warnings)
        self._settle(findings=self.findings or stored)
        self._settle(doubts=texts(self.cautions), warnings=texts(self.notes))

    @property
    def cautions(self) -> list[Finding]:
        return of_severity("caution", self.findings)

    @property
    def notes(self) -> list[Finding]:
        return of_severity("note", self.findings)

    @property
    def unit(self) -> str:
        return "season" if self.selection and not self.selection.occasions else "occasion"

    @property
    def time_unit(self) -> str:
        """Of survival and the trend."""
        return (
            {"days": "day", "months": "month"}.get(self.selection.occasions, "year")
            if self.selection
            else "unit of time"
        )

    @property
    def animal(self) -> str:
        return "whale" if self.selection else "animal"

    def when(self, occasion: int) -> str:
        """'in 2017', or 'on occasion 3'."""
        if self.unit == "season":
            return f"in {occasion}"
        return f"on occasion {occasion}{f' ({self.periods[occasion - 1]})' if self.periods else ''}"


@dataclass(frozen=True)
class Study:
    """`histories` is None where the selection leaves no whale.

    `sightings` are those that made the histories, with the occasion as their `season`. A MARK file has none.
    """

    histories: CaptureHistories | None
    provenance: Provenance
    sightings: "pd.DataFrame | None" = None
    observations: "Observations | None" = None
    effort_file: "EffortFile | None" = None
    use_log: bool = True
