"""Giving whales the pigmentation types that the matcher suggests, as for a catalogue that came in with none."""

from collections.abc import Sequence

from sqlalchemy import select

from whaledesk._progress import Progress, silent
from whaledesk._words import counted
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.queries.whale_cards import whale_cards
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.lookups import among
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching import suggest_quality


def accept_suggested_types(catalogue: Catalogue, whale_ids: Sequence[int], progress: Progress = silent) -> int:
    """Type the best fluke of each whale that has no type, and return how many. A person's type, even 0, stays."""
    with catalogue.read() as connection:
        cards = whale_cards(connection, whale_ids, "fluke").values()
    photos = [card.best for card in cards if card.best and not card.pigmentation and card.best.pigmentation is None]
    index, types = FlukeIndex(catalogue), {}
    for done, photo in enumerate(photos):
        progress(done / len(photos), f"Looking at fluke {done + 1:,} of {len(photos):,}")
        if (fluke := index.fluke(photo)) and (kind := suggest_quality(fluke.description).pigmentation):
            types[photo.id] = (kind,)
    if not types:
        return 0
    evidence = schema.evidence
    with catalogue.edit(f"Accept the matcher's pigmentation types for {counted(len(types), 'whale')}") as editor:
        still = select(evidence.c.id).where(among(evidence.c.id, types), evidence.c.pigmentation.is_(None))
        types = {id: types[id] for id in editor.connection.scalars(still)}
        editor.update_many(evidence, ["pigmentation"], types)
    return len(types)
