"""The words above and below photos that are being compared."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.review.open_review import Case
from whaledesk.ui.widgets.basics import column, label, tooltip

_STAGES = {"first": "First review", "second": "Second review", "consensus": "Consensus"}


class Caption(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.facts = label(role="heading"), label(role="quiet")
        self.setLayout(column(self.title, self.facts, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def describe(
        self, title: str, shown: Evidence | None = None, among: Sequence[Evidence] = (), remark: str = ""
    ) -> None:
        facts = [remark]
        if shown:
            kind = "" if shown.pigmentation is None else f"type {shown.pigmentation}"
            place = f"{among.index(shown) + 1} of {len(among)}" if len(among) > 1 else ""
            facts = [shown.when_and_where, shown.feature, kind, place, remark]
        for widget, text in ((self.title, title), (self.facts, " · ".join(filter(None, facts)))):
            widget.setText(" ".join(text.split()))
            widget.setToolTip(tooltip(text))


def own_caption(caption: Caption, case: Case, shown: Evidence) -> None:
    remark = "below the quality threshold" if case.poor else ""
    caption.describe(f"{_STAGES[case.state]}: {shown.title}", shown, case.own, remark)


def key_line(text: str) -> QLabel:
    """A reminder of the keys, with room for a warning of two lines to cover it."""
    line = label(text, "quiet")
    line.setMinimumSize(1, 36)
    return line
