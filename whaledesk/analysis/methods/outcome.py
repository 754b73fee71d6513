"""A finished analysis of any method. It is stored as JSON, so a new field of any part needs a default."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from whaledesk.analysis.abundance.run import Verdict, current_versions, present_time
from whaledesk.analysis.selection.study import Provenance

O = TypeVar("O")  # noqa: E741
R = TypeVar("R")

FEWEST_MATCHES = 3
NOTHING_LEFT = "No sighting is left to analyse. Import sightings, or widen the selection."


@dataclass(frozen=True)
class Outcome(Generic[O, R]):
    """With the verdict "insufficient", `reasons` says why there is no estimate. A description has no verdict."""

    kind: str
    provenance: Provenance
    options: O
    result: R | None
    verdict: Verdict | None
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    made_at: str = field(default_factory=present_time)
    versions: dict[str, str] = field(default_factory=current_versions)


def judged(
    kind: str, provenance: Provenance, options: O, result: R, cautions: Iterable[str], warnings: Iterable[str] = ()
) -> Outcome[O, R]:
    reasons = tuple(dict.fromkeys([*provenance.doubts, *cautions]))
    notes = tuple(note for note in dict.fromkeys([*provenance.warnings, *warnings]) if note not in reasons)
    return Outcome(kind, provenance, options, result, "caution" if reasons else "sound", reasons, notes)


def refused(
    kind: str, provenance: Provenance, options: O, reasons: Iterable[str], counts: R | None = None
) -> Outcome[O, R]:
    """`counts` is a result that holds no estimate, only what was counted."""
    notes = (*provenance.doubts, *provenance.warnings)
    return Outcome(kind, provenance, options, counts, "insufficient", tuple(reasons), notes)
