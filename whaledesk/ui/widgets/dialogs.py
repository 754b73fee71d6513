"""Dialogs that collect values. They stay open, showing the reason, until the values are accepted."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.ui.widgets.basics import button, column, form, label, row
from whaledesk.ui.widgets.notice import Notice


class FormDialog(QDialog):
    """With no `verb`, there is only a Close button."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        verb: str,
        fields: Mapping[str, QWidget],
        submit: Callable[[], object],
        explanation: str = "",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self.fields, self._submit = fields, submit
        lines = form()
        for name, widget in fields.items():
            if name or len(fields) > 1:
                lines.addRow(label(name), widget)
            else:
                lines.addRow(widget)
            widget.setAccessibleName(name)
        self.problem = Notice()
        self.ok = button(verb or "Close", self._try, "primary")
        self.ok.setDefault(True)
        about = [label(explanation, wrap=True)] if explanation else []
        buttons = row(None, *([button("Cancel", self.reject)] if verb else []), self.ok)
        self.setLayout(
            column(
                label(title, "heading"),
                *about,
                lines,
                self.problem,
                None,
                buttons,
                spacing=10,
                margins=(18, 16, 18, 16),
            )
        )

    def sizeHint(self) -> QSize:
        """Qt would reckon the height of wrapped text for a narrower dialog, and leave a gap."""
        return super().sizeHint().expandedTo(self.minimumSize())

    def _try(self) -> None:
        try:
            self._submit()
        except WhaledeskError as error:
            self.problem.say(str(error), "insufficient")
            self.adjustSize()
        else:
            self.accept()
