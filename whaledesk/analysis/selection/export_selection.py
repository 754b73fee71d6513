"""Which sightings an export holds: all of them, less only what the selection names."""

from dataclasses import replace

from whaledesk.analysis.selection.filtering import SightingFilter
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection


def exported_ids(observations: Observations, selection: Selection) -> set[int]:
    asks_quality = selection.protocol or selection.threshold is not None or not selection.unscored
    selection = replace(selection, by_sex=False, any_quality=selection.any_quality or not asks_quality)
    return set(_Lenient(replace(observations, excluded=set()), selection).kept["id"].tolist())


def narrows(selection: Selection) -> bool:
    everything = Selection(SeasonRule(), calves=True, unconfirmed=True)
    return replace(selection, calves=True, unconfirmed=True) != everything


class _Lenient(SightingFilter):
    def _select_animals(self) -> None:
        """Calves, doubtful and unmatched sightings all stay."""
        self.kept = self.kept.assign(whale=self.kept["whale"].fillna(""))

    def _select_dates(self) -> SeasonRule:
        if self.selection.months == SeasonRule() and not self.selection.seasons:
            return SeasonRule()  # so that undated sightings stay
        return super()._select_dates()
