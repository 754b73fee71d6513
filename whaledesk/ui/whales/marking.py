"""Giving marks to one whale, or to many at once."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from whaledesk._words import counted
from whaledesk.catalogue.records import marks
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.dialogs import FormDialog

_State = Qt.CheckState


def ask_for_marks(context: Context, parent: QWidget, whale_ids: Sequence[int]) -> None:
    with context.catalogue.read() as connection:
        names = marks.spellings(connection)
        held = Counter(name.casefold() for each in marks.marks_of(connection, whale_ids).values() for name in each)
        number = existing(connection, schema.whale, whale_ids[0]).number
    ticks, own = QListWidget(), QLineEdit(placeholderText="Like satellite tag; adopted")
    ticks.setObjectName("ticks")
    before = {}
    for key, name in names.items():
        some = 0 < held[key] < len(whale_ids)
        before[name] = _State.PartiallyChecked if some else _State.Checked if held[key] else _State.Unchecked
        item = QListWidgetItem(f"{name} ({held[key]:,} of {len(whale_ids):,})" if some else name, ticks)
        item.setCheckState(before[name])
        if some:
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsUserTristate)
    ticks.setCurrentRow(0)

    def submit() -> None:
        after = {name: ticks.item(n).checkState() for n, name in enumerate(before)}
        add, remove = (
            [name for name in before if before[name] != after[name] == state]
            for state in (_State.Checked, _State.Unchecked)
        )
        marks.change_marks(context.catalogue, whale_ids, [*add, *marks.split_marks(own.text())], remove)
        context.changed.emit()

    whom = number if len(whale_ids) == 1 else counted(len(whale_ids), "whale")
    mixed = _State.PartiallyChecked in before.values()
    about = "A half-filled box is a mark that only some of them have. Leave it so, and they keep it." if mixed else ""
    FormDialog(parent, f"Marks of {whom}", "Save", {"Marks": ticks, "New tag": own}, submit, about).open()
    ticks.setFocus()
