"""The account of a multi-site analysis."""

from collections.abc import Sequence

from whaledesk._tables import Table, number
from whaledesk._words import counted, listed, one, with_interval
from whaledesk.analysis.methods.multisite import METHOD, Options, Result, Season
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.estimation import Estimate, Multisite
from whaledesk.figures.abundance import estimate_series
from whaledesk.figures.chart import Chart, Series
from whaledesk.report.abundance import tables
from whaledesk.report.accounts.common import (
    BLAZQUEZ,
    Entry,
    Exhibit,
    Telling,
    Titled,
    interval,
)

_MOST_BARS = 80
_MOST_MODELS = 3


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    options, provenance = outcome.options, outcome.provenance
    unit, occasions = provenance.unit.capitalize(), [season.occasion for season in result.seasons]
    fits = {season.occasion: season.estimate for season in result.seasons if season.estimate}
    pages: dict[str, Sequence[Exhibit | None]] = {}
    answer = None
    if result.latest:
        when, latest = provenance.when(result.latest.occasion), fits[result.latest.occasion]
        answer = (
            f"About {latest.median:,} {provenance.animal}s {when}",
            f"An estimated {latest.median:,} {provenance.animal}s used {listed(options.sites)} {when} (the posterior "
            f"median; the mean is {latest.abundance.estimate:,.0f}). {interval(latest.abundance, 'credible')} Of "
            f"these, {latest.seen:,} were identified, {latest.shared:,} of them at more than one site.",
        )
        pages = {
            "Abundance": [_chart(result, unit), _numbers(result, unit)],
            "Posteriors": [_posterior(occasion, fit) for occasion, fit in reversed(fits.items())],
            "Models": [_models(fits, unit), _effects(fits, unit)],
            "Diagnostics": [_sensitivity(fits, unit), _monte_carlo(fits, unit)],
        }
    pages["Data"] = [_counts(result.seasons, unit)]
    priors = options.priors
    method = (
        f"In each {provenance.unit}, the numbers seen at each set of {counted(len(options.sites), 'site')} were taken "
        "as Poisson, with a log-linear mean that has an effect for each site and may have one for each pair, coded ±1. "
        "Abundance adds those seen nowhere, and was averaged over the models by posterior probability. Priors were "
        f"normal with SD {priors.site_sd:g} for sites and {priors.interaction_sd:g} for pairs; a pair interacted with "
        f"probability {priors.interaction_probability:g}; and N had the prior 1/N up to the bound in the diagnostics. "
        f"The posterior was importance-sampled (seed {options.seed}). Intervals are the shortest that hold 95 %."
    )
    return Telling(occasions, answer, pages, [method], [BLAZQUEZ])


def _chart(result: Result, unit: str) -> Chart:
    occasions = [season.occasion for season in result.seasons]
    series = [estimate_series("Multi-site", [season.abundance for season in result.seasons], "main")]
    if result.popan:
        series.append(estimate_series("POPAN", [result.popan.get(at, Estimate()) for at in occasions], "accent"))
    series.append(Series("Identified", "bars", [season.seen for season in result.seasons], "muted"))
    caption = (
        f"The posterior mean of abundance{', beside POPAN' if result.popan else ''}. Shading is the 95 % interval."
    )
    return Chart("Abundance", caption, unit, "Whales", occasions, list(map(str, occasions)), series)


def _numbers(result: Result, unit: str) -> Titled:
    seasons = result.seasons
    columns = {
        unit: [str(each.occasion) for each in seasons],
        "Seen": [number(each.seen) for each in seasons],
        "At several sites": [number(each.estimate.shared if each.estimate else 0) for each in seasons],
        "Mean": [with_interval(each.abundance) for each in seasons],
        "Median": [number(each.estimate.median if each.estimate else None) for each in seasons],
        "SD": [number(each.abundance.se, 1) for each in seasons],
    }
    if result.popan:
        columns["POPAN"] = [with_interval(result.popan.get(each.occasion, Estimate())) for each in seasons]
    return Titled("Estimates", tables.by_columns("Abundance, with 95 % highest-density intervals.", columns))


