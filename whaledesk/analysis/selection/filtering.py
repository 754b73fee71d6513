"""Passing sightings through a selection's rules, with a ledger of what each removes."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.seasons import SeasonRule, choose_rule, splits_season
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.study import LedgerLine
from whaledesk.findings import Severity, about_selection, graded

_MOST_UNMATCHED = 0.1


def regions_named(observations: Observations, names: Iterable[str]) -> set[str]:
    members, chosen = observations.members, set[str]()
    for name in names:
        found = [regions for known, regions in members.items() if known.casefold() == name.casefold()]
        if not found:
            cure = f"Choose from {listed(map(quoted, sorted(members)), 20)}" if members else "It has none yet"
            raise WhaledeskError(f"{observations.name} has no region {quoted(name)}. {cure}.")
        chosen = chosen.union(*found)
    return chosen


class SightingFilter:
    """`kept` gains a `season`. Under one feature, its `whale` is the animal as that feature alone knows it."""

    def __init__(self, observations: Observations, selection: Selection) -> None:
        self.observations, self.selection = observations, selection
        self.kept = observations.sightings
        self.ledger: list[LedgerLine] = []
        self.findings = list(observations.findings)
        if observations.is_field_copy:
            self.findings.append(about_selection.field_copy())
        self.quality_rule = ""
        self.regions = regions_named(observations, selection.regions)
        self._select_animals()
        self._select_places()
        self._select_feature()
        self._select_quality()
        self._select_sex()
        self.rule = self._select_dates()

    def keep(self, rule: str, passes: pd.Series) -> None:
        if removed := int((~passes).sum()):
            self.ledger.append(LedgerLine(rule, removed))
            self.kept = self.kept[passes]

    def _select_animals(self) -> None:
        unmatched = int(self.kept["whale"].isna().sum())
        if unmatched:
            severity: Severity = "caution" if unmatched > _MOST_UNMATCHED * len(self.kept) else "note"
            self.findings += graded(severity, [about_selection.unmatched_sightings(unmatched)])
        self.keep("Not yet matched to a whale", self.kept["whale"].notna())
        if not self.selection.unconfirmed:
            self.keep("Identity not confirmed", self.kept["confirmed"])
        if not self.selection.calves:
            self.keep("Calves", self.kept["age_class"] != "calf")

    def _select_places(self) -> None:
        excluded = self.observations.excluded
        # An excluded region is analysed only when it is asked for by name.
        asked = {
            region
            for name, regions in self.observations.members.items()
            for region in regions
            if name in excluded and name.casefold() in map(str.casefold, self.selection.regions)
        }
        self.keep("In an excluded region", ~self.kept["region"].isin(excluded - asked))
        if self.regions:
            self.keep(f"Outside {self.selection.place}", self.kept["region"].isin(self.regions))

    def _select_feature(self) -> None:
        if (feature := self.selection.feature) is None:
            return
        marks = self.observations.evidence.marks(feature)
        if not marks and not (self.observations.sightings["feature"] == feature).any():
            raise WhaledeskError(
                f"{self.observations.name} has no sighting identified by {feature}. Choose another feature, or any."
            )
        self.keep(f"Not identified by {feature}", (self.kept["feature"] == feature) | self.kept["id"].isin(list(marks)))
        apart = self.kept["id"].map({id: f"\n{mark}" for id, mark in marks.items() if mark}).astype(object).fillna("")
        self.kept = self.kept.assign(whale=self.kept["whale"] + apart)

    def _select_quality(self) -> None:
        selection, book = self.selection, self.observations.evidence
        if selection.any_quality:
            return
        protocol = book.protocol(selection.protocol)
        standing = self.kept["id"].map(book.standings(protocol, selection.threshold, selection.feature))
        if standing.notna().any() or not selection.unscored:
            self.quality_rule = protocol.rule(selection.threshold)
        self.keep("Photos below the quality threshold", standing != "fails")
        if not selection.unscored:
            self.keep("No fully scored photo", standing[self.kept.index] == "passes")
        elif unscored := int((standing == "unscored").sum()):
            self.findings.append(about_selection.unscored_photos(unscored))

    def _select_sex(self) -> None:
        selection = self.selection
        if selection.sex:
            self.keep(f"Not known to be {selection.sex}", self.kept["sex"] == selection.sex)
        elif selection.by_sex:
            self.keep("Sex unknown", self.kept["sex"].notna())
        if (selection.sex or selection.by_sex) and self.observations.sightings["sex"].isna().mean() > 0.1:
            self.findings.append(about_selection.known_sex_only())

    def _select_dates(self) -> SeasonRule:
        by_month = replace(self.observations, sightings=self.kept).by_month
        rule = self.selection.months or choose_rule(by_month)
        if splits_season(rule, by_month):
            self.findings.append(about_selection.season_splits_visits(rule, choose_rule(by_month)))
        self.keep("Date too vague for the season rule", self.kept["year" if rule == SeasonRule() else "month"] > 0)
        self.keep(f"Outside {rule}", self.kept["month"].isin([0, *rule.months]))
        late = rule.crosses_new_year & (self.kept["month"] >= rule.first)
        self.kept = self.kept.assign(season=self.kept["year"] + late)
        if seasons := self.selection.seasons:
            span = f"season {seasons[0]}" if seasons[0] == seasons[1] else f"seasons {seasons[0]} to {seasons[1]}"
            self.keep(f"Outside the {span}", self.kept["season"].between(*seasons))
        return rule
