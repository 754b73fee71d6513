"""Which sightings an analysis uses."""

from dataclasses import dataclass

from whaledesk._words import listed
from whaledesk.analysis.selection.seasons import SeasonRule


@dataclass(frozen=True)
class Selection:
    """With no `months`, the season rule is chosen from when the whales are seen.

    Photos are held to `protocol`, or to the catalogue's own, with `threshold` in place of its worst passing grade.
    `unscored` keeps the sightings that have no photo or no full score. `occasions` is empty for seasons, or else
    "months", "days" or ranges of dates.
    """

    months: SeasonRule | None = None
    seasons: tuple[int, int] | None = None
    regions: tuple[str, ...] = ()
    feature: str | None = None
    sex: str | None = None
    calves: bool = False
    unconfirmed: bool = False
    by_sex: bool = False
    protocol: str | None = None
    threshold: int | None = None
    any_quality: bool = False
    unscored: bool = True
    occasions: str = ""

    @property
    def animals(self) -> str:
        return f"{self.sex} whales" if self.sex else "whales"

    @property
    def place(self) -> str:
        return listed(self.regions) or "the study area"
