"""The account of an abundance that is corrected for unmarked animals, followed by that of the marked ones."""

from whaledesk._tables import Table, number
from whaledesk._words import with_interval
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.methods.marking import SCORES, Share
from whaledesk.analysis.methods.outcome import AnyOutcome
from whaledesk.analysis.methods.unmarked import Line, Options, Result
from whaledesk.analysis.selection.study import Provenance
from whaledesk.figures.abundance import estimate_series, total_chart
from whaledesk.figures.chart import Chart
from whaledesk.report.abundance import answer, methods_section, tables
from whaledesk.report.accounts.common import Account, Exhibit, Telling, Titled, assemble, interval
from whaledesk.report.accounts.comparison import percent
from whaledesk.report.documents.document import Paragraph


def no_account(outcome: AnyOutcome) -> Account:
    return assemble("Total with unmarked animals", outcome, Telling())


def account(options: Options, result: Result, provenance: Provenance, base: Account) -> Account:
    share, line = result.share, [each for each in result.lines if each.total.estimate][-1]
    when = f" {provenance.when(line.occasion)}" if line.occasion else base.scaling.when
    animals = f"{line.total.estimate:,.0f} {provenance.animal}s"
    total: list[Exhibit | None] = [
        _chart(result, provenance),
        _totals(result, provenance, base.scaling.whole),
        _share(share),
    ]
    pages = {"Marked animals" if name == "Abundance" else name: page for name, page in base.pages.items()}
    origin = "The share of animals that are marked, θ, was supplied."
    if options.marking.share == SCORES:
        origin = (
            f"An animal is marked if the median distinctiveness of its sightings is {options.marking.least} or more "
            "out of 5. The share marked, θ, is of the scored sightings whose photos pass the quality rule, identified "
            "or not. Its variance is the larger of the binomial's and that between survey days."
        )
    method = (
        f"{origin} The total is N/θ, where N is the abundance of marked animals. Its squared coefficient of variation "
        "is the sum of theirs, and its interval joins theirs on the log scale. This assumes one θ for the whole study, "
        "and that plain animals are photographed as readily as marked ones."
    )
    return Account(
        name=f"{base.name}, with unmarked animals",
        scope=base.scope,
        headline=f"About {animals}{when}, marked or not",
        answer=f"Counting those too plain to identify, there were an estimated {animals}{when}. {interval(line.total)} "
        f"That is {line.marked.estimate:,.0f} marked animals, which are {percent(share.value)} of all."
        f"{base.scaling.caveat}",
        pages={"All animals": [each for each in total if each], **pages},
        method=[*base.method, Paragraph(method, "Unmarked animals.")],
        references=base.references,
    )


def _totals(result: Result, provenance: Provenance, whole: str) -> Titled:
    def row(line: Line) -> list[str]:
        name = whole if line.occasion is None else str(line.occasion)
        return [name, with_interval(line.marked), with_interval(line.total), number(line.total.se)]

    caption = "Marked animals and all animals, with 95 % intervals. Every other table is of marked animals only."
    header = [provenance.unit.capitalize() if result.lines[0].occasion else "For", "Marked", "All", "SE of all"]
    return Titled("All animals", Table(caption, header, "lrrr", list(map(row, result.lines))))


def account_of_run(base: Run) -> Account:
    identified = (
        tables.sites_table(base.inputs) if base.inputs.sites else tables.data_table(base.provenance, base.inputs)
    )
    data: list[Exhibit] = [Titled("Identified", identified)]
    data += [Titled("What was left out", tables.ledger_table(base.provenance))] * bool(base.provenance.sightings)
    pages: dict[str, list[Exhibit]] = {"Abundance": [Paragraph(answer.answer(base))]}
    if (chart := total_chart(base)) and base.gof:
        averaged = [Titled("Models averaged", tables.averaged_table(base))] if base.averaged else []
        pages = {
            "Abundance": [
                chart,
                Paragraph(" ".join(answer.findings(base))),
                Titled(f"Abundance by {base.unit}", tables.abundance_table(base)),
                Titled("Rates", tables.rates_table(base)),
            ],
            "Models": [*averaged, Titled("Model comparison", tables.model_table(base))],
            "Goodness of fit": [Titled("Goodness of fit", tables.gof_table(base.gof))],
        }
    paragraphs, references = list(methods_section.paragraphs(base)), methods_section.references(base)
    return Account("Abundance", answer.title(base), "", "", pages | {"Data": data}, paragraphs, references)


def _chart(result: Result, provenance: Provenance) -> Chart | None:
    lines = [line for line in result.lines if line.occasion]
    if len(lines) < 2:
        return None
    occasions = [line.occasion or 0 for line in lines]
    series = [
        estimate_series("All", [line.total for line in lines], "main"),
        estimate_series("Marked", [line.marked for line in lines], "accent"),
    ]
    caption = "All animals, and those distinctive enough to identify. Shading is the 95 % interval."
    axes = provenance.unit.capitalize(), f"{provenance.animal.capitalize()}s"
    return Chart("All animals", caption, *axes, occasions, list(map(str, occasions)), series)


def _share(share: Share) -> Titled:
    rows = [["All", number(share.marked), number(share.examined), *tables.estimate_cells(share.value, 3)]]
    rows += [
        [str(season), number(marked), number(examined), number(marked / examined, 3), "–", "–", "–"]
        for season, marked, examined in share.seasons
        if len(share.seasons) > 1
    ]
    caption = "The share of sightings that were of marked animals, with its 95 % interval. The first row is used."
    header = ["Seasons", "Marked", "Examined", "Share, θ", "SE", "Lower", "Upper"]
    return Titled("The share marked", Table(caption, header, "lrrrrrr", rows))
