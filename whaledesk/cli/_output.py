"""Printing results, as text or as JSON."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from whaledesk._progress import Progress, silent
from whaledesk.findings import Finding

if TYPE_CHECKING:
    from whaledesk._tables import Table
    from whaledesk.analysis.methods.outcome import AnyOutcome
    from whaledesk.estimation import Abundance, Estimate


def print_json(content: Mapping[str, object]) -> None:
    import msgspec

    print(json.dumps(msgspec.to_builtins(content), indent=2, allow_nan=False))


def print_table(table: "Table") -> None:
    rows = [table.header, *table.rows]
    widths = [max(len(row[n]) for row in rows) for n in range(len(table.header))]
    for row in rows:
        cells = (c.ljust(w) if side == "l" else c.rjust(w) for c, w, side in zip(row, widths, table.align, strict=True))
        print("  ".join(cells).rstrip())
    print()


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}")


def print_findings(findings: Iterable[Finding]) -> None:
    print_warnings(each.text for each in findings)


def finding_keys(findings: Sequence[Finding]) -> dict[str, object]:
    """The keys that every analysis has."""
    return {
        "warnings": [each.text for each in findings],
        "findings": [{"kind": each.kind, "severity": each.severity, "text": each.text} for each in findings],
    }


def print_outcome(outcome: "AnyOutcome", keys: dict[str, object] | None) -> None:
    """As JSON with these keys or, with none, as the answer and the tables of its account."""
    if keys is not None:
        print_json(keys | {"verdict": outcome.verdict, **finding_keys(outcome.findings)})
        return
    from whaledesk.report.abundance.answer import season_rule
    from whaledesk.report.accounts.common import Titled
    from whaledesk.report.registry import account_of

    account = account_of(outcome)
    print(account.answer, season_rule(outcome.provenance), end="\n\n")
    for name, exhibits in account.pages.items():
        for each in exhibits:
            if isinstance(each, Titled):
                print(f"{name}. {each.table.caption}")
                print_table(each.table)
    print_findings(outcome.remarks if outcome.verdict == "insufficient" else outcome.findings)


def by_occasion(occasions: Sequence[int | None], series: Sequence["Estimate"]) -> list[dict[str, object]]:
    return [{"occasion": occasion, **vars(each)} for occasion, each in zip(occasions, series, strict=True)]


def fields_of(result: object) -> dict[str, object]:
    """A dataclass's own fields. Its findings are printed with all the others."""
    return {name: value for name, value in vars(result).items() if name not in ("findings", "warnings")}


def abundance_keys(result: "Abundance | None") -> dict[str, object]:
    """The keys that `fit` and `report` share."""
    names = {"abundance": "total"} | {
        name: name for name in ("residents", "transients", "detection", "tau", "transient_share")
    }
    return {
        key: by_occasion(result.occasions, getattr(result, name)) if result else [] for key, name in names.items()
    } | {
        "survival": result and result.survival,
        "trend": result and result.trend,
        "bootstrap": result and result.bootstrap,
    }


@contextmanager
def progress_line() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    try:
        yield lambda share, message: print(f"\r{share:4.0%} {message[:60]:<60}", end="", file=sys.stderr, flush=True)
    finally:
        print(f"\r{'':<66}\r", end="", file=sys.stderr, flush=True)
