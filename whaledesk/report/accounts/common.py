"""The parts that every account shares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic

from whaledesk._tables import Table
from whaledesk.analysis.methods.declaration import Method
from whaledesk.analysis.methods.outcome import AnyOutcome, O, Outcome, R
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
class Scaling:
    """The words that an estimate needs when it is scaled up for unmarked animals.

    `whole` names an estimate that is not of one occasion, and `when` dates it. A `caveat` is said beside the answer.
    """

    whole: str = "The study"
    when: str = ""
    caveat: str = ""


@dataclass(frozen=True)
class Telling:
    """What a method says of its result. `answer` is a headline and its text; with none, the reasons are given."""

    occasions: Sequence[int] = ()
    answer: tuple[str, str] | None = None
    pages: Mapping[str, Sequence[Exhibit | None]] = field(default_factory=dict)
    method: Sequence[str] = ()
    references: Sequence[str] = ()
    scaling: Scaling = Scaling()


@dataclass(frozen=True)
class Account:
    name: str
    scope: str
    headline: str
    answer: str
    pages: Mapping[str, Sequence[Exhibit]]
    method: Sequence[Paragraph]
    references: Sequence[str]
    scaling: Scaling = Scaling()

    @property
    def title(self) -> str:
        return f"{self.name}, {self.scope}"


@dataclass(frozen=True)
class Entry(Generic[O, R]):
    """A method with the function that tells its result: all that the registry needs."""

    method: Method[O, R]
    tell: Callable[[Outcome[O, R], R], Telling]

    def account(self, outcome: Outcome[O, R]) -> Account:
        telling = Telling() if outcome.result is None else self.tell(outcome, outcome.result)
        return assemble(self.method.title, outcome, telling)


AnyEntry = Entry[object, object]


def assemble(name: str, outcome: AnyOutcome, telling: Telling) -> Account:
    provenance = outcome.provenance
    ledger = Titled("What was left out", tables.ledger_table(provenance)) if provenance.sightings else None
    whole = {**telling.pages, "Data": [*telling.pages.get("Data", ()), ledger]}
    filled = {tab: [each for each in page if each is not None] for tab, page in whole.items()}
    return Account(
        name,
        answer.scope(provenance, telling.occasions) if telling.occasions else provenance.source,
        *(telling.answer or ("These data cannot support an estimate", " ".join(outcome.reasons))),
        {tab: each for tab, each in filled.items() if each},
        [Paragraph(text) for text in (histories(provenance), *telling.method)],
        telling.references,
        telling.scaling,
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
