"""The tabs of a stored run. Each is a function, so that it is built only when it is opened."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from whaledesk.analysis import answer, tables
from whaledesk.analysis.run import Run
from whaledesk.figures import abundance as charts
from whaledesk.figures.chart import Chart, FlowMap
from whaledesk.report.accounts.common import Account, Exhibit, Titled
from whaledesk.report.document import Paragraph
from whaledesk.ui.desk import Desk
from whaledesk.ui.widgets.basics import card, choice, clear, column, holding, label, row
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.tables import TableCard

Pages = dict[str, Callable[[], list[QWidget]]]


def abundance_pages(desk: Desk, run: Run) -> Pages:
    pages = {
        "Abundance": (_abundance, run.abundance),
        "Residents and transients": (_parts, run.abundance),
        "Data": (_data, True),
        "Goodness of fit": (_fit, run.gof),
        "Models": (_models, run.models),
    }
    return {name: partial(build, desk, run) for name, (build, wanted) in pages.items() if wanted}


def account_pages(desk: Desk, account: Account) -> Pages:
    pages = {**account.pages, "Method": account.method}
    return {name: partial(_exhibits, desk, exhibits) for name, exhibits in pages.items()}


def warning_cards(cautions: Sequence[str], warnings: Sequence[str]) -> list[QWidget]:
    cards: list[QWidget] = [
        card(label(title, "heading"), *(label(item, wrap=True) for item in items), spacing=9)
        for title, items in (("Why to be cautious", cautions), ("Warnings", warnings))
        if items
    ]
    return cards or [card(label("There are no warnings.", "quiet"))]


def _exhibits(desk: Desk, exhibits: Sequence[Exhibit]) -> list[QWidget]:
    widgets: list[QWidget] = []
    for _, group in itertools.groupby(exhibits, type):
        same = list(group)
        widgets += [TableCard(desk, each.title, each.table) for each in same if isinstance(each, Titled)]
        widgets += [_charts(desk, [each], 440) for each in same if isinstance(each, FlowMap)]
        if drawn := [each for each in same if isinstance(each, Chart)]:
            widgets.append(_charts(desk, drawn, *((215, 2) if len(drawn) > 3 else (290, 1))))
        if texts := [f"{each.lead} {each.text}".strip() for each in same if isinstance(each, Paragraph)]:
            widgets.append(card(*(label(text, wrap=True) for text in texts), spacing=9))
    return widgets


def _charts(desk: Desk, found: Sequence[Chart | FlowMap | None], height: int, across: int = 1) -> QWidget:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setSpacing(10)
    for n, chart in enumerate(chart for chart in found if chart is not None):
        each = ChartCard(desk)
        each.setFixedHeight(height)
        each.show_chart(chart)
        grid.addWidget(each, *divmod(n, across))
    return holding(grid)


def _abundance(desk: Desk, run: Run) -> list[QWidget]:
    return [
        _charts(desk, [charts.total_chart(run)], 310),
        card(*(label(finding, wrap=True) for finding in answer.findings(run))),
        TableCard(desk, f"Abundance by {run.unit}", tables.abundance_table(run)),
    ]


def _parts(desk: Desk, run: Run) -> list[QWidget]:
    return [
        _charts(desk, [*charts.part_charts(run)], 215, 2),
        TableCard(desk, "Rates", tables.rates_table(run)),
    ]


def _data(desk: Desk, run: Run) -> list[QWidget]:
    inputs, widgets = run.inputs, []
    if inputs.occasions:
        discovery = charts.discovery_chart(inputs.occasions, inputs.seen, inputs.new, run.unit)
        widgets += [
            _charts(desk, [discovery, charts.effort_chart(run)], 260),
            TableCard(desk, "Identified", tables.data_table(run.provenance, inputs)),
        ]
    if run.provenance.sightings:
        widgets.append(TableCard(desk, "What was left out", tables.ledger_table(run.provenance)))
    return widgets


def _fit(desk: Desk, run: Run) -> list[QWidget]:
    assert run.gof is not None
    return [
        TableCard(desk, "Goodness of fit", tables.gof_table(run.gof)),
        TableCard(desk, "Components", tables.component_table(run.gof)),
    ]


def _models(desk: Desk, run: Run) -> list[QWidget]:
    comparison, detail = TableCard(desk, "Model comparison", tables.model_table(run)), column()
    chosen = choice((model.name, n) for n, model in enumerate(run.models))

    def show() -> None:
        model = run.models[chosen.currentIndex()]
        clear(detail)
        caption = " ".join(["95 % intervals from the model's curvature.", *model.warnings])
        detail.addWidget(TableCard(desk, "Parameters", tables.parameter_table(caption, model.real)))

    chosen.currentIndexChanged.connect(show)
    comparison.view.selectionModel().currentRowChanged.connect(
        lambda index: chosen.setCurrentIndex(max(index.row(), 0))
    )
    show()
    return [comparison, holding(row(label("Parameters of"), (chosen, 1), None)), holding(detail)]
