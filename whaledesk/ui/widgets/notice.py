"""A strip that says what just happened, or what is wrong."""

from PySide6.QtWidgets import QFrame, QWidget

from whaledesk.ui.widgets.basics import label, row, set_tone


class Notice(QFrame):
    def __init__(self, *actions: QWidget) -> None:
        super().__init__()
        self.setObjectName("notice")
        self._label = label(wrap=True)
        self.setLayout(row((self._label, 1), *actions, margins=(12, 7, 8, 7)))
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, tone: str = "caution") -> None:
        """With no text, the strip hides."""
        self._label.setText(text)
        set_tone(self, tone)
        self.setHidden(not text)
