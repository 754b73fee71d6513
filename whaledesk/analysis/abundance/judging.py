"""Which occasions the model of whales that differ can speak for, and how far to trust what it says."""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtr

from whaledesk.analysis import verdict
from whaledesk.analysis.abundance.run import Run
from whaledesk.estimation import FASTEST_GROWTH, CaptureHistories, Estimate, false_negative_rate
from whaledesk.findings import Finding, about_assumptions, about_estimates, about_evidence, about_population, graded

# Only animals seen on three occasions can show who is easy to see, and only a long study shows who comes back late.
_FEWEST_OCCASIONS, _FEWEST_REGULARS = 7, 20
_LONG_ENOUGH_FOR_ABSENCES = 12
_WIDEST_CV = 0.2
_CLEAR_LAG = 0.005
_POOR_SEASON = 0.65
_NEARLY_A_COUNT, _FAST = 0.05, 0.03  # a CV, and a change in one interval
_NEARLY_ALL = 0.9
_WIDE_RATIO, _WIDEST_RATIO = 4, 40  # of an interval's limits
_POOR_FIT = 0.01
_CLEAR_SPREAD, _STRONG_SPREAD = 0.15, 0.6
_MANY_UNKNOWN = 0.2
_MANY_AWAY, _MOST_AWAY = 0.1, 0.35
_MATERIAL_RATE = 0.03


def unsupported(data: CaptureHistories, vague: Sequence[int], unit: str) -> tuple[set[int], list[Finding]]:
    """The occasions that get no number, and why. The first has none, since no animal was known before it."""
    occasions, seen, known = data.occasions, data.seen_by_occasion, data.seen_by_occasion - data.new_by_occasion
    explained, found = {occasions[0], *verdict.unlinked_occasions(data)}, verdict.unlinked(data, unit)
    if (expected := expected_if_lagging(data)) is not None:
        explained.add(occasions[-1])
        found.append(about_population.catalogue_lags(occasions[-1], int(data.new_by_occasion[-1]), expected, unit))
    thin = {*vague, *verdict.thin_occasions(data, [Estimate()] * len(occasions))} - explained
    # Even with a record of effort, a poor occasion at the end has no later sightings to support it.
    usual = np.array([max(np.median(seen), np.median(seen[max(n - 3, 0) : max(n, 1)])) for n in range(len(seen))])
    poor = (known < verdict.FEWEST_RESIGHTINGS) & (seen < usual / 2)
    supported = [each for each, bad in zip(occasions, poor, strict=True) if not bad and each not in explained | thin]
    if not supported:
        return set(occasions), found
    if trailing := [each for each in occasions if each > supported[-1] and each not in explained]:
        last = occasions.index(trailing[-1])
        found.append(about_population.latest_too_thin(trailing, int(seen[last]), int(known[last]), supported[-1], unit))
    if earlier := sorted(thin - set(trailing)):
        found.append(about_estimates.abundance_withheld(earlier, unit))
    return {*explained, *thin, *trailing}, found


def is_vague(value: Estimate) -> bool:
    """A wide interval is how this model says that whales may differ greatly, and its lower limit is still of use."""
    return value.lower is None or value.upper is None or value.upper > _WIDEST_RATIO * value.lower


def expected_if_lagging(data: CaptureHistories) -> float | None:
    """The new animals that the last occasion should have had, where it has far too few."""
    new, seen = data.new_by_occasion, data.seen_by_occasion
    if len(new) < 4 or seen[-1] < verdict.FEWEST_RESIGHTINGS:
        return None
    before = slice(max(len(new) - 4, 1), -1)
    share = float((new[before] / np.maximum(seen[before], 1)).min())
    # New animals grow scarcer as a catalogue fills, so only a fall to next to none counts.
    lags = new[-1] <= share * seen[-1] / 10 and bdtr(new[-1], seen[-1], share) < _CLEAR_LAG
    return float(share * seen[-1]) if lags else None


def findings(run: Run, data: CaptureHistories) -> list[Finding]:
    assert run.population is not None
    found = [*_evidence(run, data), *_few_seen(run), *_lagging_change(run), *_differences(run), *_matching(run)]
    trend = run.abundance.trend if run.abundance and run.provenance.time_unit == "year" else None
    if trend and (trend.growth.lower or 0) > FASTEST_GROWTH:
        found.append(about_estimates.implausible_growth())
    if run.population.fit_p < _POOR_FIT:
        occasion, total = run.totals[-1]
        counted = run.known_alive[run.inputs.occasions.index(occasion)] > _NEARLY_ALL * (total.upper or np.inf)
        found.append(
            (about_population.harmless_poor_fit if counted else about_population.poor_fit)(run.population.fit_p)
        )
    if not run.population.settled:
        found.append(about_population.sampler_unsettled())
    if run.inputs.groups or run.inputs.covariates:
        found.append(about_population.groups_pooled([*run.inputs.groups, *run.inputs.covariates]))
    return found


