"""The account of a POPAN analysis."""

from collections.abc import Sequence

from whaledesk._tables import Table, number
from whaledesk._words import counted, with_interval
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.methods.popan import METHOD, Options, Result
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import Estimate
from whaledesk.report.abundance import tables
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.common import (
    BARENDSE,
    BLAZQUEZ,
    Entry,
    Exhibit,
    Scaling,
    Telling,
    Titled,
    interval,
)
from whaledesk.report.model_table import comparison_table


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    total, occasions, animals = result.average.total, result.inputs.occasions, f"{provenance.animal}s"
    size = total.superpopulation
    answer = (
        f"About {size.estimate:,.0f} {animals} in all",
        f"An estimated {size.estimate:,.0f} different {animals} were present at some time in these "
        f"{counted(len(occasions), provenance.unit)}; they were not all there at once. {interval(size)} "
        f"In all, {total.individuals:,} were identified.",
    )
    pages: dict[str, Sequence[Exhibit | None]] = {
        "Abundance": [*_numbers(result, provenance), _superpopulation(result)],
        "Models": _models(result),
        "Goodness of fit": [Titled("Goodness of fit", tables.gof_table(result.gof))],
        "Data": [Titled("Identified", tables.data_table(provenance, result.inputs))],
    }
    method = (
        f"{counted(len(result.fits), 'model')} of the POPAN form of the Jolly-Seber model "
        f"{'was' if len(result.fits) == 1 else 'were'} fitted by maximum likelihood, with survival φ, detection p, "
        "entry probabilities pent and a super-population N. Estimates were averaged by Akaike weight, with "
        f"unconditional standard errors and c-hat = {result.c_hat:.2f} from the goodness-of-fit tests. The interval of "
        "N is log-normal in the number never seen; other errors are by the delta method.",
        "POPAN assumes lasting marks, correct matches, no transients, and that all animals present are equally "
        "likely to be identified.",
    )
    return Telling(
        occasions, answer, pages, method, [BARENDSE, BLAZQUEZ], Scaling("Super-population", " over the study")
    )


def _numbers(result: Result, provenance: Provenance) -> list[Exhibit | None]:
    groups = {
        name: [Estimate() if at in result.withheld else each for at, each in zip(g.occasions, g.abundance, strict=True)]
        for name, g in result.average.groups.items()
    }
    sizes, entered = list(result.abundance.values()), {"Newly entered": [Estimate(), *result.average.total.births]}
    meaning = f"The newly entered were born or arrived since the {provenance.unit} before."
    return comparison.by_occasion(result.inputs, provenance, sizes, groups, meaning, entered)


def _superpopulation(result: Result) -> Titled:
    rows = [
        [
            name,
            number(each.individuals),
            *tables.estimate_cells(each.superpopulation, 0),
            with_interval(each.gross_superpopulation),
        ]
        for name, each in [("All", result.average.total), *result.average.groups.items()]
    ]
    caption = "The super-population. The gross figure adds animals that came and went between two occasions."
    return Titled(
        "Super-population", Table(caption, ["Group", "Seen", "N", "SE", "Lower", "Upper", "Gross"], "lrrrrrr", rows)
    )


def _models(result: Result) -> list[Titled]:
    fits = [result.fits[rank.index] for rank in result.ranks]
    formulas = [{"phi": fit.phi, "p": fit.p, "pent": fit.pent} for fit in fits]
    sizes = [with_interval(fit.total.superpopulation) + " *" * fit.confounded if fit.converged else "–" for fit in fits]
    note = "An asterisk marks an N that is confounded with detection on the first occasion."
    table = comparison_table(
        formulas, fits, result.ranks, result.c_hat, {"N": sizes}, note * any(f.confounded for f in fits)
    )
    return [Titled("Model comparison", table), *comparison.parameters(fits)]


ENTRY = Entry(METHOD, tell)
