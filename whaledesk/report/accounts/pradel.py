"""The account of a Pradel analysis."""

from whaledesk._tables import number
from whaledesk._words import with_interval
from whaledesk.analysis.methods.comparison import Result
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.methods.pradel import METHOD, Options
from whaledesk.analysis.selection.study import Provenance
from whaledesk.figures.abundance import estimate_series
from whaledesk.figures.chart import Chart, Series
from whaledesk.report.abundance import tables
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.common import Entry, Telling, Titled
from whaledesk.report.citations import cited_in


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    derived = result.average.derived
    means = {"Growth, λ": "mean_growth", "Survival, φ": "survival", "Recruitment, f": "mean_recruitment"}
    caption = f"Means over the study, by the {provenance.time_unit}. Recruitment is new animals for each one present."
    pages: comparison.Pages = {
        "Growth": [
            _chart(result, provenance),
            comparison.rates("Rates", caption, {name: derived[key][0] for name, key in means.items()}),
            _by_interval(result),
        ],
        "Abundance": comparison.abundance_page(result, provenance, "Each is the number seen over the chance of that."),
        "Models": comparison.models_page(result),
        "Goodness of fit": comparison.fit_page(result),
        "Data": comparison.data_page(result, provenance, comparison.histories_table(result.inputs)),
    }
    method = (
        f"{comparison.compared(result, 'Pradel model', outcome.options.fixed)} The model reads each history both "
        "forwards, for survival φ, and backwards, for recruitment f (Pradel 1996); growth is λ = φ + f. Its mean is "
        "geometric.",
        "Growth is that of the animals using the area: arrivals count as recruits, and those that leave for good as "
        "deaths. The model assumes that the area surveyed did not change, and that a new animal is as easy to see as a "
        "known one. A study that widened, or a catalogue that took in plainer animals over time, shows false growth.",
    )
    return Telling(result.inputs.occasions, _answer(result, provenance), pages, method, cited_in(method))


def _answer(result: Result, provenance: Provenance) -> tuple[str, str]:
    (growth,), step = result.average.derived["mean_growth"], provenance.time_unit
    if growth.estimate is None:
        return "Growth cannot be estimated", "The best models confound growth with detection at the ends of the study."
    if growth.lower is None or growth.upper is None:
        return f"Growth is held at λ = {growth.estimate:.3f}", "Growth was assumed, and the other rates follow from it."
    rate, lower, upper = (number(100 * (each - 1), 1) for each in (growth.estimate, growth.lower, growth.upper))
    headline = "No clear rise or fall"
    if not growth.lower <= 1 <= growth.upper:
        headline = f"Numbers {'rose' if growth.estimate > 1 else 'fell'} by about {rate.lstrip('−')} % a {step}"
    return headline, (
        f"The number of {provenance.animal}s changed by an estimated {rate} % a {step} (λ = {growth.estimate:.3f}). "
        f"The 95 % confidence interval is {lower} to {upper} %."
    )


def _chart(result: Result, provenance: Provenance) -> Chart | None:
    growth, starts = result.average.derived["growth"], result.inputs.occasions[:-1]
    if not any(each.estimate for each in growth):
        return None
    series = [
        estimate_series("Growth, λ", growth, "main", 3),
        Series("No change", "dashes", [1.0] * len(starts), "muted"),
    ]
    caption = f"Growth from each {provenance.unit} to the next. Shading is the 95 % interval."
    labels = list(map(str, starts))
    return Chart("Growth", caption, f"From {provenance.unit}", "λ", starts, labels, series, y_limit=5)


def _by_interval(result: Result) -> Titled:
    names = {"Growth, λ": "growth", "Recruitment, f": "recruitment", "Seniority, γ": "seniority"}
    columns = {"From": list(map(str, result.inputs.occasions[:-1]))} | {
        name: [with_interval(each, 3) for each in result.average.derived[key]] for name, key in names.items()
    }
    caption = "Rates by interval, with 95 % intervals. Seniority is the share at its end that were there at its start."
    return Titled("Rates by interval", tables.by_columns(caption, columns))


ENTRY = Entry(METHOD, tell)
