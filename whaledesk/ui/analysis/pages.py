"""The tabs of a stored run. Each is a function, so that it is built only when it is opened."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.abundance.run import Run
from whaledesk.figures.abundance import discovery_chart, effort_chart, part_charts, total_chart
from whaledesk.figures.chart import Chart, FlowMap, Picture
from whaledesk.figures.sensitivity import alternatives_chart
from whaledesk.report.abundance import answer, methods_section, sensitivity_and_plan, tables
from whaledesk.report.accounts.common import Account, Exhibit, Titled
from whaledesk.report.documents.document import Paragraph
from whaledesk.report.documents.letterhead import Letterhead, read_letterhead
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import card, choice, clear, column, holding, label, pick, row
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.tables import TableCard

Pages = dict[str, Callable[[], list[QWidget]]]


def abundance_pages(context: Context, run: Run) -> Pages:
    pages = {
        "Abundance": (_abundance, run.abundance) if run.abundance else (_fallback, run.fallback),
        "Residents": (_parts, run.abundance),
        "What if": (_sensitivity, run.alternatives or sensitivity_and_plan.weightiest(run)),
        f"Next {run.unit}": (_plan, run.plan),
        "Data": (_data, True),
        "Goodness of fit": (_fit, run.gof),
        "Models": (_models, run.models),
    }
    return {name: partial(build, context, run) for name, (build, wanted) in pages.items() if wanted}


def account_pages(context: Context, account: Account) -> Pages:
    pages = {**account.pages, "Method": account.method}
    return {name: partial(_exhibits, context, exhibits) for name, exhibits in pages.items()}


def warning_cards(cautions: Sequence[str], warnings: Sequence[str]) -> list[QWidget]:
    cards: list[QWidget] = [
        card(label(title, "heading"), *(label(item, wrap=True) for item in items), spacing=9)
        for title, items in (("Why to be cautious", cautions), ("Warnings", warnings))
        if items
    ]
    return cards or [card(label("There are no warnings.", "quiet"))]


def _exhibits(context: Context, exhibits: Sequence[Exhibit]) -> list[QWidget]:
    widgets: list[QWidget] = []
    for _, group in itertools.groupby(exhibits, type):
        same = list(group)
        widgets += [TableCard(context, each.title, each.table) for each in same if isinstance(each, Titled)]
        widgets += [_charts(context, [each], 440) for each in same if isinstance(each, FlowMap)]
        if drawn := [each for each in same if isinstance(each, Chart)]:
            widgets.append(_charts(context, drawn, *((215, 2) if len(drawn) > 3 else (290, 1))))
        if texts := [f"{each.lead} {each.text}".strip() for each in same if isinstance(each, Paragraph)]:
            widgets.append(_said(texts))
    return widgets


def _said(texts: Iterable[str]) -> QWidget:
    return card(*(label(text, wrap=True) for text in texts), spacing=9)


def _charts(context: Context, found: Sequence[Picture | None], height: int, across: int = 1) -> QWidget:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setSpacing(10)
    for n, chart in enumerate(chart for chart in found if chart is not None):
        each = ChartCard(context)
        each.setFixedHeight(height)
        each.show_chart(chart)
        grid.addWidget(each, *divmod(n, across))
    return holding(grid)


def _abundance(context: Context, run: Run) -> list[QWidget]:
    changes, minimum = tables.changes_table(run), answer.removal(run, _aims(context).removal_factors)
    return [
        _charts(context, [total_chart(run)], 310),
        _said(filter(None, (*answer.findings(run), answer.missed_matches(run), answer.beside_grove(run), minimum))),
        TableCard(context, f"Abundance by {run.unit}", tables.abundance_table(run)),
        *([TableCard(context, "Changes", changes)] if changes else []),
    ]


def _fallback(context: Context, run: Run) -> list[QWidget]:
    """There is one estimate and no trend, so the page says how it was made and what it rests on."""
    how = methods_section.fallback_method(run)
    return [*warning_cards(run.reasons, ()), _identified(context, run), _said([how, answer.trend(run)])]


def _sensitivity(context: Context, run: Run) -> list[QWidget]:
    widgets = []
    if chart := alternatives_chart(run):
        widgets += [
            _said(sensitivity_and_plan.robustness(run)),
            _charts(context, [chart], 110 + 24 * len(chart.rows)),
            TableCard(context, "Other choices", sensitivity_and_plan.alternatives_table(run)),
        ]
    if table := sensitivity_and_plan.undecided_table(run):
        widgets.append(TableCard(context, "Undecided matches", table))
    return widgets


def _aims(context: Context) -> Letterhead:
    """Those of the catalogue's reports."""
    try:
        return read_letterhead(context.catalogue.folder)
    except WhaledeskError as error:
        context.complain(error)
        return Letterhead()


def _plan(context: Context, run: Run) -> list[QWidget]:
    aims = _aims(context)
    return [
        _said(
            [
                sensitivity_and_plan.effort_needed(run, aims.precision),
                sensitivity_and_plan.watch_needed(run, aims.decline),
            ]
        ),
        TableCard(context, "For precision", sensitivity_and_plan.effort_table(run, aims.precision)),
        TableCard(context, "To see a decline", sensitivity_and_plan.watch_table(run, aims.decline)),
    ]


def _identified(context: Context, run: Run) -> QWidget:
    table = tables.sites_table(run.inputs) if run.inputs.sites else tables.data_table(run.provenance, run.inputs)
    return TableCard(context, "Identified", table)


def _parts(context: Context, run: Run) -> list[QWidget]:
    return [
        _charts(context, [*part_charts(run)], 215, 2),
        TableCard(context, "Rates", tables.rates_table(run)),
        *([TableCard(context, "Differences", tables.differences_table(run))] if run.population else []),
    ]


def _data(context: Context, run: Run) -> list[QWidget]:
    inputs, widgets = run.inputs, []
    if inputs.occasions:
        discovery = discovery_chart(inputs.occasions, inputs.seen, inputs.new, run.unit)
        drawn = [discovery if len(inputs.occasions) > 1 else None, effort_chart(run)]
        widgets += [_charts(context, drawn, 260), _identified(context, run)]
    if run.provenance.sightings:
        widgets.append(TableCard(context, "What was left out", tables.ledger_table(run.provenance)))
    return widgets


def _fit(context: Context, run: Run) -> list[QWidget]:
    assert run.gof is not None
    return [
        TableCard(context, "Goodness of fit", tables.gof_table(run.gof)),
        TableCard(context, "Components", tables.component_table(run.gof)),
    ]


def _models(context: Context, run: Run) -> list[QWidget]:
    sets = [("Models averaged", tables.averaged_table(run), run.averaged)] if run.averaged else []
    sets.append(("Model comparison", tables.model_table(run), run.models))
    # The two sets share models, whose parameters are the same in both.
    models = {model.name: model for model in (*run.averaged, *run.models)}
    chosen, detail = choice((name, name) for name in models), column()

    def show() -> None:
        model = models[chosen.currentData()]
        clear(detail)
        caption = " ".join(["95 % intervals from the model's curvature.", *model.warnings])
        detail.addWidget(TableCard(context, "Parameters", tables.parameter_table(caption, model.real)))

    cards = []
    for title, table, rows in sets:
        cards.append(TableCard(context, title, table))
        cards[-1].view.selectionModel().currentRowChanged.connect(
            lambda index, _, rows=rows: pick(chosen, rows[max(index.row(), 0)].name)
        )
    chosen.currentIndexChanged.connect(show)
    show()
    return [*cards, holding(row(label("Parameters of"), (chosen, 1), None)), holding(detail)]
