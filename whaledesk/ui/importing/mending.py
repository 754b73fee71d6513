"""The dialog in which a row that was set aside is corrected."""

from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from whaledesk.exchange.sheets.importing.mending import cells_to_mend, mend_row
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import form, label, scrolling
from whaledesk.ui.widgets.dialogs import FormDialog


def mending_dialog(context: Context, id: int, reason: str, parent: QWidget) -> QDialog:
    with context.catalogue.read() as connection:
        cells = cells_to_mend(connection, id)
    lines, boxes = form(), {name: QLineEdit(text) for name, text in cells.items()}
    for name, box in boxes.items():
        box.setAccessibleName(name)
        box.setCursorPosition(0)
        lines.addRow(label(name[:40]), box)
    # A sheet can have more columns than the screen has room for.
    area = scrolling(lines)
    area.setMinimumHeight(min(lines.sizeHint().height() + 4, 400))

    def submit() -> None:
        typed = {name: box.text() if box.isModified() else cells[name] for name, box in boxes.items()}
        plan = mend_row(context.catalogue, id, typed)
        outcome = "The row was imported." if plan.imported else "The catalogue had that row already."
        context.notice.emit(" ".join([outcome, *plan.sheet.warnings]), "caution" if plan.sheet.warnings else "sound")
        context.changed.emit()

    dialog = FormDialog(parent, "Mend a row", "Import the row", {"": area}, submit, reason)
    dialog.fields = boxes
    return dialog
