"""What a catalogue needs in order to keep its gallery on disk, and to remember an audit. Internal."""

from collections.abc import Sequence

from whaledesk.matching._searching.audit import Auditor, Searched, usual_inflation
from whaledesk.matching._searching.gallery import Gallery, Photo, Whale
from whaledesk.matching._searching.rows import Entry, Fetch, entry_for

__all__ = ["FORM", "Auditor", "Entry", "Searched", "StoredGallery", "entry_for", "usual_inflation"]

# Raise this when a change to the code changes an `Entry` or a `Searched`, so that stored ones are made again.
FORM = 1


class StoredGallery(Gallery[Photo, Whale]):
    """It holds the sketches, and has `fetch` read the lobes of the photos that a search shortlists."""

    def __init__(self, fetch: Fetch) -> None:
        super().__init__()
        self._fetch = fetch

    def enter(self, entries: Sequence[tuple[Photo, Whale | None, Entry]]) -> None:
        """Add these photos, or replace them."""
        self._enter(entries)
