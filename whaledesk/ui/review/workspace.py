"""The Review workspace."""

from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QTabWidget

from whaledesk.ui.review.audit import Audit
from whaledesk.ui.review.lists import Conflicts, Genotypes
from whaledesk.ui.review.matching import Matching
from whaledesk.ui.review.rules import edit_rules, show_agreement
from whaledesk.ui.review.scoring import Scoring
from whaledesk.ui.review.signpost import Signpost
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.stations.disputes import Disputes
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, column, holding, label, row


class Review(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.scoring, self.matching = Scoring(context), Matching(context)
        self.genotypes, self.conflicts = Genotypes(context), Conflicts(context)
        self.audit, self.disputes = Audit(context), Disputes(context)
        self._after_audit = Signpost(context, "Audit")
        self._after_audit.hide()
        for listed in (self.audit.list.model().modelReset, self.audit.list.model().rowsInserted):
            listed.connect(self._follow_the_audit)
        for panel, signpost in ((self.disputes, Signpost(context, "Stations")), (self.audit, self._after_audit)):
            cast(QBoxLayout, panel.layout()).insertWidget(1, signpost)
        self.tabs = QTabWidget()
        self._panels = {
            "Quality": self.scoring,
            "Matches": self.matching,
            "Genotypes": self.genotypes,
            "Conflicts": self.conflicts,
            "Audit": self.audit,
            "Stations": self.disputes,
        }
        for name, page in self._panels.items():
            self.tabs.addTab(page, name)
        self.tabs.currentChanged.connect(self._focus)
        self.setFocusProxy(self.scoring)
        # The title and the buttons share the tabs' line, which leaves its height to the photos.
        tools = row(
            button("Agreement…", lambda: show_agreement(context, self), symbol="account-multiple-check-outline"),
            button("Rules…", lambda: edit_rules(context, self), symbol="tune"),
            margins=(0, 0, 0, 4),
        )
        self.tabs.setCornerWidget(
            holding(row(label("Review", "title"), margins=(0, 0, 14, 4))), Qt.Corner.TopLeftCorner
        )
        self.tabs.setCornerWidget(holding(tools), Qt.Corner.TopRightCorner)
        self.tabs.tabBar().setStyleSheet("QTabBar::tab { padding: 9px 11px; }")
        self.setLayout(column(self.tabs, margins=(*PAGE_MARGINS[:3], 6)))

    def reload(self) -> None:
        """Each panel reloads for itself."""

    def present(self, subject: object) -> None:
        if isinstance(subject, int) or subject in ("Matches", "Consensus"):
            self.matching.present(subject)
            self.tabs.setCurrentWidget(self.matching)
        elif isinstance(subject, str):
            self.tabs.setCurrentWidget(self._panels[subject])

    def _follow_the_audit(self) -> None:
        self._after_audit.setHidden(self.audit.list.count() > 0)

    def _focus(self) -> None:
        panel = self.tabs.currentWidget()
        self.setFocusProxy(panel)
        panel.setFocus()
