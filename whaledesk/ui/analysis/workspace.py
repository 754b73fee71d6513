"""The Analysis workspace."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import runs
from whaledesk.catalogue.storage import history
from whaledesk.report import stored
from whaledesk.ui.analysis.leftover import Question, method_of, what_differs
from whaledesk.ui.analysis.request_form import RequestForm
from whaledesk.ui.analysis.results import Results
from whaledesk.ui.services.context import ANALYSING, Context, Workspace
from whaledesk.ui.services.running import start_run
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, card, column, empty_state, label, row, scrolling
from whaledesk.ui.widgets.notice import Notice


class Analysis(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._shown: int | None = None
        self._made_for: dict[int, Question] = {}
        self.stale, self._outdated = Notice(), False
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
        top = row(label("Analysis", "title"), (self.stale.slot(self), 1), self.report_button, spacing=12)
        self.setLayout(column(top, (row(panel, (self._pages, 1), spacing=12), 1), spacing=10, margins=PAGE_MARGINS))
        self.form.changed.connect(self._mark)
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
            run = self.results.run
            self._outdated = run is not None and run.provenance.revision not in ("", history.revision(connection))
        self._mark()

    def _question(self) -> Question:
        return Question(*self.form.method_and_options(), self.form.request())

    def _mark(self) -> None:
        """Say so if the result is not what running the analysis would now give."""
        run = self.results.run
        if run is None or self._shown is None:
            self.stale.say("")
            return
        if method_of(run) != self.form.method.currentData():
            origin = f"another method ({self.form.title_of(method_of(run))})"
        else:
            try:
                origin = what_differs(run, self._made_for.get(self._shown), self._question())
            except WhaledeskError:  # something is half typed
                origin = "other choices"
        if origin:
            since = ", and the catalogue has changed since" if self._outdated else ""
            self.stale.say(f"This result is from {origin}{since}. Run the analysis for the choices on the left.")
        else:
            outdated = "The catalogue has changed since this analysis. Run it again to bring it up to date."
            self.stale.say(outdated if self._outdated else "")
        self.results.fade(bool(origin))

    def _run(self) -> None:
        try:
            asked = self._question()
            start_run(
                self.context,
                asked.request,
                asked.options,
                "Analysis",
                asked.kind,
                lambda id: self._made_for.update({id: asked}),
            )
        except WhaledeskError as error:
            self.context.complain(error)

    def _allow_for_detection(self) -> None:
        assert self.results.run is not None
        provenance = self.results.run.provenance
        if self.form.set_up_usual(provenance):
            self._run()
        else:
            self.context.notice.emit(f"Choose {provenance.source} as the source, and run the analysis.", "caution")
