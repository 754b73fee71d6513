"""Secondary occasions: the survey days of a season, singly or by week or month."""

import calendar
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.analysis.selection.effort import effort_covariates, survey_days
from whaledesk.analysis.selection.mark_files import sessions_in_inp
from whaledesk.analysis.selection.sources import Request, load_effort, load_observations, load_study
from whaledesk.analysis.selection.study import LedgerLine, Period, Provenance, Study
from whaledesk.estimation import CaptureHistories
from whaledesk.findings import about_selection

if TYPE_CHECKING:
    from whaledesk.analysis.selection.observations import Observations

RULES = ("days", "weeks", "months")
_COMFORTABLE = 15  # occasions in the longest season
_MOST = 600


@dataclass(frozen=True)
class Sessions:
    """Histories by secondary occasion. `sizes` counts those of each session, and only sightings give `periods`."""

    histories: CaptureHistories | None
    provenance: Provenance
    names: tuple[int, ...] = ()
    sizes: tuple[int, ...] = ()
    rule: str = ""
    periods: tuple[Period, ...] = ()


def load_season(request: Request, rule: str) -> tuple[Study, int | None]:
    """The latest selected season, and its name, unless the request already says what the occasions are."""
    if request.is_mark_file or request.selection.occasions:
        if rule:
            raise WhaledeskError("The occasions are already given, so they cannot be made from the survey dates too.")
        return load_study(request), None
    if rule == "seasons":
        return load_study(request), None
    from whaledesk.analysis.selection.filtering import SightingFilter
    from whaledesk.analysis.selection.histories import build_study

    observations, effort = load_observations(request), load_effort(request)
    kept = SightingFilter(observations, request.selection).kept
    if kept.empty:
        return build_study(observations, request.selection), None
    season = int(kept["season"].max())
    days = kept.loc[(kept["season"] == season) & (kept["day"] > 0), "date"].unique().tolist()
    days += _between(_logged(request, observations), days)
    rule = _chosen(rule, [days])
    if rule == "weeks" and len(weeks := _periods(days, rule)) > 1:
        rule = ",".join(f"{week.first}..{week.last}" for week in weeks)
    selection = replace(request.selection, seasons=(season, season), occasions="months" if rule == "weeks" else rule)
    study = build_study(observations, selection, effort, request.use_log)
    if kept["season"].nunique() > 1:
        note = about_selection.latest_season_used(season)
        study = replace(study, provenance=replace(study.provenance, findings=(note, *study.provenance.findings)))
    return study, season


def load_sessions(request: Request, rule: str) -> Sessions:
    """For sightings, `rule` is one of `RULES`, or empty to choose one. For a MARK file it counts the occasions."""
    if request.is_mark_file:
        return _from_mark_file(request, rule)
    study = load_study(request)
    if study.histories is None or study.sightings is None or study.observations is None:
        return Sessions(None, study.provenance)
    provenance, dated = study.provenance, study.sightings[study.sightings["day"] > 0]
    if vague := len(study.sightings) - len(dated):
        line = LedgerLine("No day, which a secondary occasion needs", vague)
        provenance = replace(provenance, ledger=(*provenance.ledger, line))
    if dated.empty:
        return Sessions(None, provenance)

    log = _logged(request, study.observations)
    seen = {int(str(name)): dates.unique().tolist() for name, dates in dated.groupby("season")["date"]}
    days = {name: sorted({*dates, *_between(log, dates)}) for name, dates in seen.items()}
    if empty := [name for name in study.histories.occasions if name not in days]:
        note = about_selection.undated_seasons(empty)
        provenance = replace(provenance, findings=(*provenance.findings, note))
    rule = _chosen(rule, days.values())
    periods = {name: _periods(dates, rule) for name, dates in days.items()}
    order = [(name, period) for name, each in periods.items() for period in each]
    if len(order) > _MOST:
        raise WhaledeskError(
            f"That makes {len(order):,} secondary occasions, and a model can have {_MOST}. Use weeks or months."
        )
    place = {key: n for n, key in enumerate(order)}
    column = {day: place[name, _period(day, rule)] for name, dates in days.items() for day in dates}
    rows, whales = dated["whale"].factorize()
    matrix = np.zeros((len(whales), len(order)), dtype=bool)
    matrix[rows, dated["date"].map(column).to_numpy(int)] = True
    times = dict(zip(study.histories.occasions, np.cumsum([0, *study.histories.intervals]), strict=True))
    survey_counts = np.bincount(list(column.values())).astype(float).tolist()
    by_sex = provenance.selection is not None and provenance.selection.by_sex
    histories = CaptureHistories.from_matrix(
        matrix,
        intervals=_intervals([times[name] for name, _ in order]),
        groups={"sex": dated.drop_duplicates("whale")["sex"].tolist()} if by_sex else None,
        occasion_covariates=effort_covariates(survey_counts) if log and rule != "days" else None,
    )
    sizes = tuple(map(len, periods.values()))
    # The effort of whole seasons is not what these models use.
    return Sessions(histories, replace(provenance, effort=None), tuple(days), sizes, rule, tuple(p for _, p in order))


