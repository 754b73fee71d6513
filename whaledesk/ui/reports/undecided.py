"""Links from a report to the undecided matches that would move its estimate most."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import Undecided
from whaledesk.report.abundance import sensitivity_and_plan
from whaledesk.report.stored import Part
from whaledesk.ui.records.table import Shortlist
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, clear, column, label, row, tooltip, unmnemonic


class UndecidedLinks(QFrame):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._links = context, column(spacing=0)
        self.setObjectName("card")
        self.setFixedWidth(270)
        about = label("These undecided matches would move the estimate most.", "quiet", wrap=True)
        self.setLayout(
            column(label("Settle these first", "heading"), about, self._links, spacing=4, margins=(12, 9, 12, 9))
        )

    def show_runs(self, parts: Sequence[Part]) -> None:
        clear(self._links)
        run = next((part for part in parts if isinstance(part, Run)), None)
        for match in sensitivity_and_plan.weightiest(run) if run else ():
            name = self.fontMetrics().elidedText(match.title, Qt.TextElideMode.ElideMiddle, 150)
            link = button(unmnemonic(name), partial(self._open, match), "link")
            link.setToolTip(tooltip(f"Open {match.title}"))
            self._links.addLayout(row(link, None, label(f"{match.swing:,.1f} whales", "quiet"), spacing=2))
        self.setVisible(bool(self._links.count()))

    def _open(self, match: Undecided) -> None:
        if match.review:
            self._context.go.emit("Review", match.review)
        else:
            self._context.go.emit("Sightings", Shortlist(match.title, np.array([match.sighting])))
