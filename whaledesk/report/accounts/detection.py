"""The account of Cormack-Jolly-Seber models with trap response or two classes of detection."""

from whaledesk._words import listed
from whaledesk.analysis import verdict
from whaledesk.analysis.methods.comparison import Result, uses
from whaledesk.analysis.methods.detection import METHOD, Options
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.estimation import GoodnessOfFit
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.common import Entry, Telling
from whaledesk.report.citations import cited_in

_FEATURES = {"trap": "Trap response", "mixture": "Two classes of detection", "transient": "Transients"}


def called_for(gof: GoodnessOfFit | None) -> str:
    """What the fit tests find that these models allow for, in words; empty if nothing."""
    if gof is None:
        return ""
    tests = {"trap response": gof.test2ct.p_two_sided, "unequal catchability": gof.heterogeneity.overall.p}
    return listed(answer for answer, p in tests.items() if verdict.significant(p))


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    weights = {
        name: result.weight_of(term)
        for term, name in _FEATURES.items()
        # A term that every model has, or none, was not put to the test.
        if len({uses([fit.formulas], term) for fit in result.fits}) > 1
    }
    rates = {f"Survival by the {provenance.time_unit}, φ": result.average.derived["survival"][0]}
    if uses([fit.formulas for fit in result.fits], "transient"):
        rates["Transients among new animals"] = result.average.derived["transients"][0]
    caption = "The summed Akaike weight of the models with each feature."
    pages: comparison.Pages = {
        "Abundance": [
            *comparison.abundance_page(result, provenance, f"The first {provenance.unit} has no estimate."),
            comparison.rates("Rates", f"Means over the {provenance.unit}s; survival is of residents.", rates),
        ],
        "Models": [
            comparison.support("Evidence", caption, weights) if weights else None,
            *comparison.models_page(result),
        ],
        "Goodness of fit": comparison.fit_page(result),
        "Data": comparison.data_page(result, provenance, comparison.histories_table(result.inputs)),
    }
    method = (
        f"{comparison.compared(result, 'Cormack-Jolly-Seber model', outcome.options.fixed)} In the formulas for "
        f"detection, trap sets apart the animals seen in the {provenance.unit} before, and mixture puts each animal in "
        "one of two classes for life, with a share pi of new animals in the first.",
        "Survival and detection are otherwise those of the plain model (Jolly 1965; Seber 1965). Abundance is the sum "
        "of 1/p over the animals seen. Under trap response a new animal has the p of one that was not just seen. Under "
        "a mixture, 1/p is averaged over the classes by how likely its history makes each.",
    )
    return Telling(result.inputs.occasions, comparison.latest(result, provenance), pages, method, cited_in(method))


ENTRY = Entry(METHOD, tell)
