"""A run's result in plain words, shared by the window, the command line and the report."""

import math
from collections.abc import Sequence
from dataclasses import replace

from whaledesk._words import counted, listed, one, with_interval
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import MISSED
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import Estimate, potential_removal
from whaledesk.report.abundance.rounding import rounded
from whaledesk.report.abundance.trend import trend

VERDICTS = {"sound": "Sound", "caution": "Use with caution", "insufficient": "Insufficient data"}


def title(run: Run) -> str:
    return scope(run.provenance, run.inputs.occasions)


def scope(provenance: Provenance, occasions: Sequence[int]) -> str:
    """What was analysed, in a few words."""
    selection = provenance.selection
    span = " to ".join(map(str, dict.fromkeys((occasions[0], occasions[-1])))) if occasions else "no sightings"
    if selection is None:
        return f"{provenance.source}, occasions {span}"
    rule = str(selection.months)
    if periods := provenance.periods:
        span, rule = f"{periods[0].first} to {periods[-1].last}", counted(len(occasions), "occasion")
    parts = [selection.place if selection.regions else "", selection.sex or "", selection.feature or ""]
    return ", ".join(filter(None, [span, rule, *parts]))


def headline(run: Run) -> str:
    if not run.totals:
        return "These data cannot support an estimate"
    return f"About {_headline(run).estimate:,.0f} {_animals(run)} {_when(run)}"


def answer(run: Run) -> str:
    """The latest abundance with its interval, or the reason that there is none."""
    if not run.totals:
        return " ".join(run.reasons)
    occasion, total = run.totals[-1]
    selection, seen = run.provenance.selection, run.inputs.seen[run.inputs.occasions.index(occasion)]
    place = selection.place if selection else "the study area"
    season = selection and selection.months and not selection.occasions
    when = f"in the {occasion} season ({selection.months.span(occasion)})" if season else run.provenance.when(occasion)  # type: ignore[union-attr]
    calves = ", not counting recorded calves" if selection and not selection.calves else ""
    if run.population:
        shown = _headline(run)
        known = run.known_alive[run.inputs.occasions.index(occasion)]
        return (
            f"This is the number of {_animals(run)} that use {place} and were alive {when}, whether or not they "
            f"came{calves}. The 95 % interval is {shown.lower:,.0f} to {shown.upper:,.0f}, and {known:,} are known to "
            "have been alive."
        )
    what = f"that use {place} were alive {when}" if run.abundance else f"came to {place} {when}"
    if run.method == "chapman":
        seen, what = run.inputs.individuals, f"used {place} {_when(run)}"
    kind = "credible" if run.method == "multisite" else "confidence"
    return (
        f"An estimated {total.estimate:,.0f} {_animals(run)} {what}{calves}, and {seen:,} of them were identified. "
        f"The 95 % {kind} interval is {total.lower:,.0f} to {total.upper:,.0f}."
    )


def came(run: Run) -> str:
    """The second number, and the third."""
    if run.population is None:
        return ""
    occasion, position = run.totals[-1][0], run.inputs.occasions.index(run.totals[-1][0])
    seen, present = run.inputs.seen[position], run.present[position]
    when, identified = run.provenance.when(occasion), f"{seen:,} {'was' if seen == 1 else 'were'} identified"
    if present.estimate is None:
        text = (
            f"How many of them came {when} cannot be told without repeated sightings within {one(run.unit)}; "
            f"{identified}."
        )
    else:
        # It is rounded no more coarsely than the headline, and so is never above it.
        shown = rounded(present, seen)
        shown = replace(shown, estimate=min(shown.estimate or 0, _headline(run).estimate or 0))
        text = f"About {with_interval(shown)} of them came {when}, and {identified}."
    whole = rounded(run.population.superpopulation, 0 if run.population.error_rate else run.inputs.individuals)
    return f"{text} Over the whole study, about {with_interval(whole)} {run.animal}s used the area."


def beside_grove(run: Run) -> str:
    if run.population is None:
        return ""
    occasion = run.totals[-1][0]
    found = run.grove.total[run.inputs.occasions.index(occasion)] if run.grove else Estimate()
    gives = "no number" if found.estimate is None else with_interval(found)
    return f"Grove's analysis, which takes all {run.animal}s to be equally easy to see, gives {gives}."


def missed_matches(run: Run) -> str:
    """What was allowed for, or what an allowance would do."""
    tried = [each for each in run.alternatives if each.topic == MISSED and each.estimate.estimate]
    # As coarsely as the headline, since each has its own error from the sampler.
    sizes = [rounded(replace(each.estimate, se=run.totals[-1][1].se)).estimate or 0 for each in tried]
    if run.settings.error_rate and run.method in ("jolly_seber", "chapman"):
        rate = run.population.error_rate if run.population else run.fallback.chapman.error_rate  # type: ignore[union-attr]
        without = f"; with none missed it would be about {sizes[0]:,.0f}" if sizes else ""
        return f"It allows for {100 * rate:.2g} % of matches being missed{without}."
    if not tried:
        most = math.ceil(100 * run.inputs.most_missed) if run.population else 100
        few = f"So few {run.animal}s were seen only once that under {most} % of matches can have been missed."
        return few if most <= 5 else ""
    rates = listed((f"{100 * (each.error_rate or 0):.0f}" for each in tried), joiner="or")
    # Allowing for them can only lower it, so a rise is that error.
    values = (f"about {size:,.0f}" if size < (_headline(run).estimate or 0) else "much the same" for size in sizes)
    return f"If {rates} % of matches were missed, it would be {listed(dict.fromkeys(values), joiner='or')}."


