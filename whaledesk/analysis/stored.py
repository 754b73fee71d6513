"""Keeping runs and selections in a catalogue."""

import msgspec

from whaledesk.analysis import answer
from whaledesk.analysis.run import Run
from whaledesk.analysis.selection import Selection
from whaledesk.catalogue import runs
from whaledesk.catalogue.store import Catalogue


def store(catalogue: Catalogue, run: Run) -> int:
    summary = f"{answer.headline(run)} · {answer.VERDICTS[run.verdict]}"
    return runs.store_run(catalogue, "abundance", answer.title(run), summary, run.provenance.revision, run.to_json())


def load(catalogue: Catalogue, id: int) -> Run:
    with catalogue.read() as connection:
        return Run.from_json(runs.run_content(connection, id))


def selections(catalogue: Catalogue) -> dict[str, Selection]:
    with catalogue.read() as connection:
        saved = runs.saved_selections(connection)
    return {name: msgspec.json.decode(value, type=Selection) for name, value in saved.items()}


def save_selection(catalogue: Catalogue, name: str, selection: Selection | None) -> None:
    runs.save_selection(catalogue, name, msgspec.json.encode(selection).decode() if selection else None)