def _evidence(run: Run, data: CaptureHistories) -> list[Finding]:
    """Whether these data could have shown a fault, had there been one."""
    occasions, regulars = np.count_nonzero(data.seen_by_occasion), int(data.counts @ (data.seen.sum(axis=1) > 2))
    found = []
    if data.resightings < verdict.AMPLE_RESIGHTINGS:
        found.append(about_evidence.few_resightings(data.resightings))
    if occasions < _FEWEST_OCCASIONS:
        found.append(about_population.too_short(int(occasions), _FEWEST_OCCASIONS, run.unit, run.animal))
    elif regulars < _FEWEST_REGULARS:
        found.append(about_population.few_regulars(regulars, run.unit, run.animal))
    if not verdict.missed(data).any():
        found.append(about_evidence.never_missed())
    occasion, total = run.totals[-1]
    if total.lower and total.upper and total.upper > _WIDE_RATIO * total.lower:
        return [*found, about_population.only_lower_limit(total.lower, run.animal)]
    return [*found, *verdict.imprecise(occasion, total, _WIDEST_CV)]


def _few_seen(run: Run) -> list[Finding]:
    """A die-off in the last interval looks just like a poor season, which is how the model mostly takes it."""
    assert run.population is not None
    last = run.inputs.occasions.index(run.totals[-1][0])
    effort = run.inputs.occasion_covariates.get("effort", ())
    rates = -np.log1p(-np.minimum([each.estimate or 0 for each in run.population.detection], 0.99))
    if len(effort) == len(rates):
        rates /= np.maximum(effort, 1e-9)
    seen, before = run.inputs.seen[last], slice(max(last - 3, 0), last)
    if rates[last] >= _POOR_SEASON * np.median(rates[before]) or seen >= np.median(run.inputs.seen[before]):
        return []
    nearly_all = run.known_alive[last] > _NEARLY_ALL * (run.totals[-1][1].upper or np.inf)
    return [] if nearly_all else [about_population.few_seen_lately(run.totals[-1][0], run.animal, logged=bool(effort))]


def _lagging_change(run: Run) -> list[Finding]:
    """Each estimate leans on those before it, so the latest trails a fast rise or fall unless it is nearly a count."""
    occasion, total = run.totals[-1]
    if (total.se or 0) <= _NEARLY_A_COUNT * (total.estimate or 0):
        return []
    for change in filter(None, vars(run.changes).values()):
        steps = run.inputs.occasions.index(occasion) - run.inputs.occasions.index(change.first)
        if change.last == occasion and change.direction and abs(np.log1p(change.size.estimate)) > _FAST * steps:
            return [about_population.changing_fast(rising=change.direction > 0)]
    return (
        [about_population.may_have_turned(run.changes.since_peak.first)]
        if run.changes.since_peak and run.changes.may_have_turned
        else []
    )


def _differences(run: Run) -> list[Finding]:
    population = run.population
    assert population is not None
    found, spread = [], population.spread
    if (spread.lower or 0) > _CLEAR_SPREAD:
        alive = sum(each.estimate or 0 for each in population.alive)
        hidden = (spread.estimate or 0) > _STRONG_SPREAD and sum(population.known_alive) < (1 - _MANY_UNKNOWN) * alive
        said = about_population.rests_on_the_hidden if hidden else about_population.whales_differ
        found.append(said(float(np.exp(2.563 * (spread.estimate or 0))), run.animal))
    pairs = zip(population.present, population.alive, strict=True)
    absent = [1 - came.estimate / every.estimate for came, every in pairs if came.estimate and every.estimate]
    away = max(population.away.estimate or 0, float(np.mean(absent or 0)))
    if away > _MANY_AWAY:
        long_enough = sum(run.inputs.intervals) >= _LONG_ENOUGH_FOR_ABSENCES * min(run.inputs.intervals)
        found += graded(
            "note" if long_enough and away < _MOST_AWAY else "caution",
            [about_population.many_stay_away(run.unit, run.animal)],
        )
    return found


def _matching(run: Run) -> list[Finding]:
    if run.population and run.population.error_rate:
        rate, most = run.population.error_rate, run.inputs.most_missed
        return [about_population.rate_too_high(rate, most)] * (rate > most)
    found = [about_assumptions.transients_or_missed_matches()] * run.has_transients
    if run.inputs.details and (measured := run.inputs.details.missed) and measured[0]:
        material = (false_negative_rate(*measured).rate.lower or 0) > _MATERIAL_RATE
        found += graded("caution" if material else "note", [about_population.matches_were_missed(*measured)])
    return found
