"""The account of a POPAN analysis."""

from collections.abc import Sequence

from whaledesk._tables import Table, number
from whaledesk._words import counted
from whaledesk.analysis import tables
from whaledesk.analysis.answer import with_interval
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.methods.popan import Options, Result
from whaledesk.analysis.study import Provenance
from whaledesk.figures.abundance import estimate_series
from whaledesk.figures.chart import Chart, Series
from whaledesk.report.accounts.common import BARENDSE, BLAZQUEZ, Account, Exhibit, Titled, assemble, interval


def account(outcome: Outcome[Options, Result]) -> Account:
    result, provenance = outcome.result, outcome.provenance
    if result is None:
        return assemble(outcome, (), None, {}, (), ())
    total, occasions, animals = result.average.total, result.inputs.occasions, f"{provenance.animal}s"
    size = total.superpopulation
    finding = (
        f"About {size.estimate:,.0f} {animals} in all",
        f"An estimated {size.estimate:,.0f} different {animals} were present at some time in these "
        f"{counted(len(occasions), provenance.unit)}; they were not all there at once. {interval(size)} "
        f"In all, {total.individuals:,} were identified.",
    )
    pages: dict[str, Sequence[Exhibit | None]] = {
        "Abundance": [_chart(result, provenance), _numbers(result, provenance), _superpopulation(result)],
        "Models": [_models(result), *_parameters(result)],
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
    return assemble(outcome, occasions, finding, pages, method, [BARENDSE, BLAZQUEZ])


def _chart(result: Result, provenance: Provenance) -> Chart:
    occasions = result.inputs.occasions
    series = [
        estimate_series("POPAN", list(result.abundance.values()), "main"),
        Series("Identified", "bars", result.inputs.seen, "muted"),
    ]
    caption = f"Abundance in each {provenance.unit} by POPAN. Shading is the 95 % interval."
    axes = provenance.unit.capitalize(), f"{provenance.animal.capitalize()}s"
    return Chart("Abundance", caption, *axes, occasions, list(map(str, occasions)), series)


def _numbers(result: Result, provenance: Provenance) -> Titled:
    total, unit = result.average.total, provenance.unit
    columns = {
        unit.capitalize(): list(map(str, total.occasions)),
        "Seen": list(map(number, total.seen)),
        "Abundance": list(map(with_interval, result.abundance.values())),
        "SE": [number(each.se) for each in result.abundance.values()],
        "Newly entered": ["–", *map(with_interval, total.births)],
    }
    for name, group in result.average.groups.items():
        pairs = zip(group.occasions, group.abundance, strict=True)
        columns[f"Abundance: {name}"] = ["–" if at in result.withheld else with_interval(each) for at, each in pairs]
    caption = f"Abundance by {unit}, and those born or arrived since the one before, with 95 % intervals."
    return Titled(f"Abundance by {unit}", tables.by_columns(caption, columns))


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


def _models(result: Result) -> Titled:
    criterion, rows = "QAICc" if result.c_hat > 1 else "AICc", []
    for rank in result.ranks:
        fit = result.fits[rank.index]
        size = with_interval(fit.total.superpopulation) + " *" * fit.confounded if fit.converged else "not converged"
        figures = number(fit.neg2lnl, 2), number(rank.qaicc, 2), number(rank.delta, 2), number(rank.weight, 3)
        rows.append([fit.phi, fit.p, fit.pent, str(fit.parameters), *figures, size])
    caption = "The models, best first. K counts the estimable parameters."
    if any(fit.confounded for fit in result.fits):
        caption += " An asterisk marks an N that is confounded with detection on the first occasion."
    header = ["φ", "p", "pent", "K", "−2lnL", criterion, f"Δ{criterion}", "Weight", "N"]
    return Titled("Model comparison", Table(caption, header, "lllrrrrrr", rows))


def _parameters(result: Result) -> list[Titled]:
    fits = [result.fits[rank.index] for rank in result.ranks]
    return [
        Titled(
            f"Parameters of {fit.name}",
            tables.parameter_table(
                f"Parameters of {fit.name}, with 95 % intervals.", [p for each in fit.real.values() for p in each]
            ),
            printed=fit is fits[0],
        )
        for fit in fits
    ]
