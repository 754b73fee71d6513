"""Capture histories ready to fit, with the account of how they were made."""

from dataclasses import dataclass

from whaledesk.analysis.selection import Selection
from whaledesk.estimation import CaptureHistories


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
class Provenance:
    """Where histories came from. A MARK file has no selection, ledger or months.

    `selection.months` is the rule that was used, and `rule_chosen` says that whaledesk picked it.
    `doubts` are the warnings that should lower a reader's trust in the estimate.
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
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    quality_rule: str = ""


@dataclass(frozen=True)
class Study:
    """`histories` is None where the selection leaves no whale."""

    histories: CaptureHistories | None
    provenance: Provenance
