"""Abundance from two occasions, or from one at several sites, where an open model has too little to go on."""

from collections import Counter
from dataclasses import replace

from whaledesk.analysis import verdict
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import Fallback
from whaledesk.analysis.selection.inputs import SiteCounts
from whaledesk.analysis.selection.study import Study
from whaledesk.estimation import chapman, estimate_multisite
from whaledesk.findings import Finding, about_places, about_samples

_MOST_SITES = 5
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


def applies(run: Run) -> bool:
    occasions = sum(map(bool, run.inputs.seen))
    return occasions == 2 or (occasions == 1 and bool(run.inputs.sites))


def estimate(run: Run) -> Run:
    found, reasons = (_from_sites if run.inputs.sites else _from_two_samples)(run)
    if found is None:
        return run.judged(*reasons)
    unused = [about_samples.settings_unused()] if run.settings.fixed or run.settings.models else []
    run = replace(run, fallback=found, findings=(*reasons, *run.findings))
    return run.judged(*verdict.imprecise(found.occasion, found.estimate), *unused)


def _from_two_samples(run: Run) -> tuple[Fallback | None, list[Finding]]:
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
    found = chapman(inputs.seen[first], inputs.seen[second], matches)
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
