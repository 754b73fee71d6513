"""A stored run on the screen. Each tab is built when it is first opened."""

from collections.abc import Callable

from PySide6.QtWidgets import QBoxLayout, QGridLayout, QTabWidget, QWidget

from whaledesk.analysis import answer, tables
from whaledesk.analysis.run import Run
from whaledesk.figures import abundance as charts
from whaledesk.figures.chart import Chart
from whaledesk.ui.desk import Desk
from whaledesk.ui.widgets.basics import card, choice, clear, column, holding, label, row, scrolling, set_tone
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.tables import TableCard


class Results(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.run: Run | None = None
        self.headline, self.verdict = label(role="title"), label(role="badge")
        self.answer, self._about = label(wrap=True), label(role="quiet", wrap=True)
        self.stale = Notice()
        self.tabs = QTabWidget()
        self._builders: dict[str, Callable[[Run], list[QWidget]]] = {
            "Abundance": self._abundance,
            "Residents and transients": self._parts,
            "Data": self._data,
            "Goodness of fit": self._fit,
            "Models": self._models,
            "Warnings": self._warnings,
        }
        self._pages: list[QBoxLayout] = []
        for name in self._builders:
            self._pages.append(column(spacing=10, margins=(0, 10, 4, 0)))
            self.tabs.addTab(scrolling(self._pages[-1]), name)
        self.tabs.currentChanged.connect(self._build)
        top = card(
            row(self.headline, None, holding(column(None, self.verdict, None))), self.answer, self._about, spacing=3
        )
        self.setLayout(column(self.stale, top, (self.tabs, 1), spacing=6))

    def show_run(self, run: Run) -> None:
        self.run = None
        for page in self._pages:
            clear(page)
        self.headline.setText(answer.headline(run))
        self.verdict.setText(answer.VERDICTS[run.verdict])
        set_tone(self.verdict, run.verdict)
        self.answer.setText(answer.answer(run))
        self._about.setText(f"{run.provenance.source}: {answer.basis(run)} {answer.season_rule(run)}")
        notes = len(run.warnings) + (len(run.reasons) if run.abundance else 0)
        self.tabs.setTabText(self.tabs.count() - 1, f"Warnings ({notes})" if notes else "Warnings")
        for n, has in enumerate((run.abundance, run.abundance, True, run.gof, run.models, True)):
            self.tabs.setTabVisible(n, bool(has))
        self.run = run
        self._build()

    def _build(self) -> None:
        n = self.tabs.currentIndex()
        if self.run is not None and not self._pages[n].count():
            for widget in list(self._builders.values())[n](self.run):
                self._pages[n].addWidget(widget)
            self._pages[n].addStretch()

    def _charts(self, found: list[Chart | None], height: int, across: int = 1) -> QWidget:
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(10)
        for n, chart in enumerate(filter(None, found)):
            each = ChartCard(self._desk)
            each.setFixedHeight(height)
            each.show_chart(chart)
            grid.addWidget(each, *divmod(n, across))
        return holding(grid)

    def _abundance(self, run: Run) -> list[QWidget]:
        return [
            self._charts([charts.total_chart(run)], 310),
            card(*(label(finding, wrap=True) for finding in answer.findings(run))),
            TableCard(self._desk, f"Abundance by {run.unit}", tables.abundance_table(run)),
        ]

    def _parts(self, run: Run) -> list[QWidget]:
        return [
            self._charts([*charts.part_charts(run)], 215, 2),
            TableCard(self._desk, "Rates", tables.rates_table(run)),
        ]

    def _data(self, run: Run) -> list[QWidget]:
        inputs, widgets = run.inputs, []
        if inputs.occasions:
            discovery = charts.discovery_chart(inputs.occasions, inputs.seen, inputs.new, run.unit)
            widgets += [
                self._charts([discovery, charts.effort_chart(run)], 260),
                TableCard(self._desk, "Identified", tables.data_table(run)),
            ]
        if run.provenance.sightings:
            widgets.append(TableCard(self._desk, "What was left out", tables.ledger_table(run)))
        return widgets

    def _fit(self, run: Run) -> list[QWidget]:
        assert run.gof is not None
        return [
            TableCard(self._desk, "Goodness of fit", tables.gof_table(run.gof)),
            TableCard(self._desk, "Components", tables.component_table(run.gof)),
        ]

    def _models(self, run: Run) -> list[QWidget]:
        comparison, detail = TableCard(self._desk, "Model comparison", tables.model_table(run)), column()
        chosen = choice((model.name, n) for n, model in enumerate(run.models))

        def show() -> None:
            model = run.models[chosen.currentIndex()]
            clear(detail)
            caption = " ".join(["95 % intervals from the model's curvature.", *model.warnings])
            detail.addWidget(TableCard(self._desk, "Parameters", tables.parameter_table(caption, model.real)))

        chosen.currentIndexChanged.connect(show)
        comparison.view.selectionModel().currentRowChanged.connect(
            lambda index: chosen.setCurrentIndex(max(index.row(), 0))
        )
        show()
        return [comparison, holding(row(label("Parameters of"), (chosen, 1), None)), holding(detail)]

    def _warnings(self, run: Run) -> list[QWidget]:
        groups = {"Why to be cautious": run.reasons if run.abundance else (), "Warnings": run.warnings}
        cards: list[QWidget] = [
            card(label(title, "heading"), *(label(item, wrap=True) for item in items), spacing=9)
            for title, items in groups.items()
            if items
        ]
        return cards or [card(label("There are no warnings.", "quiet"))]
