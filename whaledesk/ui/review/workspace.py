"""The Review workspace."""

from PySide6.QtWidgets import QTabWidget

from whaledesk.ui.review.audit import Audit
from whaledesk.ui.review.lists import Conflicts, Genotypes
from whaledesk.ui.review.matching import Matching
from whaledesk.ui.review.rules import edit_rules, show_agreement
from whaledesk.ui.review.scoring import Scoring
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.stations.disputes import Disputes
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, column, label, row


class Review(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.scoring, self.matching = Scoring(context), Matching(context)
        self.genotypes, self.conflicts = Genotypes(context), Conflicts(context)
        self.audit, self.disputes = Audit(context), Disputes(context)
        self.tabs = QTabWidget()
        self._panels = {
            "Quality": self.scoring,
            "Matches": self.matching,
            "Genotypes": self.genotypes,
            "Conflicts": self.conflicts,
            "Audit": self.audit,
            "Stations": self.disputes,
        }
        for name, panel in self._panels.items():
            self.tabs.addTab(panel, name)
        self.tabs.currentChanged.connect(self._focus)
        self.setFocusProxy(self.scoring)
        top = row(
            label("Review", "title"),
            None,
            button("Agreement…", lambda: show_agreement(context, self), symbol="account-multiple-check-outline"),
            button("Rules…", lambda: edit_rules(context, self), symbol="tune"),
        )
        self.setLayout(column(top, (self.tabs, 1), spacing=2, margins=PAGE_MARGINS))

    def reload(self) -> None:
        """Each panel reloads for itself."""

    def present(self, subject: object) -> None:
        if isinstance(subject, str):
            self.tabs.setCurrentWidget(self._panels[subject])
        elif isinstance(subject, int):
            self.matching.present(subject)
            self.tabs.setCurrentWidget(self.matching)

    def _focus(self) -> None:
        panel = self.tabs.currentWidget()
        self.setFocusProxy(panel)
        panel.setFocus()
