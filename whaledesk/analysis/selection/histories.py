"""From sightings and a selection to one capture history a whale."""

import datetime
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from whaledesk.analysis.selection.effort import effort_covariates, occasions_with_effort, survey_days
from whaledesk.analysis.selection.filtering import SightingFilter
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.occasions import find_periods, occasion_of, time_between
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.study import Effort, Month, Period, Provenance, Study
from whaledesk.estimation import CaptureHistories, standardised_effort
from whaledesk.exchange.sheets.records.effort import EffortFile
from whaledesk.findings import about_selection

# A catalogue's log that misses the seasons of more than this share of sightings is plainly unfinished.
_MOST_UNLOGGED = 0.1
_MOST_SET_ASIDE = 0.05


def build_study(
    observations: Observations, selection: Selection, effort: EffortFile | None = None, use_log: bool = True
) -> Study:
    """An effort file takes the place of the catalogue's own survey log."""
    return _Builder(observations, selection, effort, use_log).build()


class _Builder:
    def __init__(
        self, observations: Observations, selection: Selection, effort: EffortFile | None, use_log: bool
    ) -> None:
        self.observations, self.selection, self.effort_file = observations, selection, effort
        self.use_log = use_log
        self.sightings = SightingFilter(observations, selection)
        self.findings = self.sightings.findings
        self.findings += map(about_selection.from_reading, effort.warnings if effort else ())
        self.rule = self.sightings.rule
        surveys = effort.surveys if effort else observations.surveys if use_log else None
        self.log = survey_days(surveys, self.sightings.regions) if surveys or (effort and surveys is not None) else None

    def build(self) -> Study:
        periods = find_periods(self.sightings, self.log) if self.selection.occasions else ()
        if self.selection.occasions:
            occasions, effort = self._number_periods(periods)
            months: tuple[Month, ...] = ()
        else:
            occasions = self._occasions()
            months = self._months(occasions)
            effort = self._effort(occasions, months)
        self._check_completeness(occasions)
        provenance = Provenance(
            source=self.observations.name,
            selection=replace(self.selection, months=self.rule),
            rule_chosen=self.selection.months is None,
            sightings=len(self.observations.sightings),
            ledger=tuple(self.sightings.ledger),
            months=months,
            effort=effort,
            revision=self.observations.revision,
            truth=self.observations.truth,
            periods=periods,
            findings=tuple(self.findings),
            quality_rule=self.sightings.quality_rule,
        )
        intervals = (
            time_between([periods[n - 1] for n in occasions], provenance.time_unit) if periods and occasions else None
        )
        histories = self._histories(occasions, intervals, effort) if occasions else None
        return Study(histories, provenance, self.sightings.kept, self.observations, self.effort_file, self.use_log)

    def _number_periods(self, periods: tuple[Period, ...]) -> tuple[list[int], Effort | None]:
        """The periods with effort, from the first with a sighting. Their effort is a plain count of survey days."""
        sightings, source = self.sightings, self.effort_file.name if self.effort_file else "the catalogue's survey log"
        sightings.kept = sightings.kept.assign(season=occasion_of(sightings.kept["date"], periods))
        sightings.keep("Not within an occasion", sightings.kept["season"] > 0)
        seen = sorted(sightings.kept["season"].unique().tolist())
        if not seen:
            return [], None
        if self.effort_file and (table := self.effort_file.by_occasion) is not None:
            surveyed = occasions_with_effort(source, table, seen)
            sightings.keep("On an occasion with no survey effort", sightings.kept["season"].isin(surveyed))
            first = sightings.kept["season"].min()
            occasions = [n for n in surveyed if first <= n <= len(periods)]
            return occasions, Effort(source, tuple(table[n] for n in occasions))
        days = Counter(occasion_of(pd.Series(sorted(self.log or ()), dtype=object), periods).tolist())
        occasions = [n for n in range(seen[0], len(periods) + 1) if days[n] or n in seen]
        if idle := [n for n in range(1, len(periods) + 1) if n not in occasions]:
            self.findings.append(about_selection.idle_periods([periods[n - 1] for n in idle]))
        if self.log is None:
            return occasions, None
        if unlogged := [periods[n - 1] for n in seen if not days[n]]:
            self.findings.append(about_selection.unlogged_periods(unlogged))
            return occasions, None
        return occasions, Effort(f"{source}, as survey days", tuple(float(days[n]) for n in occasions))

    def _logged_days(self) -> Counter[tuple[int, int]]:
        """Survey days by season and month."""
        dates = [(int(date[:4]), int(date[5:7])) for date in self.log or ()]
        late = self.rule.first if self.rule.crosses_new_year else 13
        return Counter((year + (month >= late), month) for year, month in dates if month in self.rule.months)

    def _occasions(self) -> list[int]:
        """The seasons with effort. With no record of effort, those with a sighting."""
        seen = sorted(self.sightings.kept["season"].unique().tolist())
        if not seen:
            return []
        logged = sorted({season for season, _ in self._logged_days()})
        if (
            self.log is not None
            and not self.effort_file
            and (~self.sightings.kept["season"].isin(logged)).mean() > _MOST_UNLOGGED
        ):
            self.log = None
            self.findings.append(about_selection.unlogged_seasons([s for s in seen if s not in logged]))
        if self.effort_file and self.effort_file.by_occasion is not None:
            surveyed = occasions_with_effort(self.effort_file.name, self.effort_file.by_occasion, seen)
        else:
            surveyed = seen if self.log is None else logged
        self.sightings.keep("In a season with no survey effort", self.sightings.kept["season"].isin(surveyed))
        if self.sightings.kept.empty:
            return []
        # Until a first whale is marked, a season can tell nothing about survival or detection.
        last = self.selection.seasons[1] if self.selection.seasons else surveyed[-1]
        occasions = [season for season in surveyed if self.sightings.kept["season"].min() <= season <= last]
        if dropped := [
            s for s in range(min(seen[0], occasions[0]), max(seen[-1], occasions[-1]) + 1) if s not in occasions
        ]:
            self.findings.append(about_selection.seasons_without_effort(dropped, logged=surveyed is not seen))
        return occasions

    def _months(self, occasions: list[int]) -> tuple[Month, ...]:
        dated = self.sightings.kept[self.sightings.kept["day"] > 0].drop_duplicates(["whale", "date"])
        if self.log is None:
            days: Counter[Any] = Counter(dated.drop_duplicates("date").groupby(["season", "month"]).size().to_dict())
        else:
            days, logged = self._logged_days(), dated["date"].isin(self.log)
            if not logged.all():
                self.findings.append(about_selection.unlogged_days(dated.loc[~logged, "date"].nunique()))
            dated = dated[logged]
        whale_days = dated.groupby(["season", "month"]).size().to_dict()
        return tuple(
            Month(season, month, days[season, month], whale_days.get((season, month), 0))
            for season in occasions
            for month in self.rule.months
        )

    def _effort(self, occasions: list[int], months: tuple[Month, ...]) -> Effort | None:
        if not occasions:
            return None
        if self.effort_file and (table := self.effort_file.by_occasion) is not None:
            return Effort(self.effort_file.name, tuple(table[occasion] for occasion in occasions))
        if self.log is None:
            return None
        days = np.array([month.days for month in months]).reshape(len(occasions), -1)
        whale_days = np.array([month.whale_days for month in months]).reshape(days.shape)
        source = self.effort_file.name if self.effort_file else "the catalogue's survey log"
        if not whale_days.any():
            self.findings.append(about_selection.effort_not_standardised(source))
            return Effort(source, tuple(days.sum(axis=1).astype(float).tolist()))
        return Effort(source, tuple(standardised_effort(days, whale_days).tolist()), tuple(days.sum(axis=1).tolist()))

    def _check_completeness(self, occasions: list[int]) -> None:
        today = datetime.date.today()
        if occasions and (occasions[-1], self.rule.last) >= (today.year, today.month):
            self.findings.append(about_selection.season_not_over(occasions[-1]))
        set_aside = self.observations.set_aside
        if set_aside > _MOST_SET_ASIDE * (set_aside + len(self.observations.sightings)):
            self.findings.append(about_selection.many_rows_unread(set_aside))
        elif set_aside and self.observations.revision:
            self.findings.append(about_selection.rows_set_aside(set_aside))

    def _histories(self, occasions: list[int], intervals: np.ndarray | None, effort: Effort | None) -> CaptureHistories:
        rows, whales = pd.factorize(self.sightings.kept["whale"])
        seen = np.zeros((len(whales), len(occasions)), dtype=bool)
        seen[rows, np.searchsorted(occasions, self.sightings.kept["season"])] = True
        sexes = self.sightings.kept.drop_duplicates("whale")["sex"].tolist()
        return CaptureHistories.from_matrix(
            seen,
            occasions=occasions,
            intervals=intervals,
            groups={"sex": sexes} if self.selection.by_sex else None,
            occasion_covariates=effort_covariates(effort.values) if effort else None,
        )
