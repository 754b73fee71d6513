"""A finished analysis of any method. It is stored as JSON, so a new field of any part needs a default."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from whaledesk.analysis.abundance.run import current_versions, present_time
from whaledesk.analysis.selection.study import Provenance
from whaledesk.findings import Finding, Judged, Verdict, graded, verdict_of

O = TypeVar("O", covariant=True)  # noqa: E741
R = TypeVar("R", covariant=True)
_Options = TypeVar("_Options")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Outcome(Judged, Generic[O, R]):
    """With the verdict "insufficient", `reasons` says why there is no estimate. A description has no verdict."""

    kind: str
    provenance: Provenance
    options: O
    result: R | None
    verdict: Verdict | None
    made_at: str = field(default_factory=present_time)
    versions: dict[str, str] = field(default_factory=current_versions)

    def noting(self, *more: Finding) -> "Outcome[O, R]":
        """With these findings too, which may lower the verdict."""
        findings = (*self.findings, *more)
        return replace(self, findings=findings, verdict=self.verdict and verdict_of(findings))


AnyOutcome = Outcome[object, object]


def judged(
    kind: str,
    provenance: Provenance,
    options: _Options,
    result: _Result,
    cautions: Iterable[Finding],
    notes: Iterable[Finding] = (),
) -> Outcome[_Options, _Result]:
    """Whatever their usual severity, `cautions` count against this estimate and `notes` do not."""
    distinct: dict[str, Finding] = {}
    for each in (*provenance.cautions, *graded("caution", cautions), *provenance.notes, *graded("note", notes)):
        distinct.setdefault(each.text, each)
    findings = tuple(distinct.values())
    return Outcome(kind, provenance, options, result, verdict_of(findings), findings=findings)


def refused(
    kind: str, provenance: Provenance, options: _Options, reasons: Iterable[Finding], counts: _Result | None = None
) -> Outcome[_Options, _Result]:
    """`counts` is a result that holds no estimate, only what was counted."""
    findings = (*graded("insufficient", reasons), *provenance.findings)
    return Outcome(kind, provenance, options, counts, "insufficient", findings=findings)
