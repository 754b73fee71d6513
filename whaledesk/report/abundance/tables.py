"""Results as tables of text, shared by the window, the command line and the report."""

from collections.abc import Sequence
from dataclasses import replace

from whaledesk._tables import Table, number, p_value
from whaledesk._words import listed, with_interval
from whaledesk.analysis.abundance.run import ModelRow, Run, true_totals
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import ChiSquare, Estimate, GoodnessOfFit, Parameter
from whaledesk.report.abundance.trend import percent
from whaledesk.report.model_table import comparison_table

_NOTES = {
    "estimated": "",
    "fixed": "fixed",
    "boundary": "on a boundary",
    "confounded": "confounded",
    "uninformed": "no information",
}


def abundance_table(run: Run) -> Table:
    return _alive_table(run) if run.population else _grove_table(run)


def _alive_table(run: Run) -> Table:
    assert run.abundance is not None
    columns = {
        run.unit.capitalize(): [str(occasion) for occasion in run.inputs.occasions],
        "Seen": [number(seen) for seen in run.inputs.seen],
        "Known alive": [number(known) for known in run.known_alive],
        "Alive": [with_interval(total) for total in run.abundance.total],
        "SE": [number(total.se) for total in run.abundance.total],
    }
    for name, series in (("Came", run.present), ("Grove's analysis", run.grove.total if run.grove else ())):
        if any(each.estimate is not None for each in series):
            columns[name] = [with_interval(each) for each in series]
    if (truth := true_totals(run)) is not None:
        columns["True total"] = [number(value) for value in truth]
    came = f', and "Came" those of them that came in that {run.unit}' * ("Came" in columns)
    caption = (
        f'Abundance by {run.unit}, with 95 % intervals in brackets. "Alive" is the {run.animal}s alive that use the '
        f'area{came}. "Known alive" were seen then, or both before and after. The first {run.unit} has no '
        f"estimate, because no {run.animal} was known before it."
    )
    return by_columns(caption, columns)


def changes_table(run: Run) -> Table | None:
    named = {
        "Recent": run.changes.recent,
        "Since the peak": run.changes.since_peak,
        "Up to the peak": run.changes.to_peak,
    }
    rows = [
        [
            name,
            str(each.first),
            str(each.last),
            f"{percent(each.size.estimate)} %",
            f"{percent(each.size.lower)} to {percent(each.size.upper)} %",
            f"{100 * each.chance_of_fall:.0f} %"
            if 0.005 < each.chance_of_fall < 0.995
            else "over 99 %"
            if each.chance_of_fall > 0.5
            else "under 1 %",
        ]
        for name, each in named.items()
        if each
    ]
    caption = f"Changes in the number of {run.animal}s alive. The peak is the highest estimate."
    return (
        Table(caption, ["Change", "From", "To", "Size", "95 % interval", "Chance of a fall"], "lrrrrr", rows)
        if rows
        else None
    )


def differences_table(run: Run) -> Table:
    found = run.population
    assert found is not None
    values = {
        "SD of log catchability": found.spread,
        "Share of transients": found.passing,
        "Share of residents in a lasting absence": found.away,
        f"Survival of residents, a {run.provenance.time_unit}": found.mean_survival,
    }
    rows = [[name, *estimate_cells(value, 3)] for name, value in values.items()]
    caption = f"How the {run.animal}s differ, over the whole study."
    return Table(caption, ["Parameter", "Estimate", "SE", "Lower", "Upper"], "lrrrr", rows)


def _grove_table(run: Run) -> Table:
    result = run.abundance
    assert result is not None
    columns: dict[str, list[str]] = {
        run.unit.capitalize(): [str(occasion) for occasion in result.occasions],
        "Seen": [number(seen) for seen in run.inputs.seen],
        "Total": [with_interval(total) for total in result.total],
        "SE": [number(total.se) for total in result.total],
    }
    for name, series in (("Residents", result.residents), ("Transients", result.transients)):
        if any(each.estimate is not None for each in series):
            columns[name] = [with_interval(each) for each in series]
    if (truth := true_totals(run)) is not None:
        columns["True total"] = [number(value) for value in truth]
    split = f" The last {run.unit} cannot be split, as its new {run.animal}s have had no chance to return."
    caption = (
        f"Abundance by {run.unit}, with 95 % intervals in brackets. The first {run.unit} has no estimate, because no "
        f"{run.animal} was known before "
        f"it.{split if 'Residents' in columns and columns['Residents'][-1] == '–' else ''}"
    )
    return by_columns(caption, columns)


def rates_table(run: Run) -> Table:
    result = run.abundance
    assert result is not None
    columns = {run.unit.capitalize(): [str(occasion) for occasion in result.occasions]}
    if run.population:
        columns["Residents"] = [with_interval(each) for each in result.residents]
        columns["Transients"] = [with_interval(each) for each in result.transients]
        columns["Detection, p"] = [with_interval(each, 2) for each in result.detection]
        columns["Survival to the next"] = [*(with_interval(each, 2) for each in run.population.survival), "–"]
        caption = f"Residents, transients, the share that is seen, and survival, by {run.unit}."
        return by_columns(caption, columns)
    for name, series in (
        ("Detection, p", result.detection),
        ("Transients among new, τ", result.tau),
        ("Transients among all, T", result.transient_share),
    ):
        if any(each.estimate is not None for each in series):
            columns[name] = [with_interval(each, 2) for each in series]
    return by_columns(f"The chance of being identified, and the share of transients, by {run.unit}.", columns)


