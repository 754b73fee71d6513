"""Abundance from one occasion or two, where an open model has too little to go on."""

from collections import Counter
from dataclasses import replace

from whaledesk._progress import silent
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import Closed, Fallback
from whaledesk.analysis.methods import closed
from whaledesk.analysis.selection.inputs import Inputs, SiteCounts, inputs_of
from whaledesk.analysis.selection.secondary import by_surveys
from whaledesk.analysis.selection.study import Provenance, Study
from whaledesk.analysis.verdict import at_least
from whaledesk.estimation import chapman, closure_test, estimate_multisite
from whaledesk.findings import Finding, about_evidence, about_places, about_population, about_samples

_MOST_SITES = 5
_CLEARLY_OPEN = 0.01  # the closure test's p
_SHORTEST_STAY = 0.7  # as a share of the season
_POOLED = "other regions"


def site_counts(study: Study) -> SiteCounts:
    """For a study of one occasion: its regions as sites, with the least visited pooled if there are too many."""
    if study.sightings is None or study.sightings["season"].nunique() != 1:
        return ()
    visits = study.sightings.dropna(subset="region").drop_duplicates(["whale", "region"])
    busiest = sorted(Counter(visits["region"]).items(), key=lambda item: (-item[1], item[0]))
    named = {name for name, _ in (busiest if len(busiest) <= _MOST_SITES else busiest[: _MOST_SITES - 1])}
    sites: dict[str, set[str]] = {}
    for whale, region in zip(visits["whale"], visits["region"], strict=True):
        sites.setdefault(whale, set()).add(region if region in named else _POOLED)
    return tuple(sorted(Counter(tuple(sorted(each)) for each in sites.values()).items())) if len(busiest) > 1 else ()


def survey_histories(study: Study) -> Inputs | None:
    """For a study of one season: its histories by day, week or month."""
    if study.provenance.unit != "season" or study.sightings is None or study.sightings["season"].nunique() != 1:
        return None
    data = by_surveys(study)
    return inputs_of(data) if data and len(data.occasions) > 1 else None


def applies(run: Run) -> bool:
    occasions = sum(map(bool, run.inputs.seen))
    return occasions == 2 or (occasions == 1 and bool(run.inputs.sites or run.inputs.surveys))


def estimate(run: Run, error_rate: float) -> Run:
    if run.inputs.sites or run.inputs.surveys:
        found, reasons = (_from_sites if run.inputs.sites else _from_surveys)(run)
        if found is None and run.inputs.sites and run.inputs.surveys and (instead := _from_surveys(run))[0]:
            found, reasons = instead
        reasons += [about_population.rate_unused(run.unit)] * bool(found and error_rate)
    else:
        found, reasons = _from_two_samples(run, error_rate)
    if found is None:
        return run.judged(*reasons)
    if not run.settings.is_grove:
        found = replace(
            found, estimate=at_least(found.estimate, run.known_alive[run.inputs.occasions.index(found.occasion)])
        )
    unused = [about_samples.settings_unused()] if run.settings.fixed or run.settings.models else []
    run = replace(run, fallback=found, findings=(*reasons, *run.findings))
    return run.judged(*verdict.imprecise(found.occasion, found.estimate), *unused)


def _from_two_samples(run: Run, error_rate: float) -> tuple[Fallback | None, list[Finding]]:
    inputs, unit = run.inputs, run.unit
    first, second = (n for n, seen in enumerate(inputs.seen) if seen)
    if reasons := verdict.removed(inputs.to_histories(), first, second):
        return None, reasons
    matches = inputs.resightings
    if matches < verdict.FEWEST_MATCHES:
        return None, [about_samples.too_few_matches(matches, verdict.FEWEST_MATCHES, unit, run.animal)]
    gap = sum(inputs.intervals[first:second])
    if run.provenance.time_unit == "year" and gap > verdict.HOPELESS_GAP:
        return None, [about_samples.samples_too_far_apart(gap, unit, run.animal)]
    found = chapman(inputs.seen[first], inputs.seen[second], matches, error_rate=error_rate)
    if found.abundance.se is None:
        return None, [about_samples.all_matched(inputs.individuals, unit, run.animal)]
    reasons = [
        about_samples.fell_back_to_chapman(unit),
        *verdict.far_apart(gap, run.provenance.time_unit),
        *found.findings,
    ]
    return Fallback(inputs.occasions[second], found.abundance, chapman=found), reasons


def _from_sites(run: Run) -> tuple[Fallback | None, list[Finding]]:
    inputs, unit = run.inputs, run.unit
    counts = dict(inputs.sites)
    sites = sorted({site for each in counts for site in each})
    shared = sum(count for each, count in counts.items() if len(each) > 1)
    if shared < verdict.FEWEST_MATCHES:
        return None, [about_places.too_few_shared(shared, verdict.FEWEST_MATCHES, sites, unit, run.animal)]
    found = estimate_multisite(sites, counts, seed=run.settings.seed)
    reasons = [
        about_places.fell_back_to_sites(sites, unit, run.animal),
        *found.findings,
    ]
    if unplaced := inputs.individuals - found.seen:
        reasons.append(about_places.no_region(unplaced, run.animal))
    occasion = next(occasion for occasion, seen in zip(inputs.occasions, inputs.seen, strict=True) if seen)
    lower, upper = (max(value or 0, inputs.individuals) for value in (found.abundance.lower, found.abundance.upper))
    value = replace(found.abundance, estimate=float(max(found.median, lower)), lower=lower, upper=upper)
    return Fallback(occasion, value, multisite=found), reasons


class _Season(closed.Analysis):
    def __init__(self, run: Run, surveys: Inputs) -> None:
        self.options, self._season = closed.Options(), None
        self.provenance, self.data = Provenance(run.provenance.source), surveys.to_histories()


def _from_surveys(run: Run) -> tuple[Fallback | None, list[Finding]]:
    inputs, surveys = run.inputs, run.inputs.surveys
    assert surveys is not None
    refusal = about_evidence.one_occasion(verdict.FEWEST_SEASONS, run.unit, regions=True)
    brief = inputs.details is not None and (inputs.details.stay or 1) < _SHORTEST_STAY
    if not brief and surveys.resightings < closed.FEWEST_RESIGHTINGS:
        return None, [refusal, about_population.too_few_for_closed(surveys.resightings, closed.FEWEST_RESIGHTINGS)]
    if brief or (closure_test(surveys.to_histories()).p or 1) < _CLEARLY_OPEN:
        return None, [refusal, about_population.season_not_closed(inputs.individuals)]
    outcome = _Season(run, surveys).outcome(closed.Options(), closed.Result, silent)
    if outcome.result is None or not (size := outcome.result.average.total.abundance[0]).is_informative:
        return None, [refusal, *outcome.grounds]
    models = tuple((fit.formulas["p"], weight) for fit, weight in outcome.result.weights())
    occasion = next(occasion for occasion, seen in zip(inputs.occasions, inputs.seen, strict=True) if seen)
    found = Fallback(occasion, size, closed=Closed(len(surveys.occasions), surveys.resightings, models))
    doubts = [each for each in outcome.grounds if each.kind != "imprecise"]
    return found, [about_population.fell_back_to_closed(), *doubts]
