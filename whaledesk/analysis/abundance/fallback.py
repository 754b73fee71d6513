"""Abundance from two occasions, or from one at several sites, where an open model has too little to go on."""

from collections import Counter
from dataclasses import replace

from whaledesk._words import counted, listed
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import Fallback
from whaledesk.analysis.selection.inputs import SiteCounts
from whaledesk.analysis.selection.study import Study
from whaledesk.estimation import chapman, estimate_multisite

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
    doubts, warnings = run.provenance.doubts, run.warnings
    if found is None:
        return replace(run, reasons=tuple(reasons), warnings=(*doubts, *warnings))
    if run.settings.fixed or run.settings.models:
        warnings += ("No open model was fitted, so the models and fixed values that were asked for played no part.",)
    reasons += [*doubts, *verdict.imprecise(found.occasion, found.estimate)]
    return replace(run, fallback=found, verdict="caution", reasons=tuple(reasons), warnings=warnings)


def _from_two_samples(run: Run) -> tuple[Fallback | None, list[str]]:
    inputs, unit = run.inputs, run.unit
    first, second = (n for n, seen in enumerate(inputs.seen) if seen)
    if reasons := verdict.removed(inputs.to_histories(), first, second):
        return None, reasons
    matches = inputs.resightings
    if matches < verdict.FEWEST_MATCHES:
        return None, [
            f"There are sightings in only 2 {unit}s, and they have only {counted(matches, run.animal)} in common. "
            f"Even Chapman's two-sample estimate needs {verdict.FEWEST_MATCHES}. Check that the {unit}s have been "
            "matched against each other, or add another."
        ]
    gap = sum(inputs.intervals[first:second])
    if run.provenance.time_unit == "year" and gap > verdict.HOPELESS_GAP:
        return None, [
            f"There are sightings in only 2 {unit}s, {gap:.0f} years apart. So many {run.animal}s will have died or "
            f"been born between them that a two-sample estimate would be far too high. Add another {unit}."
        ]
    found = chapman(inputs.seen[first], inputs.seen[second], matches)
    if found.abundance.se is None:
        return None, [
            f"There are sightings in only 2 {unit}s, and every {run.animal} of one was seen in the other, so "
            f"nothing shows how many go unseen. At least {inputs.individuals:,} were present. Add another {unit}."
        ]
    reasons = [
        f"With only two {unit}s, the report falls back to Chapman's two-sample estimate. {verdict.TWO_SAMPLES}",
        *verdict.far_apart(gap, run.provenance.time_unit),
        *found.warnings,
    ]
    return Fallback(inputs.occasions[second], found.abundance, chapman=found), reasons


def _from_sites(run: Run) -> tuple[Fallback | None, list[str]]:
    inputs, unit = run.inputs, run.unit
    counts = dict(inputs.sites)
    sites = sorted({site for each in counts for site in each})
    shared = sum(count for each, count in counts.items() if len(each) > 1)
    if shared < verdict.FEWEST_MATCHES:
        return None, [
            f"There are sightings in only 1 {unit}, with {counted(shared, run.animal)} seen at more than one of its "
            f"sites ({listed(sites)}). The multi-site estimate needs {verdict.FEWEST_MATCHES}. Match the sites against "
            f"each other, or add another {unit}."
        ]
    found = estimate_multisite(sites, counts, seed=run.settings.seed)
    reasons = [
        f"With only one {unit}, the report falls back to the multi-site estimate, from the {run.animal}s shared "
        f"between {listed(sites)}. {verdict.ONE_SEASON}",
        *found.warnings,
    ]
    if unplaced := inputs.individuals - found.seen:
        reasons.append(f"{counted(unplaced, run.animal)} had no sighting in any region, and counted as unseen.")
    occasion = next(occasion for occasion, seen in zip(inputs.occasions, inputs.seen, strict=True) if seen)
    lower, upper = (max(value or 0, inputs.individuals) for value in (found.abundance.lower, found.abundance.upper))
    value = replace(found.abundance, estimate=float(max(found.median, lower)), lower=lower, upper=upper)
    return Fallback(occasion, value, multisite=found), reasons