def removal(run: Run, factors: tuple[float, float] | None) -> str:
    """N_min, and with the user's R_max and recovery factor the potential biological removal."""
    if (n_min := run.n_min) is None:
        return ""
    text = f"N_min, the 20th percentile of the estimate {run.provenance.when(run.totals[-1][0])}, is {n_min:,.0f}."
    if factors is None:
        return (
            f"{text} Give R_max and a recovery factor among the report's aims to have the potential biological removal."
        )
    return (
        f"{text} With R_max = {factors[0]:g} and a recovery factor of {factors[1]:g}, the potential biological removal "
        f"is {potential_removal(n_min, *factors):,.1f} {run.animal}s a year. That is for the {run.animal}s that use "
        "this area, from all human causes wherever they travel."
    )


def population(run: Run) -> str:
    """Which animals the estimate is of."""
    selection = run.provenance.selection
    if selection is None:
        return f"The identifiable animals within reach of the surveys of {run.provenance.source}."
    when = f" from {selection.months}" if selection.months and len(selection.months.months) < 12 else ""
    mark = f"by their {selection.feature}" if selection.feature else "individually"
    return (
        f"The {selection.animals} that come to {selection.place}{when} and can be recognised {mark}, whether they "
        "were seen or not. They may be a small part of a wider population."
    )


def certainty(run: Run) -> str:
    occasion, total = run.totals[-1]
    if run.method == "cjs" and round(total.estimate or 0) <= run.inputs.seen[run.inputs.occasions.index(occasion)]:
        return (
            f"The models find that no {run.animal} was missed, so the estimate is only the number identified, and "
            "its interval may be too narrow. Read it as a minimum."
        )
    error = (
        f" The standard error is {100 * total.se / total.estimate:.0f} % of the estimate."
        if total.se and total.estimate
        else ""
    )
    text = f"If the method's assumptions hold, an interval like this has the true number in it 19 times in 20.{error}"
    return " ".join(filter(None, (text, missed_matches(run), beside_grove(run))))


def transience(run: Run) -> str:
    result = run.abundance
    if result is None or not (split := [n for n, each in enumerate(result.transients) if each.estimate is not None]):
        return ""
    if not run.has_transients:
        return f"There is no clear evidence of transients, {run.animal}s that pass through once and never return."
    n = split[-1]
    if (result.transients[n].estimate or 0) < 0.5:
        return f"There is no evidence of transients in {result.occasions[n]}."
    return (
        f"In {result.occasions[n]}, about {with_interval(result.residents[n])} were residents, which may return, and "
        f"{with_interval(result.transients[n])} were transients, which pass through once."
    )


def survival(run: Run) -> str:
    found = run.abundance.survival if run.abundance else Estimate()
    if found.estimate is None or found.lower is None or found.upper is None:
        return ""
    # An assumed survival is no finding, and one by the day would read as 100 %.
    if not found.se or min(run.inputs.intervals) > 5:
        return ""
    step = f"one {run.provenance.time_unit} to the next"
    return (
        f"About {100 * found.estimate:.0f} % of residents survive and keep using the area from {step} "
        f"({100 * found.lower:.0f} to {100 * found.upper:.0f} %).{_worst_survival(run)}"
    )


def _worst_survival(run: Run) -> str:
    if run.population is None:
        return ""
    occasions, usual = run.population.occasions, run.population.mean_survival
    n, worst = min(enumerate(run.population.survival), key=lambda each: each[1].upper or 1)
    if (worst.upper or 1) >= (usual.lower or 0):
        return ""
    share, lower, upper = (100 * (each or 0) for each in (worst.estimate, worst.lower, worst.upper))
    return (
        f" That is an average: from {'occasion ' * (run.unit != 'season')}{occasions[n]} to {occasions[n + 1]} it was "
        f"only {share:.0f} % ({lower:.0f} to {upper:.0f} %)."
    )


def basis(run: Run) -> str:
    inputs = run.inputs
    again = f"{counted(inputs.resightings, 'resighting')} in a later {run.unit}"
    if inputs.sites:
        again = f"{sum(count for sites, count in inputs.sites if len(sites) > 1):,} seen at more than one site"
    return (
        f"{counted(inputs.individuals, run.animal)} identified in {counted(len(inputs.occasions), run.unit)}, "
        f"with {again}."
    )


def season_rule(provenance: Provenance) -> str:
    selection = provenance.selection
    if selection is None or selection.months is None:
        return ""
    if selection.occasions:
        kind = {"months": "calendar month", "days": "day"}.get(selection.occasions, "range of dates")
        return f"An occasion is a {kind}, within {selection.months}. Any rate is by the {provenance.time_unit}."
    named = ", and is named for the year in which it ends" if selection.months.crosses_new_year else ""
    chosen = " The rule was chosen from the months in which whales are seen." if provenance.rule_chosen else ""
    return f"A season is {selection.months}{named}.{chosen}"


def findings(run: Run) -> list[str]:
    return [sentence for sentence in (came(run), trend(run), transience(run), survival(run)) if sentence]


def _when(run: Run) -> str:
    occasion = run.totals[-1][0]
    if run.method != "chapman":
        return run.provenance.when(occasion)
    first = next(each for each, seen in zip(run.inputs.occasions, run.inputs.seen, strict=True) if seen)
    return f"{'in' if run.unit == 'season' else 'on occasions'} {first} and {occasion}"


def _animals(run: Run) -> str:
    return run.provenance.selection.animals if run.provenance.selection else "animals"


def _headline(run: Run) -> Estimate:
    occasion, total = run.totals[-1]
    known = run.known_alive[run.inputs.occasions.index(occasion)]
    return rounded(total, min(known, int(total.lower or 0)))
