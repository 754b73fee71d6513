"""The account of a closed-population estimate."""

from whaledesk._tables import Table, number
from whaledesk._words import counted
from whaledesk.analysis import verdict
from whaledesk.analysis.methods.closed import METHOD, Options, Result
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.estimation import CLOSED_MODELS, SignedTest
from whaledesk.figures.abundance import discovery_chart
from whaledesk.figures.chart import Chart, Series
from whaledesk.report.abundance import tables
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.common import Entry, Scaling, Telling, Titled, interval
from whaledesk.report.citations import cited_in
from whaledesk.report.model_table import size_cell

CLOSURE = "Animals coming and going"
LIKELIHOODS = {
    "full": "The likelihood was the full one, which has the number never seen, f0, as a parameter (Otis et al. 1978).",
    "huggins": "The likelihood was conditional on being seen (Huggins 1989), and abundance is the sum of 1/p* "
    "over the animals seen, where p* is an animal's chance of being seen at all.",
}
_NAMES = {formula: name for name, formula in CLOSED_MODELS.items()}


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    (size,), inputs = result.average.total.abundance, result.inputs
    animals, when = f"{size.estimate:,.0f} {provenance.animal}s", f" in {result.season}" if result.season else ""
    answer = (
        f"{'About' if size.lower else 'At least'} {animals}{when}",
        f"An estimated {animals} were present throughout these {counted(len(inputs.occasions), provenance.unit)}. "
        f"{interval(size)} In all, {inputs.individuals:,} were identified.{not_closed(result.closure)}",
    )
    fits = [fit for fit, _ in result.weights()]
    columns = {
        "Model": ["–" if "c" in fit.formulas else _NAMES.get(fit.formulas["p"], "–") for fit in fits],
        "N": [size_cell(fit.total.abundance[0]) for fit in fits],
    }
    pages: comparison.Pages = {
        "Abundance": [_estimates(result), discovery_chart(inputs.occasions, inputs.seen, inputs.new, provenance.unit)],
        "Models": comparison.models_page(result, columns),
        "Goodness of fit": [*comparison.fit_page(result, closure=(CLOSURE, result.closure)), _frequencies(result)],
        "Data": comparison.data_page(result, provenance, comparison.histories_table(inputs)),
    }
    method = (
        f"{comparison.compared(result, 'closed-population model', outcome.options.fixed)} "
        f"{LIKELIHOODS[outcome.options.likelihood]} In the formulas for detection, p, the term time is a value for "
        "each occasion, c is a change after the first sighting, and mixture is two classes of animal (Pledger 2000). "
        "The lower bound is from the numbers seen once and twice (Chao 1987).",
        "The models assume that no animal arrived, left, was born or died between the first occasion and the last, "
        "that marks last and that matches are correct. The closure test compares the time from each animal's first "
        "sighting to its last with shuffled histories that keep the totals of every animal and occasion.",
    )
    scaling = Scaling("The season", when, not_closed(result.closure))
    return Telling(inputs.occasions, answer, pages, method, cited_in(method), scaling)


def not_closed(test: SignedTest) -> str:
    """This bias can be far wider than the interval, so it is said beside the estimate."""
    text = " But animals probably came and went within the season (the closure test), so this may be much too high."
    return text if verdict.significant(test.p) else ""


def _estimates(result: Result) -> Titled:
    everyone, occasions = result.inputs.individuals, len(result.inputs.occasions)
    parts = {"Average of the models": result.average.total}
    parts |= {f"Average: {name}": each for name, each in result.average.groups.items()}
    found = [(name, each.seen[0], result.quotable(each)[each.occasions[0]]) for name, each in parts.items()]
    found += [
        ("Chao's lower bound", everyone, result.chao),
        (f"Chao's, log-linear for {occasions} occasions", everyone, result.chao_finite),
    ]
    rows = [[name, number(seen), *tables.estimate_cells(size, 0)] for name, seen, size in found]
    caption = (
        "Abundance, with 95 % intervals. Chao's bound holds however much animals differ in detection; its usual form "
        "is too high with few occasions."
    )
    return Titled("Abundance", Table(caption, ["Estimate", "Seen", "N", "SE", "Lower", "Upper"], "lrrrrr", rows))


def _frequencies(result: Result) -> Chart:
    times = range(1, len(result.frequencies) + 1)
    caption = "Animals by how often they were seen. Many seen once, beside some seen often, suggests unequal detection."
    series = [Series("Animals", "bars", result.frequencies, "main")]
    return Chart("Times seen", caption, "Occasions seen", "Animals", list(times), list(map(str, times)), series)


ENTRY = Entry(METHOD, tell)