def by_surveys(study: Study) -> CaptureHistories | None:
    """A study of one season as histories within it."""
    if study.sightings is None or (dated := study.sightings[study.sightings["day"] > 0]).empty:
        return None
    days = dated["date"].unique().tolist()
    rule = _chosen("", [days])
    periods = _periods(days, rule)
    rows, whales = dated["whale"].factorize()
    matrix = np.zeros((len(whales), len(periods)), dtype=bool)
    matrix[rows, dated["date"].map({day: periods.index(_period(day, rule)) for day in days}).to_numpy(int)] = True
    return CaptureHistories.from_matrix(matrix)


def _from_mark_file(request: Request, secondary: str) -> Sessions:
    """The range of a selection is of sessions."""
    session, times = sessions_in_inp(request.source, request.mark, secondary)
    first, last = request.selection.seasons or (1, session[-1])
    if first < 1 or last > session[-1]:
        raise WhaledeskError(
            f"The sessions of {request.source.name} are numbered 1 to {session[-1]}. Select within that range."
        )
    selection = replace(request.selection, seasons=(session.index(first) + 1, len(session) - session[::-1].index(last)))
    study = load_study(replace(request, selection=selection, mark=replace(request.mark, intervals="")))
    if study.histories is None:
        return Sessions(None, study.provenance)
    kept = [session[occasion - 1] for occasion in study.histories.occasions]
    histories = replace(study.histories, intervals=_intervals([times[name - 1] for name in kept]))
    return Sessions(histories, replace(study.provenance, effort=None), *zip(*Counter(kept).items(), strict=True))  # type: ignore[arg-type]


def _intervals(times: list[float]) -> np.ndarray:
    """No model uses the time within a session, but histories need it to be above 0."""
    gaps = np.diff(times)
    return np.where(gaps > 0, gaps, 1.0)


def _logged(request: Request, observations: "Observations") -> set[str]:
    from whaledesk.analysis.selection.filtering import regions_named

    effort = load_effort(request)
    surveys = effort.surveys if effort else observations.surveys if request.use_log else None
    return survey_days(surveys or (), regions_named(observations, request.selection.regions))


def _between(log: Iterable[str], days: Collection[str]) -> list[str]:
    """A survey that found nothing is an occasion too, if animals were seen both before and after it."""
    first, last = min(days, default=""), max(days, default="")
    return [day for day in log if first <= day <= last]


def _chosen(rule: str, seasons: Collection[Collection[str]]) -> str:
    """The finest rule that leaves no season with an unwieldy number of occasions."""
    if rule and rule not in RULES:
        raise WhaledeskError(f"{quoted(rule)} is not a way to group survey dates. Use {listed(RULES, joiner='or')}.")
    fitting = (each for each in RULES if all(len(_periods(days, each)) <= _COMFORTABLE for days in seasons))
    return rule or next(fitting, "months")


def _periods(days: Iterable[str], rule: str) -> list[Period]:
    return sorted({_period(day, rule) for day in days}, key=lambda period: period.first)


def _period(text: str, rule: str) -> Period:
    day = date.fromisoformat(text)
    if rule == "weeks":
        monday = day - timedelta(day.weekday())
        return Period(monday.isoformat(), (monday + timedelta(6)).isoformat())
    if rule == "months":
        return Period(
            day.replace(day=1).isoformat(), day.replace(day=calendar.monthrange(day.year, day.month)[1]).isoformat()
        )
    return Period(text, text)
