"""A stored run on the screen."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QTabWidget, QWidget

from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.methods import popan
from whaledesk.report.abundance import answer
from whaledesk.report.accounts.detection import called_for
from whaledesk.report.registry import account_of, of_marked
from whaledesk.report.stored import Part
from whaledesk.ui.analysis.pages import abundance_pages, account_pages, warning_cards
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, card, column, holding, label, row, scrolling, set_tone
from whaledesk.ui.widgets.notice import Notice


class Results(QWidget):
    def __init__(self, context: Context, allow_for_detection: Callable[[], None]) -> None:
        super().__init__()
        self._context = context
        self.run: Part | None = None
        self.headline, self.verdict = label(role="title"), label(role="badge")
        self.answer, self._about = label(wrap=True), label(role="quiet", wrap=True)
        self._kind = ""
        self.offer = Notice(button("Use the model that allows for it", allow_for_detection))
        self.tabs = QTabWidget()
        self._pages: list[tuple[QBoxLayout, Callable[[], list[QWidget]]]] = []
        self.tabs.currentChanged.connect(self._build)
        top = card(
            row(self.headline, None, holding(column(None, self.verdict, None))), self.answer, self._about, spacing=3
        )
        self.setLayout(column(top, self.offer, (self.tabs, 1), spacing=6))

    def show_run(self, run: Part) -> None:
        if isinstance(run, Run):
            headline, text, pages = answer.headline(run), answer.answer(run), abundance_pages(self._context, run)
            about = answer.basis(run)
        else:
            account = account_of(run)
            headline, text, pages = account.headline, account.answer, account_pages(self._context, account)
            about = f"{account.title}."
        self.headline.setText(headline)
        self.answer.setText(text)
        self._about.setText(f"{run.provenance.source}: {about} {answer.season_rule(run.provenance)}")
        self.verdict.setVisible(run.verdict is not None)
        if run.verdict:
            self.verdict.setText(answer.VERDICTS[run.verdict])
            set_tone(self.verdict, run.verdict)
        faults = _unequal_detection(run)
        self.offer.say(faults and f"The fit tests find {faults}, which biases this estimate.")
        cautions = run.reasons if run.verdict == "caution" else ()
        notes = len(cautions) + len(run.warnings)
        pages[f"Warnings ({notes})" if notes else "Warnings"] = partial(warning_cards, cautions, run.warnings)

        before, self.run = self.tabs.tabText(self.tabs.currentIndex()), None
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        self._pages = [(column(spacing=10, margins=(0, 10, 4, 0)), build) for build in pages.values()]
        for name, (layout, _) in zip(pages, self._pages, strict=True):
            self.tabs.addTab(scrolling(layout), name)
        self.tabs.setCurrentIndex(list(pages).index(before) if before in pages and self._kind == _kind(run) else 0)
        self.run, self._kind = run, _kind(run)
        self._build()

    def fade(self, faded: bool) -> None:
        """For a result that does not answer the form, so that its figure is not taken for the answer."""
        for each in (self.headline, self.answer):
            each.setEnabled(not faded)
        if self.run and self.run.verdict:
            set_tone(self.verdict, "past" if faded else self.run.verdict)

    def _build(self) -> None:
        if self.run is None:
            return
        layout, build = self._pages[self.tabs.currentIndex()]
        if not layout.count():
            for widget in build():
                layout.addWidget(widget)
            layout.addStretch()


def _unequal_detection(run: Part) -> str:
    """What the fit tests call for, where the run is of open models that take detection to be equal."""
    if run.verdict == "insufficient":
        return ""
    tested = of_marked(run)
    if isinstance(tested, Run):
        return called_for(tested.gof) if tested.settings.is_grove else ""
    return called_for(tested.result.gof) if isinstance(tested.result, popan.Result) else ""


def _kind(run: Part) -> str:
    return "" if isinstance(run, Run) else run.kind
