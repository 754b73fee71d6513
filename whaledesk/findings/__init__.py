"""What an analysis has to say about its own result, as values. The `about_` modules hold every sentence."""

from whaledesk.findings.finding import Finding, Severity, graded, of_severity, texts
from whaledesk.findings.holders import HasFindings, Judged, Verdict, Warned, verdict_of

__all__ = [
    "Finding",
    "HasFindings",
    "Judged",
    "Severity",
    "Verdict",
    "Warned",
    "graded",
    "of_severity",
    "texts",
    "verdict_of",
]
