"""A simulated catalogue whose true abundance is known."""

from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records.sightings import insert_sightings
from whaledesk.catalogue.records.surveys import insert_surveys
from whaledesk.catalogue.storage import history, schema
from whaledesk.catalogue.storage.lookups import read_setting, write_setting
from whaledesk.catalogue.storage.store import Catalogue, is_catalogue
from whaledesk.demo.curation import add_curation
from whaledesk.demo.population import GROWTH, SURVIVAL, simulate

WHALES, SEED = 900, 1
MOST_WHALES = 200_000


def open_demo(folder: Path, whales: int | None = None, seed: int | None = None) -> Catalogue:
    """Make the demo, or reopen the one already there with whatever was done to it."""
    if not 1 <= (WHALES if whales is None else whales) <= MOST_WHALES or (seed or 0) < 0:
        raise WhaledeskError(f"The demo takes 1 to {MOST_WHALES:,} whales, and a seed of 0 or more.")
    catalogue = Catalogue(folder) if is_catalogue(folder) else Catalogue.create(folder)
    with catalogue.read() as connection:
        made, edited = read_setting(connection, "simulation"), history.next_undo(connection)
    if made is None and edited:
        raise WhaledeskError(f"{folder} holds a catalogue of your own. Name another folder for the demo.")
    if made is None:
        _fill(catalogue, WHALES if whales is None else whales, SEED if seed is None else seed)
    elif whales not in (None, made["whales"]) or seed not in (None, made["seed"]):
        raise WhaledeskError(f"{folder} holds a demo made with other settings. Name a new folder, or delete that one.")
    return catalogue


def _fill(catalogue: Catalogue, whales: int, seed: int) -> None:
    made = simulate(whales, seed)
    with catalogue.edit("") as editor:
        author, editor.author = editor.author, "Simulation"
        facts = {"whales": whales, "seed": seed, "survival": SURVIVAL, "growth": GROWTH}
        write_setting(editor, "simulation", facts | {"abundance": made.abundance, "residents": made.residents})
        ids = editor.add_many(schema.whale, number=list(made.sexes), sex=list(made.sexes.values()))
        insert_surveys(editor, made.surveys, None)
        sightings = insert_sightings(editor, made.sightings, dict(zip(made.sexes, ids, strict=True)), None)
        add_curation(editor, catalogue.folder, made, sightings, seed)
        editor.author, editor.description = author, "Simulate the demo catalogue"
