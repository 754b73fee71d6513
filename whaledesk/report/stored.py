"""Keeping runs and selections in a catalogue."""

from collections.abc import Sequence

import msgspec

from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.methods.declaration import ABUNDANCE
from whaledesk.analysis.methods.outcome import AnyOutcome
from whaledesk.analysis.selection.selection import Selection
from whaledesk.catalogue.records import runs
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.report import registry
from whaledesk.report.abundance import answer

Part = Run | AnyOutcome
COMBINED = "combined"


def store(catalogue: Catalogue, run: Run) -> int:
    summary = f"{answer.headline(run)} · {answer.VERDICTS[run.verdict]}"
    return runs.store_run(catalogue, ABUNDANCE.kind, answer.title(run), summary, run.provenance.revision, run.to_json())


def store_outcome(catalogue: Catalogue, outcome: AnyOutcome, title: str, headline: str) -> int:
    summary = f"{headline} · {answer.VERDICTS[outcome.verdict]}" if outcome.verdict else headline
    content = msgspec.json.encode(outcome).decode()
    return runs.store_run(catalogue, outcome.kind, title, summary, outcome.provenance.revision, content)


def combine(catalogue: Catalogue, entries: Sequence[runs.RunEntry]) -> int:
    """A report of several runs. It holds copies, so it outlives them."""
    parts = [part for entry in entries for part in _raw_parts(catalogue, entry.id)]
    # Runs of different states of the catalogue cannot all be up to date, and this matches no state.
    revision = " ".join(dict.fromkeys(entry.revision for entry in entries if entry.revision))
    lead = entries[0].title.rpartition(" + ")[0] if entries[0].kind == COMBINED else entries[0].title
    title = f"{lead} + {len(parts) - 1} more"
    return runs.store_run(
        catalogue,
        COMBINED,
        title,
        f"{len(parts)} analyses in one report",
        revision,
        msgspec.json.encode(parts).decode(),
    )


def load(catalogue: Catalogue, id: int) -> list[Part]:
    """A run, or the several runs of a combined report."""
    return [registry.decode(kind, content) for kind, content in _raw_parts(catalogue, id)]


def _raw_parts(catalogue: Catalogue, id: int) -> list[tuple[str, msgspec.Raw]]:
    with catalogue.read() as connection:
        kind, content = runs.run_content(connection, id)
    if kind == COMBINED:
        return msgspec.json.decode(content, type=list[tuple[str, msgspec.Raw]])
    return [(kind, msgspec.Raw(content.encode()))]


def selections(catalogue: Catalogue) -> dict[str, Selection]:
    with catalogue.read() as connection:
        saved = runs.saved_selections(connection)
    return {name: msgspec.json.decode(value, type=Selection) for name, value in saved.items()}


def save_selection(catalogue: Catalogue, name: str, selection: Selection | None) -> None:
    runs.save_selection(catalogue, name, msgspec.json.encode(selection).decode() if selection else None)
