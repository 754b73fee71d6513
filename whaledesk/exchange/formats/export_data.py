"""What every writer of sightings is given."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._progress import Progress, silent
from whaledesk._words import counted

if TYPE_CHECKING:
    from whaledesk.catalogue.queries.for_export import Outgoing

HUMPBACK = "Megaptera novaeangliae"


@dataclass(frozen=True)
class Publication:
    """`blur` is the side of a grid cell, in degrees. `licence` is a key of `darwin_core.LICENCES`."""

    blur: float | None = None
    scientific_name: str = HUMPBACK
    publisher: str = ""
    contact: str = ""
    licence: str | None = None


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
