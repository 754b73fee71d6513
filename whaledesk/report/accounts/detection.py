"""The account of Cormack-Jolly-Seber models with trap response or two classes of detection."""

from whaledesk.analysis.methods.comparison import Options, Result, uses
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.common import Account, assemble

_FEATURES = {"trap": "Trap response", "mixture": "Two classes of detection", "transient": "Transients"}


def account(outcome: Outcome[Options, Result]) -> Account:
    result, provenance = outcome.result, outcome.provenance
    if result is None:
        return assemble(outcome, (), None, {}, (), ())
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
        "Abundance is the sum of 1/p over the animals seen. Under trap response a new animal has the p of one that was "
        "not just seen. Under a mixture, 1/p is averaged over the classes by how likely its history makes each.",
    )
    return assemble(outcome, result.inputs.occasions, comparison.latest(result, provenance), pages, method, ())
