"""Results that hold findings. Each also has their sentences, which the library, the JSON and stored runs give."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, get_args

from whaledesk.findings.finding import Finding, Severity, of_severity, texts
from whaledesk.findings.plain import from_sentences

Verdict = Literal["sound", "caution", "insufficient"]


def verdict_of(findings: Iterable[Finding]) -> Verdict:
    severities = {each.severity for each in findings}
    return "insufficient" if "insufficient" in severities else "caution" if "caution" in severities else "sound"


@dataclass(frozen=True)
class HasFindings:
    """`warnings` follows from `findings`, except in what was made without them, where it is the other way round.

    The library's results inherit this and declare `warnings` themselves, to keep its place among their arguments.
    """

    findings: tuple[Finding, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        findings = self.findings or from_sentences("note", getattr(self, "warnings", ()))
        self._settle(findings=findings, warnings=texts(findings))

    def _settle(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Warned(HasFindings):
    warnings: tuple[str, ...] = field(default=(), init=False)


@dataclass(frozen=True)
class Judged(Warned):
    """The gravest findings come first. Unless they are notes they are the `reasons`, and the rest are `warnings`."""

    reasons: tuple[str, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        grave: Severity = "insufficient" if getattr(self, "verdict", None) == "insufficient" else "caution"
        findings = self.findings or from_sentences(grave, self.reasons) + from_sentences("note", self.warnings)
        self._settle(findings=tuple(sorted(findings, key=lambda each: get_args(Severity).index(each.severity))))
        self._settle(reasons=texts(self.grounds), warnings=texts(self.remarks))

    @property
    def grounds(self) -> list[Finding]:
        """The findings that decide the verdict."""
        verdict = verdict_of(self.findings)
        return [] if verdict == "sound" else of_severity(verdict, self.findings)

    @property
    def remarks(self) -> list[Finding]:
        return list(self.findings[len(self.grounds) :])
