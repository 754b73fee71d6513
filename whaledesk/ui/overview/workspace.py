"""The Overview workspace."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QStackedLayout

from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.queries.summary import Summary, summarise
from whaledesk.catalogue.records import runs
from whaledesk.catalogue.storage import history
from whaledesk.ui.overview.safety import Safety
from whaledesk.ui.services.context import ANALYSING, Context, Workspace
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, card, clear, column, empty_state, label, row, scrolling
from whaledesk.ui.widgets.chart_card import ChartCard

# The analysis takes a second to load, so it is first imported on a worker, once the window is up.
if TYPE_CHECKING:
    from whaledesk.analysis.selection.study import Study


@dataclass(frozen=True)
class _Seasons:
    study: "Study"
    by_month: list[int]


class Overview(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._summary: Summary | None = None
        self.figures = {name: label("–", "figure") for name in ("Whales", "Sightings", "Seasons", "Survey days")}
        self._dates = label(role="quiet")
        self.report_button = button("&Abundance report", self._report, "primary", "file-chart-outline")
        self.report_button.setProperty("large", True)
        self.season_rule = label(role="quiet", wrap=True)
        self.latest = label(wrap=True)
        self._open_latest = button("Open", lambda: context.go.emit("Reports", None), "link")
        self._attention = column(spacing=2)
        self.discovery, self.months = ChartCard(context, 230), ChartCard(context, 230)
        self.safety = Safety(context)

        about = "One click gives the estimate, the trend and how far to trust them, as a report to hand on."
        words = column(
            label("How many whales are there?", "heading"), label(about, wrap=True), self.season_rule, spacing=3
        )
        page = column(
            row(label("Overview", "title"), None, self._dates),
            self.safety,
            row(*(card(figure, label(name, "quiet"), spacing=0) for name, figure in self.figures.items()), spacing=12),
            card(row((words, 1), self.report_button, spacing=16), row((self.latest, 1), self._open_latest)),
            (row((self.discovery, 3), (self.months, 2), spacing=12), 1),
            card(label("Needs attention", "heading"), self._attention),
            spacing=12,
            margins=PAGE_MARGINS,
        )
        text = (
            "Start with a CSV or Excel sheet that has a row for each sighting, with the whale's ID and the date. "
            "Or start with photos. You can also drop either on this window."
        )
        start = button("Import a sheet…", context.import_wanted.emit, "primary")
        self._pages = QStackedLayout(self)
        self._pages.addWidget(scrolling(page))
        self._pages.addWidget(
            empty_state(
                "tray-arrow-down",
                "This catalogue is empty",
                text,
                start,
                button("Import photos…", context.photos_wanted.emit),
            )
        )
        context.runs_changed.connect(self._show_latest)
        context.tasks.changed.connect(lambda: self.report_button.setEnabled(not context.tasks.is_running(ANALYSING)))

    def reload(self) -> None:
        def count(progress: Progress) -> Summary:
            with self.context.catalogue.read() as connection:
                return summarise(connection)

        self.context.tasks.start(self, count, self._show_summary)
        self._show_latest()
        self.safety.refresh()

    def _show_summary(self, summary: Summary) -> None:
        def seasons(progress: Progress) -> _Seasons:
            from whaledesk.analysis.selection import observations
            from whaledesk.analysis.selection.histories import build_study
            from whaledesk.analysis.selection.selection import Selection

            found = observations.from_catalogue(self.context.catalogue)
            progress(0.5, "")
            return _Seasons(build_study(found, Selection()), found.by_month)

        self._summary = summary
        self._pages.setCurrentIndex(0 if summary.sightings else 1)
        for name, value in (
            ("Whales", summary.individuals),
            ("Sightings", summary.sightings),
            ("Survey days", summary.survey_days),
        ):
            self.figures[name].setText(f"{value:,}")
        dates = f"Sightings from {summary.first_date} to {summary.last_date}" if summary.first_date else ""
        self._dates.setText(
            " · ".join(filter(None, [dates, counted(summary.photos, "photo") if summary.photos else ""]))
        )
        self.context.tasks.start(self, seasons, self._show_seasons)

    def _show_seasons(self, seasons: _Seasons) -> None:
        from whaledesk.figures.abundance import discovery_chart, month_chart
        from whaledesk.ui.overview.attention import needing_attention

        data, selection = seasons.study.histories, seasons.study.provenance.selection
        assert selection and selection.months and self._summary
        self.figures["Seasons"].setText(str(len(data.occasions) if data else 0))
        self.season_rule.setText(
            f"Season: {selection.months}, chosen from when the whales are seen. Analysis has other choices."
        )
        self.discovery.show_chart(
            discovery_chart(data.occasions, data.seen_by_occasion.tolist(), data.new_by_occasion.tolist())
            if data
            else None
        )
        self.months.show_chart(
            month_chart(seasons.by_month, selection.months.months) if any(seasons.by_month) else None
        )
        clear(self._attention)
        for text, verb, action in needing_attention(self.context, self._summary, seasons.study):
            self._attention.addLayout(row((label(text, wrap=True), 1), button(verb, action, "link")))
        if not self._attention.count():
            self._attention.addWidget(label("Nothing at the moment.", "quiet"))

    def _show_latest(self) -> None:
        with self.context.catalogue.read() as connection:
            latest = next(
                (entry for entry in runs.list_runs(connection) if entry.revision and entry.kind == "abundance"), None
            )
            stale = latest is not None and latest.revision != history.revision(connection)
        if latest:
            since = " The catalogue has changed since." if stale else ""
            self.latest.setText(f"Latest result ({latest.title}): {latest.summary}.{since}")
        for widget in (self.latest, self._open_latest):
            widget.setVisible(latest is not None)

    def _report(self) -> None:
        from whaledesk.ui.services.running import start_report

        start_report(self.context)