def _posterior(occasion: int, fit: Multisite) -> Chart:
    reach = min(int(1.5 * ((fit.abundance.upper or fit.seen) - fit.seen)) + 5, len(fit.posterior))
    step = -(-reach // _MOST_BARS)
    starts = range(0, reach, step)
    chances = [sum(fit.posterior[start : start + step]) for start in starts]
    labels = [f"{fit.seen + start:,}" + f" to {fit.seen + start + step - 1:,}" * (step > 1) for start in starts]
    apart = next(m * 10**power for power in range(7) for m in (1, 2, 5) if m * 10**power >= reach / 6)
    round_numbers = range(-(-fit.seen // apart) * apart, fit.seen + int(0.95 * reach), apart)
    ticks = [((value - fit.seen - (step - 1) / 2) / step, f"{value:,}") for value in round_numbers]
    series = [Series("Probability", "bars", chances, digits=4)]
    caption = "The posterior probability of each abundance. Where the range is wide, a bar pools several."
    return Chart(
        str(occasion), caption, "Abundance", "Probability", range(len(starts)), labels, series, ticks, y_limit=1
    )


def _models(fits: dict[int, Multisite], unit: str) -> Titled:
    rows = [
        [
            str(occasion),
            ", ".join(" × ".join(pair) for pair in model.interactions) or "None",
            number(model.probability, 3),
        ]
        for occasion, fit in fits.items()
        for model in fit.models[:_MOST_MODELS]
    ]
    caption = (
        f"The most probable models, up to {_MOST_MODELS} {one(unit.lower())}, by the pairs of sites that interact."
    )
    return Titled("Models", Table(caption, [unit, "Interactions", "Probability"], "llr", rows))


def _effects(fits: dict[int, Multisite], unit: str) -> Titled:
    rows = [
        [str(occasion), " × ".join(each.sites), number(each.probability, 2), *tables.estimate_cells(each.effect, 2)]
        for occasion, fit in fits.items()
        for each in fit.interactions
    ]
    caption = (
        "Each interaction's probability, and its size where present. Above 0, the sites share more whales than chance."
    )
    header = [unit, "Sites", "Probability", "Effect", "SD", "Lower", "Upper"]
    return Titled("Interactions", Table(caption, header, "llrrrrr", rows))


def _sensitivity(fits: dict[int, Multisite], unit: str) -> Titled:
    changes = list(dict.fromkeys(each.change for fit in fits.values() for each in fit.sensitivity))
    medians = {(at, each.change): each.median for at, fit in fits.items() for each in fit.sensitivity}
    columns = {unit: list(map(str, fits)), "As run": [number(fit.median) for fit in fits.values()]}
    columns |= {
        change[0].upper() + change[1:]: [number(medians.get((at, change))) for at in fits] for change in changes
    }
    return Titled("Sensitivity", tables.by_columns("The median after one change to the priors or the bound.", columns))


def _monte_carlo(fits: dict[int, Multisite], unit: str) -> Titled:
    rows = [
        [
            str(occasion),
            number(fit.max_n),
            number(fit.monte_carlo.draws),
            number(fit.monte_carlo.effective_draws),
            number(fit.monte_carlo.largest_weight, 4),
            number(100 * fit.monte_carlo.error / (fit.abundance.estimate or 1), 2),
        ]
        for occasion, fit in fits.items()
    ]
    header = [unit, "Bound", "Draws", "Effective draws", "Largest weight", "Error, % of N"]
    caption = "The precision of the sampling. Draws are independent, so there is no chain to inspect."
    return Titled("Monte Carlo error", Table(caption, header, "lrrrrr", rows))


def _counts(seasons: Sequence[Season], unit: str) -> Titled:
    cells = sorted({sites for season in seasons for sites, _ in season.counts}, key=lambda sites: (len(sites), sites))
    columns = {unit: [str(season.occasion) for season in seasons]}
    columns |= {" and ".join(sites): [number(dict(each.counts).get(sites, 0)) for each in seasons] for sites in cells}
    return Titled("Whales by site", tables.by_columns("Whales seen at exactly these sites.", columns))


ENTRY = Entry(METHOD, tell)
