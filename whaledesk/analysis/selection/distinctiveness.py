"""Which animals are too plain to identify, by the distinctiveness scores of their photos."""

from dataclasses import replace

import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.selection.filtering import SightingFilter
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.selection import Selection
from whaledesk.catalogue.photos.distinctiveness import distinctiveness_by_sighting
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.findings import about_marking


class Distinctiveness:
    """A whale has the median score of its sightings, and a sighting that is matched to no whale has its own.

    Photos that fail the quality rule are not used, since a poor photo makes any animal look plain.
    """

    def __init__(self, catalogue: Catalogue, observations: Observations, selection: Selection, least: int) -> None:
        if not 2 <= least <= 5:
            raise WhaledeskError(f"Distinctiveness runs from 1 to 5, so the least that counts is 2 to 5, not {least}.")
        with catalogue.read() as connection:
            scores = distinctiveness_by_sighting(connection, selection.feature)
        self._observations, self._least = observations, least
        sightings, book = observations.sightings, observations.evidence
        standings = book.standings(book.protocol(selection.protocol), selection.threshold, selection.feature)
        standing = sightings["id"].map(standings)
        passing = ["passes", "unscored"] if selection.unscored else ["passes"]
        self._photographed = standing.notna() if selection.any_quality else standing.isin(passing)
        own = sightings["id"].map(scores).astype(float).where(self._photographed)
        self._scored = own.notna()
        self._plain = own.groupby(sightings["whale"]).transform("median").fillna(own) < least
        if not self._scored.any():
            raise WhaledeskError(
                f"No {selection.feature or 'usable'} photo in {observations.name} has a distinctiveness score. "
                "Score the photos in Review, those of plain animals too, or give the share that is marked as a number."
            )

    def without_plain(self) -> Observations:
        """Left in, the plain animals that do have an ID would be counted twice."""
        observations = self._observations
        note = about_marking.plain_set_aside(self._least, int(self._plain.sum()))
        return replace(
            observations, sightings=observations.sightings[~self._plain], findings=[*observations.findings, note]
        )

    def sample(self, selection: Selection) -> pd.DataFrame:
        """The well-photographed sightings of a selection, identified or not, with `scored` and `marked`."""
        sightings = self._observations.sightings
        flagged = sightings.assign(whale="", confirmed=True, scored=self._scored, marked=self._scored & ~self._plain)
        # A plain animal has no identity, sex or matched feature, so those rules would remove only plain ones.
        open_rules = replace(selection, feature=None, sex=None, by_sex=False, any_quality=True)
        return SightingFilter(replace(self._observations, sightings=flagged[self._photographed]), open_rules).kept
