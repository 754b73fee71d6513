"""The account of a robust-design analysis."""

import itertools

from whaledesk._tables import number
from whaledesk._words import one, with_interval
from whaledesk.analysis.methods.comparison import uses
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.methods.robust import METHOD, Options, Result, emigration_of
from whaledesk.analysis.selection.study import Provenance
from whaledesk.report.abundance import tables
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.closed import CLOSURE, LIKELIHOODS, not_closed
from whaledesk.report.accounts.common import Entry, Scaling, Telling, Titled
from whaledesk.report.accounts.comparison import percent
from whaledesk.report.citations import cited_in
from whaledesk.report.documents.document import Paragraph

_KINDS = {"none": "No temporary emigration", "random": "Random emigration", "markovian": "Markovian emigration"}
_RULES = {"days": "a survey day", "weeks": "a week, from Monday", "months": "a calendar month"}
_CLEAR = 0.9  # of the weight


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    derived, unit = result.average.derived, provenance.unit
    rates = {
        f"Survival by the {provenance.time_unit}, φ": derived["survival"][0],
        "Leaving for a time, γ″": derived["emigration"][0],
        "Staying away, γ′": derived["emigration"][1],
    }
    weights: dict[str, float] = {}
    for fit, weight in result.weights():
        weights[_KINDS[emigration_of(fit)]] = weights.get(_KINDS[emigration_of(fit)], 0) + weight
    if uses([fit.formulas for fit in result.fits], "transient"):
        weights["Transients"] = result.weight_of("transient")
        rates["Transients among new animals"] = derived["transients"][0]
    pages: comparison.Pages = {
        "Abundance": comparison.abundance_page(result, provenance, "Animals that were away are not counted."),
        "Emigration": [
            Paragraph(_absence(result, provenance, weights)),
            comparison.rates("Rates", f"Means over the {unit}s; survival is of residents.", rates),
            comparison.support("Evidence", "The summed Akaike weight of the models with each feature.", weights),
        ],
        "Models": comparison.models_page(result),
        "Goodness of fit": comparison.fit_page(
            result, f"Each {unit} is one occasion.", closure=(CLOSURE, result.closure)
        ),
        "Data": comparison.data_page(result, provenance, _sessions(result), comparison.histories_table(result.surveys)),
    }
    secondary = f" A secondary occasion is {_RULES[result.rule]}." if result.rule else ""
    method = (
        f"Each {unit} is a session, within which the population is taken as closed.{secondary} "
        f"{comparison.compared(result, 'robust-design model', outcome.options.fixed)} "
        f"{LIKELIHOODS[outcome.options.likelihood]}",
        "γ″ is the chance that an animal present in one session is alive but away in the next, and γ′ that one away "
        "stays away (Kendall et al. 1997). Emigration is random where they are equal, and Markovian where they differ. "
        "A transient, by contrast, never comes back: it shows as lower survival after the first session in which an "
        "animal is seen. The models assume that animals away survive as well as those present.",
    )
    headline, answer = comparison.latest(result, provenance, "were there to be seen")
    scaling = Scaling(caveat=not_closed(result.closure))
    said = headline, answer + scaling.caveat
    return Telling(result.inputs.occasions, said, pages, method, cited_in(method), scaling)


def _absence(result: Result, provenance: Provenance, weights: dict[str, float]) -> str:
    (leaving, _), (passing,) = result.average.derived["emigration"], result.average.derived["transients"]
    animals, unit, stay = f"{provenance.animal}s", provenance.unit, weights.get(_KINDS["none"], 0.0)
    if not any("gamma" in fit.formulas for fit in result.fits):
        text = "None of the models allows for temporary emigration."
    elif leaving.estimate is None:
        text = "The best models cannot estimate temporary emigration."
    elif stay > 1 - _CLEAR or leaving.lower is None:
        text = f"There is no clear evidence that {animals} stay away for {one(unit)} and come back."
    else:
        text = f"Of the {animals} present in one {unit} that survive, {percent(leaving)} are away in the next."
    if weights.get("Transients", 0) > _CLEAR and passing.lower is not None:
        return f"{text} About {percent(passing)} of new {animals} are transients, which never return."
    return f"{text} There is no clear evidence of transients." if "Transients" in weights else text


def _sessions(result: Result) -> Titled:
    spans = list(itertools.pairwise(itertools.accumulate(result.secondary, initial=0)))
    columns = {"Session": list(map(str, result.inputs.occasions))}
    if periods := result.periods:
        columns["Dates"] = [f"{periods[start].first} to {periods[end - 1].last}" for start, end in spans]
    columns |= {
        "Occasions": list(map(number, result.secondary)),
        "Resightings within": list(map(number, result.within)),
        "Seen at all, p*": [with_interval(each, 2) for each in result.average.derived["detection"]],
    }
    caption = "The secondary occasions of each session, and the chance that an animal present is seen on any of them."
    return Titled("Sessions", tables.by_columns(caption, columns))


ENTRY = Entry(METHOD, tell)
