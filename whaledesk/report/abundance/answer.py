"""A run's result in plain words, shared by the window, the command line and the report."""

from collections.abc import Sequence

from whaledesk._words import counted, with_interval
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import Estimate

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
    return f"About {run.totals[-1][1].estimate:,.0f} {_animals(run)} {_when(run)}"


def answer(run: Run) -> str:
    """The latest abundance with its interval, or the reason that there is none."""
    if not run.totals:
        return " ".join(run.reasons)
    occasion, total = run.totals[-1]
    selection, seen = run.provenance.selection, run.inputs.seen[run.inputs.occasions.index(occasion)]
    if run.method == "chapman":
        seen = run.inputs.individuals
        what = f"used {selection.place if selection else 'the study area'} {_when(run)}"
    elif selection and selection.months and not selection.occasions:
        what = f"used {selection.place} in the {occasion} season ({selection.months.span(occasion)})"
    else:
        what = f"were present {run.provenance.when(occasion)}"
    kind = "credible" if run.method == "multisite" else "confidence"
    calves = ", not counting recorded calves" if selection and not selection.calves else ""
    return (
        f"An estimated {total.estimate:,.0f} {_animals(run)} {what}{calves}, and {seen:,} of them were identified. "
        f"The 95 % {kind} interval is {total.lower:,.0f} to {total.upper:,.0f}."
    )


def trend(run: Run) -> str:
    if run.abundance is None:
        return f"A trend needs estimates for at least three {run.unit}s." if run.fallback else ""
    found = run.abundance.trend
    if found is None:
        return f"There are too few reliable {run.unit}s to judge a trend."
    growth, lower, upper = (
        _signed(100 * (rate or 0)) for rate in (found.growth.estimate, found.growth.lower, found.growth.upper)
    )
    first, last = run.totals[0][0], run.totals[-1][0]
    rate = f"{growth} % a {run.provenance.time_unit}"
    shape = {1: "Numbers rose", -1: "Numbers fell", 0: "There is no clear rise or fall"}[found.direction]
    span = f"{first} to {last}" if run.unit == "season" else f"occasion {first} to {last}"
    return f"{shape} from {span}: the fitted change is {rate} (95 % interval {lower} to {upper} %)."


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
    if run.abundance and round(total.estimate or 0) <= run.inputs.seen[run.inputs.occasions.index(occasion)]:
        return (
            f"The models find that no {run.animal} was missed, so the estimate is only the number identified, and "
            "its interval may be too narrow. Read it as a minimum."
        )
    error = (
        f" The standard error is {100 * total.se / total.estimate:.0f} % of the estimate."
        if total.se and total.estimate
        else ""
    )
    return f"If the method's assumptions hold, an interval like this has the true number in it 19 times in 20.{error}"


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
        f"({100 * found.lower:.0f} to {100 * found.upper:.0f} %)."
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
    return [sentence for sentence in (trend(run), transience(run), survival(run)) if sentence]


def _when(run: Run) -> str:
    occasion = run.totals[-1][0]
    if run.method != "chapman":
        return run.provenance.when(occasion)
    first = next(each for each, seen in zip(run.inputs.occasions, run.inputs.seen, strict=True) if seen)
    return f"{'in' if run.unit == 'season' else 'on occasions'} {first} and {occasion}"


def _animals(run: Run) -> str:
    return run.provenance.selection.animals if run.provenance.selection else "animals"


def _signed(value: float) -> str:
    return (f"{value:+.1f}" if abs(value) >= 0.05 else f"{value:+.2g}").replace("-", "−")