def data_table(provenance: Provenance, inputs: Inputs) -> Table:
    effort, unit = provenance.effort, provenance.unit
    columns = {unit.capitalize(): [str(occasion) for occasion in inputs.occasions]}
    if provenance.periods:
        columns["Dates"] = [str(provenance.periods[occasion - 1]) for occasion in inputs.occasions]
    if effort and effort.survey_days:
        columns["Survey days"] = [number(days) for days in effort.survey_days]
    if effort:
        columns["Standardised effort" if effort.survey_days else "Effort"] = [number(v, 2) for v in effort.values]
    columns["Identified"] = [number(seen) for seen in inputs.seen]
    columns["New"] = [number(new) for new in inputs.new]
    columns["Seen before"] = [number(seen - new) for seen, new in zip(inputs.seen, inputs.new, strict=True)]
    return by_columns(f"{provenance.animal.capitalize()}s identified in each {unit}, counted once in each.", columns)


def sites_table(inputs: Inputs) -> Table:
    rows = [[listed(sites), number(count)] for sites, count in sorted(inputs.sites, key=lambda each: len(each[0]))]
    return Table("The animals seen at exactly each set of sites.", ["Seen at", "Animals"], "lr", rows)


def ledger_table(provenance: Provenance) -> Table:
    used = provenance.sightings - sum(line.sightings for line in provenance.ledger)
    rows = [
        ["All sightings", number(provenance.sightings)],
        *([f"Left out: {line.rule[0].lower()}{line.rule[1:]}", number(line.sightings)] for line in provenance.ledger),
        ["Used", number(used)],
    ]
    return Table("The sightings that each rule left out, in the order applied.", ["Sightings", "Number"], "lr", rows)


def model_table(run: Run) -> Table:
    whose = "Grove's" if run.population else "The"
    caption = (
        f"{whose} models, best first. K is the number of estimable parameters, and the weight is a model's share of "
        f"the evidence{f', with c-hat = {run.c_hat:.2f}' if run.c_hat > 1 else ''}."
    )
    return _models(caption, run.models, run.c_hat)


def averaged_table(run: Run) -> Table:
    whose = "Grove's" if run.population else "the"
    return _models(
        f"The models over which {whose} estimate is averaged, and the weight of each.", run.averaged, run.c_hat
    )


def _models(caption: str, models: Sequence[ModelRow], c_hat: float) -> Table:
    formulas = [{"phi": model.phi, "p": model.p} for model in models]
    deviances = {"Deviance": [number(model.deviance, 2) for model in models]}
    return replace(
        comparison_table(formulas, models, models, c_hat, deviances),
        caption=f"{caption} φ is survival, and p detection.",
    )


def parameter_table(caption: str, parameters: Sequence[Parameter]) -> Table:
    rows = [[each.label, *estimate_cells(each, 3), _NOTES[each.status]] for each in parameters]
    return Table(caption, ["Parameter", "Estimate", "SE", "Lower", "Upper", "Note"], "lrrrrl", rows)


def estimate_cells(value: Estimate, digits: int) -> list[str]:
    return [number(part, digits) for part in (value.estimate, value.se, value.lower, value.upper)]


def gof_table(gof: GoodnessOfFit) -> Table:
    def row(name: str, question: str, test: ChiSquare) -> list[str]:
        signed = [number(test.z, 2), p_value(test.p_one_sided), p_value(test.p_two_sided)]
        return [name, question, number(test.chi2, 2), str(test.df), p_value(test.p), *signed]

    unequal = gof.heterogeneity.overall
    rows = [
        row("3.SR", "Transience", gof.test3sr),
        row("3.Sm", "Time to next sighting", gof.test3sm),
        row("2.CT", "Trap response", gof.test2ct),
        row("2.CL", "Lasting trap response", gof.test2cl),
        row("All", f"c-hat = {number(gof.c_hat, 2)}", gof.overall),
        row("All but 3.SR", f"c-hat = {number(gof.c_hat_transients, 2)}", gof.without_transience),
        *(row(f"All, {name}", f"c-hat = {number(part.c_hat, 2)}", part.overall) for name, part in gof.groups.items()),
        [
            f"γ = {number(unequal.gamma, 2)}",
            "Unequal catchability",
            "–",
            "–",
            "–",
            number(unequal.z, 2),
            p_value(unequal.p),
            "–",
        ],
    ]
    caption = (
        "Tests of the model's assumptions. A small p is evidence of what the row names; z is the signed statistic."
    )
    return Table(caption, ["Test", "Of", "χ²", "df", "p", "z", "One-sided p", "Two-sided p"], "llrrrrrr", rows)


def component_table(gof: GoodnessOfFit) -> Table:
    tests = {"3.SR": gof.test3sr, "3.Sm": gof.test3sm, "2.CT": gof.test2ct, "2.CL": gof.test2cl}
    rows = [
        [
            ", ".join(filter(None, (name, c.group))),
            str(c.occasion),
            number(c.chi2, 2),
            str(c.df),
            p_value(c.p),
            number(c.z, 2),
            c.method,
        ]
        for name, test in tests.items()
        for c in test.components
    ]
    rows += [
        [
            "γ",
            str(a.occasion),
            "–",
            "–",
            p_value(a.p),
            number(a.z, 2),
            f"γ = {number(a.gamma, 2)} from {a.animals} animals",
        ]
        for a in gof.heterogeneity.occasions
    ]
    return Table("Each test by occasion.", ["Test", "Occasion", "χ²", "df", "p", "z", "Method"], "lrrrrrl", rows)


def by_columns(caption: str, columns: dict[str, list[str]]) -> Table:
    return Table(caption, list(columns), "l" + "r" * (len(columns) - 1), list(zip(*columns.values(), strict=True)))
