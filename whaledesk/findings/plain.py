"""Findings from runs that were stored as plain sentences.

Only here is a sentence searched. The words are those that were stored, so they stay when a finding is reworded.
"""

from collections.abc import Iterable

from whaledesk.findings.about_assumptions import TRANSIENTS_OR_MISSED_MATCHES
from whaledesk.findings.finding import Finding, Severity


def from_sentences(severity: Severity, sentences: Iterable[str]) -> tuple[Finding, ...]:
    """They are told apart only as far as a report's layout needs."""
    return tuple(_from_sentence(severity, text) for text in sentences)


def _from_sentence(severity: Severity, text: str) -> Finding:
    if text.startswith("Many animals are seen once and never again"):
        return Finding(TRANSIENTS_OR_MISSED_MATCHES, severity, text)
    technical = "phi(" in text or "bootstrap replicate" in text
    return Finding("unclassified", severity, text, "statistician" if technical else "reader")
