"""Whales and their photos as the tiles of a wall."""

from whaledesk._words import counted
from whaledesk.catalogue.queries.whale_cards import WhaleCard, whale_cards
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.widgets.picture_wall import Tile


def whale_tiles(catalogue: Catalogue, ids: list[int], feature: str | None = None) -> dict[int, Tile]:
    with catalogue.read() as connection:
        return {id: _whale_tile(card) for id, card in whale_cards(connection, ids, feature).items()}


def _whale_tile(card: WhaleCard) -> Tile:
    title = " ".join(filter(None, [card.number, card.name]))
    years = "–".join(dict.fromkeys(date[:4] for date in (card.first, card.last) if date))
    kind, marks = f"type {card.pigmentation}" if card.pigmentation else "", ", ".join(card.marks)
    seen = ", ".join(filter(None, [counted(card.sightings, "sighting"), years]))
    hint = [title, seen, " · ".join(filter(None, [card.sex, kind])), marks, card.aliases]
    return Tile(
        card.best.picture if card.best else None,
        title,
        " · ".join(filter(None, [years, card.sex, kind, marks])),
        hint="\n".join(filter(None, hint)),
    )
