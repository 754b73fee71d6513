"""What every writer of sightings is given."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._progress import Progress, silent
from whaledesk._words import counted, listed, quoted

if TYPE_CHECKING:
    from whaledesk.catalogue.queries.for_export import Outgoing

HUMPBACK = "Megaptera novaeangliae"

# What a sighting can have that some formats have no place for, and how it is named to the user.
_DETAILS: dict[str, tuple[str, Callable[["Outgoing"], object]]] = {
    "sex": ("sexes", lambda each: each.record.sex),
    "age_class": ("age classes", lambda each: each.record.age_class),
    "name": ("whales' names", lambda each: each.record.name),
    "feature": ("features", lambda each: each.record.feature),
    "encounter": ("encounter names", lambda each: each.record.encounter),
    "observer": ("observers", lambda each: each.record.observer),
    "notes": ("notes", lambda each: each.record.notes),
    "photos": ("photos", lambda each: each.photos),
    "samples": ("biopsies and genotypes", lambda each: each.samples),
    "aliases": ("IDs in other catalogues", lambda each: each.whale_has_aliases),
    "marks": ("whales' marks", lambda each: each.whale_marks),
    "whale_notes": ("notes on whales", lambda each: each.whale_has_notes),
    "zone": ("time zones", lambda each: (each.record.time or "").strip("0123456789:")),
    "seconds": ("seconds", lambda each: (each.record.time or "")[5:6] == ":"),
    "dayless": ("times with no full date", lambda each: each.record.time and len(each.record.date or "") < 10),
}


@dataclass(frozen=True)
class Publication:
    """`blur` is the side of a grid cell, in degrees. `licence` is a key of `darwin_core.LICENCES`.

    `species_id` is the species' AphiaID in the World Register of Marine Species, or its whole LSID.
    """

    blur: float | None = None
    scientific_name: str = HUMPBACK
    publisher: str = ""
    contact: str = ""
    licence: str | None = None
    species_id: str = ""


@dataclass
class ExportData:
    """The sightings are already blurred. A writer leaves in `sightings` only those that it wrote."""

    name: str
    folder: Path
    sightings: list["Outgoing"]
    publication: Publication = field(default_factory=Publication)
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)
    progress: Progress = silent

    @property
    def blur_note(self) -> str:
        blur = self.publication.blur
        return f"Positions are blurred to the centres of a {blur:g}-degree grid." if blur else ""

    @property
    def note(self) -> str:
        """What a reader of the file must be told."""
        return f"{'Simulated data. ' if self.simulated else ''}{self.blur_note}".strip()

    def keep(self, passing: list["Outgoing"], why_not: str) -> None:
        if lost := len(self.sightings) - len(passing):
            self.warnings.append(f"{counted(lost, 'sighting was', 'sightings were')} left out: {why_not}.")
        self.sightings = passing

    def name_what_is_lost(self, target: str, kept: Collection[str]) -> None:
        """`kept` are the details that the format has a place for."""
        lost = [words for key, (words, of) in _DETAILS.items() if key not in kept and any(map(of, self.sightings))]
        if own := dict.fromkeys(name for each in self.sightings for name in each.record.extra):
            lost.append(f"your own columns ({listed(map(quoted, own), 20)})")
        if lost:
            self.warnings.append(f"Left out, as {target} has no place for them: {listed(lost, 20)}.")
