"""The parts that every account shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from whaledesk._tables import Table
from whaledesk.analysis import methods
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.estimation import Estimate
from whaledesk.figures.chart import Chart, FlowMap
from whaledesk.report.abundance import answer, tables
from whaledesk.report.abundance.methods_section import histories
from whaledesk.report.documents.document import Paragraph

BARENDSE = (
    "Barendse J, Best PB, Thornton M, et al. Transit station or destination? Attendance patterns, movements, and "
    "abundance estimate of humpback whales off west South Africa from photographic and genotypic matching."
)
BLAZQUEZ = (
    "Blázquez M, Massett N, Whooley P, et al. Abundance estimates of humpback whales (Megaptera novaeangliae) in "
    "Irish coastal waters using mark-recapture and citizen science."
)
JONES = "Jones LS, Allen JM, Balcomb KC, et al. Ocean basin-wide movement patterns of North Atlantic humpback whales."


@dataclass(frozen=True)
class Titled:
    """A table with a short title, and whether a report prints it or only the window shows it."""

    title: str
    table: Table
    printed: bool = True


Exhibit = Chart | FlowMap | Titled | Paragraph


@dataclass(frozen=True)
class Account:
    name: str
    scope: str
    headline: str
    answer: str
    pages: Mapping[str, Sequence[Exhibit]]
    method: Sequence[Paragraph]
    references: Sequence[str]

    @property
    def title(self) -> str:
        return f"{self.name}, {self.scope}"


def assemble(
    outcome: Outcome[Any, Any],
    occasions: Sequence[int],
    finding: tuple[str, str] | None,
    pages: Mapping[str, Sequence[Exhibit | None]],
    method: Sequence[str],
    references: Sequence[str],
) -> Account:
    """`finding` is the headline and the answer; without one, the reasons stand in their place."""
    provenance = outcome.provenance
    ledger = Titled("What was left out", tables.ledger_table(provenance)) if provenance.sightings else None
    whole = {**pages, "Data": [*pages.get("Data", ()), ledger]}
    filled = {name: [each for each in page if each is not None] for name, page in whole.items()}
    return Account(
        methods.NAMES[outcome.kind],
        answer.scope(provenance, occasions) if occasions else provenance.source,
        *(finding or ("These data cannot support an estimate", " ".join(outcome.reasons))),
        {name: each for name, each in filled.items() if each},
        [Paragraph(text) for text in (histories(provenance), *(method if outcome.result else ()))],
        references,
    )


def interval(value: Estimate, kind: str = "confidence") -> str:
    if value.lower is None or value.upper is None:
        return "It has no interval."
    return f"The 95 % {kind} interval is {value.lower:,.0f} to {value.upper:,.0f}."


def shared_table(names: Sequence[str], shared: Sequence[Sequence[int]]) -> Titled:
    rows = [
        [
            name,
            f"{row[n]:,}",
            *("–" if m == n or not row[n] else f"{c:,} ({100 * c / row[n]:.1f} %)" for m, c in enumerate(row)),
        ]
        for n, (name, row) in enumerate(zip(names, shared, strict=True))
    ]
    caption = "Whales seen in both of two areas at any time, and their share of the whales of the row's area."
    return Titled("Whales shared", Table(caption, ["Area", "Whales", *names], "lr" + "r" * len(names), rows))
