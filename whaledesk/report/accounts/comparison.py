"""The tables, charts and sentences that the accounts of the model families share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from whaledesk._tables import Table, number, p_value
from whaledesk._words import counted, with_interval
from whaledesk.analysis.methods.comparison import Result
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import Estimate, ModelFit, Parameter, POPANFit, SignedTest
from whaledesk.figures.abundance import estimate_series
from whaledesk.figures.chart import Chart, Series
from whaledesk.report.abundance import tables
from whaledesk.report.accounts.common import Exhibit, Titled, interval
from whaledesk.report.model_table import comparison_table, size_cell

Pages = dict[str, Sequence[Exhibit | None]]

_DETAILED = 5  # models whose parameters the window lists


def latest(result: Result, provenance: Provenance, were: str = "were present") -> tuple[str, str]:
    """The headline and the answer for the last occasion that has an abundance."""
    occasion, size = [(at, each) for at, each in result.abundance.items() if each.estimate][-1]
    animals, when = f"{size.estimate:,.0f} {provenance.animal}s", provenance.when(occasion)
    seen = result.inputs.seen[result.inputs.occasions.index(occasion)]
    return (
        f"{'About' if size.lower else 'At least'} {animals} {when}",
        f"An estimated {animals} {were} {when}. {interval(size)} In all, {seen:,} were identified.",
    )


def percent(value: Estimate, digits: int = 0) -> str:
    """'84 % (79 to 88 %)'."""
    middle, lower, upper = (number(each and 100 * each, digits) for each in (value.estimate, value.lower, value.upper))
    return f"{middle} %" if value.lower is None else f"{middle} % ({lower} to {upper} %)"


def abundance_page(result: Result, provenance: Provenance, meaning: str = "") -> list[Exhibit | None]:
    groups = {name: list(result.quotable(group).values()) for name, group in result.average.groups.items()}
    return by_occasion(result.inputs, provenance, list(result.abundance.values()), groups, meaning)


def by_occasion(
    inputs: Inputs,
    provenance: Provenance,
    sizes: Sequence[Estimate],
    groups: Mapping[str, Sequence[Estimate]],
    meaning: str,
    more: Mapping[str, Sequence[Estimate]] | None = None,
) -> list[Exhibit | None]:
    """The chart and the table of an abundance. `more` are further columns."""
    unit, labels = provenance.unit, list(map(str, inputs.occasions))
    columns = {
        unit.capitalize(): labels,
        "Seen": list(map(number, inputs.seen)),
        "Abundance": list(map(size_cell, sizes)),
        "SE": [number(each.se) for each in sizes],
        **{name: list(map(with_interval, each)) for name, each in (more or {}).items()},
        **{f"N, {name}": list(map(size_cell, each)) for name, each in groups.items()},
    }
    table = tables.by_columns(f"Abundance by {unit}, with 95 % intervals. {meaning}".strip(), columns)
    series = [estimate_series("Estimated", sizes, "main"), Series("Identified", "bars", inputs.seen, "muted")]
    caption = f"Abundance in each {unit}, averaged over the models. Shading is the 95 % interval."
    axes = unit.capitalize(), f"{provenance.animal.capitalize()}s"
    chart = Chart("Abundance", caption, *axes, inputs.occasions, labels, series)
    return [chart if any(each.estimate for each in sizes) else None, Titled(f"Abundance by {unit}", table)]


def rates(title: str, caption: str, rows: Mapping[str, Parameter]) -> Titled:
    named = [replace(each, label=name) for name, each in rows.items()]
    return Titled(title, tables.parameter_table(f"{caption} Averaged over the models, with 95 % intervals.", named))


def support(title: str, caption: str, weights: Mapping[str, float]) -> Titled:
    rows = [[name, number(weight, 3)] for name, weight in weights.items()]
    return Titled(title, Table(caption, ["Models with", "Weight"], "lr", rows))


def models_page(result: Result, more: Mapping[str, Sequence[str]] | None = None) -> list[Exhibit | None]:
    """`more` are further columns, in the order of the ranks."""
    fits = [fit for fit, _ in result.weights()]
    table = comparison_table([fit.formulas for fit in fits], fits, result.ranks, result.c_hat, more)
    return [Titled("Model comparison", table), *parameters(fits[:_DETAILED])]


def parameters(fits: Sequence[ModelFit | POPANFit]) -> list[Titled]:
    """The fits are best first, and a report prints only the best."""
    found = []
    for place, fit in enumerate(fits, 1):
        real = [each for group in fit.real.values() for each in group]
        table = tables.parameter_table(f"Parameters of {fit.name}, with 95 % intervals.", real)
        found.append(Titled(f"Parameters of model {place}", table, printed=place == 1))
    slopes = [
        replace(each, label=f"{name}: {each.label}") for name, group in fits[0].coefficients.items() for each in group
    ]
    caption = f"Coefficients of {fits[0].name}: logits for probabilities, and logs for the rest."
    return [*found, Titled("Coefficients of model 1", tables.parameter_table(caption, slopes), printed=False)]


def fit_page(result: Result, caption: str = "", **tests: tuple[str, SignedTest]) -> list[Exhibit | None]:
    """Each of `tests` is what it looks for, and its result."""
    rows = [
        [name.capitalize(), of, number(test.cases), number(test.z, 2), p_value(test.p)]
        for name, (of, test) in tests.items()
    ]
    own = Table(
        "A small p is evidence of what the row names. With too few cases there is no test.",
        ["Test", "Of", "Cases", "z", "One-sided p"],
        "llrrr",
        rows,
    )
    found: list[Exhibit | None] = [Titled("Assumptions", own) if rows else None]
    if result.gof:
        table = tables.gof_table(result.gof)
        found.append(Titled("Goodness of fit", replace(table, caption=f"{table.caption} {caption}".strip())))
    return found


def data_page(result: Result, provenance: Provenance, *more: Titled) -> list[Exhibit | None]:
    return [Titled("Identified", tables.data_table(provenance, result.inputs)), *more]


def histories_table(inputs: Inputs, histories: Sequence[str] = ()) -> Titled:
    """Spaces keep a spreadsheet from reading a history as a number."""
    columns = {
        "History": histories or [" ".join(history) for history in inputs.histories],
        **inputs.groups,
        **{name: [f"{value:g}" for value in values] for name, values in inputs.covariates.items()},
    }
    rows = [[*row, number(count)] for *row, count in zip(*columns.values(), inputs.counts, strict=True)]
    table = Table("The capture histories as they were fitted.", [*columns, "Animals"], "l" * len(columns) + "r", rows)
    return Titled("Capture histories", table, printed=False)


def compared(result: Result, what: str, fixed: Mapping[str, float]) -> str:
    held = f" Held fixed: {', '.join(f'{name} = {value:g}' for name, value in fixed.items())}." if fixed else ""
    inflated = (
        f" Variances were multiplied by c-hat = {result.c_hat:.2f}, from the fit tests of what no model allows for."
        if result.c_hat > 1
        else ""
    )
    return (
        f"{counted(len(result.fits), what)} {'was' if len(result.fits) == 1 else 'were'} fitted by maximum likelihood "
        f"from several starts.{held} Estimates were averaged by Akaike weight (Burnham and Anderson 2004), with "
        f"unconditional errors by the delta method.{inflated} The interval of an abundance is log-normal in the number "
        "not seen."
    )
