"""The Analysis workspace."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import runs
from whaledesk.catalogue.storage import history
from whaledesk.report import stored
from whaledesk.ui.analysis.request_form import RequestForm
from whaledesk.ui.analysis.results import Results
from whaledesk.ui.services.context import ANALYSING, Context, Workspace
from whaledesk.ui.services.running import start_run
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, card, column, empty_state, label, row, scrolling


class Analysis(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._shown: int | None = None
        self.form, self.results = RequestForm(context), Results(context, self._allow_for_detection)
        self.run_button = button("&Run analysis", self._run, "primary", "play")
        self.report_button = button(
            "&Make its report", lambda: context.go.emit("Reports", self._shown), symbol="file-chart-outline"
        )
        self.report_button.setEnabled(False)
        text = (
            "Choose a method and the sightings on the left, and run the analysis. The first method estimates how "
            "many whales there were each season, allowing for those that are hard to see, pass through or stay away."
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(empty_state("chart-line", "No analysis yet", text))
        self._pages.addWidget(self.results)
        fields = scrolling(column(self.form, None, margins=(0, 0, 4, 0)))
        fields.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        panel = card((fields, 1), self.run_button)
        panel.setFixedWidth(335)
        top = row(label("Analysis", "title"), None, self.report_button)
        self.setLayout(column(top, (row(panel, (self._pages, 1), spacing=12), 1), spacing=10, margins=PAGE_MARGINS))
        context.runs_changed.connect(self.invalidate)
        context.tasks.changed.connect(lambda: self.run_button.setEnabled(not context.tasks.is_running(ANALYSING)))

    def reload(self) -> None:
        self.form.reload()
        with self.context.catalogue.read() as connection:
            ids = [entry.id for entry in runs.list_runs(connection)]
        self._show(self._shown if self._shown in ids else ids[0] if ids else None)

    def present(self, subject: object) -> None:
        if isinstance(subject, int):
            self._show(subject)

    def _show(self, id: int | None) -> None:
        if id is not None and id != self._shown:
            self.results.show_run(stored.load(self.context.catalogue, id)[0])
        self._shown = id
        self._pages.setCurrentIndex(id is not None)
        self.report_button.setEnabled(id is not None)
        with self.context.catalogue.read() as connection:
            stale = self.results.run and self.results.run.provenance.revision not in ("", history.revision(connection))
        self.results.stale.say(
            "The catalogue has changed since this analysis. Run it again to bring it up to date." if stale else ""
        )

    def _run(self) -> None:
        try:
            kind, options = self.form.method_and_options()
            start_run(self.context, self.form.request(), options, "Analysis", kind)
        except WhaledeskError as error:
            self.context.complain(error)

    def _allow_for_detection(self) -> None:
        assert self.results.run is not None
        provenance = self.results.run.provenance
        if self.form.set_up_usual(provenance):
            self._run()
        else:
            self.context.notice.emit(f"Choose {provenance.source} as the source, and run the analysis.", "caution")
